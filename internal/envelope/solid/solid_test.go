package solid

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/envelope/certify"
	"example.org/fenchel/internal/geom/regular"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/rational"
)

func solve(t *testing.T, g *grid.Grid, threads int) ([]float64, *Hull) {
	t.Helper()
	out := make([]float64, len(g.Values))
	h, err := Envelope(t.Context(), g, out, Options{Threads: threads})
	if err != nil {
		t.Fatal(err)
	}
	return out, h
}

// awkwardGrid has ties, flat parts, holes, flat domains, short and uneven axes, and odd units. It
// also returns the nodes' places on paper, where an even axis is exactly even.
func awkwardGrid(random *rand.Rand, dims, longest int) (g *grid.Grid, places [][]float64) {
	pick := func(from ...float64) float64 { return from[random.IntN(len(from))] }
	g = &grid.Grid{}
	var paper, indices [][]float64
	for range dims {
		n := max(1+random.IntN(longest), 1+random.IntN(longest))
		index, unit, start := grid.Linspace(0, float64(n-1), n), pick(1, 0.1, 3e-9, 7e11), pick(0, -1.3)
		axis := grid.Linspace(start*unit, (start+float64(n-1))*unit, n)
		for i, uneven := 1, random.IntN(3) == 0; i < n && uneven; i++ {
			axis[i] = axis[i-1] + unit*pick(1, 2, 0.3)
		}
		g.Axes, indices = append(g.Axes, axis), append(indices, index)
		if grid.Even(axis) {
			axis = index
		}
		paper = append(paper, axis)
	}
	grid.EachNode(paper, func(_ int, p []float64) { places = append(places, slices.Clone(p)) })

	middle := float64(longest-1) / 2
	shapes := []func(p []float64, r float64) float64{
		func(_ []float64, r float64) float64 { return math.Round(4 * r * r) },
		func(_ []float64, r float64) float64 { return square(r*r - middle*middle/2) },
		func(_ []float64, r float64) float64 { return r*r + 0.5*random.NormFloat64() },
		func(_ []float64, r float64) float64 { return r*r + 20*float64(random.IntN(30)/29)*pick(-1, 1) },
		func(_ []float64, r float64) float64 { return r },
		func(_ []float64, r float64) float64 { return max(r*r, middle) },
		func(p []float64, r float64) float64 { return 9*sum(p)*sum(p) + math.Cos(r) + r*r/2 },
		func(p []float64, _ float64) float64 { return 0.1*p[0] - 0.7*p[1] },
		func(p []float64, _ float64) float64 { return p[0] * p[2] },
		func([]float64, float64) float64 { return float64(random.IntN(3)) },
	}
	domains := []func(p []float64) bool{
		func([]float64) bool { return true },
		func([]float64) bool { return true },
		func([]float64) bool { return random.IntN(8) > 0 },
		func([]float64) bool { return random.IntN(8) == 0 },
		func(p []float64) bool { return sum(p) <= 0 },
		func(p []float64) bool { return math.Abs(sum(p)+0.25) < 0.5 },
		func(p []float64) bool { return p[0] == p[1] && p[1] == p[2] },
	}
	shape, domain := shapes[random.IntN(len(shapes))], domains[random.IntN(len(domains))]
	scale, outside := pick(1, 1, 1, 1e-12, 1e-300, 1e300), pick(math.Inf(1), math.Inf(1), 1e30, math.MaxFloat64)
	grid.EachNode(indices, func(_ int, index []float64) {
		p := slices.Clone(index)
		for a := range p {
			p[a] -= middle
		}
		value := outside
		if domain(p) {
			value = scale * shape(p, radius(p))
		}
		g.Values = append(g.Values, value)
	})
	if g.CheckValues() != nil {
		g.Values[0] = 0
	}
	return g, places
}

func square(x float64) float64 { return x * x }

func trials(full int) int {
	if testing.Short() {
		return full / 5
	}
	return full
}

// dataSize is the largest |f| but for stand-ins.
func dataSize(g *grid.Grid) (size float64) {
	for _, v := range g.Values {
		if v != 1e30 && v < math.MaxFloat64 {
			size = max(size, math.Abs(v))
		}
	}
	return size
}

