package fenchel_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/solve/fit"
	"gonum.org/v1/gonum/floats"
)

var (
	fitSeeds     = flag.Int("fit.seeds", 48, "how many random fits each property is tested on")
	fitFirstSeed = flag.Int("fit.first", 0, "the first seed of the random fits")
)

// fitCase is a random problem. Its truth is convex or concave, and meets the bounds and trends.
type fitCase struct {
	name          string
	axes, points  [][]float64 // axes is nil for scattered points
	truth, values []float64
	options       fenchel.FitOptions
}

func eachFitCase(t *testing.T, body func(t *testing.T, c *fitCase, random *rand.Rand)) {
	count := *fitSeeds
	if testing.Short() {
		count /= 6
	}
	for seed := *fitFirstSeed; seed < *fitFirstSeed+count; seed++ {
		random := rand.New(rand.NewPCG(uint64(seed), 14))
		c := &fitCase{}
		c.drawPoints(random, seed%6)
		c.drawValues(random)
		c.drawOptions(random)
		t.Run(fmt.Sprintf("%d/%s", seed, c.name), func(t *testing.T) { body(t, c, random) })
	}
}

func (c *fitCase) drawPoints(random *rand.Rand, layout int) {
	dims := []int{1, 2, 2, 2, 3, 3, 4, 7}[random.IntN(8)]
	c.name = []string{"uniform", "skewed", "correlated", "repeated", "graded", "even"}[layout]
	if c.name == "graded" || c.name == "even" {
		dims = min(dims, 3)
		for range dims {
			n := 3 + random.IntN([]int{1: 40, 2: 9, 3: 3}[dims])
			axis := fenchel.Linspace(0.5, 2, n)
			if c.name == "graded" {
				axis = floats.LogSpan(axis, 0.1, math.Pow(10, 4*random.Float64()))
			}
			if random.IntN(4) == 0 {
				slices.Reverse(axis)
			}
			c.axes = append(c.axes, axis)
		}
		c.points = fit.Points(c.axes)
	} else {
		c.points = make([][]float64, dims)
		for range 3 + random.IntN(70) {
			size := math.Exp(2 * random.NormFloat64())
			for a := range c.points {
				c.points[a] = append(c.points[a], map[string]float64{
					"uniform": random.Float64(), "skewed": math.Exp(1.5 * random.NormFloat64()),
					"correlated": size * math.Exp(0.2*random.NormFloat64()),
					"repeated":   float64(random.IntN(5)) + 1e-7*float64(random.IntN(4)/3),
				}[c.name])
			}
		}
	}
	c.name += fmt.Sprintf("-%dD", dims)
}

// drawValues makes the truth a rising convex function of a linear one, plus another such, and adds noise.
func (c *fitCase) drawValues(random *rand.Rand) {
	shape, n := random.IntN(4), len(c.points[0])
	c.name += "-" + []string{"plane", "bowl", "kinks", "decades"}[shape]
	c.truth = make([]float64, n)
	directions := make([]float64, len(c.points))
	for a := range directions {
		directions[a] = float64(random.IntN(3)/2*-2 + 1)
		c.options.Monotone = append(c.options.Monotone, fenchel.Trend(int(directions[a])*random.IntN(2)))
	}
	for range 2 {
		linear := make([]float64, n)
		for a, x := range c.points {
			floats.AddScaled(linear, directions[a]*(0.1+random.Float64())/floats.Max(x), x)
		}
		least, span := floats.Min(linear), floats.Max(linear)-floats.Min(linear)
		for i, s := range linear {
			s = (s - least) / span
			c.truth[i] += []float64{s, s * s, max(s-0.3, 3*s-1.5, 0), math.Pow(10, 10*s-5)}[shape]
		}
	}
	noise := math.Pow(10, -3*random.Float64()) / 2
	for _, value := range c.truth {
		if shape == 3 {
			c.values = append(c.values, value*math.Exp(noise*random.NormFloat64()))
		} else {
			c.values = append(c.values, value+noise*random.NormFloat64())
		}
	}
}

