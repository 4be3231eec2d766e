package bconvex_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/model/bconvex"
	"gonum.org/v1/gonum/floats"
)

// noisyBowl samples |x|² with noise at random points of the unit cube.
func noisyBowl(r *rand.Rand, dim, n int, noise float64) bconvex.Samples {
	s := bconvex.OnPoints(make([]float64, n), make([][]float64, dim)...)
	for i := range s.Values {
		s.Values[i] = noise * r.NormFloat64()
		for a := range dim {
			x := r.Float64()
			s.Points[a] = append(s.Points[a], x)
			s.Values[i] += x * x
		}
	}
	return s
}

func warned(r *bconvex.Result, text string) bool {
	return slices.ContainsFunc(r.Warnings, func(m fenchel.Message) bool { return strings.Contains(m.String(), text) })
}

func TestUnitsOffsetsAndOrderChangeNothing(t *testing.T) {
	for seed := range 9 {
		r := rand.New(rand.NewPCG(uint64(seed), 3))
		dim, n := 1+seed%3, 40
		plain := noisyBowl(r, dim, n, 0.05)
		order, height, level := r.Perm(n), math.Pow(10, 10*r.Float64()-5), 10*r.NormFloat64()
		moved := bconvex.OnPoints(make([]float64, n), make([][]float64, dim)...)
		for a := range dim {
			unit, origin := math.Pow(10, 16*r.Float64()-8), 10*r.NormFloat64()
			for k, i := range order {
				moved.Points[a] = append(moved.Points[a], unit*(plain.Points[a][i]+origin))
				moved.Values[k] = height * (plain.Values[i] + level)
			}
		}
		for name, solve := range map[string]func(bconvex.Samples) *bconvex.Result{
			"projection": func(s bconvex.Samples) *bconvex.Result {
				return project(t, bconvex.Problem{Samples: s}, bconvex.Options{})
			},
			"envelope": func(s bconvex.Samples) *bconvex.Result {
				return envelope(t, bconvex.EnvelopeProblem{Samples: s})
			},
		} {
			want, got := solve(plain), solve(moved)
			for k, i := range order {
				near(t, fmt.Sprint(name, " ", seed), got.Values[k]/height-level, want.Values[i], 1e-4)
			}
		}
	}
}

// As two points close in, the optimum tends to a limit. Its value at a gap of 10⁻⁵ is the reference for smaller ones.
func TestNearlyCoincidentPointsConverge(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		var limit float64
		for _, gap := range []float64{1e-5, 1e-7, 1e-9, 1e-11} {
			r := rand.New(rand.NewPCG(uint64(dim), 4))
			s, gradient := noisyBowl(r, dim, 40, 0.05), make([]float64, 40*dim)
			for a := range dim {
				for i := range 6 { // two pairs, and a cluster of five
					s.Points[a][i] = s.Points[a][10+min(i, 2)] + gap*r.NormFloat64()
				}
				for i, x := range s.Points[a] {
					gradient[i*dim+a] = 2*x + 0.3*r.NormFloat64()
				}
			}
			result := project(t, bconvex.Problem{Samples: s, Gradient: gradient}, bconvex.Options{})
			near(t, "the violation", envy(s.Domain, dot, result), 0, 1e-8)
			if limit == 0 {
				limit = result.Objective
			}
			near(t, fmt.Sprintf("in %d-D at a gap of %g, J", dim, gap), result.Objective, limit, 1e-3*limit)
		}
	}
}

func TestPointsThatDifferByRoundingCoincide(t *testing.T) {
	s := bconvex.OnPoints([]float64{1, 0.1, 0.3, 1}, []float64{0, 0.3, math.Nextafter(0.3, 1), 1})
	allNear(t, "the values", project(t, bconvex.Problem{Samples: s}, bconvex.Options{}).Values,
		[]float64{1, 0.2, 0.2, 1}, 1e-6)
}

