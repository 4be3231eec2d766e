package bconvex_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/model/bconvex"
)

func draw(n int, f func() float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = f()
	}
	return values
}

// randomProblem has n scattered points, weights that vary, and bounds that 0.3·|x|² + √(1+|x|²) meets.
func randomProblem(r *rand.Rand, dim, n int) bconvex.Problem {
	between := func(lo, hi float64) func() float64 { return func() float64 { return lo + (hi-lo)*r.Float64() } }
	p := bconvex.Problem{
		Alpha: draw(n, between(0.01, 0.1)), Beta: draw(n, between(0.5, 2)), Gradient: draw(n*dim, r.NormFloat64),
	}
	for range dim {
		p.Points = append(p.Points, draw(n, between(-0.5, 0.5)))
	}
	p.Values = draw(n, between(0.5, 1.8))
	switch r.IntN(5) {
	case 0:
		p.Lower, p.Upper = []float64{1}, draw(n, between(1.6, 1.7))
	case 1:
		p.Lower, p.Upper = slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)
		p.Lower[0], p.Upper[0] = 2, 2
	case 2:
		p.GradientLower, p.GradientUpper = draw(dim, between(-0.9, -0.8)), draw(n*dim, between(0.8, 0.9))
	case 3:
		p.MaxGradient = draw(n, between(1.2, 1.3))
	}
	return p
}

func checkBounds(t *testing.T, p bconvex.Problem, r *bconvex.Result) {
	t.Helper()
	dim := len(r.Gradient) / len(r.Values)
	within := func(what string, values, bounds []float64, sign, slack float64) {
		for i := 0; i < len(values) && bounds != nil; i++ {
			if bound := bounds[i%len(bounds)]; sign*(values[i]-bound) > slack {
				t.Fatalf("%s[%d] is %g, past its bound %g", what, i, values[i], bound)
			}
		}
	}
	var lengths []float64
	for q := range slices.Chunk(r.Gradient, dim) {
		lengths = append(lengths, math.Sqrt(dot(q, q)))
	}
	within("u", r.Values, p.Lower, -1, 0)
	within("u", r.Values, p.Upper, 1, 0)
	within("q", r.Gradient, p.GradientLower, -1, 1e-7)
	within("q", r.Gradient, p.GradientUpper, 1, 1e-7)
	within("|q|", lengths, p.MaxGradient, 1, 1e-7)
}

func TestNewtonStepsAgreeWithSweeps(t *testing.T) {
	rounds := 30
	if testing.Short() {
		rounds = 6
	}
	for seed := range rounds {
		v, dim := valuations[seed%2], 1+seed%3
		t.Run(fmt.Sprint(v.name, "/", seed), func(t *testing.T) {
			p := randomProblem(rand.New(rand.NewPCG(uint64(seed), 1)), dim, 3+8*(dim-1)+seed%4)
			p.Valuation = v.valuation
			fast := project(t, p, bconvex.Options{Tolerance: 1e-11})
			swept := project(t, p, bconvex.Options{SweepsOnly: true})
			allNear(t, "u", fast.Values, swept.Values, 1e-5)
			near(t, "J", fast.Objective, swept.Objective, 1e-7)
			for _, r := range []*bconvex.Result{fast, swept} {
				checkBounds(t, p, r)
				near(t, "the violation", envy(p.Domain, v.b, r), 0, r.Violation+2e-12*r.Scale)
			}
		})
	}
}

func TestAgreesWithThePlainSweep(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	p := randomProblem(r, 2, 25)
	p = bconvex.Problem{Samples: p.Samples, Gradient: p.Gradient, Alpha: p.Alpha, Beta: p.Beta, Lower: []float64{1.1}}
	slow := newPlain(p)
	for count := 0; slow.sweep() > 1e-11; count++ {
		if count > 1e6 {
			t.Fatal("the plain sweep does not converge")
		}
	}
	allNear(t, "u", project(t, p, bconvex.Options{}).Values, slow.u, 1e-6)
}

// Bounds on q act on each point alone if it is the only one.
func TestOnePointIsClamped(t *testing.T) {
	for name, c := range map[string]struct {
		problem bconvex.Problem
		want    []float64
	}{
		"box":   {bconvex.Problem{GradientLower: []float64{0, 0}, Upper: []float64{1}}, []float64{1, 3, 0}},
		"ball":  {bconvex.Problem{MaxGradient: []float64{1}}, []float64{2, 0.6, -0.8}},
		"both":  {bconvex.Problem{MaxGradient: []float64{1}, GradientLower: []float64{0, 0}}, []float64{2, 1, 0}},
		"still": {bconvex.Problem{MaxGradient: []float64{0}}, []float64{2, 0, 0}},
	} {
		c.problem.Samples = bconvex.OnPoints([]float64{2}, []float64{0}, []float64{0})
		c.problem.Gradient = []float64{3, -4}
		r := project(t, c.problem, bconvex.Options{})
		allNear(t, name, append(r.Values, r.Gradient...), c.want, 1e-6)
	}
}

