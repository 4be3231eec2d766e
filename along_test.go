package fenchel_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend/gputest"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/surface"
)

// lineNodes returns the positions of the nodes of each line along an axis, in the lines' order.
func lineNodes(shape []int, axis int) [][]int {
	n, inner := shape[axis], grid.Size(shape[axis+1:])
	lines := make([][]int, grid.Size(shape)/n)
	for node := range grid.Size(shape) {
		line := node/(n*inner)*inner + node%inner
		lines[line] = append(lines[line], node)
	}
	return lines
}

func valuesAt[T any](values []T, nodes []int) (picked []T) {
	for _, node := range nodes {
		picked = append(picked, values[node])
	}
	return picked
}

// raggedGrid is a small grid and an axis, with +Inf, NaN and empty lines at times.
func raggedGrid(r *rand.Rand, trial int) (*fenchel.Grid, int) {
	g := smallGrid(r, 1+trial%4, true)
	axis := r.IntN(len(g.Axes))
	if trial%3 == 0 {
		lines := lineNodes(g.Shape(), axis)
		for _, node := range lines[r.IntN(len(lines))] {
			g.Values[node] = math.NaN()
		}
		g.Values[r.IntN(len(g.Values))] = math.NaN()
	}
	return g, axis
}

func hasValue(v float64) bool { return v <= math.MaxFloat64 }

// bruteLineHull tries every chord. sign is 1 for the lower hull, and −1 for the upper.
func bruteLineHull(x, f []float64, sign float64) []float64 {
	hull := slices.Repeat([]float64{math.Inf(1)}, len(x))
	for i := range x {
		for a := 0; a <= i; a++ {
			for b := i; b < len(x) && hasValue(f[a]); b++ {
				if !hasValue(f[b]) {
					continue
				}
				height := f[a]
				if a < b {
					height += (f[b] - f[a]) * (x[i] - x[a]) / (x[b] - x[a])
				}
				if math.IsInf(hull[i], 1) || sign*height < sign*hull[i] {
					hull[i] = height
				}
			}
		}
	}
	return hull
}

func TestEnvelopeAlongMatchesBruteForce(t *testing.T) {
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		r := rand.New(rand.NewPCG(7, 8))
		for trial := range trials(100) {
			g, axis := raggedGrid(r, trial)
			x, given := g.Axes[axis], slices.Clone(g.Values)
			options := fenchel.EnvelopeAlongOptions{Gap: true, Ratio: true, Contact: true, Tangents: true}
			sign, bad := 1.0, -1
			if r.IntN(2) == 0 {
				options.Upper, sign = true, -1
			}
			if r.IntN(3) == 0 {
				options.Skip, bad = make([]bool, len(x)), r.IntN(len(x))
				options.Skip[bad] = true
			}
			result, err := engine.EnvelopeAlong(t.Context(), g, axis, options)
			if err != nil {
				t.Fatal(err)
			}
			if !slices.EqualFunc(g.Values, given, func(a, b float64) bool { return a == b || math.IsNaN(a+b) }) {
				t.Fatal("the input was changed")
			}
			var tangents, wantTangents [][3]int
			for _, tangent := range result.Tangents {
				tangents = append(tangents, [3]int{tangent.Line, tangent.Nodes[0], tangent.Nodes[1]})
			}
			empty := 0
			for line, nodes := range lineNodes(g.Shape(), axis) {
				f := valuesAt(g.Values, nodes)
				if bad >= 0 {
					f[bad] = math.NaN()
				}
				if !slices.ContainsFunc(f, hasValue) {
					empty++
				}
				want := bruteLineHull(x, f, sign)
				requireClose(t, "envelope", valuesAt(result.Grid.Values, nodes), want, 1e-13)
				checkLineReadouts(t, result, nodes, f, want, sign)
				wantTangents = append(wantTangents, bruteTangents(line, x, valuesAt(result.Contact, nodes), bad)...)
			}
			if result.EmptyLines != empty || !slices.Equal(tangents, wantTangents) {
				t.Fatalf("%d empty lines and tangents %v, want %d and %v",
					result.EmptyLines, tangents, empty, wantTangents)
			}
		}
	})
}

