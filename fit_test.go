package fenchel_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/backend/gputest"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/testcase/compare"
	"gonum.org/v1/gonum/floats"
)

func TestFitMatchesHildreth(t *testing.T) {
	rough, weights := roughGrid()
	descending := &fenchel.Grid{Axes: [][]float64{fenchel.Linspace(1, -1, 9), rough.Axes[1]}, Values: rough.Values}
	cube := &fenchel.Grid{Axes: [][]float64{{0, 1, 2, 3}, {0, 1, 2}, fenchel.Linspace(0, 1, 6)}, Values: rough.Values}
	line := &fenchel.Grid{Axes: [][]float64{{9, 7, 6.5, 5, 4, 3.8, 2, 0}}, Values: rough.Values[:8]}
	vast := &fenchel.Grid{
		Axes: [][]float64{floats.ScaleTo(make([]float64, 8), 1e250, line.Axes[0])}, Values: line.Values,
	}
	up, down := fenchel.Increasing, fenchel.Decreasing
	for name, c := range map[string]struct {
		g       *fenchel.Grid
		options fenchel.FitOptions
	}{
		"plain":   {rough, fenchel.FitOptions{Stencil: 2}},
		"weights": {rough, fenchel.FitOptions{Stencil: 3, Weights: weights}},
		"bounds": {rough, fenchel.FitOptions{Stencil: 1, Lower: []float64{0.1},
			Upper: floats.Span(make([]float64, 72), 0.5, 1.5)}},
		"monotone": {rough, fenchel.FitOptions{Stencil: 1, Monotone: []fenchel.Trend{up, down}}},
		"concave": {descending, fenchel.FitOptions{Stencil: 2, Concave: true, Monotone: []fenchel.Trend{down},
			Upper: []float64{0.6}}},
		"3-D":           {cube, fenchel.FitOptions{Stencil: 1}},
		"line":          {line, fenchel.FitOptions{Stencil: 1, Weights: weights[:8]}},
		"vast line":     {vast, fenchel.FitOptions{Stencil: 1}},
		"concave line":  {line, fenchel.FitOptions{Stencil: 1, Concave: true}},
		"monotone line": {line, fenchel.FitOptions{Stencil: 1, Monotone: []fenchel.Trend{up}, Lower: []float64{0.3}}},
	} {
		t.Run(name, func(t *testing.T) {
			c.options.Tolerance = 1e-8
			requireClose(t, "fit", mustFit(t, nil, c.g, c.options).Grid.Values, hildrethFit(t, c.g, c.options), 1e-6)
		})
	}
}

// The optima are those of the linear programs, by HiGHS through SciPy 1.10.
func TestFitInOtherNorms(t *testing.T) {
	g, weights := roughGrid()
	for norm, want := range map[fenchel.Norm]float64{fenchel.L1: 15.944764083272412, fenchel.LInf: 0.6266578838734777} {
		got := mustFit(t, nil, g, fenchel.FitOptions{Norm: norm, Weights: weights, Tolerance: 1e-8}).Objective
		if compare.Difference(got, want) > 1e-6*want {
			t.Errorf("%s: objective %.10g, want %.10g", norm, got, want)
		}
	}
}

func TestFitAgreesBetweenBackends(t *testing.T) {
	engine := fenchel.NewEngine(fenchel.Config{GPU: gputest.Driver(t, gputest.Options{}), RequireGPU: true})
	defer engine.Close()
	g, weights := roughGrid()
	for _, norm := range []fenchel.Norm{fenchel.L2, fenchel.L1, fenchel.LInf}[:max(trials(3), 1)] {
		options := fenchel.FitOptions{Norm: norm, Weights: weights, Stencil: 1, Lower: []float64{0},
			Monotone: []fenchel.Trend{0, fenchel.Increasing}}
		got, want := mustFit(t, engine, g, options), mustFit(t, nil, g, options)
		if got.Backend != "gpu" {
			t.Fatalf("%s ran on the %s", norm, got.Backend)
		}
		requireClose(t, string(norm), got.Grid.Values, want.Grid.Values, 2e-5)
	}
}

func TestFitDefaultToleranceReachesTheOptimum(t *testing.T) {
	side := 48
	if testing.Short() {
		side = 16
	}
	noisy, _ := fit.Trial(2, side, 1)
	got := mustFit(t, nil, (*fenchel.Grid)(noisy), fenchel.FitOptions{})
	optimum := mustFit(t, nil, (*fenchel.Grid)(noisy), fenchel.FitOptions{Tolerance: 2e-7})
	if distance := compare.MaxDifference(got.Grid.Values, optimum.Grid.Values); distance > 1e-4 {
		t.Errorf("the fit is %g from the optimum", distance)
	}
}

