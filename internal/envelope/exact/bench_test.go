package exact

import (
	"context"
	"flag"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	shapes "example.org/fenchel/internal/testcase/surface"
)

var side = flag.Int("side", 1000, "nodes on each axis in benchmarks")

func valley(degrees, across float64, floor func(v float64) float64) func(x, y float64) float64 {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return func(x, y float64) float64 {
		u := cos*x + sin*y
		return across*u*u + floor(cos*y-sin*x)
	}
}

// BenchmarkEnvelope times each class of input. The output is allocated inside the timing.
func BenchmarkEnvelope(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	f1 := func(x, y float64) float64 { return shapes.F1(math.Hypot(x, y)) }
	level := func(float64) float64 { return 0 }
	even := grid.Linspace(-shapes.F1Reach, shapes.F1Reach, *side)
	uneven, graded := make([]float64, *side), make([]float64, *side)
	for i, x := range even {
		uneven[i], graded[i] = math.Sinh(x)*0.7, 1e-10*math.Pow(4e12, float64(i)/float64(*side-1))
	}
	for _, class := range []struct {
		name string
		axis []float64
		f    func(x, y float64) float64
	}{
		{"f1", even, f1},
		{"f2", even, func(x, y float64) float64 { return shapes.F2(2.5 * math.Hypot(x, y)) }},
		{"noise", even, func(_, _ float64) float64 { return random.NormFloat64() }},
		{"noisy-f1", even, func(x, y float64) float64 { return f1(x, y) + 1e-5*random.NormFloat64() }},
		{"concave", even, func(x, y float64) float64 { return -x*x - y*y }},
		{"convex", even, func(x, y float64) float64 { return x*x + y*y }},
		{"saddle", even, func(x, y float64) float64 { return y*y - x*x }},
		{"flat-part", even, func(x, y float64) float64 { return max(0, x*x+y*y-0.5) }},
		{"affine", even, func(x, y float64) float64 { return 0.1*x + 0.3*y }},
		{"cone", even, math.Hypot},
		{"valley-30", even, valley(30, 1e4, square)},
		{"valley-44", even, valley(44, 1e4, square)},
		{"valley-89", even, valley(89, 1e4, square)},
		{"valley-wells", even, valley(30, 1e3, shapes.F1)},
		{"curved-valley", even, func(x, y float64) float64 { return math.Hypot(x-0.5, y) + 0.01*(x*x+y*y) }},
		{"trough-30", even, valley(30, 1, level)},
		{"trough-89.9", even, valley(89.9, 1, level)},
		{"half-masked", even, func(x, y float64) float64 { return []float64{f1(x, y), math.Inf(1)}[random.IntN(2)] }},
		{"uneven-f1", uneven, f1},
		{"uneven-convex", uneven, func(x, y float64) float64 { return x*x + y*y }},
		{"uneven-affine", uneven, func(x, y float64) float64 { return 0.1*x + 0.3*y }},
		{"uneven-valley", uneven, valley(30, 1e4, square)},
		{"uneven-trough", uneven, valley(30, 1, level)},
		{"graded-mixture", graded, func(x, y float64) float64 {
			if x+y >= 400 {
				return math.Inf(1)
			}
			return x*math.Log(x) + y*math.Log(y) - 2*math.Pow(x+y, 1.5) - 50*(x+y)*math.Log1p(-(x+y)/400)
		}},
	} {
		b.Run(class.name, func(b *testing.B) {
			g := &grid.Grid{Axes: [][]float64{class.axis, class.axis}, Values: memory.Floats(*side * *side)}
			grid.EachNode(g.Axes, func(node int, p []float64) { g.Values[node] = class.f(p[0], p[1]) })
			best := time.Duration(math.MaxInt64)
			for b.Loop() {
				start := time.Now()
				if _, err := Envelope(context.Background(), g, memory.Floats(len(g.Values)),
					Options{Threads: runtime.GOMAXPROCS(0)}); err != nil {
					b.Fatal(err)
				}
				best = min(best, time.Since(start))
			}
			b.ReportMetric(float64(best)/float64(len(g.Values)), "best-ns/node")
		})
	}
}