func (c *fitCase) drawOptions(random *rand.Rand) {
	o := &c.options
	o.Norm = []fenchel.Norm{fenchel.L2, fenchel.L2, fenchel.L1, fenchel.LInf}[random.IntN(4)]
	weighting, bounding := random.IntN(4), random.IntN(5)
	c.name += fmt.Sprintf("-%s-w%d-b%d", o.Norm, weighting, bounding)
	for i, truth := range c.truth {
		o.Weights = append(o.Weights, []float64{1, 1, math.Pow(10, 10*random.Float64()), 1 / (truth + 1e-5)}[weighting])
		margin := math.Abs(c.values[i]-truth) * random.Float64()
		switch bounding {
		case 1:
			o.Lower = []float64{floats.Min(c.truth)}
		case 2:
			o.Upper = append(o.Upper, truth+margin)
		case 3: // with some values pinned
			o.Lower, o.Upper = append(o.Lower, truth-margin*float64(i%5)), append(o.Upper, truth+margin*float64(i%5))
		}
		if weighting == 1 && i%7 == 3 {
			c.values[i] = math.NaN()
		}
	}
	if random.IntN(3) == 0 {
		o.Monotone = nil
	}
	if random.IntN(3) == 0 {
		c.rescale(-1, 0)
	}
}

// rescale changes the unit and the origin of the values. A negative unit turns convex into concave.
func (c *fitCase) rescale(unit, origin float64) {
	o := &c.options
	for _, array := range []*[]float64{&c.truth, &c.values, &o.Lower, &o.Upper} {
		*array = slices.Clone(*array)
		for i, value := range *array {
			(*array)[i] = origin + unit*value
		}
	}
	if unit < 0 {
		o.Lower, o.Upper, o.Concave, o.Monotone = o.Upper, o.Lower, !o.Concave, slices.Clone(o.Monotone)
		for a := range o.Monotone {
			o.Monotone[a] *= -1
		}
	}
}

func (c *fitCase) mustFit(t *testing.T, values []float64) (*fenchel.FitResult, []float64) {
	t.Helper()
	if c.axes == nil {
		result := mustFitPoints(t, c.points, values, c.options)
		return &result.FitResult, result.Values
	}
	result := mustFit(t, nil, &fenchel.Grid{Axes: c.axes, Values: values}, c.options)
	return result, result.Grid.Values
}

// objective is that of other values, and rounding that of a few last digits.
func (c *fitCase) objective(fitted []float64) (objective, rounding float64) {
	add := func(total, w, misfit float64) float64 {
		return map[fenchel.Norm]float64{
			fenchel.L2: total + w*misfit*misfit/2, fenchel.L1: total + w*misfit, fenchel.LInf: max(total, w*misfit),
		}[c.options.Norm]
	}
	for i, value := range c.values {
		if !math.IsNaN(value) {
			objective = add(objective, c.options.Weights[i], math.Abs(fitted[i]-value))
			rounding = add(rounding, c.options.Weights[i], 1e-11*(math.Abs(value)+math.Abs(c.truth[len(c.truth)/2])))
		}
	}
	return objective, rounding
}

func TestFitPropertyConvexDataComeBackUnchanged(t *testing.T) {
	eachFitCase(t, func(t *testing.T, c *fitCase, _ *rand.Rand) {
		_, fitted := c.mustFit(t, c.truth)
		for i, want := range c.truth {
			if !(math.Abs(fitted[i]-want) <= 1e-9*math.Abs(want)+1e-14*floats.Norm(c.truth, math.Inf(1))) {
				t.Fatalf("value %d is %g, and came back as %g", i, want, fitted[i])
			}
		}
	})
}

// The truth is a rival that the fit has to beat. The constraints are checked one by one.
func TestFitPropertyConvergedMeansFeasibleAndProven(t *testing.T) {
	eachFitCase(t, func(t *testing.T, c *fitCase, _ *rand.Rand) {
		result, fitted := c.mustFit(t, c.values)
		objective, rounding := c.objective(fitted)
		rival, _ := c.objective(c.truth)
		if !(math.Abs(objective-result.Objective) <= 1e-12*objective && objective <= 1.001*result.LowerBound+rounding &&
			result.LowerBound <= rival+rounding) {
			t.Errorf("objective %g, reported as %g, with bound %g; the truth has %g",
				objective, result.Objective, result.LowerBound, rival)
		}
		for i, value := range fitted {
			if o := c.options; o.Lower != nil && value < o.Lower[i%len(o.Lower)] ||
				o.Upper != nil && value > o.Upper[i%len(o.Upper)] {
				t.Errorf("value %d is out of its bounds", i)
			}
		}
		if result.Method == fenchel.FitStencil {
			c.requireStencil(t, fitted)
		} else {
			c.requirePlanes(t, result, fitted)
		}
	})
}

