package regular

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/testcase/rational"
)

// awkwardPoints returns points with repeats and ties, often on a flat, in units from underflow to overflow.
func awkwardPoints(random *rand.Rand, dims, count int) []Point {
	pick := func(from ...float64) float64 { return from[random.IntN(len(from))] }
	unit, height := pick(1, 1, 1, 0.1, 0.1, 0x1p-300, 0x1p400), pick(1, 1, 0.1, 0x1p-400, 0x1p600)
	rank, curvature, noise := random.IntN(2*dims+2), pick(0, 1), pick(0, 1)
	points := make([]Point, count)
	for k := range points {
		p := &points[k]
		for a := range dims {
			p.X[a] = float64(random.IntN(4))
			if a >= rank {
				p.X[a] = 1 - p.X[0]*float64(min(a, 1))
			}
			p.F += p.X[a] * (0.3 + curvature*p.X[a])
		}
		for a := range dims {
			p.X[a] *= unit
		}
		slices.Reverse(p.X[:dims])
		p.F, p.Rank = height*(p.F+noise*float64(random.IntN(3))), k
	}
	return points
}

func build(t *testing.T, dims int, points []Point) *Hull {
	h := New(dims, points)
	for _, part := range [][]Point{points[:len(points)/2], points[len(points)/2:]} {
		if err := h.Insert(slices.Clone(part), nil); err != nil {
			t.Fatal(err)
		}
	}
	return h
}

func TestAgainstRationals(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	trials := 120
	if testing.Short() {
		trials = 40
	}
	for trial := range trials {
		dims := 1 + trial%4
		all := awkwardPoints(random, dims, 4+random.IntN(20))
		points, queries := all[3:], all[:4]
		var places [][]float64
		var heights []float64
		for k := range points {
			places, heights = append(places, points[k].X[:dims]), append(heights, points[k].F)
		}
		h := build(t, dims, points)
		cursor := h.Cursor()
		for _, q := range queries {
			want := rational.Envelope(places, heights, q.X[:dims])
			f, inside := cursor.Locate(&q.X, Facet(trial))
			if inside == math.IsInf(want, 1) {
				t.Fatalf("trial %d: %v is inside: %v; want the value %v", trial, q.X, inside, want)
			}
			if !inside {
				continue
			}
			w, slope := cursor.Weights(f, &q.X), cursor.Slope(f, 0x1p-48)
			var sum, total, size float64
			for k := range h.Dims() + 1 {
				sum, total, size = sum+w[k]*h.Vertex(f, k).F, total+w[k], max(size, h.Vertex(f, k).F)
			}
			if !(math.Abs(sum/total-want) <= 1e-14*size) {
				t.Fatalf("trial %d: the value at %v is %v, want %v", trial, q.X, sum/total, want)
			}
			for _, p := range points {
				plane, scale := want, size
				for a := range dims {
					plane += slope[a] * (p.X[a] - q.X[a])
					scale += math.Abs(slope[a] * (p.X[a] - q.X[a]))
				}
				if cursor.Hides(&p, f) || !(plane <= p.F+1e-13*scale) {
					t.Fatalf("trial %d: the plane at %v passes above %v", trial, q.X, p)
				}
			}
		}
	}
}

func TestOrderDoesNotMatter(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	facetsOf := func(h *Hull) (facets [][]int) {
		for f := range h.Facets() {
			var ranks []int
			for k := range h.Dims() + 1 {
				ranks = append(ranks, h.Vertex(f, k).Rank)
			}
			facets = append(facets, slices.Sorted(slices.Values(ranks)))
		}
		slices.SortFunc(facets, slices.Compare)
		return facets
	}
	for trial := range 40 {
		dims := 1 + trial%4
		points := awkwardPoints(random, dims, 40)
		first := facetsOf(build(t, dims, points))
		slices.Reverse(points)
		if second := facetsOf(build(t, dims, points)); !slices.EqualFunc(first, second, slices.Equal) {
			t.Fatalf("trial %d: the facets are %v, and in reverse order %v", trial, first, second)
		}
	}
}

func TestRefusesToOutgrowMemory(t *testing.T) {
	points := []Point{{}, {X: Place{2}, Rank: 1}, {X: Place{1}, F: -1, Rank: 2}}
	h := New(1, points)
	h.cells, h.Held = slices.Clip(h.cells), float64(memory.Limit())
	if err := h.Insert(points, nil); !errors.As(err, new(*memory.LimitError)) {
		t.Errorf("the error is %v", err)
	}
}
