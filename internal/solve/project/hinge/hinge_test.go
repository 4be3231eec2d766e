package hinge_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/solve/project/hinge"
	"example.org/fenchel/internal/testcase/compare"
)

// The bold rounds seldom fail, so this starts the descent itself from arbitrary knots.
func TestFinishFromAnyKnots(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var solver hinge.Solver
	for trial := range 300 {
		n := 1 + r.IntN(30)
		v, y, isKnot := make([]float64, n), make([]float64, n), make([]bool, n)
		for i := range v {
			v[i], isKnot[i] = float64(r.IntN(3)+trial%3*(i-9)*(i-9)/20), r.IntN(2) == 0
		}
		solver.Finish(y, hinge.Line{Value: v}, isKnot)
		if want := reference.NearestConvex(v, nil); !compare.Close(y, want, 1e-11) {
			t.Fatalf("the projection of %v is %v, want %v", v, y, want)
		}
	}
}

func TestSolvesStayFew(t *testing.T) {
	const n = 20000
	r := rand.New(rand.NewPCG(2, 2))
	for _, noise := range []float64{0, 1e-8, 1e-4, 1} {
		v, y, isKnot := make([]float64, n), make([]float64, n), make([]bool, n)
		for i := range v {
			v[i] = math.Pow(2*float64(i)/n-1, 2) + noise*r.NormFloat64()
		}
		var cold, warm hinge.Solver
		cold.Project(y, hinge.Line{Value: v}, isKnot)
		warm.Project(y, hinge.Line{Value: v}, isKnot)
		t.Log(noise, cold.Solves)
		if cold.Solves > 2*hinge.BoldRounds(n) || warm.Solves != 1 {
			t.Errorf("noise %g: %d solves cold and %d warm", noise, cold.Solves, warm.Solves)
		}
	}
}
