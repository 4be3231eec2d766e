package fenchel_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend/gputest"
	"example.org/fenchel/internal/testcase/surface"
)

func scaled(values []float64, exponent int) []float64 {
	result := make([]float64, len(values))
	for i, v := range values {
		result[i] = math.Ldexp(v, exponent)
	}
	return result
}

// In these units the slopes themselves overflow or underflow float64.
func TestDoubleTransformsIgnoreUnits(t *testing.T) {
	g := (*fenchel.Grid)(surface.Radial(surface.F1, surface.F1Reach, 13, 10))
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		check := func(method fenchel.Method, dual, dualInUnits fenchel.DualGrid, x, y, f int) {
			t.Helper()
			inUnits := &fenchel.Grid{
				Axes: [][]float64{scaled(g.Axes[0], x), scaled(g.Axes[1], y)}, Values: scaled(g.Values, f),
			}
			got := envelopeValues(t, engine, inUnits, fenchel.EnvelopeOptions{Method: method, Dual: dualInUnits})
			want := envelopeValues(t, engine, g, fenchel.EnvelopeOptions{Method: method, Dual: dual})
			requireClose(t, fmt.Sprint(method, dual, x, y, f), scaled(got, -f), want, 1e-13)
		}
		for _, method := range doubleTransforms {
			for _, e := range [][3]int{{0, -1000, 40}, {-1000, 0, 40}, {400, 400, -800}, {1022, 1022, 0}} {
				check(method, fenchel.DualGrid{}, fenchel.DualGrid{}, e[0], e[1], e[2])
			}
			check(method, fenchel.DualGrid{Kind: fenchel.Adaptive, Window: 0.5, Extra: [][]float64{{1}}},
				fenchel.DualGrid{Kind: fenchel.Adaptive, Window: 0x1p-101, Extra: [][]float64{{0x1p-100}}}, 100, 100, 0)
		}
	})
}

func TestOverflowAlongTheContinuousAxisIsNamed(t *testing.T) {
	g := &fenchel.Grid{Axes: [][]float64{{0, 1}, {0, 1e-305, 1}}, Values: []float64{1e9, 0, 1, 1e9, 0, 1}}
	_, err := new(fenchel.Engine).Envelope(t.Context(), g, fenchel.EnvelopeOptions{Method: fenchel.Modified})
	if err == nil || !strings.Contains(err.Error(), "along y overflow") {
		t.Errorf("got %v", err)
	}
}

// The automatic window underflows to 0 here, and the bridging slopes must still be joined.
func TestAdaptiveSlopesOfSubnormalValues(t *testing.T) {
	g := (*fenchel.Grid)(surface.Noisy(1, 12, 12))
	g.Values = scaled(g.Values, -1071)
	for node, v := range envelopeValues(t, nil, g, fenchel.EnvelopeOptions{
		Dual: fenchel.DualGrid{Kind: fenchel.Adaptive},
	}) {
		if !(v <= g.Values[node] && v > -1e-320) {
			t.Fatalf("value %d is %v, and f is %v", node, v, g.Values[node])
		}
	}
}

// The first dual grid has about 10⁹ parts, too many to list beforehand.
func TestVastDualGridsStartOrAreRefused(t *testing.T) {
	g := (*fenchel.Grid)(surface.Noisy(1, 3, 3, 3, 3))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := fenchel.EnvelopeOptions{
		Method: fenchel.Modified, Dual: fenchel.DualGrid{Shape: []int{45_000}},
		Progress: func(fenchel.Progress) { cancel() },
	}
	if _, err := new(fenchel.Engine).Envelope(ctx, g, options); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want it to run until cancelled", err)
	}
	options.Dual.Shape[0] = 100_000
	if _, err := new(fenchel.Engine).Envelope(t.Context(), g, options); err == nil ||
		!strings.Contains(err.Error(), "fewer slopes") {
		t.Errorf("got %v", err)
	}
}

// exp(r) is convex, and far steeper in the corners than on any line that the steps choose.
func TestProgressiveSlopesReachTheCorners(t *testing.T) {
	g := (*fenchel.Grid)(surface.Radial(math.Exp, 8, 200, 200))
	worst := func(kind fenchel.DualKind) (gap float64) {
		for node, v := range envelopeValues(t, nil, g, fenchel.EnvelopeOptions{Dual: fenchel.DualGrid{Kind: kind}}) {
			gap = max(gap, g.Values[node]-v)
		}
		return gap
	}
	if progressive, uniform := worst(fenchel.Progressive), worst(fenchel.Uniform); progressive > uniform {
		t.Errorf("progressive slopes are %v off, and uniform ones %v", progressive, uniform)
	}
}

// Centred for float32, the nodes below 10⁻¹⁷ fall on one coordinate.
func TestSinglePrecisionDualGridsOnAGradedAxis(t *testing.T) {
	engine := fenchel.NewEngine(fenchel.Config{
		GPU: gputest.Driver(t, gputest.Options{Precision: 32}), RequireGPU: true,
	})
	defer engine.Close()
	x := fenchel.Linspace(-30, 0, 60)
	for i := range x {
		x[i] = math.Pow(10, x[i])
	}
	g, _ := fenchel.Sample(func(p []float64) float64 {
		return p[0]*math.Log(p[0]) + math.Cos(7*p[1])
	}, x, fenchel.Linspace(0, 1, 20))
	want := envelopeValues(t, nil, g, fenchel.EnvelopeOptions{Method: fenchel.Exact})
	for _, dual := range []fenchel.DualGrid{
		{Kind: fenchel.Adaptive, Shape: []int{4000}}, {Kind: fenchel.Progressive, Steps: 3},
	} {
		requireClose(t, string(dual.Kind), envelopeValues(t, engine, g, fenchel.EnvelopeOptions{Dual: dual}), want,
			4e-4)
	}
}
