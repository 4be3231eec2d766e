package sheet

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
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

var powersOfTen = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
	1e21, 1e22,
}

// scanNumber reads the plain decimal number that text starts with, correctly
// rounded, and returns its length: 0 if there is none, or if it overflows.
func scanNumber(text []byte, decimal byte) (v float64, length int) {
	i := 0
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		i++
	}
	var mantissa uint64
	first := i
	for ; i < len(text) && isDigit(text[i]); i++ {
		mantissa = 10*mantissa + uint64(text[i]-'0')
	}
	digits, exponent, standard := i-first, 0, true
	if i < len(text) && text[i] == decimal {
		i++
		start := i
		for ; i+8 <= len(text); i += 8 {
			eight, ok := eightDigits(binary.LittleEndian.Uint64(text[i:]))
			if !ok {
				break
			}
			mantissa = 1e8*mantissa + eight
		}
		for ; i < len(text) && isDigit(text[i]); i++ {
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
	for ; digits > 19 && (text[first] == '0' || text[first] == decimal); first++ {
		if text[first] == '0' {
			digits-- // leading zeros cannot overflow the mantissa
		}
	}
	// With both factors exact, one operation rounds correctly (Clinger).
	switch exact := mantissa <= 1<<53 && -22 <= exponent && exponent <= 22; {
	case digits > 19 || exponent < -maxFives || exponent > maxFives:
		return roundLongNumber(text[:i], standard)
	case exact && exponent < 0:
		v = float64(int64(mantissa)) / powersOfTen[-exponent]
	case exact:
		v = float64(int64(mantissa)) * powersOfTen[exponent]
	case mantissa != 0:
		v = roundInIntegers(mantissa, exponent)
	}
	if text[0] == '-' {
		v = -v
	}
	return v, i
}

// eightDigits converts 8 characters at once, the first in the low byte.
func eightDigits(word uint64) (value uint64, ok bool) {
	const zeros = 0x3030303030303030
	if ((word+0x4646464646464646)|(word-zeros))&0x8080808080808080 != 0 {
		return 0, false
	}
	word -= zeros
	word = (word*10 + word>>8) & 0x00ff00ff00ff00ff
	word = (word*100 + word>>16) & 0x0000ffff0000ffff
	return (word*10000 + word>>32) & 0xffffffff, true
}

// maxFives is the largest k with 5^k < 2^64.
const maxFives = 27

var powersOfFive = func() (powers [maxFives + 1]uint64) {
	for k, p := 0, uint64(1); k <= maxFives; k, p = k+1, 5*p {
		powers[k] = p
	}
	return powers
}()

// roundInIntegers returns mantissa·5^exponent·2^exponent. It finds the leading 60 or
// more bits exactly, and sets the last if any others follow, so the conversion rounds correctly.
func roundInIntegers(mantissa uint64, exponent int) float64 {
	fives := powersOfFive[max(exponent, -exponent)]
	m, f := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(fives)
	mantissa, fives = mantissa<<m, fives<<f
	var top, rest uint64
	var scale int
	if exponent < 0 {
		top, rest = bits.Div64(mantissa>>1, mantissa<<63, fives)
		scale = exponent - m + f - 63
	} else {
		top, rest = bits.Mul64(mantissa, fives)
		scale = exponent - m - f + 64
	}
	return float64(int64(top>>1|top&1|min(rest, 1))) * math.Float64frombits(uint64(1023+scale+1)<<52)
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
