package surface

import (
	"math"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// Stretched is the length of a point whose coordinates are first multiplied by 1, 0.75, 1.6 and 1.2.
func Stretched(point []float64) float64 {
	var squared float64
	for a, x := range point {
		x *= [...]float64{1, 0.75, 1.6, 1.2}[a]
		squared += x * x
	}
	return math.Sqrt(squared)
}

// Mixture is the free energy of a regular solution of dims+1 components, Σ xᵢ ln xᵢ + Σ wᵢⱼ xᵢ xⱼ over i < j,
// with wᵢⱼ = 1.8 + 0.3·(i + j) counted from 0. The axes are the first dims fractions, and it is +Inf off their simplex.
func Mixture(dims, side int) *grid.Grid {
	g, counts := &grid.Grid{}, make([][]float64, dims)
	for a := range counts {
		g.Axes, counts[a] = append(g.Axes, grid.Linspace(0, 1, side)), grid.Linspace(0, float64(side-1), side)
	}
	g.Values = memory.Floats(grid.Size(grid.Shape(g.Axes)))
	x := make([]float64, dims+1)
	grid.EachNode(counts, func(node int, count []float64) {
		rest := float64(side - 1)
		for a, c := range count {
			x[a], rest = c/float64(side-1), rest-c
		}
		x[dims] = rest / float64(side-1)
		g.Values[node] = mixingEnergy(x)
	})
	return g
}

func mixingEnergy(x []float64) (energy float64) {
	for i, share := range x {
		if share < 0 {
			return math.Inf(1)
		}
		if share > 0 {
			energy += share * math.Log(share)
		}
		for j, other := range x[:i] {
			energy += (1.8 + 0.3*float64(i+j)) * share * other
		}
	}
	return energy
}
