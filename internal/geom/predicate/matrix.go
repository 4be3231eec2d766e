package predicate

import (
	"math"
	"math/big"
	"math/bits"
)

const maxRows = MaxDims + 1

// pairError bounds the error of a determinant in twice the precision, as a share of its size. As in
// crossError, a product of pairs loses at most 8u² of its size, and a sum 4u². A term of a 5×5
// determinant passes through four products and 1 + 2 + 3 + 4 sums: 72u² < 256u².
const pairError = 0x1p-98

// matrix evaluates the minors of a matrix of differences in twice the precision, or exactly.
//
// Its tables are indexed by sets of rows, one bit for each. The entry for a set of k rows is their
// determinant in the first k columns, and follows from those for k−1 rows by Laplace's expansion.
type matrix struct {
	rows, columns int
	// Entry (r, c) is from[r][c] − to[r][c].
	from, to [maxRows][maxRows]float64

	pairs [1 << maxRows]pair

	integers [1 << maxRows]big.Int
	entries  [maxRows][maxRows]big.Int
	term     big.Int
}

// pair is the number head + tail, where |tail| ≤ u·|head|.
type pair struct{ head, tail float64 }

// all is the set of all rows.
func (m *matrix) all() uint { return 1<<m.rows - 1 }

// expandPairs fills pairs. The entries must be such that no product overflows or underflows.
func (m *matrix) expandPairs() {
	var entries [maxRows][maxRows]pair
	for r := range m.rows {
		for c := range m.columns {
			entries[r][c].head, entries[r][c].tail = twoSum(m.from[r][c], -m.to[r][c])
		}
	}
	m.pairs[0] = pair{1, 0}
	for set := uint(1); set <= m.all(); set++ {
		column := bits.OnesCount(set) - 1
		if column >= m.columns {
			continue
		}
		if column == 0 {
			m.pairs[set] = entries[bits.TrailingZeros(set)][0]
			continue
		}
		var total pair
		factor := float64(1 - 2*(column&1))
		for rest := set; rest != 0; rest &= rest - 1 {
			r := bits.TrailingZeros(rest)
			a, b := entries[r][column], m.pairs[set&^(1<<r)]
			head, tail := twoProduct(a.head, b.head)
			tail += a.head*b.tail + a.tail*b.head
			head, lost := twoSum(total.head, factor*head)
			total.head, total.tail = twoSum(head, lost+(total.tail+factor*tail))
			factor = -factor
		}
		m.pairs[set] = total
	}
}

// expandIntegers fills integers, with all entries scaled by one power of two.
func (m *matrix) expandIntegers() {
	least := uint(math.MaxUint)
	for r := range m.rows {
		for c := range m.columns {
			least = min(least, lastBit(m.from[r][c]), lastBit(m.to[r][c]))
		}
	}
	for r := range m.rows {
		for c := range m.columns {
			entry := &m.entries[r][c]
			entry.Sub(setScaled(entry, m.from[r][c], least), setScaled(&m.term, m.to[r][c], least))
		}
	}
	m.integers[0].SetInt64(1)
	for set := uint(1); set <= m.all(); set++ {
		column := bits.OnesCount(set) - 1
		if column >= m.columns {
			continue
		}
		total, negative := m.integers[set].SetInt64(0), column&1 == 1
		for rest := set; rest != 0; rest &= rest - 1 {
			r := bits.TrailingZeros(rest)
			m.term.Mul(&m.entries[r][column], &m.integers[set&^(1<<r)])
			if negative {
				total.Sub(total, &m.term)
			} else {
				total.Add(total, &m.term)
			}
			negative = !negative
		}
	}
}

// lastBit returns the place of v's lowest set bit, on the scale of decompose's exponents.
func lastBit(v float64) uint {
	if v == 0 {
		return math.MaxUint
	}
	mantissa, exponent, _ := decompose(v)
	return exponent + uint(bits.TrailingZeros64(mantissa))
}

// setScaled sets z to v, in units of the bit at the given place, which is at most lastBit(v).
func setScaled(z *big.Int, v float64, place uint) *big.Int {
	if v == 0 {
		return z.SetInt64(0)
	}
	mantissa, _, negative := decompose(v)
	z.SetUint64(mantissa >> bits.TrailingZeros64(mantissa))
	if negative != 0 {
		z.Neg(z)
	}
	return z.Lsh(z, lastBit(v)-place)
}

// pairMinor and integerMinor return minor k of a matrix with one more row than columns. The second is
// fraction·2^exponent, which is within 2u of the exact value however large that is.
func (m *matrix) pairMinor(k int) float64 { return float64(1-2*(k&1)) * m.pairs[m.all()&^(1<<k)].head }

func (m *matrix) integerMinor(k int) (fraction float64, exponent int) {
	z := &m.integers[m.all()&^(1<<k)]
	shift := max(z.BitLen()-62, 0)
	fraction, exponent = math.Frexp(float64(m.term.Rsh(z, uint(shift)).Int64()))
	return float64(1-2*(k&1)) * fraction, exponent + shift
}
