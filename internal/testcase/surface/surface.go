// Package surface holds the test functions of Contento, section 4.5, for tests and benchmarks.
package surface

import (
	"math"
	"math/rand/v2"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// The half-widths of the squares on which the paper samples F1 and F2.
const (
	F1Reach = 1.5
	F2Reach = 3.75
)

// F1 is (r² − 1)². Its envelope is 0 for r < 1.
func F1(r float64) float64 { return (r*r - 1) * (r*r - 1) }

// F2 is eʳ + 25 sin(2.5 − r) exp(−(2.5 − r)²).
func F2(r float64) float64 {
	return math.Exp(r) + 25*math.Sin(2.5-r)*math.Exp(-(2.5-r)*(2.5-r))
}

// Radial samples f(|x|) on an even grid over [−reach, reach] on every axis.
func Radial(f func(r float64) float64, reach float64, shape ...int) *grid.Grid {
	g := &grid.Grid{Values: memory.Floats(grid.Size(shape))}
	for _, n := range shape {
		g.Axes = append(g.Axes, grid.Linspace(-reach, reach, n))
	}
	grid.EachNode(g.Axes, func(node int, point []float64) {
		var squared float64
		for _, x := range point {
			squared += x * x
		}
		g.Values[node] = f(math.Sqrt(squared))
	})
	return g
}

// Noisy is F1 plus seeded Gaussian noise of the given deviation.
func Noisy(deviation float64, shape ...int) *grid.Grid {
	random := rand.New(rand.NewPCG(1, 2))
	return Radial(func(r float64) float64 { return F1(r) + deviation*random.NormFloat64() }, F1Reach, shape...)
}
