package conformance

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/testcase/compare"
	"gonum.org/v1/gonum/floats"
)

// lineShapes give a line's value at t in [-1, 1]. Each is projected from the knots of the one before.
var lineShapes = []struct {
	name  string
	value func(t float64, r *rand.Rand) float64
}{
	{"noisy bowl", func(t float64, r *rand.Rand) float64 { return t*t + r.NormFloat64()/40 }},
	{"bowl", func(t float64, _ *rand.Rand) float64 { return t * t }},
	{"flat", func(float64, *rand.Rand) float64 { return 0.1 }},
	{"ties", func(_ float64, r *rand.Rand) float64 { return float64(r.IntN(3)) }},
	{"zero", func(float64, *rand.Rand) float64 { return 0 }},
	{"two wells", func(t float64, _ *rand.Rand) float64 { return 1e-100 * (2*t*t - 1) * (2*t*t - 1) }},
	{"dome", func(t float64, _ *rand.Rand) float64 { return -1e100 * t * t }},
	{"sloping", func(t float64, _ *rand.Rand) float64 { return 0.3 + t/7 }},
	{"kinks", func(t float64, _ *rand.Rand) float64 { return max(-t/3, 0.1, 1.7*t-1) }},
	{"ripples", func(t float64, r *rand.Rand) float64 { return 4*t*t + 0.05*math.Sin(40*t) + 1e-4*r.NormFloat64() }},
	{"spikes", func(t float64, r *rand.Rand) float64 { return t*t + 5*float64(r.IntN(30)/29) }},
}

// Projector tests the projection against the optimality conditions, and short lines against a dense solver.
func Projector(t *testing.T, b backend.Backend) {
	r := rand.New(rand.NewPCG(3, 4))
	mixed := []int{0, 1, 2, 3, 4, 7, 8, 9, 63, 64, 65, 0, 597}
	for range 60 {
		mixed = append(mixed, r.IntN(40))
	}
	t.Run("mixed", func(t *testing.T) { checkProjector(t, b, linesOf(mixed, false, r), len(lineShapes), r) })
	t.Run("uneven", func(t *testing.T) { checkProjector(t, b, linesOf(mixed, true, r), len(lineShapes), r) })
	t.Run("none", func(t *testing.T) { checkProjector(t, b, linesOf(nil, false, r), 1, r) })
}

// LongProjector tests a line that is longer than one invocation of a shader may loop.
func LongProjector(t *testing.T, b backend.Backend) {
	r := rand.New(rand.NewPCG(5, 6))
	checkProjector(t, b, linesOf([]int{33001, 5}, false, r), 1, r)
}

func linesOf(lengths []int, uneven bool, r *rand.Rand) backend.Convex {
	lines := backend.Convex{Offsets: backend.Offsets{0}}
	for line, n := range lengths {
		lines.Offsets = append(lines.Offsets, lines.Offsets[line]+int32(n))
		for x := -3.0; uneven && n > 0; n-- {
			x += 0.01 + r.Float64()
			lines.Position = append(lines.Position, x)
		}
	}
	return lines
}

func positionsOf(lines backend.Convex, line int) []float64 {
	if lines.Position != nil {
		return lines.Position[lines.Offsets[line]:lines.Offsets[line+1]]
	}
	x := make([]float64, lines.Len(line))
	for i := range x {
		x[i] = float64(i)
	}
	return x
}

func checkProjector(t *testing.T, b backend.Backend, lines backend.Convex, shapes int, r *rand.Rand) {
	projector, err := b.Projector(lines)
	if err != nil {
		t.Fatal(err)
	}
	defer projector.Release()
	for _, shape := range lineShapes[:shapes] {
		var v []float64
		for line := range lines.Count() {
			x := positionsOf(lines, line)
			for _, at := range x {
				v = append(v, shape.value(2*(at-x[0])/max(x[len(x)-1]-x[0], 1)-1, r))
			}
		}
		y := project(t, b, projector, v)
		for line := range lines.Count() {
			lo, hi := lines.Offsets[line], lines.Offsets[line+1]
			if fault := projectionFault(v[lo:hi], y[lo:hi], positionsOf(lines, line)); fault != "" {
				t.Fatalf("%s, line %d of %d samples: %s", shape.name, line, hi-lo, fault)
			}
		}
	}
}

func project(t *testing.T, b backend.Backend, projector backend.Projector, v []float64) []float64 {
	t.Helper()
	y := slices.Repeat([]float64{guardValue}, len(v)+guardLen)
	src, dst := mustImport(t, b, v), mustImport(t, b, y)
	if err := projector.Project(context.Background(), dst, src); err != nil {
		t.Fatal(err)
	}
	if err := b.Download(y, dst); err != nil {
		t.Fatal(err)
	}
	if slices.ContainsFunc(y[len(v):], func(value float64) bool { return value != guardValue }) {
		t.Fatal("the projection wrote past its output")
	}
	return y[:len(v)]
}

// projectionFault names the first condition that y fails as the projection of v, or is empty.
func projectionFault(v, y, x []float64) string {
	const denseLimit = 24
	n, scale := len(v), floats.Norm(v, math.Inf(1))
	tolerance := 1e-13 * scale * float64(n)
	if n <= denseLimit && !(compare.MaxDifference(y, reference.NearestConvex(v, x)) <= 10*tolerance) {
		return "it differs from the dense solver's"
	}
	if n < 3 {
		return ""
	}
	span, multipliers := x[n-1]-x[0], reference.Multipliers(v, y, x)
	if !(math.Abs(floats.Sum(v)-floats.Sum(y)) <= tolerance && math.Abs(multipliers[0]) <= tolerance*span) {
		return "the residual has an affine part"
	}
	for k := 1; k < n-1; k++ {
		t := (x[k] - x[k-1]) / (x[k+1] - x[k-1])
		switch sag := (1-t)*y[k-1] + t*y[k+1] - y[k]; {
		case sag < -1e-13*scale:
			return "it is not convex"
		case multipliers[k] > tolerance*span:
			return "a multiplier is positive"
		case sag > 1e-13*scale && multipliers[k] < -tolerance*span:
			return "a knot has a multiplier"
		}
	}
	return ""
}
