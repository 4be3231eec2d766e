package exact

import (
	"context"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel/internal/geom/domain"
	"example.org/fenchel/internal/geom/predicate"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/compare"
)

var effort = flag.Int("effort", 6, "scales the number of random grids")

var steps = []latticeStep{{}, {}, alongRows, {1, 0}, {1, 1}, {1, -2}, {3, 2}}

func square(v float64) float64 { return v * v }

func trials(perEffort int) int {
	if testing.Short() {
		return perEffort / 2
	}
	return perEffort * *effort
}

func randomAxis(random *rand.Rand, n, kind int) []float64 {
	axis := grid.Linspace(-1, 1.3, n)
	for i := 1; i < n; i++ {
		switch kind {
		case 1: // uneven, with many collinear nodes
			axis[i] = axis[i-1] + float64(1+random.IntN(2))/4
		case 2:
			axis[i] = axis[i-1] + random.Float64() + 1e-3
		case 3: // geometric, with many nodes collinear but for rounding
			axis[0], axis[i] = 1e-10, 1e-10*math.Pow(4e12, float64(i)/float64(n-1))
		}
	}
	return axis
}

// randomGrid draws a grid that is rich in ties, holes and bad scales.
func randomGrid(random *rand.Rand, n, m int) *grid.Grid {
	kinds := [2]int{}
	if random.IntN(2) == 0 {
		kinds = [2]int{random.IntN(4), random.IntN(4)}
	}
	g := &grid.Grid{
		Axes:   [][]float64{randomAxis(random, n, kinds[0]), randomAxis(random, m, kinds[1])},
		Values: make([]float64, n*m),
	}
	a, b := float64(random.IntN(7)-3), float64(random.IntN(7)-3)
	sin, cos := math.Sincos(random.Float64() * math.Pi)
	shapes := []func(i, j, x, y float64) float64{
		func(_, _, _, _ float64) float64 { return float64(random.IntN(3)) },
		func(_, _, _, _ float64) float64 { return random.NormFloat64() },
		func(i, j, _, _ float64) float64 { return i*i + j*j + a*float64(random.IntN(2)) },
		func(i, j, _, _ float64) float64 { return (a*i+b*j)*(a*i+b*j) + float64(random.IntN(4)/3) },
		func(i, j, _, _ float64) float64 { return math.Abs(a*i+b*j) + math.Abs(i-2) },
		func(i, j, _, _ float64) float64 { return max(0, (i-2)*(i-2)+(j-3)*(j-3)-a*a*b*b) },
		func(_, _, x, y float64) float64 { return a*x + 0.1*y },
		func(_, _, x, y float64) float64 { return x*x + b*y*y + a*x*y },
		func(_, _, x, y float64) float64 { return square(cos*x + sin*y) },
		func(_, _, x, y float64) float64 { return square(cos*x+sin*y) + 1e-3*math.Cos(9*(sin*x-cos*y)) },
		func(_, _, x, y float64) float64 { return square(x*x + y*y - 1) },
		func(_, _, _, _ float64) float64 { return []float64{0, 1, 2, 1e30}[random.IntN(4)] },
	}
	shape := shapes[random.IntN(len(shapes))]
	holes := []float64{0, 0, 0.2, 0.5, 0.9}[random.IntN(5)]
	scale := []float64{1, 1, 1, 1, 1, 1, 1e-12, 1e-290, 1e270}[random.IntN(9)]
	grid.EachNode(g.Axes, func(node int, p []float64) {
		g.Values[node] = scale * shape(float64(node/m), float64(node%m), p[0], p[1])
		if random.Float64() < holes {
			g.Values[node] = math.Inf(1)
		}
	})
	if g.CheckValues() != nil {
		g.Values[random.IntN(n*m)] = 1
	}
	return g
}

func solve(t testing.TB, g *grid.Grid, o Options) ([]float64, *Hull) {
	t.Helper()
	out := make([]float64, len(g.Values))
	result, err := Envelope(context.Background(), g, out, o)
	if err != nil {
		t.Fatal(err)
	}
	return out, result.Hull
}

// nearby is the largest finite |f| among a node's neighbours, short of a wall of 1e30.
func nearby(g *grid.Grid, node int) (size float64) {
	var sizes []float64
	m := len(g.Axes[1])
	for _, k := range []int{node - m, node - 1, node, node + 1, node + m} {
		if k >= 0 && k < len(g.Values) && !math.IsInf(g.Values[k], 0) {
			sizes = append(sizes, math.Abs(g.Values[k]))
		}
	}
	for _, s := range sizes {
		if compare.Difference(math.Remainder(math.Log10(s), 1), 0) > 1e-9 {
			size = max(size, s)
		}
	}
	return size
}

func TestAgainstBruteForce(t *testing.T) {
	for trial := range trials(150) {
		random := rand.New(rand.NewPCG(1, uint64(trial)))
		g := randomGrid(random, 1+random.IntN(6), 1+random.IntN(6))
		if trial%25 == 0 {
			g = randomGrid(random, 24+random.IntN(2), 2) // rows and columns change places
		}
		got, _ := solve(t, g, Options{stripVertices: 1 + random.IntN(20), lineStep: steps[random.IntN(len(steps))]})
		want, size := bruteForce(g)
		for node, f := range g.Values {
			tolerance := 1e-14 * size[node]
			if got[node] == f { // in contact but for the rounding of the coordinates
				tolerance += 2e-14 * nearby(g, node)
			}
			if got[node] != want[node] && (want[node] == f || !(math.Abs(got[node]-want[node]) <= tolerance)) {
				t.Fatalf("trial %d: %s is %v, want %v\n%v", trial, g.DescribeNode(node), got[node], want[node], g)
			}
		}
	}
}