func TestConvexInputComesBack(t *testing.T) {
	bowl := func(p []float64) float64 { return dot(p, p) + p[0]*p[len(p)-1]/2 - 3*p[0] }
	uneven, _ := fenchel.Sample(bowl, []float64{5, 2, 1.5, 0, -4}, []float64{0, 0.1, 1, 7})
	row, _ := fenchel.Sample(bowl, []float64{1}, fenchel.Linspace(0, 1, 30))
	scattered := randomProblem(rand.New(rand.NewPCG(3, 3)), 3, 80).Samples
	for i, x := range pointsOf(scattered.Domain) {
		scattered.Values[i] = bowl(x)
	}
	for name, samples := range map[string]bconvex.Samples{
		"uneven": bconvex.OnGrid(uneven), "row": bconvex.OnGrid(row), "scattered": scattered,
		"cube":     cube(t, bowl, 3, 4, -1, 1),
		"constant": cube(t, func([]float64) float64 { return 7 }, 2, 9, 0, 1),
		"affine":   cube(t, func(p []float64) float64 { return p[0]/3 - p[1] }, 2, 9, 0, 1),
		"two":      bconvex.OnPoints([]float64{1, 5}, []float64{3, 2}),
	} {
		r := project(t, bconvex.Problem{Samples: samples}, bconvex.Options{})
		allNear(t, name, r.Values, samples.Values, 1e-12)
		near(t, name+": J", r.Objective, 0, 1e-20)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	want := project(t, bconvex.Problem{Samples: cube(t, saddle, 2, 9, 0, 1)}, bconvex.Options{})
	for _, c := range []struct{ factor, offset, shift, length, tolerance float64 }{
		{1e-12, 0, 0, 1, 1e-7}, {1e12, 0, 0, 1, 1e-7}, {1, 1e9, 0, 1, 1e-5}, {1, 0, 1e6, 1, 1e-7},
		{1, 0, 0, 1e-9, 1e-7},
	} {
		p := bconvex.Problem{Samples: cube(t, saddle, 2, 9, 0, 1), Alpha: []float64{c.length * c.length}}
		for i := range p.Values {
			p.Values[i] = c.factor*p.Values[i] + c.offset
		}
		p.Axes = cube(t, saddle, 2, 9, c.shift, c.shift+c.length).Axes
		got := project(t, p, bconvex.Options{}).Values
		for i := range got {
			got[i] = (got[i] - c.offset) / c.factor
		}
		allNear(t, fmt.Sprintf("%+v", c), got, want.Values, c.tolerance)
	}
}

func TestRepeatedPointsAddTheirWeights(t *testing.T) {
	flat := []float64{0}
	repeated := project(t, bconvex.Problem{
		Samples: bconvex.OnPoints([]float64{3, 0, 1, 0}, []float64{1, 2, 1, 0}), Gradient: flat,
	}, bconvex.Options{})
	// The answer is the weighted mean, since no slope brings the ends nearer.
	allNear(t, "u", repeated.Values, []float64{1, 1, 1, 1}, 1e-4)
	near(t, "J", repeated.Objective, 2.0/4*(4+1+0+1)/2, 1e-8)
}

func TestPointsOutsideAreLeftOut(t *testing.T) {
	p, kept := saddleProblem(t, 8), bconvex.Problem{Samples: bconvex.OnPoints(nil, nil, nil)}
	var inside []int
	for i, x := range pointsOf(p.Domain) {
		if dot(x, x) > 1 {
			p.Values[i], p.Gradient[2*i] = math.Inf(1), math.NaN()
			continue
		}
		inside = append(inside, i)
		kept.Values = append(kept.Values, p.Values[i])
		kept.Gradient = append(kept.Gradient, p.Gradient[2*i:2*i+2]...)
		kept.Points[0], kept.Points[1] = append(kept.Points[0], x[0]), append(kept.Points[1], x[1])
	}
	kept.Measure = float64(len(inside)) / 64
	got, want := project(t, p, bconvex.Options{}), project(t, kept, bconvex.Options{})
	for k, i := range inside {
		near(t, "u", got.Values[i], want.Values[k], 1e-12)
	}
	near(t, "J", got.Objective, want.Objective, 1e-12)
	near(t, "the far corner", got.Values[63], math.Inf(1), 0)
}

func TestOrdinaryInputsNeedFewSteps(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	noisy := func(p []float64) float64 { return wave(p) + 0.1*r.NormFloat64() }
	for name, samples := range map[string]bconvex.Samples{
		"line": cube(t, wave, 1, 1000, 0, 1), "noisy line": cube(t, noisy, 1, 1000, 0, 1),
		"square": cube(t, saddle, 2, 20, 0, 1), "noisy square": cube(t, noisy, 2, 20, 0, 1),
		"cube": cube(t, saddle, 3, 6, 0, 1),
	} {
		if testing.Short() && name != "line" {
			continue
		}
		for _, v := range valuations {
			t.Run(name+"/"+v.name, func(t *testing.T) {
				result := project(t, bconvex.Problem{Samples: samples, Valuation: v.valuation},
					bconvex.Options{MaxIterations: 100})
				near(t, "the violation", envy(samples.Domain, v.b, result), 0, result.Violation+2e-12*result.Scale)
				if n := len(samples.Values); result.Constraints > 40*n {
					t.Errorf("%d points have %d constraints", n, result.Constraints)
				}
			})
		}
	}
}

func TestStoppingEarlyReportsTheTruth(t *testing.T) {
	for _, p := range []bconvex.Problem{saddleProblem(t, 10), {Samples: cube(t, wave, 1, 200, 0, 1)}} {
		for _, v := range valuations {
			p.Valuation = v.valuation
			best := project(t, p, bconvex.Options{}).Objective
			for _, limit := range []int{1, 5, 12} {
				r, err := bconvex.Project(t.Context(), nil, p, bconvex.Options{MaxIterations: limit})
				if err != nil || r.Converged || r.Iterations != limit {
					t.Fatalf("limit %d: got %+v, %v", limit, r, err)
				}
				near(t, "the violation", r.Violation, envy(p.Domain, v.b, r), 1e-11)
				if r.Objective-r.Gap > best {
					t.Errorf("J = %g with the gap %g rules out the optimum %g", r.Objective, r.Gap, best)
				}
			}
		}
	}
}

func TestCancellingReturnsTheBestSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stop := func(p fenchel.Progress) {
		if p.Done > 10 {
			cancel()
		}
	}
	r, err := bconvex.Project(ctx, nil, saddleProblem(t, 12), bconvex.Options{Progress: stop})
	if !errors.Is(err, context.Canceled) || r == nil || r.Converged || len(r.Values) != 144 {
		t.Fatalf("got %+v, %v", r, err)
	}
	r, err = bconvex.Project(ctx, nil, saddleProblem(t, 12), bconvex.Options{})
	if r != nil || !errors.Is(err, context.Canceled) {
		t.Fatalf("got %+v, %v", r, err)
	}
}

