package exact

import (
	"math"
	"slices"
	"sort"

	"example.org/fenchel/internal/geom/predicate"
)

// sliverRows is the least number of rows of a sliver.
const sliverRows = 24

// isSliver reports whether t, on uneven axes, crosses many rows and is much narrower than a cell.
func (s *surface) isSliver(t *triangle) bool {
	if s.lattice || t.lastRow()-int(t[0].i) < sliverRows {
		return false
	}
	j := min(int(t[0].j), s.y.Len()-2)
	return 4*t[1].minus(&t[0]).cross(t[2].minus(&t[0])).f < (max(t[1].X, t[2].X)-t[0].X)*(s.y.At[j+1]-s.y.At[j])
}

// sliverIndex finds the nodes in the slivers of one strip. In a long straight valley nearly every node has
// two, each as long as the grid, so scanning their rows would take quadratic time. They are all
// but parallel, so it sorts the nodes by their offset across that direction instead.
type sliverIndex struct {
	facets []facet
	rows   int    // crossed by all slivers together
	along  vector // the sum of their long edges

	// A node's offset is y − tilt·x, computed to within slack.
	tilt, slack float64
	// The nodes whose offsets are between lo and hi, by bucket.
	lo, hi, bucketsPerUnit float64
	nodes                  []uint32
	starts                 []int32
}

func (x *sliverIndex) add(s *surface, t *triangle) {
	far := &t[1]
	if t[2].i > far.i {
		far = &t[2]
	}
	x.facets = append(x.facets, facet{s.number(&t[0]), s.number(&t[1]), s.number(&t[2])})
	x.rows, x.along.x, x.along.y = x.rows+int(far.i-t[0].i), x.along.x+(far.X-t[0].X), x.along.y+(far.Y-t[0].Y)
}

func (x *sliverIndex) offsets(t *triangle) (lo, hi float64) {
	a, b, c := t[0].Y-x.tilt*t[0].X, t[1].Y-x.tilt*t[1].X, t[2].Y-x.tilt*t[2].X
	return min(a, b, c) - x.slack, max(a, b, c) + x.slack
}

func (x *sliverIndex) bucket(offset float64) int { return int((offset - x.lo) * x.bucketsPerUnit) }

// build reports false if the index would cost more than it saves.
func (x *sliverIndex) build(s *surface) bool {
	xs, ys := s.x.At, s.y.At
	x.tilt = x.along.y / x.along.x
	x.slack = 0x1p-50 * (math.Abs(x.tilt)*max(-xs[0], xs[len(xs)-1]) + max(-ys[0], ys[len(ys)-1]))
	x.lo, x.hi = math.Inf(1), math.Inf(-1)
	for _, f := range x.facets {
		t := s.triangle(f)
		lo, hi := x.offsets(&t)
		x.lo, x.hi = min(x.lo, lo), max(x.hi, hi)
	}
	if x.rows < 64*len(xs) || !(x.hi-x.lo < 0x1p900 && x.hi > x.lo) {
		return false
	}
	runs, count := make([][2]int, len(xs)), 0
	for i, at := range xs {
		runs[i][0] = sort.Search(len(ys), func(j int) bool { return ys[j]-x.tilt*at >= x.lo })
		runs[i][1] = sort.Search(len(ys), func(j int) bool { return ys[j]-x.tilt*at > x.hi })
		count += runs[i][1] - runs[i][0]
	}
	if count > x.rows/8 || count > 16*len(x.facets) {
		return false
	}
	x.bucketsPerUnit = float64(count) / (x.hi - x.lo)
	x.nodes, x.starts = slices.Grow(x.nodes[:0], count)[:count], slices.Grow(x.starts[:0], count+3)[:count+3]
	clear(x.starts)
	for i, run := range runs {
		for _, y := range ys[run[0]:run[1]] {
			x.starts[x.bucket(y-x.tilt*xs[i])+2]++
		}
	}
	for k := 1; k < len(x.starts); k++ {
		x.starts[k] += x.starts[k-1]
	}
	for i, run := range runs {
		for j := run[0]; j < run[1]; j++ {
			next := &x.starts[x.bucket(ys[j]-x.tilt*xs[i])+1]
			x.nodes[*next] = uint32(i*len(ys) + j)
			*next++
		}
	}
	return true
}

// drain visits the nodes that the slivers own, and forgets the slivers.
func (x *sliverIndex) drain(s *surface, visit func(t *triangle, i, j int)) {
	if len(x.facets) == 0 {
		return
	}
	indexed := x.build(s)
	var t triangle
	for _, f := range x.facets {
		t = s.triangle(f)
		if lo, hi := x.offsets(&t); indexed {
			if near := x.nodes[x.starts[x.bucket(lo)]:x.starts[x.bucket(hi)+1]]; len(near) < t.lastRow()-int(t[0].i) {
				end := uint32(t.lastRow() * s.y.Len())
				for _, number := range near {
					if number <= f[0] || number >= end || number == f[1] || number == f[2] {
						continue
					}
					if i, j := int(number)/s.y.Len(), int(number)%s.y.Len(); t.owns(i, s.x.At[i], s.y.At[j]) {
						visit(&t, i, j)
					}
				}
				continue
			}
		}
		s.scanRows(&t, int(t[0].i), t.lastRow(), func(i, start, end int) {
			for j := start; j < end; j++ {
				visit(&t, i, j)
			}
		})
	}
	x.facets, x.rows, x.along = x.facets[:0], 0, vector{}
}

// owns reports whether t owns the node at (x, y), which is in one of its rows.
func (t *triangle) owns(i int, x, y float64) bool {
	low, high := t.sides(i)
	return predicate.Orient(low[0].X, low[0].Y, low[1].X, low[1].Y, x, y) >= 0 &&
		predicate.Orient(high[0].X, high[0].Y, high[1].X, high[1].Y, x, y) < 0
}
