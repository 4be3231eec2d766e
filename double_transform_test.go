package fenchel_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/surface"
)

var doubleTransforms = []fenchel.Method{fenchel.Standard, fenchel.Modified, fenchel.Symmetric}

// chordRange is the least and greatest slope of any chord along an axis.
func chordRange(g *fenchel.Grid, axis int) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	x, stride := g.Axes[axis], grid.Size(g.Shape()[axis+1:])
	first, last := slices.Index(x, slices.Min(x)), slices.Index(x, slices.Max(x))
	for node, v := range g.Values {
		i := node / stride % len(x)
		if i != first {
			lo = min(lo, (v-g.Values[node+(first-i)*stride])/(x[i]-x[first]))
		}
		if i != last {
			hi = max(hi, (v-g.Values[node+(last-i)*stride])/(x[i]-x[last]))
		}
	}
	if len(x) == 1 {
		return 0, 0
	}
	return lo, hi
}

// bruteDouble is the double transform by its definition. Along the free axis it takes
// every slope at which two nodes tie, which is as good as taking them all.
func bruteDouble(g *fenchel.Grid, size, free int) []float64 {
	slopes := make([][]float64, len(g.Axes))
	for a := range slopes {
		lo, hi := chordRange(g, a)
		slopes[a] = fenchel.Linspace(lo, hi, size)
	}
	if free < 0 {
		return bruteConjugate(&fenchel.Grid{Axes: slopes, Values: bruteConjugate(g, slopes)}, g.Axes)
	}
	best := slices.Repeat([]float64{math.Inf(-1)}, len(g.Values))
	slopes[free] = []float64{0}
	y, stride := g.Axes[free], grid.Size(g.Shape()[free+1:])
	grid.EachNode(slopes, func(_ int, s []float64) {
		lowest, dots := slices.Repeat([]float64{math.Inf(1)}, len(y)), make([]float64, len(g.Values))
		grid.EachNode(g.Axes, func(node int, x []float64) {
			for a := range s {
				dots[node] += s[a] * x[a]
			}
			lowest[node/stride%len(y)] = min(lowest[node/stride%len(y)], g.Values[node]-dots[node])
		})
		hull := slices.Clone(lowest)
		for j := range y {
			for p := range j {
				for q := j + 1; q < len(y); q++ {
					hull[j] = min(hull[j], lowest[p]+(lowest[q]-lowest[p])*(y[j]-y[p])/(y[q]-y[p]))
				}
			}
		}
		for node := range best {
			best[node] = max(best[node], dots[node]+hull[node/stride%len(y)])
		}
	})
	return best
}

func TestDoubleTransformsMatchTheirDefinitions(t *testing.T) {
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		r := rand.New(rand.NewPCG(5, 6))
		for trial := range trials(60) {
			g, size := smallGrid(r, 1+trial%4, false), 2+r.IntN(4)
			want := map[fenchel.Method][]float64{
				fenchel.Standard: bruteDouble(g, size, -1), fenchel.Modified: bruteDouble(g, size,
					len(g.Axes)-1), fenchel.Symmetric: bruteDouble(g, size, 0),
			}
			for free := range g.Axes {
				for node, v := range bruteDouble(g, size, free) {
					want[fenchel.Symmetric][node] = max(want[fenchel.Symmetric][node], v)
				}
			}
			for _, method := range doubleTransforms {
				got := envelopeValues(t, engine, g, fenchel.EnvelopeOptions{
					Method: method, Dual: fenchel.DualGrid{Shape: []int{size}},
				})
				requireClose(t, fmt.Sprint(method, g.Shape()), got, want[method], 1e-12)
			}
		}
	})
}

func transposed(g *fenchel.Grid) *fenchel.Grid {
	nx, ny := len(g.Axes[0]), len(g.Axes[1])
	values := make([]float64, len(g.Values))
	for node, v := range g.Values {
		values[node%ny*nx+node/ny] = v
	}
	return &fenchel.Grid{Axes: [][]float64{g.Axes[1], g.Axes[0]}, Values: values}
}

// requireConvex checks midpoints along every short lattice direction of an even 2-D grid.
func requireConvex(t *testing.T, values []float64, nx, ny int) {
	t.Helper()
	for node, v := range values {
		for _, d := range [][2]int{{0, 1}, {1, 0}, {1, 1}, {1, -1}, {2, 1}, {1, 2}, {2, -1}, {1, -2}} {
			i, j, step := node/ny, node%ny, d[0]*ny+d[1]
			if i >= d[0] && i+d[0] < nx && min(j-d[1], j+d[1]) >= 0 && max(j-d[1], j+d[1]) < ny &&
				v > (values[node-step]+values[node+step])/2+1e-12 {
				t.Fatalf("not convex at (%d, %d) along %v", i, j, d)
			}
		}
	}
}