func checkLineReadouts(
	t *testing.T, result *fenchel.EnvelopeAlongResult, nodes []int, f, hull []float64, sign float64,
) {
	t.Helper()
	for i, node := range nodes {
		gap, ratio, envelope := math.Inf(1), math.Inf(1), result.Grid.Values[node]
		if hasValue(f[i]) {
			gap = sign * (f[i] - envelope) // so the envelope is never on the wrong side, even by rounding
		}
		if gap == 0 {
			ratio = 1
		} else if hasValue(f[i]) && envelope != 0 {
			ratio = f[i] / envelope
		}
		touches := math.Abs(f[i]-hull[i]) < 1e-12
		if result.Gap[node] != gap || result.Ratio[node] != ratio || result.Contact[node] != touches {
			t.Fatalf("node %d has gap %v, ratio %v and contact %t; want %v, %v and %t",
				node, result.Gap[node], result.Ratio[node], result.Contact[node], gap, ratio, touches)
		}
	}
}

// bruteTangents lists the line and the ends of each stretch out of contact, unless it is the bad band alone.
func bruteTangents(line int, x []float64, contact []bool, bad int) (tangents [][3]int) {
	var touching []int
	for i := range x {
		if contact[i] {
			touching = append(touching, i)
		}
	}
	if grid.Descending(x) {
		slices.Reverse(touching)
	}
	for k := 1; k < len(touching); k++ {
		a, b := touching[k-1], touching[k]
		if span := max(a-b, b-a); span > 2 || span == 2 && (a+b)/2 != bad {
			tangents = append(tangents, [3]int{line, a, b})
		}
	}
	return tangents
}

// The free energy x⁴ − t·x² has the binodal x = ±√(t/2), and the common tangent −t²/4.
func TestTangentsTraceABinodal(t *testing.T) {
	g, _ := fenchel.Sample(func(p []float64) float64 { return math.Pow(p[1], 4) - p[0]*p[1]*p[1] + 0.3*p[1] },
		[]float64{-1, 0.5, 2}, fenchel.Linspace(-2, 2, 401))
	g.Values[401] = 1e30 // a stand-in for infinity hides nothing elsewhere on its line
	result, err := new(fenchel.Engine).EnvelopeAlong(t.Context(), g, 1, fenchel.EnvelopeAlongOptions{Tangents: true})
	if err != nil {
		t.Fatal(err)
	}
	var got []float64
	for _, s := range result.Tangents {
		got = append(got, float64(s.Line), s.X[0], s.X[1], s.Slope, s.Intercept, s.MaxGap, s.Deepest)
	}
	want := []float64{1, -0.5, 0.5, 0.3, -0.0625, 0.0625, 0, 2, -1, 1, 0.3, -1, 1, 0}
	requireClose(t, "tangents", got, want, 1e-14)
}

func TestStraightLinesHaveNoTangents(t *testing.T) {
	for _, x := range [][]float64{fenchel.Linspace(-1, 1, 300), fenchel.Linspace(1e6+1, 1e6, 300)} {
		g, _ := fenchel.Sample(func(p []float64) float64 { return p[0] * (p[1] - x[100]) / 7 },
			fenchel.Linspace(-9, 9, 20), x)
		options := fenchel.EnvelopeAlongOptions{Tangents: true}
		result, err := new(fenchel.Engine).EnvelopeAlong(t.Context(), g, 1, options)
		if err != nil || len(result.Tangents) > 0 {
			t.Errorf("got %v, %v", result, err)
		}
	}
}

func TestConjugateAlongMatchesBruteForce(t *testing.T) {
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		r := rand.New(rand.NewPCG(9, 10))
		for trial := range trials(80) {
			g, axis := raggedGrid(r, trial)
			options := fenchel.ConjugateOptions{Argmax: true, Concave: r.IntN(2) == 0, DualShape: []int{1 + r.IntN(6)}}
			if r.IntN(2) == 0 {
				options.Slopes = [][]float64{smallAxis(r, 1+r.IntN(7))}
			}
			result, err := engine.ConjugateAlong(t.Context(), g, axis, options)
			if err != nil {
				t.Fatal(err)
			}
			slopes, outLines := result.Grid.Axes[axis], lineNodes(result.Grid.Shape(), axis)
			if options.Slopes != nil {
				requireClose(t, "slopes", slopes, options.Slopes[0], 0)
			}
			for line, nodes := range lineNodes(g.Shape(), axis) {
				for j, at := range outLines[line] {
					best, attained := math.Inf(1), math.Inf(1)
					for i, node := range nodes {
						value := slopes[j]*g.Axes[axis][i] - g.Values[node]
						if hasValue(g.Values[node]) && (math.IsInf(best, 1) || (value < best) == options.Concave) {
							best = value
						}
						if node == result.Argmax[at] {
							attained = value
						}
					}
					got := []float64{result.Grid.Values[at], attained}
					requireClose(t, "conjugate, and the value at Argmax", got, []float64{best, best}, 1e-12)
				}
			}
		}
	})
}

