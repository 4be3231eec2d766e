package sdmm_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/sdmm"
	"example.org/fenchel/internal/sparse"
	"example.org/fenchel/internal/testcase/compare"
)

func solve(t *testing.T, p *backend.SplitProblem, options sdmm.Options) (*sdmm.Result, error) {
	t.Helper()
	b, err := backend.Open(cpu.New(cpu.Options{}))
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()
	return sdmm.Solve(context.Background(), b, p, options)
}

func differences(n int) *sparse.Matrix {
	m := sparse.New(n)
	for i := range int32(n - 1) {
		m.AppendRow([]int32{i, i + 1}, []float64{-1, 1})
	}
	return m
}

func TestKnownMinimisers(t *testing.T) {
	inf := math.Inf(1)
	box := func(m backend.Map, lower, upper []float64) backend.Block {
		return backend.Block{Map: m, Prox: backend.Box{Lower: lower, Upper: upper}}
	}
	for name, c := range map[string]struct {
		problem backend.SplitProblem
		want    []float64
	}{
		"a string over a peg": {backend.SplitProblem{N: 5, Quadratic: differences(5).Gram(nil), Blocks: []backend.Block{
			box(backend.Identity{}, []float64{0, 3, -inf, -inf, 0}, []float64{0, inf, inf, inf, 0}),
		}}, []float64{0, 3, 2, 1, 0}},
		"the lowest convex function with bounded slopes": {backend.SplitProblem{N: 4, Linear: []float64{1, 1, 1, 1},
			Blocks: []backend.Block{
				{Map: backend.Identity{}, Prox: backend.Convex{Offsets: backend.Offsets{0, 4}}},
				box(backend.Sparse{Matrix: differences(4)}, []float64{-2, -2, -2}, []float64{1, 1, 1}),
				box(backend.Gather(4, []int32{0, 3}), []float64{5, 5}, nil),
			}}, []float64{5, 3, 4, 5}},
		"a median": {backend.SplitProblem{N: 1, Blocks: []backend.Block{
			{Map: backend.Gather(1, []int32{0, 0, 0}),
				Prox: backend.Distance{Norm: backend.L1, Target: []float64{1, 9, 2}}},
		}}, []float64{2}},
	} {
		for _, options := range []sdmm.Options{{}, {Penalty: 1e-5}, {Penalty: 1e5}, {Restrain: true}} {
			options.Tolerance = 1e-9
			result, err := solve(t, &c.problem, options)
			if err != nil || !result.Converged || !compare.Close(result.X, c.want, 1e-5) {
				t.Errorf("%s, %+v: got %+v, error %v; want %v", name, options, result, err, c.want)
			}
		}
	}
}

func TestProblemsWithNoMinimiserDoNotConverge(t *testing.T) {
	bound := func(lower, upper []float64) backend.Block {
		return backend.Block{Map: backend.Identity{}, Prox: backend.Box{Lower: lower, Upper: upper}}
	}
	for name, p := range map[string]*backend.SplitProblem{
		"unbounded": {N: 1, Linear: []float64{1}, Blocks: []backend.Block{bound(nil, []float64{0})}},
		"infeasible": {N: 1, Diagonal: []float64{1},
			Blocks: []backend.Block{bound(nil, []float64{0}), bound([]float64{1}, nil)}},
	} {
		if result, err := solve(t, p, sdmm.Options{MaxIterations: 2000}); err != nil || result.Converged {
			t.Errorf("%s: got %+v, error %v", name, result, err)
		}
	}
}

func TestMisshapenProblemsAreRefused(t *testing.T) {
	lines := backend.Convex{Offsets: backend.Offsets{0, 3}}
	for want, block := range map[string]backend.Block{
		"no map":           {Prox: lines},
		"no proximal":      {Map: backend.Identity{}},
		"4 columns":        {Map: backend.Gather(4, []int32{0, 1, 2}), Prox: lines},
		"leaves":           {Map: backend.Lattice{First: []int32{0}, Stride: 2}, Prox: lines},
		"does not fit":     {Map: backend.Identity{}, Prox: backend.Box{Lower: []float64{0}}},
		"has 2000 samples": {Map: backend.Identity{}, Prox: backend.Monotone{Offsets: backend.Offsets{0, 2000}}},
	} {
		_, err := solve(t, &backend.SplitProblem{N: 3, Blocks: []backend.Block{block}}, sdmm.Options{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}
