package npy

import (
	"encoding/binary"
	"math"
	"math/big"
)

// NumPy's longdouble is the x87 80-bit format on x86, padded with arbitrary bytes, and IEEE
// binary128 elsewhere. The file does not say which. Both have a sign and 15 bits of exponent.
const (
	longBias     = 0x3fff
	longExponent = 0x7fff // its mask, and its value in infinities and NaN
)

func decodeLongDoubles(dst []float64, src []byte, t Type) {
	if t.BigEndian {
		swapBytes(src, t.Size)
	}
	le := binary.LittleEndian
	x87 := t.Size == 12 || isX87(src)
	for i := range dst {
		element := src[i*t.Size:]
		low := le.Uint64(element)
		top, significand := le.Uint16(element[8:]), low
		if !x87 {
			high := le.Uint64(element[8:])
			top = uint16(high >> 48)
			significand = 1<<63 | high<<16>>1 | low>>49 | min(low<<15, 1) // the last bit keeps rounding right
		}
		exponent := int(top&longExponent) - longBias
		rounded, shift := float64(significand), exponent-63
		if exponent < -1022 && exponent > -1080 { // a subnormal has fewer bits, and must be rounded only once
			exact := new(big.Float).SetUint64(significand)
			rounded, _ = exact.SetMantExp(exact, shift).Float64()
			shift = 0
		}
		dst[i] = assemble(top>>15 == 1, top&longExponent == longExponent, significand<<1 == 0, rounded, shift)
	}
}

// isX87 tells the layout of 16-byte elements. An x87 number has its leading significand bit set
// exactly when its exponent is not zero. A binary128 number obeys that rule by a chance of one in
// two, or because it is so round that it looks like an x87 zero. Where there are too few different
// numbers to rule out chance, the layout wins under which fewer of them have outlandish exponents.
func isX87(src []byte) bool {
	const proof = 24 // so many different numbers obey the rule by chance once in 2²⁴ arrays
	isOutlandish := func(top uint16) bool {
		exponent := top & longExponent
		return exponent != longExponent && math.Abs(float64(exponent)-longBias) > 1100
	}
	le := binary.LittleEndian
	different, asX87, asBinary128 := map[uint64]bool{}, 0, 0
	for ; len(src) > 0; src = src[16:] {
		low, high := le.Uint64(src), le.Uint64(src[8:])
		if (low>>63 == 1) != (high&longExponent != 0) {
			return false
		}
		if low != 0 && len(different) < proof {
			different[low] = true
		}
		if low != 0 && isOutlandish(uint16(high)) {
			asX87++
		}
		if low|high<<1 != 0 && isOutlandish(uint16(high>>48)) {
			asBinary128++
		}
	}
	allZeros := len(different) == 0
	return len(different) == proof || asX87 <= asBinary128 && (!allZeros || asBinary128 > 0)
}
