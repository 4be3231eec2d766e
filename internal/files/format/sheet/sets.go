package sheet

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.org/fenchel/internal/advice"
)

// PickSet chooses among the data sets of a file by name, or by number from 1. Names may be empty.
// If none is wanted it takes the first, with a warning if there are more.
func PickSet(names []string, wanted string) (set int, warnings []advice.Message, err error) {
	const mostListed = 12
	var items []string
	for i, name := range names[:min(len(names), mostListed)] {
		items = append(items, strings.TrimSuffix(fmt.Sprintf("%d %q", i+1, name), ` ""`))
	}
	if len(names) > mostListed {
		items = append(items, "…")
	}
	list := strings.Join(items, ", ")
	if wanted == "" {
		if len(names) > 1 {
			warnings = append(warnings,
				advice.Sprintf("it holds %d data sets, and only the first was read; %s picks one of %s",
					len(names), optionArray, list))
		}
		return 0, warnings, nil
	}
	if number, err := strconv.Atoi(wanted); err == nil && number >= 1 && number <= len(names) {
		return number - 1, nil, nil
	}
	set = slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) })
	if set < 0 {
		return 0, nil, advice.Errorf("%s: there is no data set %q; it has %s", optionArray, wanted, list)
	}
	return set, nil, nil
}

// pickSet records the choice of PickSet.
func (s *Sheet) pickSet(names []string, wanted string) error {
	set, warnings, err := PickSet(names, wanted)
	if err != nil {
		return err
	}
	s.Set, s.Sets, s.Warnings = set, len(names), append(s.Warnings, warnings...)
	s.Notef("data set %d of %d", set+1, s.Sets)
	return nil
}

// keepOneSet finds the data sets of a Grace file, each of which ends at a line with an & alone.
// It blanks the rows above the chosen one, and returns the text up to its end.
func (s *Sheet) keepOneSet(text []byte, wanted string) ([]byte, error) {
	s.Sets = 1
	if bytes.IndexByte(text, '&') < 0 {
		return text, nil
	}
	var starts, ends []int
	legends := map[int]string{}
	for offset, next := 0, 0; offset < len(text); offset = next {
		var line []byte
		line, next = cutLine(text, offset)
		inside := len(starts) > len(ends)
		switch {
		case string(bytes.Trim(line, " \t\r,;\"")) == "&" && inside:
			ends = append(ends, offset)
		case isComment(line):
			if set, name, ok := Legend(string(trim(line))); ok {
				legends[set] = name
			}
		case !inside && !isEmpty(line):
			starts = append(starts, offset)
		}
	}
	if len(starts) < 2 {
		return text, nil
	}
	names := make([]string, len(starts))
	for set := range names {
		names[set] = legends[set]
	}
	if err := s.pickSet(names, wanted); err != nil {
		return nil, err
	}
	for line := range bytes.Lines(text[:starts[s.Set]]) {
		if !isComment(line) {
			blank(bytes.TrimSuffix(line, []byte{'\n'}))
		}
	}
	return text[:append(ends, len(text))[s.Set]], nil
}

// Legend reads a line of a Grace file such as `@ s1 legend "name"`. Sets count from 0.
func Legend(line string) (set int, name string, ok bool) {
	directive, name, _ := strings.Cut(line, `"`)
	words := strings.Fields(strings.TrimPrefix(directive, "@"))
	if !strings.HasPrefix(line, "@") || len(words) != 2 || words[0][0] != 's' || words[1] != "legend" {
		return 0, "", false
	}
	number, err := strconv.ParseUint(words[0][1:], 10, 16)
	return int(number), strings.TrimSuffix(name, `"`), err == nil
}
