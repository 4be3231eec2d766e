package surface

import (
	"math/rand/v2"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// Mask is 1 at about one node in rarity, drawn with a fixed seed, and at one node at least. It is 0 elsewhere.
// Its coordinates are 0, 1, 2, …
func Mask(rarity int, shape ...int) *grid.Grid {
	g := &grid.Grid{Values: memory.Floats(grid.Size(shape))}
	for _, n := range shape {
		g.Axes = append(g.Axes, grid.Linspace(0, float64(n-1), n))
	}
	r := rand.New(rand.NewPCG(1, uint64(rarity)))
	for node := range g.Values {
		if r.IntN(rarity) == 0 {
			g.Values[node] = 1
		}
	}
	g.Values[r.IntN(len(g.Values))] = 1
	return g
}
