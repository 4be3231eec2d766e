package sheet

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"unsafe"
)

func isDigit(c byte) bool { return c-'0' < 10 }

func countDigits(text []byte) int {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22}

// scanNumber reads the plain decimal number that text starts with, correctly
// rounded, and returns its length: 0 if there is none, or if it overflows.
func scanNumber(text []byte, decimal byte) (v float64, length int) {
	i := 0
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		i++
	}
	var mantissa uint64
	start := i
	for ; i < len(text) && isDigit(text[i]); i++ {
		mantissa = 10*mantissa + uint64(text[i]-'0')
	}
	digits, exponent, standard := i-start, 0, true
	if i < len(text) && text[i] == decimal {
		i++
		for start = i; i < len(text) && isDigit(text[i]); i++ {
			mantissa = 10*mantissa + uint64(text[i]-'0')
		}
		digits, exponent, standard = digits+i-start, start-i, decimal == '.'
	}
	if digits == 0 {
		return 0, 0
	}
	if i+1 < len(text) && (text[i]|0x20 == 'e' || text[i]|0x20 == 'd') {
		if power, n := scanExponent(text[i+1:]); n > 0 {
			exponent, standard, i = exponent+power, standard && text[i]|0x20 == 'e', i+1+n
		}
	}
	if digits > 19 || mantissa > 1<<53 || exponent < -22 || exponent > 22 {
		return roundLongNumber(text[:i], standard)
	}
	// Both factors are exact, so one operation rounds correctly (Clinger).
	if v = float64(int64(mantissa)); exponent < 0 {
		v /= powersOfTen[-exponent]
	} else {
		v *= powersOfTen[exponent]
	}
	if text[0] == '-' {
		v = -v
	}
	return v, i
}

func scanExponent(text []byte) (power, length int) {
	i := 0
	if text[0] == '-' || text[0] == '+' {
		i++
	}
	for ; i < len(text) && isDigit(text[i]); i++ {
		power, length = min(10*power+int(text[i]-'0'), 1e6), i+1
	}
	if text[0] == '-' {
		power = -power
	}
	return power, length
}

func roundLongNumber(text []byte, standard bool) (float64, int) {
	if !standard {
		var room [40]byte
		respelled := append(room[:0], text...)
		for i, c := range respelled {
			if c == ',' {
				respelled[i] = '.'
			} else if c|0x20 == 'd' {
				respelled[i] = 'e'
			}
		}
		text = respelled
	}
	v, err := strconv.ParseFloat(unsafe.String(&text[0], len(text)), 64)
	if err != nil {
		return 0, 0
	}
	return v, len(text)
}

var respell = strings.NewReplacer("−", "-", "–", "-", "‐", "-", "‑", "-", "－", "-", "＋", "+", "*^", "e", "×10^", "e")

// number reads a whole cell, in any usual spelling.
func (d dialect) number(cell []byte) (float64, bool) {
	if v, n := scanNumber(cell, d.decimal); n == len(cell) {
		return v, n > 0
	}
	if v, ok := word(cell); ok || len(cell) > 400 {
		return v, ok
	}
	text := d.ungroup([]byte(respell.Replace(string(cell))))
	v, n := scanNumber(text, d.decimal)
	// Fortran drops the letter from an exponent of three digits: 1.0-100.
	if rest := text[n:]; len(rest) == 4 && (rest[0] == '-' || rest[0] == '+') && countDigits(rest[1:]) == 3 && bytes.IndexByte(text, d.decimal) >= 0 {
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
	if cell[0] == '-' {
		sign, cell = -1, cell[1:]
	} else if cell[0] == '+' {
		cell = cell[1:]
	}
	for i, c := range cell {
		if lower[i] = c; 'A' <= c && c <= 'Z' {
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
	case "nan", "nan(ind)", "nanq", "qnan", ".nan", "#ind", "#qnan", "na", "n/a", "#n/a", "<na>", "null", "none", "missing", "indeterminate":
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
	return len(body) > 0 && isDigit(body[0]) && 2*digits >= len(cell) && bytes.IndexByte(cell, ' ') < 0
}
