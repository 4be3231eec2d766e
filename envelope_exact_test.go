package fenchel_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend/gputest"
	"example.org/fenchel/internal/testcase/surface"
	"gonum.org/v1/gonum/floats"
)

func envelopeOf(t *testing.T, g *fenchel.Grid, options fenchel.EnvelopeOptions) *fenchel.EnvelopeResult {
	t.Helper()
	result, err := new(fenchel.Engine).Envelope(context.Background(), g, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func sampleSquare(n int, reach float64, f func(x, y float64) float64) *fenchel.Grid {
	axis := fenchel.Linspace(-reach, reach, n)
	g, _ := fenchel.Sample(func(p []float64) float64 { return f(p[0], p[1]) }, axis, axis)
	return g
}

func gridOf(values []float64, axes ...[]float64) *fenchel.Grid {
	return &fenchel.Grid{Axes: axes, Values: values}
}

func indices(n int) []float64 { return fenchel.Linspace(0, float64(n-1), n) }

func TestExactKnownAnswers(t *testing.T) {
	inf, huge := math.Inf(1), math.MaxFloat64
	three, five := indices(3), indices(5)
	for name, c := range map[string]struct {
		g     *fenchel.Grid
		upper bool
		want  []float64 // nil means the input
	}{
		"constant":           {g: sampleSquare(40, 1, func(_, _ float64) float64 { return 0.1 })},
		"affine":             {g: sampleSquare(200, 1.5, func(x, y float64) float64 { return 0.1*x + 0.3*y })},
		"affine with offset": {g: sampleSquare(200, 7, func(x, y float64) float64 { return 2*x - 3*y + 1 })},
		"diagonal crease":    {g: sampleSquare(200, 1.5, func(x, y float64) float64 { return math.Abs(x + y) })},
		"diagonal trough":    {g: sampleSquare(200, 1.5, func(x, y float64) float64 { return (x + y) * (x + y) })},
		"oblique trough": {
			g: sampleSquare(200, 1.5, func(x, y float64) float64 { return (0.8*x + 0.6*y) * (0.8*x + 0.6*y) }),
		},
		"large flat part": {g: sampleSquare(200, 1.5, func(x, y float64) float64 { return max(0, x*x+y*y-0.5) })},
		"one node":        {g: gridOf([]float64{3}, indices(1))},
		"one node in 2-D": {g: gridOf([]float64{3}, indices(1), indices(1))},
		"two nodes":       {g: gridOf([]float64{3, -1}, indices(2))},
		"convex row":      {g: gridOf([]float64{1, 0, 1}, indices(1), three)},
		"row":             {g: gridOf([]float64{1, 5, 3}, indices(1), three), want: []float64{1, 2, 3}},
		"column":          {g: gridOf([]float64{1, 5, 3}, three, indices(1)), want: []float64{1, 2, 3}},
		"spike":           {g: gridOf([]float64{1, 1e8, -1}, three), want: []float64{1, 0, -1}},
		"largest floats":  {g: gridOf([]float64{huge, huge, -huge}, three), want: []float64{huge, 0, -huge}},
		"descending": {
			g: gridOf([]float64{2, 0, 3, 0, 2}, []float64{4, 3, 2, 1, 0}), want: []float64{2, 0, 0, 0, 2},
		},
		"uneven":        {g: gridOf([]float64{0, 2, 10}, []float64{0, 1, 10}), want: []float64{0, 1, 10}},
		"uneven, upper": {g: gridOf([]float64{0, 2, 10}, []float64{0, 1, 10}), upper: true},
		"rows then columns": {
			g: gridOf([]float64{0, 0, 0, 3, 1, 0, 6, 3, 0}, three, three), want: []float64{0, 0, 0, 3, 0, 0, 6, 3, 0},
		},
		"row of +Inf": {
			g:    gridOf([]float64{0, 1, 2, inf, inf, inf, 2, 3, 4}, three, three),
			want: []float64{0, 1, 2, 1, 2, 3, 2, 3, 4},
		},
		"outer row of +Inf": {g: gridOf([]float64{inf, inf, inf, 0, 1, 2, 2, 3, 4}, three, three)},
		"hole": {
			g: gridOf([]float64{1, 1, 1, 1, inf, 1, 1, 1, 1}, three, three), want: slices.Repeat([]float64{1}, 9),
		},
		"one diagonal": {
			g:    gridOf([]float64{inf, inf, 4, inf, 9, inf, 2, inf, inf}, three, three),
			want: []float64{inf, inf, 4, inf, 3, inf, 2, inf, inf},
		},
		"+Inf at the ends": {g: gridOf([]float64{inf, 0, inf, 2, inf}, five), want: []float64{inf, 0, 1, 2, inf}},
		"+Inf, upper": {
			g: gridOf([]float64{inf, 0, -7, 2, inf}, five), upper: true, want: []float64{inf, 0, 1, 2, inf},
		},
		"bump between walls": {
			g:    gridOf([]float64{1e30, 0, 1e30, 1e30, 1, 1e30, 1e30, 0, 1e30}, three, three),
			want: []float64{1e30, 0, 1e30, 1e30, 0, 1e30, 1e30, 0, 1e30},
		},
		"axis of many scales": {
			g:    gridOf([]float64{0, 0, 0, 0, 0, 5, 5, 0, 0, 0, 0, 0}, three, []float64{0, 1e-300, 1, 1e300}),
			want: make([]float64, 12),
		},
	} {
		want := c.want
		if want == nil {
			want = c.g.Values
		}
		result := envelopeOf(t, c.g, fenchel.EnvelopeOptions{Upper: c.upper})
		if result.Method != fenchel.Exact {
			t.Errorf("%s: the default method is %s", name, result.Method)
		}
		for node, got := range result.Grid.Values {
			if got != want[node] {
				t.Errorf("%s: node %d is %v, want %v", name, node, got, want[node])
				break
			}
		}
	}
}

func TestCreasesStayInContact(t *testing.T) {
	even := fenchel.Linspace(-1, 1, 101)
	graded := floats.LogSpan(make([]float64, 80), 1e-6, 1)
	for name, axes := range map[string][][]float64{
		"even": {even, even}, "unequal": {
			fenchel.Linspace(-1, 1.3, 200), fenchel.Linspace(-1.1, 1, 170),
		}, "graded": {graded, graded},
	} {
		for k, f := range []func(p []float64) float64{
			func(p []float64) float64 { return math.Abs(0.3*p[0] - 0.7*p[1] + 0.1) },
			func(p []float64) float64 { return max(0, 0.3*p[0]+0.1*p[1]-0.1) },
			func(p []float64) float64 { return max(0, p[0]+p[1]-0.5) },
			func(p []float64) float64 { return max(math.Abs(p[0]), math.Abs(p[1])) },
		} {
			g, _ := fenchel.Sample(f, axes...)
			if result := envelopeOf(t, g, fenchel.EnvelopeOptions{Regions: true}); !slices.Equal(result.Grid.Values,
				g.Values) || len(result.Regions) > 0 {
				t.Errorf("%s axes, function %d: %d regions", name, k, len(result.Regions))
			}
		}
	}
}

// The wall's slope would explain the gaps at its foot, but they go on away from it.
func TestGapsAtTheFootOfAWall(t *testing.T) {
	g, _ := fenchel.Sample(func(p []float64) float64 { return 1e30*max(0, p[0]-6) + p[1]*(2-p[1]) }, indices(12),
		indices(3))
	values := envelopeOf(t, g, fenchel.EnvelopeOptions{}).Grid.Values
	if foot := values[:7*3]; slices.Max(foot) != 0 {
		t.Errorf("the envelope is %v, want 0", foot)
	}
}

func TestExactUnderShiftsAndScales(t *testing.T) {
	const n = 201
	f1 := (*fenchel.Grid)(surface.Radial(surface.F1, surface.F1Reach, n, n))
	want := envelopeOf(t, f1, fenchel.EnvelopeOptions{}).Grid.Values
	far := fenchel.Linspace(1e6-surface.F1Reach, 1e6+surface.F1Reach, n)
	for name, c := range map[string]struct {
		axis                     []float64
		scale, offset, tolerance float64
	}{
		"values + 1e9":      {f1.Axes[0], 1, 1e9, 4 * 0x1p-23}, // 1e9 has a last bit of 2^-23
		"values × 1e-12":    {f1.Axes[0], 1e-12, 0, 1e-26},
		"coordinates + 1e6": {far, 1, 0, 20 * 0x1p-33}, // the largest slope times the last bit of 1e6
	} {
		g := gridOf(slices.Clone(f1.Values), c.axis, c.axis)
		for node := range g.Values {
			g.Values[node] = g.Values[node]*c.scale + c.offset
		}
		for node, got := range envelopeOf(t, g, fenchel.EnvelopeOptions{}).Grid.Values {
			if off := math.Abs(got - c.offset - want[node]*c.scale); !(off <= c.tolerance) {
				t.Fatalf("%s: node %d is off by %g", name, node, off)
			}
		}
	}
}

func TestEnvelopeRefusals(t *testing.T) {
	inf, two := math.Inf(1), indices(2)
	cube := gridOf(make([]float64, 8), two, two, two)
	for want, c := range map[string]struct {
		g       *fenchel.Grid
		options fenchel.EnvelopeOptions
	}{
		"every node is +Inf":             {g: gridOf([]float64{inf, inf, inf, inf}, two, two)},
		"node (1, 0) at x=1, y=0 is NaN": {g: gridOf([]float64{0, 0, math.NaN(), 0}, two, two)},
		"node 1 at x=1 is -Inf":          {gridOf([]float64{0, -inf}, two), fenchel.EnvelopeOptions{Upper: true}},
		"length of axis x overflows":     {g: gridOf(two, []float64{-1e308, 1e308})},
		"at x=1, y=1, z=1 is NaN":        {g: gridOf([]float64{7: math.NaN()}, two, two, two)},
		"is not exact, standard":         {cube, fenchel.EnvelopeOptions{Method: "best"}},
		"threshold is NaN":               {cube, fenchel.EnvelopeOptions{Threshold: math.NaN()}},
		"has no dual grid": {
			gridOf(two, two),
			fenchel.EnvelopeOptions{Method: fenchel.Exact, Dual: fenchel.DualGrid{Kind: fenchel.Adaptive}},
		},
	} {
		if _, err := new(fenchel.Engine).Envelope(context.Background(), c.g, c.options); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

func TestExactStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	stages := 0
	options := fenchel.EnvelopeOptions{Progress: func(fenchel.Progress) { stages++; cancel() }}
	if _, err := new(fenchel.Engine).Envelope(ctx, sampleSquare(50, 1, math.Hypot), options); !errors.Is(err,
		context.Canceled) || stages > 2 {
		t.Errorf("got %v after %d stages", err, stages)
	}
}

func TestExactOnTheGPU(t *testing.T) {
	engine := fenchel.NewEngine(fenchel.Config{GPU: gputest.Driver(t, gputest.Options{}), RequireGPU: true})
	defer engine.Close()
	for _, c := range []struct {
		shape   []int
		backend string
	}{{[]int{130, 257}, "gpu"}, {[]int{900, 31}, "gpu"}, {[]int{500}, "cpu"}} {
		g := (*fenchel.Grid)(surface.Radial(surface.F2, surface.F2Reach, c.shape...))
		g.Values[7] = math.Inf(1)
		got, err := engine.Envelope(context.Background(), g, fenchel.EnvelopeOptions{})
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(got.Grid.Values, envelopeOf(t, g, fenchel.EnvelopeOptions{}).Grid.Values) {
			t.Errorf("%v: the backends differ", c.shape)
		}
		if got.Backend != c.backend || got.Stages[0].Backend != c.backend ||
			got.Stages[len(got.Stages)-1].Backend != "cpu" {
			t.Errorf("%v: reported %s and stages %v", c.shape, got.Backend, got.Stages)
		}
	}
}
