package fenchel_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/surface"
)

func TestCommonTangentOfARegularSolution(t *testing.T) {
	const n = 20001
	for _, c := range []struct{ w, x0 float64 }{{2.5, 0.144794}, {2.001, 0.480644}} {
		for _, method := range []fenchel.Method{fenchel.Exact, fenchel.Modified} {
			g, _ := fenchel.Sample(func(p []float64) float64 {
				x := p[0]
				return x*math.Log(x) + (1-x)*math.Log(1-x) + c.w*x*(1-x)
			}, fenchel.Linspace(1-1e-9, 1e-9, n))
			tangents := envelopeOf(t, g, fenchel.EnvelopeOptions{Method: method, Regions: true}).Tangents
			if len(tangents) != 1 || compare.Difference(tangents[0].X[0], c.x0) > 1.0/n ||
				compare.Difference(tangents[0].X[1], 1-c.x0) > 1.0/n ||
				compare.Difference(tangents[0].Slope, 0) > 1e-9 {
				t.Errorf("w = %v, %s: tangents %+v, want one from %v", c.w, method, tangents, c.x0)
			}
		}
	}
}

func TestRegionsOfThePapersFunctions(t *testing.T) {
	for name, c := range map[string]struct {
		g         *grid.Grid
		method    fenchel.Method
		area, off float64
	}{
		"f1": {surface.Radial(surface.F1, surface.F1Reach, 301, 301), fenchel.Exact, math.Pi, 0.01},
		"f2": {
			surface.Radial(surface.F2, surface.F2Reach, 401, 401), fenchel.Exact,
			math.Pi * (2.8715*2.8715 - 0.4686*0.4686), 0.01,
		},
		"f1, symmetric": {surface.Radial(surface.F1, surface.F1Reach, 301, 301), fenchel.Symmetric, math.Pi, 0.05},
	} {
		regions := envelopeOf(t, (*fenchel.Grid)(c.g), fenchel.EnvelopeOptions{Method: c.method, Regions: true}).Regions
		if len(regions) == 0 || c.method == fenchel.Exact && len(regions) > 1 ||
			compare.Difference(regions[0].Area/c.area, 1) > c.off {
			t.Errorf("%s: %d regions, starting %+v; want one of area %v", name, len(regions),
				regions[:min(len(regions), 3)], c.area)
		}
	}
}

func TestRegionIn3D(t *testing.T) {
	g := (*fenchel.Grid)(surface.Radial(surface.F1, 1.2, 41, 41, 41))
	options := fenchel.EnvelopeOptions{Dual: fenchel.DualGrid{Extra: [][]float64{{0}}}, Regions: true, Threshold: 0.25}
	want := 4 * math.Pi / 3 * math.Pow(0.5, 1.5) // (r² − 1)² > ¼ where r² < ½
	if regions := envelopeOf(t, g, options).Regions; len(regions) != 1 ||
		compare.Difference(regions[0].Area/want, 1) > 0.02 {
		t.Errorf("regions %+v, want one of volume %v", regions, want)
	}
}

// Every read-out must mean the same for each direction of the axes and each side.
func TestReadoutsInEveryOrientation(t *testing.T) {
	for variant := range 16 {
		x, y := fenchel.Linspace(-1.5, 1.4, 23), fenchel.Linspace(-1.3, 1.6, 18)
		y[5] += 0.05
		if variant&1 != 0 {
			slices.Reverse(x)
		}
		if variant&2 != 0 {
			slices.Reverse(y)
		}
		sign := float64(1 - variant&4/2)
		method := []fenchel.Method{fenchel.Exact, fenchel.Modified}[variant/8]
		g, _ := fenchel.Sample(func(p []float64) float64 {
			if p[0]+p[1] > 2 {
				return math.Inf(1)
			}
			return sign * (surface.F1(math.Hypot(p[0], p[1])) + 0.3*p[0] - 0.7*p[1])
		}, x, y)
		r := envelopeOf(t, g, fenchel.EnvelopeOptions{
			Method: method, Upper: sign < 0, Gap: true, Gradient: true, Regions: true, Hull: true,
		})
		envelope := r.Grid.Values
		grid.EachNode(g.Axes, func(node int, p []float64) {
			f := g.Values[node]
			if !math.IsInf(f, 0) && r.Gap[node] != sign*(f-envelope[node]) ||
				method == fenchel.Exact && r.Contact[node] != (r.Gap[node] == 0) {
				t.Fatalf("variant %d, node %d: f %v, envelope %v, gap %v, contact %v", variant, node, f, envelope[node],
					r.Gap[node], r.Contact[node])
			}
			if !math.IsInf(envelope[node], 0) {
				checkSupports(t, g, sign, p, envelope[node], r.Gradient[2*node:])
			}
		})
		if region := r.Regions[0]; math.Hypot(region.Deepest[0], region.Deepest[1]) > 0.15 || region.Lo[0] > -0.8 ||
			region.Hi[1] < 0.8 {
			t.Errorf("variant %d: region %+v", variant, region)
		}

		point := []float64{0.21, -0.33}
		split, err := r.Hull.At(point...)
		if err != nil {
			t.Fatal(err)
		}
		checkSupports(t, g, sign, point, split.Value, split.Gradient)
		residuals := []float64{
			1, point[0], point[1], split.Value,
			split.Value - split.Intercept - split.Gradient[0]*point[0] - split.Gradient[1]*point[1],
		}
		for _, part := range split.Parts {
			for k, v := range []float64{1, x[part.Node/len(y)], part.Point[1], g.Values[part.Node]} {
				residuals[k] -= part.Weight * v
			}
		}
		if max(slices.Max(residuals), -slices.Min(residuals)) > 1e-14 {
			t.Errorf("variant %d: the lever rule is off by %v", variant, residuals)
		}
		if _, err := r.Hull.At(1.3, 1.3); !errors.Is(err, fenchel.ErrOutsideHull) {
			t.Errorf("variant %d: a point outside gives %v", variant, err)
		}
	}
}

func checkSupports(t *testing.T, g *fenchel.Grid, sign float64, p []float64, value float64, gradient []float64) {
	t.Helper()
	grid.EachNode(g.Axes, func(node int, q []float64) {
		plane := value + gradient[0]*(q[0]-p[0]) + gradient[1]*(q[1]-p[1])
		if f := g.Values[node]; !math.IsInf(f, 0) && !(sign*(f-plane) > -1e-11) {
			t.Fatalf("the plane at %v misses the value at %v by %g", p, q, f-plane)
		}
	})
}

func TestGradientOfAQuadratic(t *testing.T) {
	for dims := 1; dims <= 3; dims++ {
		g := surface.Radial(func(r float64) float64 { return r * r }, 1, slices.Repeat([]int{21}, dims)...)
		gradient := envelopeOf(t, (*fenchel.Grid)(g), fenchel.EnvelopeOptions{Gradient: true}).Gradient
		grid.EachNode(g.Axes, func(node int, p []float64) {
			for a, x := range p {
				if got := gradient[node*dims+a]; !(math.Abs(got-2*x) < 0.11) {
					t.Fatalf("%d-D: slope %d at %v is %v", dims, a, p, got)
				}
			}
		})
	}
}
