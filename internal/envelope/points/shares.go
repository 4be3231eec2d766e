package points

import (
	"bytes"
	"math"
	"slices"
	"strconv"
)

// Shares describes coordinates that are parts of a whole and were rounded in print, as in 0.333, 0.333, 0.333.
// The zero value stands for any other coordinates.
//
// If all parts are listed, the rounding would be a dimension of its own, and nearly every point would be on the hull.
// If one is left out, the points that have none of it would miss their face of the simplex: one just outside would be
// on the hull at any height, and one just inside would be of no use to the others.
type Shares struct {
	Total float64 // 1 or 100
	// Partial means that one part is left out, so that only some points sum to the total.
	Partial bool
	// Points is the number of points that miss the total, and Miss the most by which one does.
	Points int
	Miss   float64
}

const (
	wholeSlack   = 0.0101 // allows for 0.33 + 0.33 + 0.33
	partialSlack = 0.005  // ten parts of three digits
	leastDigits  = 3      // with fewer, a sum short of the total is taken at its word
)

// FindShares tells whether columns are rounded shares. Sums that are right to the last digits need no help.
func FindShares(columns [][]float64) Shares {
	if len(columns) < 2 || len(columns[0]) <= len(columns) {
		return Shares{}
	}
	for _, s := range []Shares{{Total: 1}, {Total: 100}, {Total: 1, Partial: true}, {Total: 100, Partial: true}} {
		if s.fit(columns) {
			if s.Points == 0 {
				break
			}
			return s
		}
	}
	return Shares{}
}

// fit sets Points and Miss, and reports whether the columns are shares of this kind.
func (s *Shares) fit(columns [][]float64) bool {
	nearest := math.Inf(1) // the least miss that is not rounding
	for i := range columns[0] {
		sum, rounded := s.sum(columns, i)
		switch miss := math.Abs(sum - s.Total); {
		case miss <= blurShare*s.Total/2:
		case rounded:
			s.Points, s.Miss = s.Points+1, max(s.Miss, miss)
		case s.Partial && sum < s.Total:
			nearest = min(nearest, miss)
		default:
			return false
		}
	}
	if s.Partial {
		// Every pure part must be there, and the rounding must stand apart from real small shares.
		const apart = 4
		lacksPure := func(column []float64) bool { return slices.Max(column) != s.Total }
		return nearest > apart*s.Miss && !slices.ContainsFunc(columns, lacksPure)
	}
	const leastSpread = 20 // of some column, in units of the miss
	return slices.ContainsFunc(columns, func(column []float64) bool {
		return slices.Max(column)-slices.Min(column) > leastSpread*s.Miss
	})
}

// sum adds a point's coordinates, and reports whether that is the total but for rounding.
// It is NaN if one is negative.
func (s Shares) sum(columns [][]float64, i int) (sum float64, rounded bool) {
	for _, column := range columns {
		if column[i] < -dustShare*s.Total {
			return math.NaN(), false
		}
		sum += column[i]
	}
	miss := math.Abs(sum/s.Total - 1)
	if !s.Partial {
		return sum, miss <= wholeSlack
	}
	if miss > partialSlack {
		return sum, false
	}
	var parts, digits int
	for _, column := range columns {
		if column[i] > 0 {
			parts, digits = parts+1, max(digits, significantDigits(column[i]))
		}
	}
	// Each part is off by less than half a unit in its last place.
	return sum, digits >= leastDigits && miss < 0.499*float64(parts)*math.Pow10(-digits)
}

// significantDigits counts those of the shortest decimal that gives v, which is positive.
func significantDigits(v float64) int {
	var buffer [32]byte
	mantissa, _, _ := bytes.Cut(strconv.AppendFloat(buffer[:0], v, 'e', -1, 64), []byte("e"))
	return max(len(mantissa)-1, 1)
}

// Rescale returns columns in which each point that has the total but for rounding has it. A share of 0 stays 0,
// so every point stays on its face of the simplex.
func (s Shares) Rescale(columns [][]float64) [][]float64 {
	if s.Total == 0 {
		return columns
	}
	scaled := make([][]float64, len(columns))
	for a, column := range columns {
		scaled[a] = slices.Clone(column)
	}
	for i := range columns[0] {
		if sum, rounded := s.sum(columns, i); rounded {
			for _, column := range scaled {
				column[i] *= s.Total / sum
			}
		}
	}
	return scaled
}