func TestAgainstRationals(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range trials(50) {
		dims := 3 + trial%2
		g, places := awkwardGrid(random, dims, 7-dims)
		out, _ := solve(t, g, 1)
		for range 4 {
			node := random.IntN(len(out))
			want := rational.Envelope(places, g.Values, places[node])
			tolerance := 1e-13 * max(dataSize(g), min(math.Abs(want), math.MaxFloat64))
			if compare.Difference(out[node], want) > tolerance || want == g.Values[node] && out[node] != want {
				t.Fatalf("trial %d: %s has %v, want %v", trial, g.DescribeNode(node), out[node], want)
			}
		}
	}
}

// Larger grids, where most nodes are proven and never hulled, are compared with the hull of all nodes.
func TestAgainstTheHullOfAllNodes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var proven int
	for trial := range trials(80) {
		dims := 3 + trial%3/2
		g, _ := awkwardGrid(random, dims, 25-5*dims)
		out, h := solve(t, g, 1)
		var finite []uint32
		for node, v := range g.Values {
			if v <= math.MaxFloat64 {
				finite = append(finite, uint32(node))
			}
		}
		whole := &Hull{mesh: regular.New(dims, h.points(finite))}
		if err := whole.mesh.Insert(h.points(finite), nil); err != nil {
			t.Fatal(err)
		}
		cursor, size := whole.mesh.Cursor(), dataSize(g)
		for node, got := range out {
			index, want := h.nodes.Index(node), math.Inf(1)
			place := h.nodes.Place(&index)
			if f, inside := cursor.Locate(&place, regular.None); inside {
				weights := cursor.Weights(f, &place)
				want, _ = whole.interpolate(f, &weights)
			}
			if h.nodes.States[node] == certify.Proven {
				proven++
			}
			tolerance := 1e-13 * max(size, min(math.Abs(want), math.MaxFloat64))
			if compare.Difference(got, want) > tolerance || want == g.Values[node] && got != want {
				t.Fatalf("trial %d: %s has %v, want %v", trial, g.DescribeNode(node), got, want)
			}
		}
	}
	if proven < 100 {
		t.Errorf("only %d nodes were left out of the hulls", proven)
	}
}

// requireSupport fails unless the plane through a point is below all nodes, to rounding.
func requireSupport(t *testing.T, g *grid.Grid, point, gradient []float64, value float64) {
	t.Helper()
	noise := dataSize(g) + math.Abs(value)
	grid.EachNode(g.Axes, func(node int, p []float64) {
		plane, size := value, noise
		for a, s := range gradient {
			plane, size = plane+s*(p[a]-point[a]), size+math.Abs(s*p[a])+math.Abs(s*point[a])
		}
		if !(plane <= g.Values[node]+1e-12*size) {
			t.Fatalf("the plane of slope %v at %v is %v at %s, where f is %v",
				gradient, point, plane, g.DescribeNode(node), g.Values[node])
		}
	})
}

func TestGradientsAndSplitsSupportTheData(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range trials(100) {
		dims := 3 + trial%3/2
		g, _ := awkwardGrid(random, dims, 19-4*dims+dims/4)
		if size := dataSize(g); size > 1e100 || size < 1e-100 || slices.Contains(g.Values, math.MaxFloat64) {
			continue // slopes overflow or underflow
		}
		out, h := solve(t, g, 1)
		gradients := h.Gradients(t.Context(), 1)
		var inside [][]float64
		grid.EachNode(g.Axes, func(node int, p []float64) {
			gradient := gradients[node*dims:][:dims]
			_, found, err := h.At(p)
			finite := !math.IsInf(out[node], 1)
			// On uneven axes a node can be outside by a rounding, which At forgives.
			forgiven := found && !finite && slices.ContainsFunc(g.Axes, func(x []float64) bool { return !grid.Even(x) })
			if err != nil || found != finite && !forgiven || finite == math.IsNaN(gradient[0]) {
				t.Fatalf("trial %d: %s has %v and %v; At: %v, %v", trial, g.DescribeNode(node), out[node], gradient,
					found, err)
			}
			if finite {
				requireSupport(t, g, p, gradient, out[node])
				inside = append(inside, slices.Clone(p))
			}
		})
		for range 10 {
			point, other := slices.Clone(inside[random.IntN(len(inside))]), inside[random.IntN(len(inside))]
			for a := range point {
				point[a] += 0.3 * (other[a] - point[a])
			}
			checkSplit(t, g, h, point)
		}
	}
}

