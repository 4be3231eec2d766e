package sheet

import (
	"bytes"
	"fmt"
)

// ScanNumbers fills dst from numbers with white space between them, however they are spread over lines.
// It returns the text that is left, which after an error starts at the fault.
func ScanNumbers(dst []float64, text []byte) (rest []byte, err error) {
	d := dialect{separator: ' ', decimal: '.'}
	for i := range dst {
		for len(text) > 0 && text[0] <= ' ' {
			text = text[1:]
		}
		if len(text) == 0 {
			return text, fmt.Errorf("the file is truncated: it ends after %d of %d numbers", i, len(dst))
		}
		v, length := scanNumber(text, '.')
		if length == 0 || length < len(text) && text[length] > ' ' && !startsNextNumber(text[length:]) {
			length = bytes.IndexFunc(text, func(c rune) bool { return c <= ' ' })
			if length < 0 {
				length = len(text)
			}
			var ok bool
			v, ok = d.number(text[:length])
			if !ok {
				return text, fmt.Errorf("%s is not a number", quote(text[:length]))
			}
		}
		dst[i], text = v, text[length:]
	}
	return text, nil
}

// startsNextNumber reports a negative number that fills its Fortran field, and so touches the one before.
func startsNextNumber(text []byte) bool {
	end := 1 + countDigits(text[1:])
	return text[0] == '-' && end < len(text) && text[end] == '.'
}
