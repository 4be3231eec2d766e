// Package conformance holds the tests that every backend must pass. Each
// compares a kernel with package reference on seeded inputs around block edges.
//
// The files are passes and surveys (transform.go), solver steps (split.go), the projections
// of open and closed lines (hinge.go, periodic.go), and the pair scan (pairs.go).
package conformance

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/grid"
)

// passTolerance is relative to the largest term, |slope·x| or |v|, of a pass.
const passTolerance = 1e-14

// guardLen values follow each output, and must survive the kernel.
const guardLen, guardValue = 40, -12345.0

type layout struct{ outer, n, inner, slopes int }

var layouts = []layout{
	{1, 1, 1, 1}, {2, 2, 1, 3}, {1, 3, 2, 1}, {3, 7, 1, 9}, {1, 8, 8, 8}, {2, 9, 3, 17}, {5, 64, 1, 64},
	{1, 65, 67, 65}, {2, 63, 17, 200}, {43, 597, 1, 31}, {1, 597, 43, 597}, {1, 2051, 1, 4100}, {1, 1030, 9, 1030},
	{2, 1, 16, 2}, {2, 3, 17, 5}, {3, 5, 24, 16},
}

// profiles give a line's value at t in [-1, 1].
var profiles = []struct {
	name  string
	value func(t float64, r *rand.Rand) float64
}{
	{"convex", func(t float64, _ *rand.Rand) float64 { return t * t }},
	{"concave", func(t float64, _ *rand.Rand) float64 { return -t * t }},
	{"two wells", func(t float64, _ *rand.Rand) float64 { return (2*t*t - 1) * (2*t*t - 1) }},
	{"ripples", func(t float64, _ *rand.Rand) float64 { return 4*t*t + 0.05*math.Sin(40*t) }},
	{"noise", func(_ float64, r *rand.Rand) float64 { return r.NormFloat64() }},
	{"noisy bowl", func(t float64, r *rand.Rand) float64 { return t*t + 1e-5*r.NormFloat64() }},
	{"ties", func(_ float64, r *rand.Rand) float64 { return float64(r.IntN(3)) }},
	{"kinks", func(t float64, _ *rand.Rand) float64 { return max(-t/3, 0.1, 1.7*t-1) }},
	{"deep nodes", func(t float64, r *rand.Rand) float64 { return t*t - 5*float64(r.IntN(300)/299) }},
	{"holes", func(t float64, r *rand.Rand) float64 { return absentIf(r.IntN(2) == 0, t*t) }},
	{"nearly empty", func(t float64, r *rand.Rand) float64 { return absentIf(r.IntN(50) > 0, t) }},
	{"island", func(t float64, _ *rand.Rand) float64 { return absentIf(t < -0.3 || t > 0.6, math.Cos(9*t)) }},
}

func absentIf(absent bool, v float64) float64 {
	if absent {
		return math.Inf(1)
	}
	return v
}

// Transformer tests Pass and Survey.
func Transformer(t *testing.T, b backend.Backend) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, l := range layouts {
		t.Run(fmt.Sprintf("%dx%dx%d onto %d", l.outer, l.n, l.inner, l.slopes), func(t *testing.T) {
			for _, profile := range profiles {
				lines := backend.Lines{Outer: l.outer, Inner: l.inner, X: randomAxis(r, l.n, 1)}
				src := make([]float64, l.outer*l.n*l.inner)
				for at := range src {
					tilt := 0.01 * float64(at%l.inner+at/(l.n*l.inner))
					x := lines.X[at/l.inner%l.n]
					src[at] = profile.value(x, r) + tilt*x
				}
				checkSurvey(t, b, profile.name, lines, src)
				checkPass(t, b, profile.name+", hull", r, backend.Pass{Lines: lines}, src)
				conjugate := backend.Pass{Lines: lines, Slopes: randomAxis(r, l.slopes, 6)}
				checkPass(t, b, profile.name+", conjugate", r, conjugate, src)
				// Minimisers lie up to about a hundred nodes away, which keeps the reference's search short.
				lambda := math.Pow(10, 3-4*r.Float64()) / float64(l.n*l.n)
				moreau := backend.Pass{Lines: lines, Slopes: lines.X, Lambda: lambda}
				checkPass(t, b, profile.name+", Moreau", r, moreau, src)
			}
			checkBadValues(t, b, r, l)
		})
	}
}

// randomAxis spans [-reach, reach], evenly or not.
func randomAxis(r *rand.Rand, n int, reach float64) []float64 {
	axis := grid.Linspace(-reach, reach, n)
	if r.IntN(2) == 0 {
		for i := range axis {
			axis[i] += 1.9 * reach * r.Float64() / float64(n)
		}
	}
	return axis
}

func mustImport(t *testing.T, b backend.Backend, values []float64) backend.Buffer {
	t.Helper()
	buffer, err := backend.Import(b, slices.Clone(values))
	if err != nil {
		t.Fatal(err)
	}
	return buffer
}