// nearby is the size of the values at some nodes, and of their misfits.
func (c *fitCase) nearby(fitted []float64, nodes ...int) (size float64) {
	for _, i := range nodes {
		size += math.Abs(fitted[i]) + math.Abs(c.truth[i])
		if !math.IsNaN(c.values[i]) {
			size += math.Abs(c.values[i])
		}
	}
	return size + 1e-8*floats.Norm(c.truth, math.Inf(1))
}

func (c *fitCase) requireStencil(t *testing.T, fitted []float64) {
	options := c.options
	options.Stencil, options.Lower, options.Upper = 4-len(c.axes), nil, nil
	for _, h := range fitConstraints(&fenchel.Grid{Axes: c.axes, Values: fitted}, options) {
		excess := 0.0
		for k, node := range h.nodes {
			excess += h.factors[k] * fitted[node]
		}
		if !(excess <= 2e-4*c.nearby(fitted, h.nodes...)) {
			t.Fatalf("nodes %v break a constraint by %g", h.nodes, excess)
		}
	}
}

// requirePlanes checks that each point's slope keeps the trends, and gives a plane under all values.
func (c *fitCase) requirePlanes(t *testing.T, result *fenchel.FitResult, fitted []float64) {
	slopes, err := result.Slopes(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	sign := 1.0
	if c.options.Concave {
		sign = -1
	}
	for i := range fitted {
		for j := range fitted {
			plane, terms := fitted[i], 0.0
			for a, x := range c.points {
				plane, terms = plane+slopes[a][i]*(x[j]-x[i]), terms+math.Abs(slopes[a][i]*(x[j]-x[i]))
			}
			if over := sign * (plane - fitted[j]); !(over <= 1e-4*c.nearby(fitted, i, j)+1e-6*terms) {
				t.Fatalf("the plane at point %d passes %g beyond the value %g at point %d", i, over, fitted[j], j)
			}
		}
		for a, trend := range c.options.Monotone {
			span := floats.Max(c.points[a]) - floats.Min(c.points[a])
			if -float64(trend)*slopes[a][i]*span > 1e-4*c.nearby(fitted, i) {
				t.Fatalf("the slope %g at point %d is against the trend of axis %d", slopes[a][i], i, a)
			}
		}
	}
}

func TestFitPropertyUnitsAndOrderChangeNothing(t *testing.T) {
	eachFitCase(t, func(t *testing.T, c *fitCase, random *rand.Rand) {
		_, first := c.mustFit(t, c.values)
		other := *c
		unit := math.Pow(10, 24*random.Float64()-12) * float64(1-2*random.IntN(2))
		origin := unit * 100 * random.NormFloat64()
		other.rescale(unit, origin)
		other.options.Weights = floats.ScaleTo(make([]float64, len(first)), 3e-7, c.options.Weights)
		other.axes, other.points = slices.Clone(c.axes), slices.Clone(c.points)
		for a := range c.points {
			step, start := math.Pow(10, 16*random.Float64()-8), 10*random.NormFloat64()
			for _, columns := range [][][]float64{other.points, other.axes} {
				if columns != nil {
					columns[a] = slices.Clone(columns[a])
					floats.AddConst(start, columns[a])
					floats.Scale(step, columns[a])
				}
			}
		}
		rows := make([]int, len(first))
		for i := range rows {
			rows[i] = i
		}
		if c.axes == nil {
			o := &other.options
			random.Shuffle(len(rows), func(i, j int) {
				rows[i], rows[j] = rows[j], rows[i]
				for _, column := range append([][]float64{other.values, o.Weights, o.Lower, o.Upper}, other.points...) {
					if len(column) > 1 {
						column[i], column[j] = column[j], column[i]
					}
				}
			})
		}
		_, moved := other.mustFit(t, other.values)
		second := make([]float64, len(first))
		for k, i := range rows {
			second[i] = (moved[k] - origin) / unit
		}
		want, rounding := c.objective(first)
		if got, _ := c.objective(second); !(math.Abs(got-want) <= 1.1e-3*want+1e4*rounding) {
			t.Errorf("the objective went from %g to %g", want, got)
		}
	})
}