func checkSplit(t *testing.T, g *grid.Grid, h *Hull, point []float64) {
	t.Helper()
	split, found, err := h.At(point)
	if err != nil || !found {
		t.Fatalf("At(%v) on %v gives %v, %v", point, g.Axes, found, err)
	}
	requireSupport(t, g, point, split.Gradient, split.Value)
	var value float64
	offsets := make([]float64, len(point))
	for k, node := range split.Nodes {
		value += split.Weights[k] * g.Values[node]
		for a, i := range grid.Unravel(grid.Shape(g.Axes), node) {
			axis := g.Axes[a]
			offsets[a] += split.Weights[k] * (axis[i] - point[a]) / max(axis[len(axis)-1]-axis[0], 1e-300)
		}
	}
	if !(radius(offsets) < 1e-12 && math.Abs(value-split.Value) <= 1e-13*(dataSize(g)+math.Abs(value))) {
		t.Fatalf("the split of %v is %+v, which misses it by %v and has the value %v", point, split, offsets, value)
	}
}

func TestConvexDataComeBackUnchanged(t *testing.T) {
	functions := map[string]func(p []float64) float64{
		"plane":  func(p []float64) float64 { return 0.1*p[0] - 0.7*p[1] + p[2]/3 + 0.2 },
		"trough": func(p []float64) float64 { return math.Exp(sum(p)) },
		"square": func(p []float64) float64 { return square(0.8*p[0] + 0.6*p[1] - 0.4*p[2]) },
		"cone":   radius,
		"crease": func(p []float64) float64 { return math.Abs(sum(p) - 0.3) },
		"facets": func(p []float64) float64 { return max(0, 0.3*p[0]+p[1], 7*p[2]-0.9*p[0]-0.1) },
		"offset": func(p []float64) float64 { return 1e9 + 1e-3*radius(p)*radius(p) + p[0]/3 },
	}
	for name, f := range functions {
		for _, g := range []*grid.Grid{sampled(even, f)(3, 16), sampled(graded, f)(3, 9), sampled(even, f)(4, 6)} {
			if out, _ := solve(t, g, 2); !slices.Equal(out, g.Values) {
				t.Errorf("%s on %v moves by %v", name, grid.Shape(g.Axes), compare.MaxDifference(out, g.Values))
			}
		}
	}
}

func TestSameOnAnyNumberOfThreads(t *testing.T) {
	for _, c := range classes()[:trials(6)] {
		g := c.grid(3, 27)
		one, first := solve(t, g, 1)
		three, second := solve(t, g, 3)
		sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
		if !slices.Equal(one, three) ||
			!slices.EqualFunc(first.Gradients(t.Context(), 1), second.Gradients(t.Context(), 3), sameBits) {
			t.Errorf("%s differs", c.name)
		}
	}
}

func TestProgressAndCancellation(t *testing.T) {
	g := classes()[0].grid(3, 40)
	out := make([]float64, len(g.Values))
	var last, widest int
	_, err := Envelope(t.Context(), g, out, Options{Progress: func(done, _ int) {
		if done <= last {
			t.Errorf("progress went from %d to %d", last, done)
		}
		last, widest = done, max(widest, done-last)
	}})
	if err != nil || last != progressSteps || widest > progressSteps/5 {
		t.Errorf("progress ended at %d, with a step of %d; the error is %v", last, widest, err)
	}
	for stop := 0; stop < progressSteps; stop += 2 * progressSteps / 5 {
		ctx, cancel := context.WithCancel(t.Context())
		late := 0
		_, err := Envelope(ctx, g, out, Options{Progress: func(done, _ int) {
			if done > stop {
				late++
				cancel()
			}
		}})
		cancel()
		if !errors.Is(err, context.Canceled) || late != 1 {
			t.Errorf("cancelled at %d: %d more reports, and the error %v", stop, late-1, err)
		}
	}
}

func TestBadValues(t *testing.T) {
	for _, c := range []struct {
		rest, last float64
		want       error
	}{
		{0, math.NaN(), backend.ErrBadValue},
		{0, math.Inf(-1), backend.ErrBadValue},
		{math.Inf(1), math.Inf(1), grid.ErrAllOutside},
	} {
		g := sampled(even, func([]float64) float64 { return c.rest })(3, 3)
		g.Values[13] = c.last
		if _, err := Envelope(t.Context(), g, make([]float64, 27), Options{}); !errors.Is(err, c.want) {
			t.Errorf("%v among %v gives %v", c.last, c.rest, err)
		}
	}
}