func TestFitIgnoresUnitsAndAffineTerms(t *testing.T) {
	noisy, _ := fit.Trial(2, 20, 2)
	plain := mustFit(t, nil, (*fenchel.Grid)(noisy), fenchel.FitOptions{})
	for _, c := range []struct{ scale, slope, weight float64 }{{1e6, 0, 1}, {1e-6, 0, 1e9}, {1, 1e5, 1},
		{1e-200, 3e-200, 1e-9}} {
		g := &fenchel.Grid{Axes: noisy.Axes, Values: slices.Clone(noisy.Values)}
		affine := func(p []float64) float64 { return c.slope * (3 + p[0] - 2*p[1]) }
		grid.EachNode(g.Axes, func(node int, p []float64) { g.Values[node] = c.scale*g.Values[node] + affine(p) })
		got := mustFit(t, nil, g, fenchel.FitOptions{Weights: []float64{c.weight}})
		grid.EachNode(g.Axes, func(node int, p []float64) {
			got.Grid.Values[node] = (got.Grid.Values[node] - affine(p)) / c.scale
		})
		requireClose(t, "fit", got.Grid.Values, plain.Grid.Values, 2e-5)
		if change := float64(got.Iterations) / float64(plain.Iterations); change < 0.9 || change > 1.1 {
			t.Errorf("%+v: %d iterations, against %d", c, got.Iterations, plain.Iterations)
		}
	}
}

// Neither a slope that a trend keeps in the problem nor a steep bowl may pass the noise off as converged.
func TestFitRemovesNoiseThatIsSmallBesideTheRange(t *testing.T) {
	for name, c := range map[string]struct {
		slope, curvature float64
		trend            fenchel.Trend
	}{"slope": {300, 0, fenchel.Increasing}, "bowl": {0, 300, fenchel.AnyTrend}} {
		g, _ := roughGrid()
		grid.EachNode(g.Axes, func(node int, p []float64) { g.Values[node] += (c.slope + c.curvature*p[0]) * p[0] })
		options := fenchel.FitOptions{Stencil: 2, Monotone: []fenchel.Trend{c.trend}}
		miss := compare.MaxDifference(mustFit(t, nil, g, options).Grid.Values, hildrethFit(t, g, options))
		if miss > 5e-4 {
			t.Errorf("%s: the fit is %g from the optimum", name, miss)
		}
	}
}

// The large grid makes its directions take turns on one sum.
func TestFitDoesNotDependOnThreads(t *testing.T) {
	for _, side := range []int{20, 400}[:max(trials(2), 1)] {
		noisy, _ := fit.Trial(2, side, 3)
		var results [][]float64
		for _, threads := range []int{1, 5} {
			engine := fenchel.NewEngine(fenchel.Config{CPU: cpu.New(cpu.Options{Threads: threads})})
			result, err := engine.Fit(context.Background(), (*fenchel.Grid)(noisy), fenchel.FitOptions{
				MaxIterations: 3,
			})
			if err != nil {
				t.Fatal(err)
			}
			results = append(results, result.Grid.Values)
		}
		if !slices.Equal(results[0], results[1]) {
			t.Errorf("side %d: the results differ", side)
		}
	}
}

func TestFitConvergesOnUnevenAxesInEveryNorm(t *testing.T) {
	g, _ := roughGrid()
	g.Axes[0] = floats.LogSpan(make([]float64, 9), 0.1, 2)
	for _, norm := range []fenchel.Norm{fenchel.L2, fenchel.L1, fenchel.LInf} {
		u, x := mustFit(t, nil, g, fenchel.FitOptions{Norm: norm}).Grid.Values, g.Axes[0]
		for node := 8; node < len(u)-8; node++ {
			i := node / 8
			share := (x[i] - x[i-1]) / (x[i+1] - x[i-1])
			if rise := u[node] - (1-share)*u[node-8] - share*u[node+8]; rise > 2e-4 {
				t.Errorf("%s: node %d is %g above its neighbours along x", norm, node, rise)
			}
		}
	}
}

func TestFitKeepsConvexData(t *testing.T) {
	uneven := []float64{-1, -0.8, -0.3, 0, 0.1, 0.6, 1}
	for _, axes := range [][][]float64{
		{{2}}, {{2}, {1, 3}}, {{0, 1}, {0, 1}}, {{5}, uneven}, {uneven, uneven}, {uneven, {0, 1, 2}, {1, 0, -1}},
		{{0, 1, 2}, {0, 1, 2}, {0, 1, 2}, {0, 1, 2}},
	} {
		for _, curvature := range []float64{0, 1} {
			g, _ := fenchel.Sample(func(p []float64) float64 {
				return 7 - floats.Sum(p)/3 + curvature*floats.Dot(p, p)
			}, axes...)
			for _, norm := range []fenchel.Norm{fenchel.L2, fenchel.L1, fenchel.LInf} {
				requireClose(t, string(norm), mustFit(t, nil, g, fenchel.FitOptions{Norm: norm}).Grid.Values, g.Values,
					1e-9)
			}
		}
	}
}