func TestAtExtendsTheResult(t *testing.T) {
	for _, v := range valuations {
		p := saddleProblem(t, 7)
		p.Valuation = v.valuation
		r := project(t, p, bconvex.Options{})
		at := func(x ...float64) (float64, []float64) {
			value, gradient, err := r.At(x...)
			if err != nil {
				t.Fatal(err)
			}
			return value, gradient
		}
		for i, x := range pointsOf(p.Domain) {
			value, gradient := at(x...)
			near(t, "u at a point", value, r.Values[i], 1e-9)
			allNear(t, "q at a point", gradient, r.Gradient[2*i:2*i+2], 0)
		}
		for _, x := range [][]float64{{0.31, 0.77}, {0.9, 0.05}, {-1, 3}} {
			want := math.Inf(-1)
			for j, price := range r.Price {
				want = max(want, v.b(x, r.Product[2*j:2*j+2])-price)
			}
			value, gradient := at(x...)
			right, _ := at(x[0]+1e-7, x[1])
			above, _ := at(x[0], x[1]+1e-7)
			near(t, "u between the points", value, want, 1e-13)
			allNear(t, "q between the points", gradient, []float64{
				(right - value) / 1e-7, (above - value) / 1e-7,
			}, 1e-5)
		}
		for _, x := range [][]float64{{1}, {1, math.NaN()}} {
			if _, _, err := r.At(x...); err == nil {
				t.Errorf("%v was accepted", x)
			}
		}
	}
}

// Lengths and values of very different sizes make α dwarf β, or turn g_b into a cone.
func TestBadlyScaledInputsConverge(t *testing.T) {
	for seed := range 48 {
		if testing.Short() && seed%5 != 0 {
			continue
		}
		r := rand.New(rand.NewPCG(uint64(seed), 7))
		v, length, height := valuations[seed%2], []float64{1e-3, 1, 300}[seed/2%3], []float64{1e-4, 1e3}[seed/6%2]
		dim := 1 + seed/12%2
		f := func(p []float64) float64 { return height * (wave([]float64{p[0] / length}) + 0.01*r.NormFloat64()) }
		samples := cube(t, f, dim, []int{200, 7}[dim-1], length, 2*length)
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			var result *bconvex.Result
			if seed < 24 {
				result = project(t, bconvex.Problem{Samples: samples, Valuation: v.valuation}, bconvex.Options{})
			} else {
				result = envelope(t, bconvex.EnvelopeProblem{Samples: samples, Valuation: v.valuation})
			}
			rounding := 1e-14 * length * math.Sqrt(dot(result.Product, result.Product))
			near(t, "the violation", envy(samples.Domain, v.b, result), 0, 1e-9*result.Scale+rounding)
		})
	}
}
