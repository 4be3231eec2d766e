package fenchel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
)

// Three copies of a line side by side have the same optimum, and go through SDMM.
func TestDirectLineFitsMatchTheIteration(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for trial := range max(trials(120), 12) {
		n := 1 + r.IntN(12)
		x, values, weights := make([]float64, n), make([]float64, n), make([]float64, n)
		lower, upper := slices.Repeat([]float64{math.NaN()}, n), slices.Repeat([]float64{math.NaN()}, n)
		for i := range n {
			x[i], values[i], weights[i] = float64(i*(trial%2*2-1)), r.NormFloat64(), 0.5+r.Float64()
			switch r.IntN(8) {
			case 0:
				values[i] = math.NaN()
			case 1:
				values[i] = math.Inf(1)
			case 2:
				lower[i] = 0.2 * r.Float64()
			case 3:
				upper[i] = 0.2 + r.Float64()
			}
		}
		values[r.IntN(n)] = 1
		trend := fenchel.Trend(r.IntN(3) - 1)
		options := fenchel.FitOptions{
			Weights: weights, Concave: r.IntN(2) == 0, Monotone: []fenchel.Trend{0, trend}, Stencil: 1, Tolerance: 1e-8,
		}
		copies := 3.0
		if r.IntN(2) == 0 {
			options.Norm, options.Lower, options.Upper, copies = fenchel.LInf, lower, upper, 1
		}
		got := mustFit(t, nil, &fenchel.Grid{Axes: [][]float64{{0}, x}, Values: values}, options)
		points, err := (*fenchel.Engine)(nil).FitPoints(t.Context(), [][]float64{make([]float64, n), x}, values,
			options)
		if err != nil || got.Iterations+points.Iterations != 0 {
			t.Fatalf("trial %d was not direct; error %v", trial, err)
		}
		options.Weights, options.Lower, options.Upper = slices.Repeat(weights, 3), slices.Repeat(options.Lower, 3),
			slices.Repeat(options.Upper, 3)
		want := mustFit(t, nil, &fenchel.Grid{Axes: [][]float64{{0, 1, 2}, x}, Values: slices.Repeat(values, 3)},
			options).Objective / copies
		requireClose(t, "objective", []float64{got.Objective, points.Objective}, []float64{want, want}, 1e-6)

		line := fenchel.FitOptions{Concave: options.Concave, Monotone: []fenchel.Trend{trend}, Stencil: n}
		for _, h := range fitConstraints(&fenchel.Grid{Axes: [][]float64{x}, Values: values}, line) {
			excess := 0.0
			for k, node := range h.nodes {
				excess += h.factors[k] * got.Grid.Values[node]
			}
			if excess > 1e-9 && !math.IsInf(excess, 0) {
				t.Fatalf("trial %d: %v has the wrong shape at %v", trial, got.Grid.Values, h.nodes)
			}
		}
	}
}

func TestFitRefusesBoundsThatLeaveNoRoom(t *testing.T) {
	axis, free := fenchel.Linspace(-1, 1, 7), math.NaN()
	square, _ := fenchel.Sample(func(p []float64) float64 { return p[0]*p[0] + p[1]*p[1] }, axis, axis)
	line := &fenchel.Grid{Axes: [][]float64{{0, 1, 10}}, Values: []float64{0, 1, 0}}
	// No lattice line joins two corners and passes through node 10, so one pass is not enough.
	corners, bump := slices.Repeat([]float64{free}, 49), slices.Repeat([]float64{free}, 49)
	corners[0], corners[6], corners[42], corners[48], bump[10] = 0, 0, 0, 0, 0.1
	for name, c := range map[string]struct {
		g       *fenchel.Grid
		options fenchel.FitOptions
	}{
		"uneven": {line, fenchel.FitOptions{Lower: []float64{free, 2, free}, Upper: []float64{0, free, 10}}},
		"direct": {line, fenchel.FitOptions{Lower: []float64{free, 2, free}, Upper: []float64{0, free, 10},
			Norm: fenchel.LInf}},
		"trend": {line, fenchel.FitOptions{Lower: []float64{1, free, free}, Upper: []float64{free, free, 0},
			Monotone: []fenchel.Trend{fenchel.Increasing}}},
		"corners": {square, fenchel.FitOptions{Lower: bump, Upper: corners}},
		"concave": {square, fenchel.FitOptions{Lower: square.Values, Upper: square.Values, Concave: true}},
	} {
		_, err := (*fenchel.Engine)(nil).Fit(t.Context(), c.g, c.options)
		if err == nil || !strings.Contains(err.Error(), "function meets the bounds") {
			t.Errorf("%s: got error %v", name, err)
		}
	}
	pinned := mustFit(t, nil, square, fenchel.FitOptions{Lower: square.Values, Upper: square.Values})
	requireClose(t, "pinned", pinned.Grid.Values, square.Values, 0)
}
