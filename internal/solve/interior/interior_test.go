package interior

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/solve/stop"
	"example.org/fenchel/internal/sparse"
	"example.org/fenchel/internal/testcase/compare"
	"gonum.org/v1/gonum/floats"
)

var tight = Options{Tolerance: 1e-10, MaxIterations: 100, Threads: 2}

// projection is the problem of the nearest point to y, with no rows yet.
func projection(y []float64) *Problem {
	n := len(y)
	return &Problem{
		Quadratic: sparse.Identity(n), Linear: floats.ScaleTo(make([]float64, n), -1, y),
		Constant: floats.Dot(y, y) / 2,
		Rows:     NewRows(n), Places: [][]float64{floats.Span(make([]float64, n), 0, 1)}, Start: make([]float64, n),
		Size: 1, Energy: float64(n), Floor: 1e-3,
	}
}

func mustSolve(t *testing.T, p *Problem, options Options, want stop.Reason) *Result {
	t.Helper()
	result, err := Solve(t.Context(), p, options)
	if err != nil || result.Stop != want {
		t.Fatalf("got %+v, %v; want %s", result, err, want)
	}
	return result
}

func TestGapBoundsTheDistanceFromTheOptimum(t *testing.T) {
	r, y := rand.New(rand.NewPCG(1, 1)), make([]float64, 40)
	for i := range y {
		y[i] = 1 + 0.2*r.NormFloat64()
	}
	p := projection(y)
	loop := backend.Block{Map: backend.Identity{}, Prox: backend.Periodic{Offsets: backend.Offsets{0, 40}}}
	if err := p.Rows.AddBlock(t.Context(), loop, len(y), func([]int32, []float64) float64 { return 0.01 }); err != nil {
		t.Fatal(err)
	}
	want := reference.NearestSupport(y)
	least := math.Pow(compare.Distance(want, y), 2) / 2
	for _, tolerance := range []float64{1e-1, 1e-3, 1e-10} {
		got := mustSolve(t, p, Options{Tolerance: tolerance, MaxIterations: 100}, stop.Converged)
		if !(got.Objective-least <= got.Gap*(got.Objective+p.Floor)+1e-13) {
			t.Errorf("the objective is %g above the least, with a relative gap of %g", got.Objective-least, got.Gap)
		}
	}
	if off := compare.MaxDifference(mustSolve(t, p, tight, stop.Converged).X, want); off > 1e-6 {
		t.Errorf("the solution is off by %g", off)
	}
	mustSolve(t, p, Options{Tolerance: 1e-10, MaxIterations: 2}, stop.IterationLimit)
}

// The nearest sequence that does not decrease pools the values that do.
func TestRowsCanBeAddedOnTheWay(t *testing.T) {
	p := projection([]float64{0, 3, 2, 1, 5, 4})
	var added []int32
	p.More = func(x []float64) error {
		for i := range int32(len(x) - 1) {
			if x[i] > x[i+1] && !slices.Contains(added, i) {
				added = append(added, i)
				p.Rows.Add(i, []int32{i, i + 1}, []float64{1, -1}, 0, 1)
			}
		}
		return nil
	}
	p.Rows.Add(0, []int32{0}, []float64{1}, 10, 1)
	got := mustSolve(t, p, tight, stop.Converged).X
	if compare.MaxDifference(got, []float64{0, 2, 2, 2, 4.5, 4.5}) > 1e-6 {
		t.Errorf("got %v", got)
	}
}

func TestFixLast(t *testing.T) {
	p := projection([]float64{3, 0, 7})
	p.Places[0], p.Start[2] = p.Places[0][:2], 1
	p.Rows.Add(0, []int32{0, 2}, []float64{1, -1}, 0, 1)
	p.FixLast()
	got := mustSolve(t, p, tight, stop.Converged)
	if compare.MaxDifference(append(got.X, got.Objective), []float64{1, 0, 20}) > 1e-6 {
		t.Errorf("got %+v", got)
	}
}

func TestProblemsWithNoSolutionStall(t *testing.T) {
	infeasible := projection([]float64{0, 0})
	infeasible.Rows.Add(0, []int32{0, 1}, []float64{1, 1}, -1, 1)
	infeasible.Rows.Add(0, []int32{0, 1}, []float64{-1, -1}, -1, 1)
	unbounded := projection([]float64{1, 1})
	unbounded.Quadratic = nil
	unbounded.Rows.Add(0, []int32{0, 1}, []float64{1, -1}, 0, 1)
	for _, p := range []*Problem{infeasible, unbounded} {
		mustSolve(t, p, Options{Tolerance: 1e-6, MaxIterations: DefaultMaxIterations}, stop.Stalled)
	}
}
