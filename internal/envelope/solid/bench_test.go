package solid

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/testcase/surface"
)

// class is a kind of input, on a grid with the given number of axes and of nodes on each.
type class struct {
	name string
	grid func(dims, side int) *grid.Grid
}

func radius(p []float64) (r float64) {
	for _, x := range p {
		r += x * x
	}
	return math.Sqrt(r)
}

func sum(p []float64) (total float64) {
	for _, x := range p {
		total += x
	}
	return total
}

// graded is an axis from −1.5 to 1.5 whose steps grow tenfold.
func graded(n int) []float64 {
	axis := grid.Linspace(0, 1, n)
	for i, t := range axis {
		axis[i] = (math.Pow(10, t)-1)/3 - 1.5
	}
	return axis
}

func even(n int) []float64 { return grid.Linspace(-1.5, 1.5, n) }

func sampled(axis func(n int) []float64, f func(p []float64) float64) func(dims, side int) *grid.Grid {
	return func(dims, side int) *grid.Grid {
		g := &grid.Grid{}
		for range dims {
			g.Axes = append(g.Axes, axis(side))
		}
		g.Values = memory.Floats(grid.Size(grid.Shape(g.Axes)))
		grid.EachNode(g.Axes, func(node int, p []float64) { g.Values[node] = f(p) })
		return g
	}
}

func classes() []class {
	random := rand.New(rand.NewPCG(1, 2))
	f1 := func(p []float64) float64 { return surface.F1(radius(p)) }
	f2 := func(p []float64) float64 { return surface.F2(2.5 * radius(p)) }
	outside := func(value float64) func(p []float64) float64 {
		return func(p []float64) float64 {
			if radius(p) > 1.5 {
				return value
			}
			return f1(p)
		}
	}
	return []class{
		{"f1", sampled(even, f1)},
		{"f2", sampled(even, f2)},
		{"f1-graded", sampled(graded, f1)},
		{"f2-graded", sampled(graded, f2)},
		{"f1-stretched", sampled(even, func(p []float64) float64 { return surface.F1(surface.Stretched(p)) })},
		{"mixture", surface.Mixture},
		{"bowl", sampled(even, func(p []float64) float64 { return radius(p) * radius(p) })},
		{"concave", sampled(even, func(p []float64) float64 { return -radius(p) * radius(p) })},
		{"plane", sampled(even, sum)},
		{"flat-part", sampled(even, func(p []float64) float64 { return max(0, radius(p)*radius(p)-0.5) })},
		{"noise", sampled(even, func([]float64) float64 { return random.NormFloat64() })},
		{"f1-noisy", sampled(even, func(p []float64) float64 { return f1(p) + 0.01*random.NormFloat64() })},
		{"f1-ball", sampled(even, outside(math.Inf(1)))},
		{"f1-stand-in", sampled(even, outside(1e30))},
		{"f1-holes", sampled(even, func(p []float64) float64 { return f1(p) / float64(random.IntN(2)) })},
		{"valley", sampled(even, func(p []float64) float64 { return sum(p)*sum(p) + 1e-4*radius(p)*radius(p) })},
		{"trough", sampled(even, func(p []float64) float64 { return math.Exp(sum(p)) })},
		{"cone", sampled(even, radius)},
	}
}

func BenchmarkEnvelope(b *testing.B) {
	for _, size := range [][2]int{{3, 50}, {3, 100}, {4, 20}} {
		for _, c := range classes() {
			b.Run(fmt.Sprintf("%d^%d/%s", size[1], size[0], c.name), func(b *testing.B) {
				g := c.grid(size[0], size[1])
				for b.Loop() {
					out, options := memory.Floats(len(g.Values)), Options{Threads: runtime.GOMAXPROCS(0)}
					if _, err := Envelope(b.Context(), g, out, options); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