func TestDoubleTransformProperties(t *testing.T) {
	kinds := []fenchel.DualKind{fenchel.Uniform, fenchel.Adaptive, fenchel.Progressive}
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		r := rand.New(rand.NewPCG(7, 8))
		for trial := range trials(45) {
			g := smallGrid(r, 2, true)
			nx, ny := len(g.Axes[0]), len(g.Axes[1])
			g.Axes = [][]float64{fenchel.Linspace(-1, 1, nx), fenchel.Linspace(3, 0, ny)}
			options := fenchel.EnvelopeOptions{
				Method: doubleTransforms[trial%3], Dual: fenchel.DualGrid{Kind: kinds[trial/3%3]},
			}
			got := envelopeValues(t, engine, g, options)
			requireConvex(t, got, nx, ny)
			negated := &fenchel.Grid{Axes: g.Axes, Values: negatedInside(g.Values)}
			for node, v := range got {
				if v > g.Values[node] {
					t.Fatalf("%+v: %v is above f = %v", options, v, g.Values[node])
				}
			}
			if options.Method != fenchel.Modified {
				flipped := transposed(g)
				flipped.Values = envelopeValues(t, engine, flipped, options)
				requireClose(t, "transposed", transposed(flipped).Values, got, 1e-12)
			}
			options.Upper = true
			requireClose(t, "upper", negatedInside(envelopeValues(t, engine, negated, options)), got, 0)
		}
	})
}

func negatedInside(values []float64) []float64 {
	values = slices.Clone(values)
	for node, v := range values {
		if !math.IsInf(v, 1) {
			values[node] = -v
		}
	}
	return values
}

// f2Envelope is F2 with its common tangent, found by bisection on the tangent's slope.
func f2Envelope() func(r float64) float64 {
	touch := func(slope, lo, hi float64) (r, intercept float64) {
		for range 100 {
			if a, b := lo+(hi-lo)/3, hi-(hi-lo)/3; surface.F2(a)-slope*a < surface.F2(b)-slope*b {
				hi = b
			} else {
				lo = a
			}
		}
		return lo, surface.F2(lo) - slope*lo
	}
	var inner, outer, slope, a, b float64
	for lo, hi := 0.0, 10.0; hi-lo > 1e-13; {
		slope = (lo + hi) / 2
		inner, a = touch(slope, 0, 1.2)
		outer, b = touch(slope, 2.5, 3.5)
		if a < b {
			lo = slope
		} else {
			hi = slope
		}
	}
	return func(r float64) float64 {
		if r > inner && r < outer {
			return a + slope*r
		}
		return surface.F2(r)
	}
}

// The figures are those of Contento's tables 4.1 and 4.2, recomputed to more digits in NumPy.
func TestErrorTable(t *testing.T) {
	if testing.Short() {
		t.Skip("1000² grids")
	}
	f1 := func(r float64) float64 { return surface.F1(max(r, 1)) }
	functions := []struct {
		f, envelope *grid.Grid
		errors      [3][2]float64
	}{
		{surface.Radial(surface.F1, surface.F1Reach, 1000, 1000), surface.Radial(f1, surface.F1Reach, 1000, 1000),
			[3][2]float64{{0.02965, 0.004097}, {0.02096, 0.003125}, {0.02096, 0.002580}}},
		{surface.Radial(surface.F2, surface.F2Reach, 1000, 1000),
			surface.Radial(f2Envelope(), surface.F2Reach, 1000, 1000),
			[3][2]float64{{0.08552, 0.01246}, {0.08271, 0.004321}, {0.01341, 0.000952}}},
	}
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		measure := func(k int, options fenchel.EnvelopeOptions) (worst, mean float64) {
			for node, v := range envelopeValues(t, engine, (*fenchel.Grid)(functions[k].f), options) {
				difference := math.Abs(v - functions[k].envelope.Values[node])
				worst, mean = max(worst, difference), mean+difference/1e6
			}
			return worst, mean
		}
		for k, function := range functions {
			for m, want := range function.errors {
				worst, mean := measure(k, fenchel.EnvelopeOptions{Method: doubleTransforms[m]})
				requireClose(t, fmt.Sprint("f", k+1, " ", doubleTransforms[m]),
					[]float64{worst / want[0], mean / want[1]}, []float64{1, 1}, 6e-4)
			}
		}
		worst, _ := measure(0, fenchel.EnvelopeOptions{
			Method: fenchel.Symmetric, Dual: fenchel.DualGrid{Extra: [][]float64{{0}}},
		})
		requireClose(t, "f1 with slope 0", []float64{worst}, []float64{4.3e-5}, 0.05e-5)
	})
}

