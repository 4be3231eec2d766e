package reference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// NearestConvex returns the convex sequence nearest to v, by dense non-negative least
// squares over the hinges (x − x[k])₊, one knot at a time. Nil x means 0, 1, 2, …
func NearestConvex(v, x []float64) []float64 {
	n := len(v)
	if n < 3 {
		return slices.Clone(v)
	}
	if x == nil {
		x = floats.Span(make([]float64, n), 0, float64(n-1))
	}
	tolerance := 1e-14 * floats.Norm(v, math.Inf(1)) * (x[n-1] - x[0]) * float64(n)
	var knots []int
	var bends []float64
	for {
		fit, trial := fitHinges(v, x, knots)
		step, blocking := 1.0, -1
		for j, bend := range trial {
			if reach := bends[j] / (bends[j] - bend); bend < 0 && reach <= step {
				step, blocking = reach, j
			}
		}
		for j, bend := range trial {
			bends[j] += step * (bend - bends[j])
		}
		if blocking >= 0 {
			knots, bends = slices.Delete(knots, blocking, blocking+1), slices.Delete(bends, blocking, blocking+1)
			continue
		}
		multipliers := Multipliers(v, fit, x)
		multipliers[0] = 0
		for _, k := range knots {
			multipliers[k] = 0
		}
		k := floats.MaxIdx(multipliers)
		if multipliers[k] <= tolerance {
			return fit
		}
		knots, bends = append(knots, k), append(bends, 0)
	}
}

// fitHinges fits an affine function and a hinge at each knot, by QR.
func fitHinges(v, x []float64, knots []int) (fit, bends []float64) {
	basis := mat.NewDense(len(v), 2+len(knots), nil)
	for i := range v {
		basis.Set(i, 0, 1)
		basis.Set(i, 1, x[i]-x[0])
		for j, k := range knots {
			basis.Set(i, 2+j, max(x[i]-x[k], 0))
		}
	}
	var values mat.VecDense
	coefficients := leastSquares(basis, v)
	values.MulVec(basis, mat.NewVecDense(len(coefficients), coefficients))
	return values.RawVector().Data, coefficients[2:]
}

// Multipliers returns Σ (v[i] − y[i]) (x[i] − x[k])₊ for each k.
func Multipliers(v, y, x []float64) []float64 {
	multipliers, sum := make([]float64, len(v)), 0.0
	for k := len(v) - 2; k >= 0; k-- {
		sum += v[k+1] - y[k+1]
		multipliers[k] = multipliers[k+1] + sum*(x[k+1]-x[k])
	}
	return multipliers
}