// A certificate for grids too large for brute force: every facet supports all finite
// nodes, and every node in the domain is split by one into nodes that give its value.
func TestFacetsSupportAndCover(t *testing.T) {
	for trial := range trials(15) {
		random := rand.New(rand.NewPCG(2, uint64(trial)))
		g := randomGrid(random, 1+random.IntN(24), 1+random.IntN(24))
		out, hull := solve(t, g, Options{
			KeepHull: true, stripVertices: 10 + random.IntN(200), lineStep: steps[random.IntN(len(steps))],
		})
		for _, f := range slices.Concat(hull.facets...) {
			tri := hull.triangle(f)
			for number := range uint32(len(g.Values)) {
				v := hull.numbered(number)
				if !math.IsInf(v.F, 0) && (hull.turn(&tri[0], &tri[1], &tri[2]) <= 0 ||
					predicate.Above(&tri[0].Point, &tri[1].Point, &tri[2].Point, &v.Point) < 0) {
					t.Fatalf("trial %d: %v is below facet %v", trial, v, tri)
				}
			}
		}
		spans, columns := domain.Of(g), len(g.Axes[1])
		grid.EachNode(g.Axes, func(node int, point []float64) {
			split, found := hull.At(point)
			if span := spans[node/columns]; node%columns < span.Lo || node%columns >= span.Hi {
				if !math.IsInf(out[node], 1) {
					t.Fatalf("trial %d: %s is outside the domain, but has %v", trial, g.DescribeNode(node), out[node])
				}
				return
			}
			var value, size float64
			for k, vertex := range split.Nodes {
				value, size = value+split.Weights[k]*g.Values[vertex], size+split.Weights[k]*math.Abs(g.Values[vertex])
			}
			if !found || !(math.Abs(value-out[node]) <= 1e-14*size+1e-13*nearby(g, node)) {
				t.Fatalf("trial %d: %s has %v, but splits into %+v", trial, g.DescribeNode(node), out[node], split)
			}
		})
	}
}

func TestGradientsAreSubgradients(t *testing.T) {
	seeds := []int{912, 1705} // a vertex between a steep sliver and a wide facet; products that underflow
	for trial := range trials(30) {
		seeds = append(seeds, trial)
	}
	for _, trial := range seeds {
		random := rand.New(rand.NewPCG(3, uint64(trial)))
		g := randomGrid(random, 1+random.IntN(20), 1+random.IntN(12))
		out, hull := solve(t, g, Options{KeepHull: true, stripVertices: 30})
		var largest float64
		for _, v := range g.Values {
			if !math.IsInf(v, 0) {
				largest = max(largest, math.Abs(v))
			}
		}
		gradients := hull.Gradients(1+trial%3, make([]float64, len(out)))
		grid.EachNode(g.Axes, func(node int, p []float64) {
			gx, gy := gradients[2*node], gradients[2*node+1]
			if math.IsInf(out[node], 1) != math.IsNaN(gx) {
				t.Fatalf("trial %d: %s has value %v and slope %v", trial, g.DescribeNode(node), out[node], gx)
			}
			grid.EachNode(g.Axes, func(other int, q []float64) {
				rise := gx*(q[0]-p[0]) + gy*(q[1]-p[1])
				size := largest + (math.Abs(gx)+math.Abs(gy))*(1+math.Abs(q[0]-p[0])+math.Abs(q[1]-p[1]))
				if out[node]+rise > out[other]+1e-12*size {
					t.Fatalf("trial %d: the plane at %s passes %g above %s", trial, g.DescribeNode(node),
						out[node]+rise-out[other], g.DescribeNode(other))
				}
			})
		})
	}
}

func TestValuesDependOnNoOption(t *testing.T) {
	for trial := range trials(6) {
		random := rand.New(rand.NewPCG(4, uint64(trial)))
		g := randomGrid(random, 30+random.IntN(100), 30+random.IntN(100))
		want, _ := solve(t, g, Options{Threads: 1})
		for _, o := range []Options{
			{Threads: 3, stripVertices: 200},
			{Threads: 2, KeepHull: true, stripVertices: 1000, lineStep: steps[trial%len(steps)]},
		} {
			if got, _ := solve(t, g, o); !slices.Equal(got, want) {
				t.Fatalf("trial %d: options %+v change the values", trial, o)
			}
		}
	}
}

// Nodes along the floor of a straight valley on uneven axes lie in slivers as long as the grid.
func TestSliversOfAnUnevenTrough(t *testing.T) {
	const n = 160
	random := rand.New(rand.NewPCG(5, 5))
	g := &grid.Grid{Axes: [][]float64{randomAxis(random, n, 2), randomAxis(random, n, 2)}, Values: make([]float64, n*n)}
	grid.EachNode(g.Axes, func(node int, p []float64) {
		g.Values[node] = square(0.8*p[0]+0.6*p[1]-50) + float64(random.IntN(5)/4)
	})
	out, hull := solve(t, g, Options{KeepHull: true})
	if gradients := hull.Gradients(1, make([]float64, n*n)); !slices.Equal(gradients,
		hull.Gradients(3, make([]float64, n*n))) {
		t.Error("a gradient is missing, or depends on the threads")
	}
	grid.EachNode(g.Axes, func(node int, point []float64) {
		if node%7 != 0 {
			return
		}
		if split, _ := hull.At(point); !(math.Abs(split.Value-out[node]) < 1e-11) {
			t.Fatalf("%s is %v, but splits into %+v", g.DescribeNode(node), out[node], split)
		}
	})
}
