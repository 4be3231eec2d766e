package predicate

import (
	"math"
	"math/bits"
)

// A float64 is ±m·2^(e−1075) with integers 0 ≤ m < 2^53 and 1 ≤ e < 2047. A product of three is
// thus an integer of 3·53 bits, shifted by fewer than 3·2047. The spare words take the carries.
const sumWords = (3*2047+3*53)/64 + 3

// sum is a fixed-point accumulator wide enough for any products of three floats,
// so it neither rounds, overflows nor underflows.
type sum struct {
	parts [2][sumWords]uint64 // the positive and the negative terms
	top   int                 // words above top are zero
}

func decompose(v float64) (mantissa uint64, exponent uint, negative uint64) {
	b := math.Float64bits(v)
	mantissa, exponent = b&(1<<52-1), uint(b>>52&0x7ff)
	if exponent == 0 {
		return mantissa, 1, b >> 63
	}
	return mantissa | 1<<52, exponent, b >> 63
}

// add adds a·b·c.
func (s *sum) add(a, b, c float64) {
	if a == 0 || b == 0 || c == 0 {
		return
	}
	ma, ea, sa := decompose(a)
	mb, eb, sb := decompose(b)
	mc, ec, sc := decompose(c)
	hi, lo := bits.Mul64(ma, mb)
	carried, p0 := bits.Mul64(lo, mc)
	p2, p1 := bits.Mul64(hi, mc)
	p1, carry := bits.Add64(p1, carried, 0)
	p2 += carry

	word, shift := int((ea+eb+ec)/64), (ea+eb+ec)%64
	w := s.parts[sa^sb^sc][word:]
	w[0], carry = bits.Add64(w[0], p0<<shift, 0)
	w[1], carry = bits.Add64(w[1], p1<<shift|p0>>(64-shift), carry)
	w[2], carry = bits.Add64(w[2], p2<<shift|p1>>(64-shift), carry)
	w[3], carry = bits.Add64(w[3], p2>>(64-shift), carry)
	i := 3
	for carry != 0 {
		i++
		w[i], carry = bits.Add64(w[i], 0, carry)
	}
	s.top = max(s.top, word+i)
}

func (s *sum) sign() int {
	for i := s.top; i >= 0; i-- {
		if p, n := s.parts[0][i], s.parts[1][i]; p > n {
			return 1
		} else if p < n {
			return -1
		}
	}
	return 0
}