// No grid line holds two of these nodes, so the lines' slopes say nothing about the plane.
func TestSlopesBeyondTheGridLines(t *testing.T) {
	inf, axis := math.Inf(1), []float64{0, 1, 2}
	g := &fenchel.Grid{Axes: [][]float64{axis, axis}, Values: []float64{0, inf, inf, inf, inf, 0, inf, 3, inf}}
	want := []float64{0, inf, inf, inf, 1, 0, inf, 3, inf}
	for _, method := range doubleTransforms {
		got := envelopeValues(t, nil, g, fenchel.EnvelopeOptions{
			Method: method, Dual: fenchel.DualGrid{Shape: []int{2000}},
		})
		requireClose(t, string(method), got, want, 0.02)
	}
}

func TestShardsAndPartsMergeByMaximum(t *testing.T) {
	g := (*fenchel.Grid)(surface.Noisy(0.01, 40, 30))
	for _, options := range []fenchel.EnvelopeOptions{
		{Method: fenchel.Standard, Dual: fenchel.DualGrid{Shape: []int{90, 70}}},
		{Method: fenchel.Modified, Dual: fenchel.DualGrid{Shape: []int{5000}}},
		{Method: fenchel.Symmetric, Dual: fenchel.DualGrid{Shape: []int{3}}},
		{
			Method: fenchel.Symmetric,
			Dual:   fenchel.DualGrid{Kind: fenchel.Progressive, Steps: 7, Extra: [][]float64{{0}}},
		},
		{Method: fenchel.Symmetric, Dual: fenchel.DualGrid{Kind: fenchel.Progressive, Steps: 2}},
	} {
		whole := envelopeValues(t, nil, g, options)
		merged := slices.Repeat([]float64{math.Inf(-1)}, len(whole))
		for k := range 5 {
			options.Dual.Shard = fenchel.Shard{Index: k + 1, Count: 5}
			shard := envelopeValues(t, nil, g, options)
			if slices.Equal(shard, whole) {
				t.Errorf("%+v did all the work", options)
			}
			for node, v := range shard {
				merged[node] = max(merged[node], v)
			}
		}
		requireClose(t, fmt.Sprint(options), merged, whole, 1e-12)
	}
}

// On a wide domain uniform slopes miss the flat part of F1, and the paper's dual grids find it.
func TestDualGridsFindTheFlatPart(t *testing.T) {
	g := (*fenchel.Grid)(surface.Radial(surface.F1, 10, 201, 201))
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		centre := func(dual fenchel.DualGrid) float64 {
			return envelopeValues(t, engine, g,
				fenchel.EnvelopeOptions{Method: fenchel.Symmetric, Dual: dual})[len(g.Values)/2]
		}
		if uniform := centre(fenchel.DualGrid{Shape: []int{200}}); uniform > -1 {
			t.Errorf("uniform slopes give %v, so this input shows nothing", uniform)
		}
		got := []float64{
			centre(fenchel.DualGrid{Kind: fenchel.Adaptive, Shape: []int{200}}),
			centre(fenchel.DualGrid{Kind: fenchel.Progressive, Steps: 3}),
		}
		requireClose(t, "centre", got, []float64{0, 0}, 1e-10)
	})
}

func TestBadDualGrids(t *testing.T) {
	g := (*fenchel.Grid)(surface.Noisy(1, 4, 4))
	for _, dual := range []fenchel.DualGrid{
		{Kind: "fine"}, {Shape: []int{1, 2,
			3}}, {Shape: []int{-1}}, {Steps: 3}, {Fraction: 0.5}, {Extra: [][]float64{{math.NaN()}}},
		{Extra: make([][]float64, 3)}, {Kind: fenchel.Adaptive, Fraction: 2}, {Kind: fenchel.Adaptive, Window: -1},
		{Kind: fenchel.Progressive, Steps: -1}, {Kind: fenchel.Progressive,
			Shape: []int{9}}, {Shard: fenchel.Shard{Index: 3, Count: 2}},
	} {
		if _, err := new(fenchel.Engine).Envelope(t.Context(), g,
			fenchel.EnvelopeOptions{Method: fenchel.Symmetric, Dual: dual}); err == nil {
			t.Errorf("%+v was accepted", dual)
		}
	}
}
