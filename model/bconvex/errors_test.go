package bconvex_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/model/bconvex"
)

func scaled(factor, offset float64, f bconvex.Function) bconvex.Function {
	return func(x, gradient []float64) float64 {
		value := f(x, gradient)
		for k := range gradient {
			gradient[k] *= factor
		}
		return factor*value + offset
	}
}

func parabola(x, gradient []float64) float64 {
	copy(gradient, x)
	return dot(x, x) / 2
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got the error %v, want one with %q", err, text)
	}
}

func TestBadProblemsAreRefused(t *testing.T) {
	type problem = bconvex.Problem
	one, nan, inf := []float64{1}, math.NaN(), math.Inf(1)
	long := fenchel.Linspace(0, 1, 1e4)
	for text, spoil := range map[string]func(*problem){
		"0 dimensions":            func(p *problem) { p.Samples = bconvex.OnGrid(nil) },
		"4 dimensions":            func(p *problem) { p.Axes = [][]float64{one, one, one, one} },
		"both axes and scattered": func(p *problem) { p.Points = [][]float64{one} },
		"not strictly monotone":   func(p *problem) { p.Axes[0][1] = 0 },
		"no points":               func(p *problem) { p.Samples = bconvex.OnPoints(nil, nil) },
		"1 x coordinates and 0 y": func(p *problem) { p.Samples = bconvex.OnPoints(one, one, nil) },
		"point 0 has y=NaN": func(p *problem) {
			p.Samples = bconvex.OnPoints(one, one, []float64{nan})
		},
		"1000000000000 points":               func(p *problem) { p.Axes = [][]float64{long, long, long} },
		"9 points and 1 values":              func(p *problem) { p.Values = one },
		"node (1, 2) at x=0.5, y=1 is NaN":   func(p *problem) { p.Values[5] = nan },
		"every node is +Inf":                 func(p *problem) { p.Values = slices.Repeat([]float64{inf}, 9) },
		"measure is -1":                      func(p *problem) { p.Measure = -1 },
		"alpha is 0 at node (0, 0)":          func(p *problem) { p.Alpha = []float64{0} },
		"beta has 2 numbers":                 func(p *problem) { p.Beta = []float64{1, 1} },
		"the gradient is NaN at node (0, 1)": func(p *problem) { p.Gradient[3] = nan },
		"lower bound is +Inf":                func(p *problem) { p.Lower = []float64{inf} },
		"1 is above the upper bound 0":       func(p *problem) { p.Lower, p.Upper = one, []float64{0} },
		"(0, 2) is above its upper bound": func(p *problem) {
			p.GradientLower, p.GradientUpper = []float64{0, 2}, []float64{1, 1}
		},
		"a length of at most 1":  func(p *problem) { p.GradientLower, p.MaxGradient = []float64{1, 1}, one },
		"rescale":                func(p *problem) { p.Values[0] = 1e300 },
		"cannot be told from −1": func(p *problem) { p.Valuation, p.Axes[0][2] = bconvex.Perturbed(), 1e9 },
		"needs both f and g":     func(p *problem) { p.Valuation = bconvex.Custom(hyperbola, nil) },
		"needs κ > −1": func(p *problem) {
			p.Valuation = bconvex.Custom(scaled(1.3, 0, hyperbola), hyperbola)
		},
		"∇f(x)·∇g(y) is -50": func(p *problem) { p.Valuation = bconvex.Custom(parabola, parabola) },
		"f is not convex": func(p *problem) {
			p.Valuation = bconvex.Custom(scaled(-1, 0, hyperbola), hyperbola)
		},
		"f is NaN": func(p *problem) {
			p.Valuation = bconvex.Custom(scaled(1, nan, hyperbola), hyperbola)
		},
		"g is not convex": func(p *problem) {
			p.Valuation = bconvex.Custom(hyperbola, scaled(-0.1, 9, hyperbola))
		},
		"g must be finite and not negative": func(p *problem) {
			p.Valuation = bconvex.Custom(hyperbola, scaled(1, -2, hyperbola))
		},
	} {
		p := saddleProblem(t, 3)
		spoil(&p)
		_, err := bconvex.Project(t.Context(), nil, p, bconvex.Options{})
		wantError(t, err, text)
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	p := saddleProblem(t, 3)
	for text, options := range map[string]bconvex.Options{
		"tolerance is NaN": {Tolerance: math.NaN()}, "limit is -1": {MaxIterations: -1},
	} {
		_, err := bconvex.Project(t.Context(), nil, p, options)
		wantError(t, err, text)
	}
	_, err := bconvex.Envelope(t.Context(), nil, bconvex.EnvelopeProblem{Samples: p.Samples, Epsilon: -1},
		bconvex.Options{})
	wantError(t, err, "epsilon is -1")
	for text, market := range map[string]bconvex.Market{
		"density is -1": {Density: []float64{-1}}, "0 everywhere": {Density: []float64{0}},
		"epsilon is -1": {Epsilon: -1},
	} {
		market.Domain = p.Domain
		_, err := bconvex.RochetChone(t.Context(), nil, market, bconvex.Options{})
		wantError(t, err, text)
	}
}

func TestImpossibleBoundsAreReported(t *testing.T) {
	for dim := 1; dim <= 2; dim++ {
		dome := cube(t, func(p []float64) float64 { return -dot(p, p) }, dim, 9, -1, 1)
		below := cube(t, func(p []float64) float64 { return -dot(p, p) - 0.3 }, dim, 9, -1, 1)
		for name, p := range map[string]bconvex.Problem{
			"a thin dome":   {Samples: dome, Lower: below.Values, Upper: dome.Values},
			"a pinned dome": {Samples: dome, Lower: dome.Values, Upper: dome.Values},
		} {
			// Whether the multipliers grow enough for a proof depends on α. Without one, a warning names the bounds.
			r, err := bconvex.Project(t.Context(), nil, p, bconvex.Options{})
			if !errors.Is(err, bconvex.ErrInfeasible) && (err != nil || r.Converged || !warned(r, "meets the bounds")) {
				t.Errorf("%s in %d-D at the default α: got %v, %v", name, dim, r != nil, err)
			}
			p.Alpha = []float64{1}
			r, err = bconvex.Project(t.Context(), nil, p, bconvex.Options{})
			if !errors.Is(err, bconvex.ErrInfeasible) {
				t.Errorf("%s in %d-D: got %v, %v", name, dim, r != nil, err)
			}
		}
	}
}

// Here the multipliers do not prove that the bounds are impossible, so the solver has to notice that it is stuck.
func TestHopelessSolveStops(t *testing.T) {
	p := bconvex.Problem{
		Samples: cube(t, saddle, 2, 6, -1, 1), Valuation: bconvex.Perturbed(), MaxGradient: []float64{0.1},
	}
	r, err := bconvex.Project(t.Context(), nil, p, bconvex.Options{})
	if !errors.Is(err, bconvex.ErrInfeasible) &&
		(err != nil || r.Converged || r.Iterations > 300 || r.Violation < 0.01) {
		t.Errorf("got %+v, %v", r, err)
	}
}

// For f = x²/2 on the first axis and g = y²/2 + 1 on the second, ∇f·∇g = 0 however fast they grow.
func TestCustomValuationOnSeparateAxes(t *testing.T) {
	f := func(x, gradient []float64) float64 { return parabola(x[:1], gradient[:1]) }
	g := func(y, gradient []float64) float64 { return parabola(y[1:], gradient[1:]) + 1 }
	p := saddleProblem(t, 4)
	p.Valuation = bconvex.Custom(f, g)
	r := project(t, p, bconvex.Options{})
	b := func(x, y []float64) float64 { return dot(x, y) + x[0]*x[0]/2*(y[1]*y[1]/2+1) }
	near(t, "the violation", envy(p.Domain, b, r), 0, 1e-9)
	near(t, "J", r.Objective, project(t, p, bconvex.Options{SweepsOnly: true, Tolerance: 1e-6}).Objective, 1e-6)
}
