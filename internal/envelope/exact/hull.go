package exact

import (
	"math"
	"math/bits"
	"slices"
	"sort"
	"sync"

	"example.org/fenchel/internal/envelope/frame"
	"example.org/fenchel/internal/geom/predicate"
)

// Hull is the triangulated lower hull. Its methods may be called concurrently.
type Hull struct {
	*surface
	facets [][]facet
	// chain holds the node numbers of the hull's vertices if the finite nodes lie on one line.
	chain []uint32
	// The rim is the last row with a vertex, and the outline at the rows' high end,
	// which has at most one vertex in a row.
	lastRow    int
	rimColumns []int32

	// byRow holds the facets sorted by the bit length of their height in rows, and then
	// by their first row. Those of length b that start in row i begin at starts[b·rows+i].
	indexed sync.Once
	byRow   []facet
	starts  []int
}

func newHull(r *rowHulls, facets [][]facet, rim []vertex) *Hull {
	h := &Hull{surface: r.surface, facets: facets, lastRow: r.filled[len(r.filled)-1]}
	h.rimColumns = slices.Repeat([]int32{none}, r.x.Len())
	for _, v := range rim {
		h.rimColumns[v.i] = v.j
	}
	switch {
	case len(r.filled) == 1:
		i := r.filled[0]
		for _, j := range r.columns[i] {
			h.chain = append(h.chain, uint32(i*r.y.Len()+int(j)))
		}
	case !slices.ContainsFunc(facets, func(strip []facet) bool { return len(strip) > 0 }):
		for k := range rim {
			h.chain = append(h.chain, r.number(&rim[k]))
		}
	}
	return h
}

// At evaluates the hull at a point in the grid's coordinates. It reports false outside
// the convex hull of the finite nodes.
func (h *Hull) At(point []float64) (frame.Split, bool) {
	var x, xSlack float64
	y, ySlack, inside := h.y.Locate(point[h.yAxis])
	if h.dims == 2 && inside {
		x, xSlack, inside = h.x.Locate(point[1-h.yAxis])
	}
	if !inside {
		return frame.Split{}, false
	}
	if h.chain != nil {
		return h.onChain(x, y, xSlack, ySlack)
	}
	h.indexed.Do(h.index)
	for _, nudge := range [][2]float64{{0, 0}, {0, 1}, {0, -1}, {1, 0}, {-1, 0}, {1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
		px, py := x+nudge[0]*xSlack, y+nudge[1]*ySlack
		if t, found := h.find(px, py); found {
			g, _ := h.facetSlope(&t)
			return h.split(&t, predicate.Weights(t.points(), px, py), g), true
		}
	}
	return frame.Split{}, false
}

func (h *Hull) index() {
	n, m := h.x.Len(), uint32(h.y.Len())
	bucket := func(f facet) int { return bits.Len32(max(f[1], f[2])/m-f[0]/m)*n + int(f[0]/m) }
	// Counts go two places up, so that filling leaves each bucket's start in its own place.
	h.starts = make([]int, (bits.Len(uint(n))+1)*n+2)
	for _, strip := range h.facets {
		for _, f := range strip {
			h.starts[bucket(f)+2]++
		}
	}
	for k := 1; k < len(h.starts); k++ {
		h.starts[k] += h.starts[k-1]
	}
	h.byRow = make([]facet, h.starts[len(h.starts)-1])
	for _, strip := range h.facets {
		for _, f := range strip {
			next := &h.starts[bucket(f)+1]
			h.byRow[*next] = f
			*next++
		}
	}
}

// find returns a facet that holds the point, from among those that cross its row of cells.
func (h *Hull) find(x, y float64) (triangle, bool) {
	n, m := h.x.Len(), uint32(h.y.Len())
	row := min(sort.SearchFloat64s(h.x.At, x), n-1)
	column := uint32(sort.SearchFloat64s(h.y.At, y))
	for length := 1; length <= bits.Len(uint(n)); length++ {
		for _, f := range h.byRow[h.starts[length*n+max(row-1<<length, 0)]:h.starts[length*n+row+1]] {
			if a, b, c := f[0]%m, f[1]%m, f[2]%m; max(a, b, c) < column || min(a, b, c) > column {
				continue
			}
			t := h.triangle(f)
			within := func(a, b *vertex) bool { return predicate.Orient(a.X, a.Y, b.X, b.Y, x, y) >= 0 }
			if within(&t[0], &t[1]) && within(&t[1], &t[2]) && within(&t[2], &t[0]) {
				return t, true
			}
		}
	}
	return triangle{}, false
}

// along is the coordinate that orders the chain.
func (h *Hull) along(x, y float64) float64 {
	if m := uint32(h.y.Len()); h.chain[0]/m == h.chain[len(h.chain)-1]/m {
		return y
	}
	return x
}

func (h *Hull) onChain(x, y, xSlack, ySlack float64) (frame.Split, bool) {
	at := h.along(x, y)
	k := sort.Search(len(h.chain)-1, func(k int) bool {
		v := h.numbered(h.chain[k])
		return k > 0 && h.along(v.X, v.Y) >= at
	})
	a, b := h.numbered(h.chain[max(k-1, 0)]), h.numbered(h.chain[k])
	fromA, fromB := max(at-h.along(a.X, a.Y), 0), max(h.along(b.X, b.Y)-at, 0)
	wa, wb := 1.0, 0.0
	if k > 0 {
		wa, wb = fromB/(fromA+fromB), fromA/(fromA+fromB)
	}
	offX, offY := wa*(a.X-x)+wb*(b.X-x), wa*(a.Y-y)+wb*(b.Y-y)
	if math.Abs(offX) > xSlack+0x1p-50*math.Abs(b.X-a.X) || math.Abs(offY) > ySlack+0x1p-50*math.Abs(b.Y-a.Y) {
		return frame.Split{}, false
	}
	return h.split(&triangle{a, b, b}, [3]float64{wa, wb, 0}, h.segmentSlope(&a, &b)), true
}

func (h *Hull) split(t *triangle, w [3]float64, g slope) frame.Split {
	plane := newPlane(t[0].F, t[1].F, t[2].F)
	s := frame.Split{Value: plane.at(w[0], w[1], w[2]).value, Gradient: make([]float64, h.dims)}
	h.components(s.Gradient, g)
	for k, v := range t {
		if w[k] > 0 {
			s.Nodes, s.Weights = append(s.Nodes, h.node(int(v.i), int(v.j))), append(s.Weights, w[k])
		}
	}
	if len(s.Nodes) == 1 {
		s.Value = h.f[s.Nodes[0]]
	}
	return s
}