func TestConjugateAlongWarnsOfTheOtherKind(t *testing.T) {
	g, _ := fenchel.Sample(func(p []float64) float64 { return p[0]*p[0] - p[1]*p[1] },
		fenchel.Linspace(-1, 1, 9), fenchel.Linspace(-1, 1, 11))
	g.Values[0] = math.Inf(1)
	for axis := range 2 {
		for _, concave := range []bool{false, true} {
			options := fenchel.ConjugateOptions{Concave: concave}
			result, err := new(fenchel.Engine).ConjugateAlong(t.Context(), g, axis, options)
			if wrongKind := concave == (axis == 0); err != nil || (len(result.Warnings) == 1) != wrongKind {
				t.Errorf("axis %d, concave %t: %v, %v", axis, concave, result, err)
			}
		}
	}
}

func TestFitAlongMatchesEachLineAlone(t *testing.T) {
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		r := rand.New(rand.NewPCG(11, 12))
		for trial := range trials(60) {
			g, axis := raggedGrid(r, trial%3)
			options := fenchel.FitOptions{Concave: r.IntN(2) == 0}
			switch r.IntN(10) {
			case 0:
				options.Norm = fenchel.LInf
			case 1:
				options.Norm, options.Lower = fenchel.L1, []float64{0}
			case 2:
				options.Monotone = []fenchel.Trend{fenchel.Increasing}
			case 3:
				for range g.Values {
					options.Weights = append(options.Weights, 0.1+r.Float64())
				}
			}
			result, err := engine.FitAlong(t.Context(), g, axis, options)
			if err != nil {
				t.Fatal(err)
			}
			objective := 0.0
			for _, nodes := range lineNodes(g.Shape(), axis) {
				line, own := &fenchel.Grid{Axes: g.Axes[axis : axis+1], Values: valuesAt(g.Values, nodes)}, options
				if options.Weights != nil {
					own.Weights = valuesAt(options.Weights, nodes)
				}
				want := slices.Repeat([]float64{math.Inf(1)}, len(nodes))
				if slices.ContainsFunc(line.Values, hasValue) {
					alone, err := new(fenchel.Engine).Fit(t.Context(), line, own)
					if err != nil {
						t.Fatal(err)
					}
					want = alone.Grid.Values
					if options.Norm == fenchel.LInf {
						objective = max(objective, alone.Objective)
					} else {
						objective += alone.Objective
					}
				}
				requireClose(t, "fit", valuesAt(result.Grid.Values, nodes), want, 1e-10)
			}
			requireClose(t, "objective", []float64{result.Objective}, []float64{objective}, 1e-10)
		}
	})
}

// Long lines meet the vector kernels and the GPU's bridges, and many of them meet the blocks' margins.
func TestEnvelopeAlongACubeMatchesTheExactMethod(t *testing.T) {
	g := (*fenchel.Grid)(surface.Spectra(9, 37, 224))
	for node := 100; node < len(g.Values)/2; node += 224 {
		g.Values[node] = math.Inf(1)
	}
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		for axis := 1; axis < 3; axis++ {
			result, err := engine.EnvelopeAlong(t.Context(), g, axis, fenchel.EnvelopeAlongOptions{Upper: true})
			if err != nil {
				t.Fatal(err)
			}
			lines := lineNodes(g.Shape(), axis)
			for k := 0; k < len(lines); k += 7 {
				line := &fenchel.Grid{Axes: g.Axes[axis : axis+1], Values: valuesAt(g.Values, lines[k])}
				want := line.Values
				if slices.ContainsFunc(want, hasValue) {
					want = envelopeValues(t, nil, line, fenchel.EnvelopeOptions{Upper: true})
				}
				if got := valuesAt(result.Grid.Values, lines[k]); !compare.Close(got, want, 1e-15) {
					t.Fatalf("axis %d, line %d is off by %g", axis, k, compare.MaxDifference(got, want))
				}
			}
		}
	})
}

