package fenchel_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/compare"
)

// On these, SDMM's residuals are small long before its answer is right. Where the values are
// small it gains by breaking constraints, by amounts that are nothing beside the whole range.
func TestFitOnSteepDataAndWithRelativeWeights(t *testing.T) {
	if testing.Short() {
		t.Skip("the simplex method is slow")
	}
	steep, _ := roughGrid()
	relative, weights := roughGrid()
	grid.EachNode(steep.Axes, func(node int, p []float64) {
		if p[0] == -1 {
			steep.Values[node] = 1e7
		}
		relative.Values[node] = math.Exp(3*p[0]+p[1]) * (1 + math.Sin(float64(node*node))/2)
		weights[node] = 1 / relative.Values[node]
	})
	options := fenchel.FitOptions{Stencil: 2}
	list, ones := fitConstraints(steep, options), slices.Repeat([]float64{1}, len(weights))
	low := flattened(steep).Values
	optimum := math.Pow(compare.Distance(hildreth(t, list, low, nil), low), 2) / 2
	for name, c := range map[string]struct {
		g       *fenchel.Grid
		norm    fenchel.Norm
		weights []float64
		optimum float64
	}{
		"steep":        {steep, fenchel.L2, nil, optimum},
		"steep, L1":    {steep, fenchel.L1, nil, leastAbsolute(t, list, low, ones)},
		"relative, L1": {relative, fenchel.L1, weights, leastAbsolute(t, list, relative.Values, weights)},
	} {
		options.Norm, options.Weights = c.norm, c.weights
		got := mustFit(t, nil, c.g, options)
		if !(math.Abs(got.Objective-c.optimum) <= 1e-3*c.optimum && got.LowerBound <= (1+1e-7)*c.optimum) {
			t.Errorf("%s: objective %g and bound %g, want %g", name, got.Objective, got.LowerBound, c.optimum)
		}
	}
}

// flattened lowers a wall to a height at which it still binds nothing, and the references keep their digits.
func flattened(g *fenchel.Grid) *fenchel.Grid {
	low := &fenchel.Grid{Axes: g.Axes}
	for _, value := range g.Values {
		low.Values = append(low.Values, min(value, 100))
	}
	return low
}

func TestFitDoesNotConvergeOnLooseResidualsAlone(t *testing.T) {
	g, _ := roughGrid()
	got := mustFit(t, nil, g, fenchel.FitOptions{Tolerance: 0.5})
	want := mustFit(t, nil, g, fenchel.FitOptions{Tolerance: 1e-9})
	if !(math.Abs(got.Objective/want.Objective-1) <= 1e-3 && got.LowerBound <= want.Objective) {
		t.Errorf("objective %g and bound %g, want %g", got.Objective, got.LowerBound, want.Objective)
	}
}

func TestFitEnvelopeKeepsTheBoundsOrFails(t *testing.T) {
	axis := fenchel.Linspace(-1, 1, 7)
	saddle, _ := fenchel.Sample(func(p []float64) float64 {
		return (p[0]+2*p[1])*(p[0]+2*p[1]) - (2*p[0]-p[1])*(2*p[0]-p[1])/10
	}, axis, axis)
	options := fenchel.FitOptions{Stencil: 1, Lower: saddle.Values}
	if plain := mustFit(t, nil, saddle, options); plain.Objective != 0 || len(plain.Warnings) != 1 {
		t.Errorf("objective %g, warnings %v", plain.Objective, plain.Warnings)
	}
	options.Envelope = true
	got := mustFit(t, nil, saddle, options)
	envelope, err := new(fenchel.Engine).Envelope(t.Context(), got.Grid, fenchel.EnvelopeOptions{})
	if err != nil || got.Method != fenchel.FitExact {
		t.Fatalf("method %s, error %v", got.Method, err)
	}
	requireClose(t, "envelope", envelope.Grid.Values, got.Grid.Values, 1e-7)
	for node, bound := range saddle.Values {
		if !(got.Grid.Values[node] >= bound) {
			t.Errorf("node %d is below its bound", node)
		}
	}
	options.Method = fenchel.FitStencil
	_, err = new(fenchel.Engine).Fit(t.Context(), saddle, options)
	if err == nil || !strings.Contains(err.Error(), "breaks a bound") {
		t.Errorf("got error %v", err)
	}
}

func TestFitKeepsConvexDataAroundMissingNodes(t *testing.T) {
	axis := fenchel.Linspace(-1, 1, 15)
	g, _ := fenchel.Sample(func(p []float64) float64 { return math.Abs(p[0]-p[1]) + p[0]*p[0] }, axis, axis)
	want := slices.Clone(g.Values)
	for node := 0; node < len(want); node += 7 {
		g.Values[node] = math.NaN()
	}
	got := mustFit(t, nil, g, fenchel.FitOptions{}).Grid.Values
	for node := 0; node < len(want); node += 7 {
		if !(math.Abs(got[node]-want[node]) < 2) {
			t.Errorf("node %d is filled in as %g, for %g", node, got[node], want[node])
		}
		got[node] = want[node]
	}
	requireClose(t, "fit", got, want, 1e-9)
}
