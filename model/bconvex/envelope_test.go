package bconvex_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/model/bconvex"
	"gonum.org/v1/gonum/floats"
)

func exactEnvelope(t *testing.T, s bconvex.Samples) []float64 {
	t.Helper()
	result, err := (*fenchel.Engine)(nil).Envelope(t.Context(), &fenchel.Grid{
		Axes: s.Axes, Values: s.Values,
	}, fenchel.EnvelopeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return result.Grid.Values
}

func TestBilinearEnvelopeOnALineIsExact(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	line := func(x, values []float64) bconvex.Samples {
		return bconvex.OnGrid(&fenchel.Grid{Axes: [][]float64{x}, Values: values})
	}
	mixture := func(p []float64) float64 { x := p[0]; return x*math.Log(x) + (1-x)*math.Log(1-x) + 2.5*x*(1-x) }
	uneven, _ := fenchel.Sample(wave, slices.Sorted(slices.Values(draw(300, r.Float64))))
	for name, samples := range map[string]bconvex.Samples{
		"wave":       cube(t, wave, 1, 1000, 0, 1),
		"steep ends": cube(t, mixture, 1, 3000, 1e-6, 0.999),
		"noise":      line(fenchel.Linspace(0, 499, 500), draw(500, r.NormFloat64)),
		"uneven":     bconvex.OnGrid(uneven),
		"far":        line([]float64{0, 1, 10}, []float64{0, 2, 10}),
		"descending": line([]float64{4, 3, 2, 1, 0}, []float64{2, 0, 3, 0, 2}),
		"holes":      line([]float64{0, 1, 2, 3, 4, 5}, []float64{math.Inf(1), 2, math.Inf(1), 0, 3, math.Inf(1)}),
		"one":        line([]float64{4}, []float64{2}),
		"two":        line([]float64{4, 5}, []float64{2, 1}),
	} {
		allNear(t, name, envelope(t, bconvex.EnvelopeProblem{Samples: samples}).Values, exactEnvelope(t, samples), 1e-6)
	}
}

// Neither the spacing of the points nor a value far above the envelope may cost accuracy.
func TestEnvelopeOfBadlyScaledInput(t *testing.T) {
	graded := func(n int, lo float64) []float64 { return floats.LogSpan(make([]float64, n), lo, 0.999) }
	even, short := fenchel.Linspace(0, 1, 9), fenchel.Linspace(0, 1e-6, 9)
	for name, c := range map[string]struct {
		axes      [][]float64
		spike     int
		tolerance float64
	}{
		"graded line":     {[][]float64{graded(300, 1e-6)}, 0, 1e-6},
		"spike on a line": {[][]float64{fenchel.Linspace(0, 1, 300)}, 100, 1e-6},
		"graded plane":    {[][]float64{graded(9, 1e-4), even}, 0, 1e-3},
		"mixed units":     {[][]float64{even, short}, 0, 1e-3},
		"spike inside":    {[][]float64{even, even}, 40, 1e-3},
		"spike on a side": {[][]float64{even, even}, 4, 1e-3},
	} {
		r := rand.New(rand.NewPCG(7, 7))
		g, _ := fenchel.Sample(func(p []float64) float64 { return wave(p) + 0.1*r.Float64() }, c.axes...)
		if c.spike > 0 {
			g.Values[c.spike] = 1e30
		}
		samples := bconvex.OnGrid(g)
		allNear(t, name, envelope(t, bconvex.EnvelopeProblem{Samples: samples}).Values, exactEnvelope(t, samples),
			c.tolerance)
	}
}

// Two points a rounding apart must give what they give when they coincide.
func TestPointsThatAllButCoincide(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 8))
	values, x, y := draw(30, r.NormFloat64), draw(30, r.Float64), draw(30, r.Float64)
	for _, v := range valuations {
		solve := func(distance float64) []float64 {
			x[1], y[1] = x[0]+distance, y[0]
			problem := bconvex.Problem{
				Samples: bconvex.OnPoints(values, x, y), Valuation: v.valuation, Gradient: []float64{0, 0},
				Alpha: []float64{0.01},
			}
			return project(t, problem, bconvex.Options{}).Values
		}
		for _, distance := range []float64{1e-9, 1e-15} {
			allNear(t, fmt.Sprint(v.name, ", ", distance, " apart: u"), solve(distance), solve(0), 1e-4)
		}
	}
}

