package reference

import (
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"gonum.org/v1/gonum/floats"
)

// Prox returns the y that minimises g(y) + ½ρ‖y − v‖².
func Prox(g backend.Prox, v []float64, penalty float64) []float64 {
	y := slices.Clone(v)
	lines := backend.Block{Prox: g}.Lines()
	for line := range lines.Count() {
		lo, hi := lines[line], lines[line+1]
		switch g := g.(type) {
		case backend.Convex:
			var x []float64
			if g.Position != nil {
				x = g.Position[lo:hi]
			}
			copy(y[lo:hi], NearestConvex(v[lo:hi], x))
		case backend.Monotone:
			nearestIncreasing(y[lo:hi], v[lo:hi])
		case backend.Periodic:
			copy(y[lo:hi], NearestSupport(v[lo:hi]))
		}
	}
	switch g := g.(type) {
	case backend.Box:
		for i, lower := range g.Lower {
			y[i] = max(y[i], lower)
		}
		for i, upper := range g.Upper {
			y[i] = min(y[i], upper)
		}
	case backend.Distance:
		approach(y, g, penalty)
	}
	return y
}

// nearestIncreasing follows the greatest convex minorant of the running sums.
func nearestIncreasing(y, v []float64) {
	for len(v) > 0 {
		least, count, sum := math.Inf(1), 0, 0.0
		for i, value := range v {
			sum += value
			if sum/float64(i+1) <= least {
				least, count = sum/float64(i+1), i+1
			}
		}
		copy(y, slices.Repeat([]float64{least}, count))
		y, v = y[count:], v[count:]
	}
}

// approach moves y towards the target.
func approach(y []float64, g backend.Distance, penalty float64) {
	weight := g.Weight
	if weight == nil {
		weight = slices.Repeat([]float64{1}, len(y))
	}
	misfit := floats.SubTo(make([]float64, len(y)), y, g.Target)
	level := 0.0
	if g.Norm == backend.LInf {
		level = bisectLevel(misfit, weight, penalty)
	}
	for i, d := range misfit {
		size := math.Abs(d)
		switch {
		case weight[i] == 0:
		case g.Norm == backend.L2:
			size *= penalty / (penalty + weight[i])
		case g.Norm == backend.L1:
			size = max(size-weight[i]/penalty, 0)
		default:
			size = min(size, level/weight[i])
		}
		y[i] = g.Target[i] + math.Copysign(size, d)
	}
}

// bisectLevel minimises level + ½ρ Σ (|d| − level/w)₊².
func bisectLevel(misfit, weight []float64, penalty float64) float64 {
	lo, hi := 0.0, floats.Norm(misfit, math.Inf(1))*floats.Max(weight)
	for range 100 {
		level, slope := (lo+hi)/2, 1.0
		for i, d := range misfit {
			if w := weight[i]; w > 0 {
				slope -= penalty * max(math.Abs(d)-level/w, 0) / w
			}
		}
		if slope < 0 {
			lo = level
		} else {
			hi = level
		}
	}
	return lo
}
