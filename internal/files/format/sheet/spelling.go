package sheet

import (
	"bytes"
	"math"
	"strings"
)

var respell = strings.NewReplacer("−", "-", "–", "-", "‐", "-", "‑", "-", "*^", "e", "×10^", "e")

// narrow maps the full-width forms of East Asian keyboards to ASCII.
func narrow(c rune) rune {
	if '！' <= c && c <= '～' {
		return c - '！' + '!'
	}
	return c
}

// number reads a whole cell, in any usual spelling.
func (d dialect) number(cell []byte) (float64, bool) {
	if v, n := scanNumber(cell, d.decimal); n == len(cell) {
		return v, n > 0
	}
	if v, ok := word(cell); ok || len(cell) > 400 {
		return v, ok
	}
	text := d.ungroup([]byte(respell.Replace(strings.Map(narrow, string(cell)))))
	v, n := scanNumber(text, d.decimal)
	// Fortran drops the letter from an exponent of three digits: 1.0-100.
	rest := text[n:]
	bareExponent := len(rest) == 4 && (rest[0] == '-' || rest[0] == '+') && countDigits(rest[1:]) == 3
	if bareExponent && bytes.IndexByte(text, d.decimal) >= 0 {
		text = append(append(text[:n:n], 'e'), rest...)
		v, n = scanNumber(text, d.decimal)
	}
	if n == len(text) {
		return v, true
	}
	return word(text)
}

// word reads the names of infinity and of a missing value.
func word(cell []byte) (float64, bool) {
	var lower [16]byte
	if len(cell) == 0 || len(cell) > len(lower) {
		return 0, false
	}
	sign := 1
	switch cell[0] {
	case '-':
		sign, cell = -1, cell[1:]
	case '+':
		cell = cell[1:]
	}
	for i, c := range cell {
		lower[i] = c
		if 'A' <= c && c <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	name := lower[:len(cell)]
	if len(name) > 3 && name[0] == '1' && name[2] == '#' { // old Microsoft C: 1.#INF00e+000
		name, _, _ = bytes.Cut(name[2:], []byte("0"))
		name, _, _ = bytes.Cut(name, []byte("e"))
	}
	switch string(name) {
	case "inf", "infinity", "infinite", "infty", `\infty`, "∞", ".inf", "#inf":
		return math.Inf(sign), true
	case "nan", "nan(ind)", "nanq", "qnan", ".nan", "#ind", "#qnan", "na", "n/a", "#n/a", "<na>", "null", "none",
		"missing", "indeterminate":
		return math.NaN(), true
	}
	return 0, false
}

// ungroup removes marks between thousands, if they all stand in the right places.
func (d dialect) ungroup(text []byte) []byte {
	start := len(text) - len(bytes.TrimLeft(text, "+-"))
	lead := countDigits(text[start:])
	if lead < 1 || lead > 3 || text[start] == '0' {
		return text
	}
	marks := []string{"\u00a0", "\u202f", "\u2009", "'", "’"}
	if d.separator == ';' {
		marks = append(marks, " ")
	}
	if d.grouped {
		marks = append(marks, string(rune('.'+','-d.decimal)))
	}
	for _, mark := range marks {
		plain, rest := text[:start+lead:start+lead], text[start+lead:]
		for bytes.HasPrefix(rest, []byte(mark)) && countDigits(rest[len(mark):]) == 3 {
			plain, rest = append(plain, rest[len(mark):][:3]...), rest[len(mark)+3:]
		}
		if len(plain) > start+lead {
			return append(plain, rest...)
		}
	}
	return text
}

// looksNumeric reports whether a cell was probably meant as a number, such as 1.2.3 or 4O.
func looksNumeric(cell []byte) bool {
	digits := 0
	for _, c := range cell {
		if isDigit(c) || c == '.' || c == ',' {
			digits++
		}
	}
	body := bytes.TrimLeft(cell, "+-.")
	return isSpreadsheetError(cell) ||
		len(body) > 0 && isDigit(body[0]) && 2*digits >= len(cell) && bytes.IndexByte(cell, ' ') < 0
}