func TestEnvelopeObjectiveIsThatOfTheInput(t *testing.T) {
	result := envelope(t, bconvex.EnvelopeProblem{Samples: bconvex.OnPoints([]float64{0, 30, 0}, []float64{0, 1, 2})})
	near(t, "J", result.Objective, 2.0/3*30*30/2, 1e-6)
}

func TestEnvelopeTakesTheLowestOfRepeatedPoints(t *testing.T) {
	samples := bconvex.OnPoints([]float64{5, 9, 0, 2, 4, 7}, []float64{0, 1, 0, 2, 2, 1})
	allNear(t, "u", envelope(t, bconvex.EnvelopeProblem{Samples: samples}).Values, []float64{0, 1, 0, 2, 2, 1}, 1e-7)
}

// leastChord is the perturbed envelope on a line by brute force: between two points it is
// at most the function b(·, y) − price through both, and it is the least of these.
func leastChord(x, values []float64) []float64 {
	b := func(x, y float64) float64 { return valuations[1].b([]float64{x}, []float64{y}) }
	want := slices.Clone(values)
	for i := range x {
		for k := i + 2; k < len(x); k++ {
			y := 0.0
			for step := 512.0; step > 1e-13; step /= 2 {
				y += math.Copysign(step, values[k]-values[i]-b(x[k], y)+b(x[i], y))
			}
			for j := i + 1; j < k; j++ {
				want[j] = min(want[j], values[i]+b(x[j], y)-b(x[i], y))
			}
		}
	}
	return want
}

func TestPerturbedEnvelopeOnALine(t *testing.T) {
	for seed := range 12 {
		r, x := rand.New(rand.NewPCG(uint64(seed), 6)), fenchel.Linspace(0, 1, 60)
		if seed > 0 {
			x = slices.Sorted(slices.Values(draw(3*seed, r.NormFloat64)))
		}
		g, _ := fenchel.Sample(func(p []float64) float64 { return wave(p) / float64(1+seed*seed) }, x)
		got := envelope(t, bconvex.EnvelopeProblem{Samples: bconvex.OnGrid(g), Valuation: bconvex.Perturbed()})
		allNear(t, fmt.Sprint("seed ", seed, ": u"), got.Values, leastChord(x, g.Values), 1e-6)
	}
}

func TestEnvelopeInThePlaneApproachesTheExactOne(t *testing.T) {
	samples := cube(t, func(p []float64) float64 { return math.Pow(dot(p, p)-1, 2) + p[0]*p[1] }, 2, 15, -1.5, 1.5)
	exact, last := exactEnvelope(t, samples), math.Inf(1)
	for _, epsilon := range []float64{1e-2, 1e-4, 0} {
		var distance float64
		for i, u := range envelope(t, bconvex.EnvelopeProblem{Samples: samples, Epsilon: epsilon}).Values {
			distance = max(distance, exact[i]-u)
			if u > exact[i]+1e-7 {
				t.Fatalf("ε = %g: u[%d] is %g, above the envelope %g", epsilon, i, u, exact[i])
			}
		}
		if distance > last/10 {
			t.Errorf("ε = %g: the distance is %g, after %g", epsilon, distance, last)
		}
		last = distance
	}
	near(t, "the distance at the default ε", last, 0, 1e-4)
}

func TestEnvelopeInThePlaneFillsHoles(t *testing.T) {
	ring := func(p []float64) float64 {
		if squared := dot(p, p); squared < 0.2 || squared > 1 {
			return math.Inf(1)
		}
		return wave(p) + p[1]*p[1]
	}
	samples := cube(t, ring, 2, 11, 1, -1)
	allNear(t, "u", envelope(t, bconvex.EnvelopeProblem{Samples: samples}).Values, exactEnvelope(t, samples), 1e-4)
}
