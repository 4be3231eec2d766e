package reference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Kinks returns D y, where (D y)[k] = y[k−1] − 2 cos(2π/n) y[k] + y[k+1] round a loop of n samples.
func Kinks(y []float64) []float64 {
	n := len(y)
	kinks := make([]float64, n)
	for k := range y {
		kinks[k] = y[(k+n-1)%n] - 2*math.Cos(2*math.Pi/float64(n))*y[k] + y[(k+1)%n]
	}
	return kinks
}

// NearestSupport returns the nearest y to v with D y ≥ 0. That is y = v + Dλ for the λ ≥ 0 that makes y
// shortest, which Lawson and Hanson's dense non-negative least squares finds. It suits short loops only.
func NearestSupport(v []float64) []float64 {
	lambda := make([]float64, len(v))
	var free []int
	for {
		y := floats.AddTo(make([]float64, len(v)), v, Kinks(lambda))
		kinks := Kinks(y)
		for _, k := range free {
			kinks[k] = 0
		}
		worst := floats.MinIdx(kinks)
		if kinks[worst] >= -1e-13*floats.Norm(v, math.Inf(1)) || len(free) == len(v)-2 {
			return y
		}
		free = append(free, worst)
		for step := 0.0; step < 1 && len(free) > 0; {
			trial, blocking := freeMultipliers(v, free), -1
			step = 1
			for i, k := range free {
				if trial[i] < 0 && lambda[k] < step*(lambda[k]-trial[i]) {
					step, blocking = lambda[k]/(lambda[k]-trial[i]), i
				}
			}
			for i, k := range free {
				lambda[k] += step * (trial[i] - lambda[k])
			}
			if blocking >= 0 {
				lambda[free[blocking]] = 0
				if free[blocking] == worst && step == 0 { // its kink was rounding
					return y
				}
				free = slices.Delete(free, blocking, blocking+1)
			}
		}
	}
}

// freeMultipliers minimises ‖v + Dλ‖ over the given entries of λ.
func freeMultipliers(v []float64, free []int) []float64 {
	columns := mat.NewDense(len(v), len(free), nil)
	for i, k := range free {
		unit := make([]float64, len(v))
		unit[k] = -1
		columns.SetCol(i, Kinks(unit))
	}
	return leastSquares(columns, v)
}