func TestFitFillsMissingNodesAndBridgesHoles(t *testing.T) {
	nan, inf, third := math.NaN(), math.Inf(1), 1.0/3
	for _, c := range []struct{ data, want []float64 }{
		{[]float64{0, nan, 1, nan, 0, inf}, []float64{third, third, third, third, third, inf}},
		{[]float64{0, inf, 1, inf, 0, inf}, []float64{third, inf, third, inf, third, inf}},
	} {
		for _, rows := range []int{1, 3} {
			g := &fenchel.Grid{Axes: [][]float64{fenchel.Linspace(0, 1, rows), fenchel.Linspace(0, 1, 6)},
				Values: slices.Repeat(c.data, rows)}
			got := mustFit(t, nil, g, fenchel.FitOptions{Tolerance: 1e-9})
			requireClose(t, "fit", got.Grid.Values, slices.Repeat(c.want, rows), 1e-7)
			requireClose(t, "objective", []float64{got.Objective}, []float64{third * float64(rows)}, 1e-7)
		}
	}
}

// Neither an outlier in L1 nor one heavy weight may set the scale of the tolerance.
func TestFitKeepsItsAccuracyBesideExtremes(t *testing.T) {
	g, _ := fenchel.Sample(func(p []float64) float64 {
		return floats.Dot(p, p)
	}, fenchel.Linspace(-1, 1, 9), fenchel.Linspace(-1, 1, 9))
	g.Values[40] = 10
	want := mustFit(t, nil, g, fenchel.FitOptions{Norm: fenchel.L1, Tolerance: 1e-9})
	g.Values[40] = 1e9
	got := mustFit(t, nil, g, fenchel.FitOptions{Norm: fenchel.L1})
	requireClose(t, "outlier", got.Grid.Values, want.Grid.Values, 1e-3)

	g, weights := roughGrid()
	weights[30] = 1e9
	options := fenchel.FitOptions{Weights: weights, Stencil: 2}
	requireClose(t, "heavy weight", mustFit(t, nil, g, options).Grid.Values, hildrethFit(t, g, options), 1e-3)
}

func TestFitReturnsItsBestWhenStopped(t *testing.T) {
	g, _ := roughGrid()
	limited, err := (*fenchel.Engine)(nil).Fit(context.Background(), g, fenchel.FitOptions{MaxIterations: 20})
	if err != nil || limited.Converged || limited.Iterations != 20 {
		t.Fatalf("got %+v, error %v", limited, err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	cancelled, err := (*fenchel.Engine)(nil).Fit(ctx, g, fenchel.FitOptions{Progress: func(p fenchel.Progress) {
		if p.Done == 20 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || cancelled == nil || cancelled.Converged {
		t.Fatalf("got %+v, error %v", cancelled, err)
	}
	requireClose(t, "fit", cancelled.Grid.Values, limited.Grid.Values, 0)
	for _, p := range limited.History {
		if p.Primal*p.Dual < limited.Primal*limited.Dual {
			t.Errorf("iteration %d was better than the result", p.Done)
		}
	}
}

func TestFitRefusesBadInput(t *testing.T) {
	line := func(values ...float64) *fenchel.Grid {
		return &fenchel.Grid{Axes: [][]float64{{0, 1, 2}}, Values: values}
	}
	good, nan := line(0, 1, 0), math.NaN()
	for want, c := range map[string]struct {
		g       *fenchel.Grid
		options fenchel.FitOptions
	}{
		"nil":                   {},
		"node 1 at x=1 is -Inf": {g: line(0, math.Inf(-1), 0)},
		"nothing to fit":        {g: line(nan, math.Inf(1), nan)},
		"overflow":              {g: line(1.7e308, -1.7e308, 1.7e308)},
		"2 weights":             {good, fenchel.FitOptions{Weights: []float64{1, 1}}},
		"weight NaN":            {good, fenchel.FitOptions{Weights: []float64{nan}}},
		"no value meets":        {good, fenchel.FitOptions{Lower: []float64{1}, Upper: []float64{0}}},
		"norm":                  {good, fenchel.FitOptions{Norm: "l3"}},
		"stencil":               {good, fenchel.FitOptions{Stencil: 33}},
		"tolerance":             {good, fenchel.FitOptions{Tolerance: nan}},
		"iteration limit":       {good, fenchel.FitOptions{MaxIterations: -1}},
		"axis 2":                {good, fenchel.FitOptions{Monotone: []fenchel.Trend{0, 1}}},
	} {
		_, err := (*fenchel.Engine)(nil).Fit(context.Background(), c.g, c.options)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}
