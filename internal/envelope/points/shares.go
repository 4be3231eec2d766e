package points

import (
	"math"
	"slices"
)

// Shares describes coordinates that are parts of a whole and were rounded in print, as in 0.333, 0.333, 0.333.
// Left as they are, the rounding would be a dimension of its own, and nearly every point would be on the hull.
// The zero value stands for any other coordinates.
type Shares struct {
	Total float64 // 1 or 100
	Miss  float64 // the farthest that a point's sum is from it
}

// sharesSlack allows for 0.33 + 0.33 + 0.33.
const sharesSlack = 0.0101

// FindShares tells whether columns are rounded shares. Sums that are right to the last digits need no help.
func FindShares(columns [][]float64) Shares {
	const leastSpread = 20 // of some column, in units of the miss
	if len(columns) < 2 || len(columns[0]) <= len(columns) {
		return Shares{}
	}
	s := Shares{Total: 1}
	if sum, _ := s.sum(columns, 0); sum > 10 {
		s.Total = 100
	}
	for i := range columns[0] {
		sum, fits := s.sum(columns, i)
		if !fits {
			return Shares{}
		}
		s.Miss = max(s.Miss, math.Abs(sum-s.Total))
	}
	spreads := func(column []float64) bool { return slices.Max(column)-slices.Min(column) > leastSpread*s.Miss }
	if s.Miss <= blurShare*s.Total/2 || !slices.ContainsFunc(columns, spreads) {
		return Shares{}
	}
	return s
}

// sum adds a point's coordinates, and reports whether they can be shares of the total.
func (s Shares) sum(columns [][]float64, i int) (sum float64, fits bool) {
	for _, column := range columns {
		if column[i] < -dustShare*s.Total {
			return 0, false
		}
		sum += column[i]
	}
	return sum, math.Abs(sum-s.Total) <= sharesSlack*s.Total
}

// Rescale returns columns in which each point that is close to the total has it. A share of 0 stays 0,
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
		if sum, fits := s.sum(columns, i); fits {
			for _, column := range scaled {
				column[i] *= s.Total / sum
			}
		}
	}
	return scaled
}
