package cpu

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/fit"
	vectors "gonum.org/v1/gonum/floats"
)

// Strips hold several lines in a lane, with gaps between them, and may end past the last unknown.
func TestStripsMatchTheReference(t *testing.T) {
	device := mustOpen(t, Options{})
	for _, shape := range [][]int{{37, 61}, {9, 14, 23}} {
		r, n := rand.New(rand.NewPCG(1, 2)), grid.Size(shape)
		p := &backend.SplitProblem{N: n, Diagonal: make([]float64, n), Linear: make([]float64, n)}
		inside := make([]bool, n)
		for i := range n {
			p.Diagonal[i], p.Linear[i], inside[i] = 1, r.NormFloat64(), r.IntN(40) > 0
		}
		batch := backend.Batch{Pull: []float64{0, 0.5, 0.3, 0.1}}
		for _, direction := range fit.Directions(shape, 4-len(shape)) {
			lattice, offsets := fit.Lines(shape, direction, inside, 1)
			p.Blocks = append(p.Blocks, backend.Block{Map: lattice, Prox: backend.Convex{Offsets: offsets}})
			batch.Restart = append(batch.Restart, 1+r.Float64())
		}
		run := func(b backend.SplitStarter) (backend.Splitting, []float64) {
			s, err := b.Split(p, p.Linear)
			if err != nil {
				t.Fatal(err)
			}
			residuals, err := s.Iterate(t.Context(), batch)
			x := make([]float64, n)
			if err != nil || s.Keep() != nil || s.Kept(x) != nil {
				t.Fatal("the batch failed: ", err)
			}
			for _, block := range residuals.Blocks {
				x = append(x, block.MaxGap, block.Multiplier/float64(n))
			}
			return s, x
		}
		state, got := run(device)
		if _, want := run(reference.Splitter{}); !vectors.EqualApprox(got, want, 1e-11) {
			t.Errorf("%v: off by %g", shape, vectors.Distance(got, want, math.Inf(1)))
		}
		s := state.(*splitting)
		if _, inStrips := s.blocks[len(s.blocks)-1].rows.(*stripRows); !inStrips && s.vector.gatherStrip != nil {
			t.Errorf("%v: the last direction is not in strips", shape)
		}
	}
}
