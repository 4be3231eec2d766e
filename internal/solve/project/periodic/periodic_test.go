package periodic_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.org/fenchel/internal/backend/conformance"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/solve/project/periodic"
	"example.org/fenchel/internal/testcase/compare"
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
			if want := reference.NearestSupport(z); !compare.Close(y, want, 1e-11) {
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

// Rough data leave few knots, so the dense solver works with nearly all its columns.
func TestFewKnotsAgainstDenseSolver(t *testing.T) {
	const n = 64
	r := rand.New(rand.NewPCG(1, 1))
	table, y, z := periodic.NewTable(n), make([]float64, n), make([]float64, n)
	for trial := range 8 {
		for k := range z {
			z[k] = 3*r.Float64() - 2 + float64(trial%4)/2
		}
		new(periodic.Projector).Project(table, y, z, make([]uint8, n))
		if want := reference.NearestSupport(z); !compare.Close(y, want, 1e-10) {
			t.Fatalf("trial %d is off by %g", trial, compare.MaxDifference(y, want))
		}
	}
}
