package fenchel_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/surface"
)

func sampleCube(t *testing.T, dims, side int, f func(p []float64) float64) *fenchel.Grid {
	t.Helper()
	g, err := fenchel.Sample(f, slices.Repeat([][]float64{fenchel.Linspace(-1.5, 1.5, side)}, dims)...)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func lengthOf(p []float64) float64 { return compare.Distance(p, make([]float64, len(p))) }

func warns(result *fenchel.EnvelopeResult, words string) bool {
	return slices.ContainsFunc(result.Warnings, func(m fenchel.Message) bool {
		return strings.Contains(m.String(), words)
	})
}

// The envelope of a tetrahedron's corners at height 0, with (1, 1, 1) at −2, is −2 times the least of the four
// coordinates x, y, z and 4 − x − y − z.
func TestSparseNodesInEveryOrientation(t *testing.T) {
	given := map[[3]float64]float64{
		{0, 0, 0}: 0, {4, 0, 0}: 0, {0, 4, 0}: 0, {0, 0, 4}: 0, {2, 2, 0}: 0, {1, 1, 1}: -2, {1, 1, 2}: 3, {2, 1, 1}: 3,
	}
	depth := func(p []float64) float64 { return min(p[0], p[1], p[2], 4-p[0]-p[1]-p[2]) }
	for variant := range 16 {
		axes, sign := [][]float64{indices(5), indices(5), indices(5)}, float64(1-variant/8*2)
		for a := range axes {
			if variant>>a&1 != 0 {
				slices.Reverse(axes[a])
			}
		}
		g, _ := fenchel.Sample(func(p []float64) float64 {
			if v, ok := given[[3]float64(p)]; ok {
				return sign * v
			}
			return math.Inf(1)
		}, axes...)
		r := envelopeOf(t, g, fenchel.EnvelopeOptions{Upper: sign < 0, Regions: true, Gradient: true, Hull: true})
		bound := envelopeOf(t, g, fenchel.EnvelopeOptions{Method: fenchel.Symmetric, Upper: sign < 0, Contact: true})
		grid.EachNode(axes, func(node int, p []float64) {
			want := -2 * sign * depth(p)
			if depth(p) < 0 {
				want = math.Inf(1)
			}
			touches := g.Values[node] == want && depth(p) >= 0
			if r.Grid.Values[node] != want || r.Contact[node] != touches || bound.Contact[node] && !touches {
				t.Fatalf("variant %d at %v: %v, want %v; contact %v, and by the double transform %v",
					variant, p, r.Grid.Values[node], want, r.Contact[node], bound.Contact[node])
			}
			if slices.Equal(p, []float64{0, 1, 1}) &&
				!slices.Equal(r.Gradient[3*node:][:3], []float64{-2 * sign, 0, 0}) {
				t.Errorf("variant %d: the gradient is %v", variant, r.Gradient[3*node:][:3])
			}
		})
		if len(r.Regions) != 1 || r.Regions[0].Nodes != 35-6 || !warns(bound, "may be finite outside") {
			t.Errorf("variant %d: regions %+v, and warnings %v", variant, r.Regions, bound.Warnings)
		}
		// This point is on the slanted face, but for rounding.
		split, err := r.Hull.At(0.1, 1.2, 2.7)
		if err != nil || compare.Difference(split.Value, 0) > 1e-14 || len(split.Parts) != 3 {
			t.Errorf("variant %d: split %+v, %v", variant, split, err)
		}
		if _, err := r.Hull.At(0.1, 1.2, 2.7001); !errors.Is(err, fenchel.ErrOutsideHull) {
			t.Errorf("variant %d: a point outside gives %v", variant, err)
		}
	}
}

func TestAxesOfOneNodeChangeNothing(t *testing.T) {
	flat := (*fenchel.Grid)(surface.Noisy(0.05, 23, 17))
	want, x, y, one := envelopeOf(t, flat,
		fenchel.EnvelopeOptions{}).Grid.Values, flat.Axes[0], flat.Axes[1], indices(1)
	for _, axes := range [][][]float64{{one, x, y}, {x, y, one}, {x, one, y, one}} {
		got := envelopeOf(t, gridOf(flat.Values, axes...), fenchel.EnvelopeOptions{}).Grid.Values
		if off := compare.MaxDifference(got, want); off > 1e-14 {
			t.Errorf("%v: off by %g", grid.Shape(axes), off)
		}
	}
}

func TestDefaultBeyondTheExactSize(t *testing.T) {
	if testing.Short() {
		t.Skip("the grid has two million nodes")
	}
	g := sampleCube(t, 4, 39, func(p []float64) float64 { return math.Exp(p[0] + p[1] + p[2] + p[3]) })
	r := envelopeOf(t, g, fenchel.EnvelopeOptions{Regions: true})
	if r.Method != fenchel.Symmetric || len(r.Regions) != 0 || !warns(r, "by default") || !warns(r, "hide a saddle") {
		t.Errorf("method %s, %d regions, warnings %v", r.Method, len(r.Regions), r.Warnings)
	}
}

func TestDoubleTransformsReportOnlyTrueRegions(t *testing.T) {
	for name, c := range map[string]struct {
		f      func(p []float64) float64
		convex bool
	}{
		"trough": {func(p []float64) float64 { return math.Exp(p[0] + 2*p[len(p)-1]) }, true},
		"cone":   {lengthOf, true},
		"ball":   {func(p []float64) float64 { return 1 / max(1.4-lengthOf(p), 0) }, true},
		// No line along an axis shows that this one is not convex.
		"saddle": {func(p []float64) float64 { return p[0]*p[1] + 0.1*p[0]*p[0] }, false},
	} {
		for dims := 2; dims <= 4; dims++ {
			for k, method := range doubleTransforms {
				g, upper := sampleCube(t, dims, 32/dims, c.f), k == 1
				if upper {
					grid.NegateFinite(g.Values)
				}
				r := envelopeOf(t, g, fenchel.EnvelopeOptions{Method: method, Upper: upper, Regions: true})
				if len(r.Regions) == 0 != c.convex || warns(r, "stand-in") {
					t.Errorf("%s in %d-D by %s: %d regions, warnings %v", name, dims, method, len(r.Regions),
						r.Warnings)
				}
			}
		}
	}
}

func TestStandIns(t *testing.T) {
	for _, c := range []struct {
		scale, outside float64
		warned         bool
	}{{1, 1e30, true}, {1e-20, 1, true}, {0, 1e30, true}, {1, -1e12, true}, {0, 1, false}, {1e30, 1e31, false}} {
		g := sampleCube(t, 3, 11, func(p []float64) float64 {
			if lengthOf(p) > 1.5 {
				return c.outside
			}
			return c.scale * surface.F1(lengthOf(p))
		})
		if r := envelopeOf(t, g, fenchel.EnvelopeOptions{Method: fenchel.Modified}); warns(r, "stand-in") != c.warned {
			t.Errorf("%+v: warnings %v", c, r.Warnings)
		}
		least := slices.Min(envelopeOf(t, g, fenchel.EnvelopeOptions{}).Grid.Values)
		if want := min(1e-4*c.scale, c.outside); !(math.Abs(least-want) <= 1e-10*math.Abs(want)) {
			t.Errorf("%+v: the least value of the exact envelope is %v", c, least)
		}
	}
}