func TestNoisyGradientsGetAWarning(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	kink := func(p []float64) float64 { return math.Abs(p[0] - 0.3) }
	for name, c := range map[string]struct {
		samples bconvex.Samples
		noisy   bool
	}{
		"noise on a line":  {noisyBowl(r, 1, 200, 0.02), true},
		"noise in a plane": {noisyBowl(r, 2, 100, 0.2), true},
		"slight noise":     {noisyBowl(r, 2, 100, 1e-3), false},
		"a wave":           {cube(t, wave, 1, 30, 0, 1), false},
		"a kink":           {cube(t, kink, 1, 13, 0, 1), false},
		"a plane":          {cube(t, func(p []float64) float64 { return p[0]/3 - p[1] }, 2, 7, 0, 1), false},
	} {
		result := project(t, bconvex.Problem{Samples: c.samples}, bconvex.Options{})
		if warned(result, "mostly noise") != c.noisy {
			t.Errorf("%s: the warnings are %v", name, result.Warnings)
		}
	}
}

func TestPenaltiesAtScatteredPoints(t *testing.T) {
	s := noisyBowl(rand.New(rand.NewPCG(6, 6)), 2, 60, 0.05)
	copy(s.Points[0], []float64{-1, 2, 0.5})
	copy(s.Points[1], []float64{-1, -1, 3})
	for _, i := range []int{10, 20, 30} {
		s.Values[i] = 1e30
	}
	want, err := new(fenchel.Engine).EnvelopePoints(t.Context(), s.Points, s.Values, fenchel.PointOptions{})
	if err != nil {
		t.Fatal(err)
	}
	allNear(t, "the envelope", envelope(t, bconvex.EnvelopeProblem{Samples: s}).Values, want.Values, 1e-4)

	s.Values[0] = 1e30 // at a corner, where it cannot be capped
	result, err := bconvex.Envelope(t.Context(), nil, bconvex.EnvelopeProblem{Samples: s}, bconvex.Options{})
	if err != nil || result.Status != fenchel.StatusStalled || !warned(result, "+Inf") {
		t.Errorf("got %v, %v", result, err)
	}
}

// The bounds are just wide enough for the utility of one product, so there is a solution.
func TestTightBoundsOnGradientsWithAValuation(t *testing.T) {
	for seed := range 6 {
		r := rand.New(rand.NewPCG(uint64(seed), 8))
		reach, y := math.Pow(10, r.Float64()), []float64{r.NormFloat64(), r.NormFloat64()}
		p := bconvex.Problem{
			Samples: cube(t, saddle, 2, 6, -reach, reach), Valuation: bconvex.Perturbed(),
			GradientLower: slices.Clone(y), GradientUpper: slices.Clone(y),
		}
		spread := 1.001 * math.Sqrt(1+dot(y, y)) * reach / math.Hypot(1, reach)
		floats.AddConst(-spread, p.GradientLower)
		floats.AddConst(spread, p.GradientUpper)
		result := project(t, p, bconvex.Options{})
		near(t, "the violation", envy(p.Domain, valuations[1].b, result), 0, 1e-8*result.Scale)
	}
}

func TestStatusSaysWhyASolveStopped(t *testing.T) {
	p := bconvex.Problem{Samples: cube(t, saddle, 2, 8, 0, 1)}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for want, options := range map[fenchel.Status]bconvex.Options{
		fenchel.StatusConverged: {}, fenchel.StatusIterationLimit: {MaxIterations: 3},
	} {
		if r, err := bconvex.Project(ctx, nil, p, options); err != nil || r.Status != want {
			t.Errorf("got %v, %v; want %s", r, err, want)
		}
	}
	r, err := bconvex.Project(ctx, nil, p, bconvex.Options{Progress: func(fenchel.Progress) { cancel() }})
	if !errors.Is(err, context.Canceled) || r.Status != fenchel.StatusInterrupted {
		t.Errorf("got %v after cancelling", err)
	}
}

func TestTooLargeAProblemIsRefused(t *testing.T) {
	_, err := bconvex.Project(t.Context(), nil, bconvex.Problem{Samples: cube(t, saddle, 3, 60, 0, 1)},
		bconvex.Options{})
	wantError(t, err, "too large to finish")
}