// In float32 the data are centred and scaled, so an offset of the values or of the axis costs no digits.
func TestAlongInSinglePrecision(t *testing.T) {
	driver := gputest.Driver(t, gputest.Options{Precision: 32})
	single := fenchel.NewEngine(fenchel.Config{GPU: driver, RequireGPU: true})
	defer single.Close()
	g, _ := fenchel.Sample(func(p []float64) float64 { return 1e6 + p[0]*math.Cos((p[1]-1e6)/3) },
		[]float64{1, 2, 3}, fenchel.Linspace(1e6, 1e6+40, 81))
	for node := range 82 {
		g.Values[node] = math.Inf(1)
	}
	var results [2][]float64
	for k, engine := range []*fenchel.Engine{nil, single} {
		options := fenchel.EnvelopeAlongOptions{Upper: true, Tangents: true}
		envelope, err := engine.EnvelopeAlong(t.Context(), g, 1, options)
		slopes := [][]float64{{-1, 0.01, 0.5}}
		star, starErr := engine.ConjugateAlong(t.Context(), g, 1, fenchel.ConjugateOptions{Slopes: slopes})
		fitted, fitErr := engine.FitAlong(t.Context(), g, 1, fenchel.FitOptions{})
		if err := errors.Join(err, starErr, fitErr); err != nil {
			t.Fatal(err)
		}
		results[k] = slices.Concat(envelope.Grid.Values, star.Grid.Values, fitted.Grid.Values)
		for _, tangent := range envelope.Tangents {
			results[k] = append(results[k], tangent.X[:]...)
		}
	}
	requireClose(t, "float32", results[1], results[0], 1e-4)
}

func TestAlongRefusesBadInput(t *testing.T) {
	ctx, engine, axes := t.Context(), new(fenchel.Engine), [][]float64{{0, 1}, {3, 2, 1}}
	with := func(v float64) *fenchel.Grid { return &fenchel.Grid{Axes: axes, Values: []float64{0, 0, 0, v, 0, 0}} }
	second := func(_ any, err error) error { return err }
	var envelope fenchel.EnvelopeAlongOptions
	for _, c := range []struct {
		want string
		err  error
	}{
		{"nil", second(engine.EnvelopeAlong(ctx, nil, 0, envelope))},
		{"no axis 2", second(engine.EnvelopeAlong(ctx, with(0), 2, envelope))},
		{"(1, 0) at x=1, y=3 is -Inf", second(engine.EnvelopeAlong(ctx, with(math.Inf(-1)), 0, envelope))},
		{"y=3 is -1e+308, which overflows", second(engine.EnvelopeAlong(ctx, with(-1e308), 1, envelope))},
		{"y=3 is 1e+308", second(engine.ConjugateAlong(ctx, with(1e308), 1, fenchel.ConjugateOptions{Concave: true}))},
		{"y=3 is -Inf", second(engine.FitAlong(ctx, with(math.Inf(-1)), 1, fenchel.FitOptions{}))},
		{"y=3 is -Inf", second(engine.FitAlong(ctx, with(math.Inf(-1)), 1, fenchel.FitOptions{Norm: fenchel.LInf}))},
		{"y=3 has weight -1", second(engine.FitAlong(ctx, with(0), 0, fenchel.FitOptions{Weights: []float64{-1}}))},
		{"3 weights", second(engine.FitAlong(ctx, with(0), 1, fenchel.FitOptions{Weights: axes[1]}))},
		{"1 entries", second(engine.EnvelopeAlong(ctx, with(0), 1, fenchel.EnvelopeAlongOptions{Skip: []bool{true}}))},
		{"one list", second(engine.ConjugateAlong(ctx, with(0), 1, fenchel.ConjugateOptions{Slopes: axes}))},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", c.err, c.want)
		}
	}
}
