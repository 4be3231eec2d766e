package envi

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// entry is one "key = value" of a header. The key is in lower case, and a list keeps its braces.
type entry struct {
	key, value string
	line       int
}

type entries []entry

// IsHeader reports whether text starts as a header does: with a line that holds ENVI alone.
func IsHeader(text []byte) bool {
	text = bytes.TrimLeft(text, "\ufeff \t\r\n")
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		text = text[:end]
	}
	return strings.EqualFold(string(bytes.TrimSpace(text[:min(len(text), 80)])), "ENVI")
}

func parseEntries(text []byte) (entries, error) {
	if !IsHeader(text) {
		return nil, errors.New("an ENVI header starts with the line ENVI, and this does not")
	}
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text)), "\n")
	var found entries
	for number := 0; number < len(lines); number++ {
		key, value, isEntry := strings.Cut(lines[number], "=")
		if !isEntry || strings.HasPrefix(strings.TrimSpace(key), ";") {
			continue
		}
		e := entry{key: strings.ToLower(strings.Join(strings.Fields(key), " ")), line: number + 1}
		parts := []string{strings.TrimSpace(value)}
		if parts[0] == "" && number+1 < len(lines) && strings.HasPrefix(strings.TrimSpace(lines[number+1]), "{") {
			number++
			parts[0] = strings.TrimSpace(lines[number])
		}
		for strings.HasPrefix(parts[0], "{") && !strings.Contains(parts[len(parts)-1], "}") {
			number++
			if number == len(lines) {
				return nil, fmt.Errorf("line %d: the list of %q has no closing brace", e.line, e.key)
			}
			if !strings.HasPrefix(strings.TrimSpace(lines[number]), ";") {
				parts = append(parts, lines[number])
			}
		}
		e.value = strings.TrimSpace(strings.Join(parts, "\n"))
		found = append(found, e)
	}
	return found, nil
}

// find returns the last entry with a key, or an empty one.
func (e entries) find(key string) entry {
	for _, candidate := range slices.Backward(e) {
		if candidate.key == key {
			return candidate
		}
	}
	return entry{}
}

// text returns a value without its braces, or "".
func (e entries) text(key string) string { return strings.Trim(e.find(key).value, "{} \t\n") }

// numbers returns a list that must have count entries, or nil if there is none.
func (e entries) numbers(key string, count int) ([]float64, error) {
	words := strings.Fields(strings.ReplaceAll(e.text(key), ",", " "))
	if len(words) != 0 && len(words) != count {
		return nil, fmt.Errorf("line %d: %q has %d values, and needs %d", e.find(key).line, key, len(words), count)
	}
	var values []float64
	for _, word := range words {
		value, err := strconv.ParseFloat(word, 64)
		if err != nil && !errors.Is(err, strconv.ErrRange) {
			return nil, fmt.Errorf("line %d: %q has %.40q, which is not a number", e.find(key).line, key, word)
		}
		values = append(values, value)
	}
	return values, nil
}

// required is the fallback of an entry that must be there.
const required = -1

func (e entries) integer(key string, least, most, fallback int) (int, error) {
	values, err := e.numbers(key, 1)
	switch {
	case err != nil:
		return 0, err
	case values == nil && fallback == required:
		return 0, fmt.Errorf("the header has no %q", key)
	case values == nil:
		return fallback, nil
	case values[0] != math.Floor(values[0]) || values[0] < float64(least) || values[0] > float64(most):
		return 0, fmt.Errorf("line %d: %q is %v; it must be a whole number from %d to %d",
			e.find(key).line, key, values[0], least, most)
	}
	return int(values[0]), nil
}
