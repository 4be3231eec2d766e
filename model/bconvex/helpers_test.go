package bconvex_test

import (
	"math"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/model/bconvex"
)

// valuations pairs each built-in valuation with its formula.
var valuations = []struct {
	name      string
	valuation bconvex.Valuation
	b         func(x, y []float64) float64
}{
	{"bilinear", bconvex.Bilinear(), dot},
	{
		"perturbed", bconvex.Perturbed(), func(x, y []float64) float64 {
			return dot(x, y) + math.Sqrt((1+dot(x, x))*(1+dot(y, y)))
		},
	},
}

func dot(x, y []float64) (sum float64) {
	for k := range x {
		sum += x[k] * y[k]
	}
	return sum
}

// hyperbola is √(1+|x|²) as a bconvex.Function.
func hyperbola(x, gradient []float64) float64 {
	value := math.Sqrt(1 + dot(x, x))
	for k := range x {
		gradient[k] = x[k] / value
	}
	return value
}

func saddle(p []float64) float64 { return -p[0] * (1 - p[0]) * (p[1] - 0.5) }

func wave(p []float64) float64 { return 0.2*math.Sin(14*p[0]) + 3*(p[0]-0.4)*(p[0]-0.4) }

// cube samples f on n nodes along each of dim axes from lo to hi.
func cube(t testing.TB, f func([]float64) float64, dim, n int, lo, hi float64) bconvex.Samples {
	t.Helper()
	axes := make([][]float64, dim)
	for a := range axes {
		axes[a] = fenchel.Linspace(lo, hi, n)
	}
	g, err := fenchel.Sample(f, axes...)
	if err != nil {
		t.Fatal(err)
	}
	return bconvex.OnGrid(g)
}

// pointsOf lists a domain's points.
func pointsOf(d bconvex.Domain) (points [][]float64) {
	if d.Axes != nil {
		_, _ = fenchel.Sample(func(p []float64) float64 {
			points = append(points, append([]float64(nil), p...))
			return 0
		}, d.Axes...)
		return points
	}
	points = make([][]float64, len(d.Points[0]))
	for i := range points {
		for _, coordinates := range d.Points {
			points[i] = append(points[i], coordinates[i])
		}
	}
	return points
}

func converged(t testing.TB, result *bconvex.Result, err error) *bconvex.Result {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if !result.Converged {
		t.Fatalf("stopped after %d iterations with the violation %g and the gap %g",
			result.Iterations, result.Violation, result.Gap)
	}
	return result
}

func project(t testing.TB, problem bconvex.Problem, options bconvex.Options) *bconvex.Result {
	t.Helper()
	result, err := bconvex.Project(t.Context(), nil, problem, options)
	return converged(t, result, err)
}

func envelope(t testing.TB, problem bconvex.EnvelopeProblem) *bconvex.Result {
	t.Helper()
	result, err := bconvex.Envelope(t.Context(), nil, problem, bconvex.Options{})
	return converged(t, result, err)
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %.10g, want %.10g within %g", what, got, want, tolerance)
	}
}

func allNear(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d numbers, want %d", what, len(got), len(want))
	}
	for i := range got {
		if got[i] != want[i] && !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Fatalf("%s[%d] is %.10g, want %.10g within %g", what, i, got[i], want[i], tolerance)
		}
	}
}

// envy is the most that any point would gain from another's product: the violation, from b itself.
func envy(d bconvex.Domain, b func(x, y []float64) float64, r *bconvex.Result) (worst float64) {
	points := pointsOf(d)
	for j, own := range points {
		y := r.Product[j*len(own) : (j+1)*len(own)]
		for i, x := range points {
			if gain := b(x, y) - r.Price[j] - r.Values[i]; gain > worst {
				worst = gain
			}
		}
	}
	return worst
}