func checkSurvey(t *testing.T, b backend.Backend, name string, lines backend.Lines, src []float64) {
	t.Helper()
	buffer := mustImport(t, b, src)
	defer buffer.Release()
	got, err := b.Survey(context.Background(), buffer, lines)
	want, _ := reference.Survey(src, lines)
	near := func(a, b float64) bool { return a == b || math.Abs(a-b) <= 1e-12*(1+min(math.Abs(a), math.Abs(b))) }
	if err != nil || !near(got.Lo, want.Lo) || !near(got.Hi, want.Hi) ||
		got.Min != want.Min || got.Max != want.Max || got.Absent != want.Absent {
		t.Errorf("%s: Survey = %+v, %v; want %+v", name, got, err, want)
	}
}

// checkPass runs p with a random choice of its options.
func checkPass(t *testing.T, b backend.Backend, name string, r *rand.Rand, p backend.Pass, src []float64) {
	t.Helper()
	size := p.Outer * p.OutLen() * p.Inner
	inPlace := size == len(src) && r.IntN(2) == 0
	p.Negate, p.Check, p.Merge = r.IntN(2) == 0, r.IntN(2) == 0, !inPlace && r.IntN(3) == 0
	p.Upper = r.IntN(3) == 0
	want := slices.Repeat([]float64{guardValue}, size+guardLen)
	for at := range size {
		want[at] = r.NormFloat64()
	}
	if inPlace {
		copy(want, src)
	}
	p.Dst = mustImport(t, b, want)
	defer p.Dst.Release()
	p.Src = p.Dst
	if !inPlace {
		p.Src = mustImport(t, b, src)
		defer p.Src.Release()
	}
	var ceiling []float64
	if r.IntN(3) == 0 {
		for range size {
			ceiling = append(ceiling, absentIf(r.IntN(2) == 0, 3*r.NormFloat64()))
		}
		p.Cap = mustImport(t, b, ceiling)
		defer p.Cap.Release()
	}
	if err := reference.Pass(&p, want, src, ceiling); err != nil {
		t.Fatal(err)
	}
	if p.Slopes != nil && r.IntN(2) == 0 {
		p.Argmax = make([]int32, size)
	}
	name = fmt.Sprintf("%s (in place %t, negate %t, merge %t, cap %t)", name, inPlace, p.Negate, p.Merge, p.Cap != nil)
	got := make([]float64, len(want))
	if err := errors.Join(b.Pass(context.Background(), &p), b.Download(got, p.Dst)); err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	survey, _ := reference.Survey(src, p.Lines)
	tolerance := passTolerance * max(6, -survey.Min, survey.Max)
	if p.Lambda > 0 { // evaluation at the minimiser rounds as the result does, and the choice of it as a crossing
		tolerance = max(tolerance, passTolerance/p.Lambda)
	}
	for at := range want {
		if got[at] != want[at] && !(math.Abs(got[at]-want[at]) <= tolerance) {
			t.Fatalf("%s: value %d of %d is %v, want %v", name, at, size, got[at], want[at])
		}
	}
	if p.Argmax != nil {
		if p.Upper {
			src = slices.Clone(src)
			grid.NegateFinite(src)
		}
		checkArgmax(t, name, p, src, tolerance)
	}
}

// checkArgmax accepts any index that attains the maximum, since ties are free.
func checkArgmax(t *testing.T, name string, p backend.Pass, src []float64, tolerance float64) {
	t.Helper()
	best := make([]float64, len(p.Argmax))
	plain := backend.Pass{Lines: p.Lines, Slopes: p.Slopes, Lambda: p.Lambda}
	if err := reference.Pass(&plain, best, src, nil); err != nil {
		t.Fatal(err)
	}
	n, m := len(p.X), len(p.Slopes)
	for at, i := range p.Argmax {
		attained := math.Inf(1)
		if i >= 0 && int(i) < n {
			s, v := p.Slopes[at/p.Inner%m], src[(at/(m*p.Inner)*n+int(i))*p.Inner+at%p.Inner]
			attained = s*p.X[i] - v
			if p.Lambda > 0 {
				attained = v + (s-p.X[i])*(s-p.X[i])/(2*p.Lambda)
			}
		}
		if i < -1 || int(i) >= n || (attained != best[at] && !(math.Abs(attained-best[at]) <= tolerance)) {
			t.Fatalf("%s: argmax %d is %d, which attains %v, not %v", name, at, i, attained, best[at])
		}
	}
}

func checkBadValues(t *testing.T, b backend.Backend, r *rand.Rand, l layout) {
	t.Helper()
	lines := backend.Lines{Outer: l.outer, Inner: l.inner, X: randomAxis(r, l.n, 1)}
	size := l.outer * l.n * l.inner
	for _, at := range []int{0, r.IntN(size), size - 1} {
		for _, bad := range []float64{math.NaN(), math.Inf(-1)} {
			values := make([]float64, size)
			values[r.IntN(size)] = absentIf(r.IntN(2) == 0, 1)
			values[at] = bad
			src, dst := mustImport(t, b, values), mustImport(t, b, values)
			if _, err := b.Survey(context.Background(), src, lines); !errors.Is(err, backend.ErrBadValue) {
				t.Errorf("Survey with %v at %d returned %v", bad, at, err)
			}
			p := backend.Pass{Lines: lines, Slopes: lines.X, Src: src, Dst: dst, Check: true, Upper: r.IntN(2) == 0}
			if err := b.Pass(context.Background(), &p); !errors.Is(err, backend.ErrBadValue) {
				t.Errorf("Pass with %v at %d returned %v", bad, at, err)
			}
			src.Release()
			dst.Release()
		}
	}
}
