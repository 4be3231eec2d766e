package periodic_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.org/fenchel/internal/backend/conformance"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/periodic"
	"gonum.org/v1/gonum/floats"
)

// Each projection starts from the knots of unrelated data, and without block rounds takes the safe method alone.
func TestAgainstDenseSolver(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var p periodic.Projector
	for n := periodic.MinLength; n <= 24; n++ {
		table, y, smooth := periodic.NewTable(n), make([]float64, n), make([]uint8, n)
		for trial := range 40 {
			z := conformance.Loop(r.IntN(conformance.LoopShapes), n, r)
			periodic.ProjectWithin(&p, table, y, z, smooth, trial%2*periodic.BlockRounds)
			if want := reference.NearestSupport(z); !floats.EqualApprox(y, want, 1e-11) {
				t.Fatalf("%v projects to %v, want %v", z, y, want)
			}
		}
	}
}

func TestWarmStartTakesOneSolve(t *testing.T) {
	const n = 126
	r := rand.New(rand.NewPCG(3, 4))
	var p periodic.Projector
	table, y, smooth := periodic.NewTable(n), make([]float64, n), make([]uint8, n)
	for shape := range conformance.LoopShapes {
		z := conformance.Loop(shape, n, r)
		p.Project(table, y, z, smooth)
		floats.Scale(math.Pi, z)
		before := p.Solves
		if p.Project(table, y, z, smooth); p.Solves != before+1 {
			t.Errorf("shape %d: %d solves", shape, p.Solves-before)
		}
	}
}
