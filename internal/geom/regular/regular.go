// Package regular builds the lower convex hull of points in up to four dimensions that are lifted to
// heights, with exact predicates. Seen from below, that hull is a regular triangulation.
//
//   - span.go finds the flat that the points span. The hull is built in its projection on some of the axes.
//   - order.go sorts the points so that insertion is quick.
//   - insert.go adds one point at a time (Bowyer and Watson): the facets that it lies below are removed,
//     and the rim of the hole is joined to it. link.go makes the new cells neighbours.
//   - cursor.go finds the facet over a place, and its weights and slope.
//
// Ties go by the points' ranks, so the hull depends on the set of points and not on their order. If the
// ranks follow the places in lexicographic order, no point inside a flat part is a vertex. Repeated places,
// flat parts and points that span fewer dimensions, down to a single one, are all ordinary input.
package regular

import (
	"iter"
	"math"
	"unsafe"

	"example.org/fenchel/internal/geom/predicate"
	"example.org/fenchel/internal/sys/memory"
)

// Point is a place X lifted to the height F. Distinct points must have distinct ranks.
type Point = predicate.Vertex

// Place holds coordinates. Those beyond the hull's dimension must be 0.
type Place = predicate.Place

// Facet numbers a simplex of the hull. A number is used again once Insert has removed its facet.
type Facet int32

// None stands for no facet.
const None Facet = -1

const maxVertices = predicate.MaxDims + 1

// Each face on the outline of the triangulation is joined to one more vertex, infinitely high up.
// These walls close the hull, so every face has a cell on both sides.
const sky = 0

// cell is a facet or a wall. Its vertices are positively oriented.
type cell struct {
	vertices [maxVertices]int32
	// across[k] shares all vertices but vertices[k].
	across [maxVertices]Facet
	// visit says when and with what result an insertion last tested the cell.
	visit uint32
	// skySlot is where a wall has the sky among its vertices, or else isFacet or isFree.
	skySlot int32
}

const (
	isFacet = -1
	isFree  = -2
)

// Hull is the lower hull of the points inserted so far. Cursors may read it concurrently, but not during Insert.
type Hull struct {
	span span
	// points are projected by span. Some were vertices once and are hidden now.
	points []Point
	cells  []cell
	free   []Facet
	latest Facet // a cell of the last insertion
	// lo and hi bound the points, and arithmetic is what their coordinates allow.
	lo, hi     Place
	arithmetic predicate.Arithmetic
	inserter   inserter

	// Held is the memory in bytes that the caller holds. The hull refuses to grow past the rest.
	Held float64
}

// New returns the hull of a simplex among the points, of which there must be at least one.
// All that is inserted later must lie in the flat that they span.
func New(dims int, points []Point) *Hull {
	h := &Hull{span: findSpan(dims, points), points: []Point{sky: {}}}
	for k := range h.span.dims + 1 {
		h.points = append(h.points, h.span.project(&h.span.basis[k]))
	}
	h.lo, h.hi = h.points[1].X, h.points[1].X
	h.admit(h.points[1:])
	h.start()
	return h
}

// start makes the first facet and its walls.
func (h *Hull) start() {
	n := h.span.dims + 1
	first := cell{skySlot: isFacet}
	for k := range n {
		first.vertices[k], first.across[k] = int32(k+1), Facet(k+1)
	}
	var t predicate.Simplex
	h.simplex(&first, &t)
	if h.inserter.space.Orientation(&t) < 0 {
		h.points[1], h.points[2] = h.points[2], h.points[1]
	}
	h.cells = append(h.cells, first)
	for k := range n {
		wall := first
		wall.vertices[k], wall.across[k] = sky, 0
		if n > 1 { // the sky is on the other side of the face, which an exchange makes up for
			wall.vertices[0], wall.vertices[1] = wall.vertices[1], wall.vertices[0]
			wall.across[0], wall.across[1] = wall.across[1], wall.across[0]
		}
		for slot, v := range wall.vertices[:n] {
			if v == sky {
				wall.skySlot = int32(slot)
			}
		}
		h.cells = append(h.cells, wall)
	}
}

// admit widens the bounds and the arithmetic for projected points.
func (h *Hull) admit(points []Point) {
	box := 1.0
	for a := range h.span.dims {
		for k := range points {
			x := points[k].X[a]
			h.lo[a], h.hi[a] = min(h.lo[a], x), max(h.hi[a], x)
			h.arithmetic = max(h.arithmetic, arithmeticOf(x))
		}
		box *= max(h.hi[a]-h.lo[a], 1)
	}
	if box > predicate.IntegerBox {
		h.arithmetic = max(h.arithmetic, predicate.Moderate)
	}
	h.inserter.space.Dims, h.inserter.space.Arithmetic = h.span.dims, h.arithmetic
}

func arithmeticOf(x float64) predicate.Arithmetic {
	switch {
	case math.Abs(x) < 0x1p53 && float64(int64(x)) == x:
		return predicate.Integer
	case predicate.IsModerate(x):
		return predicate.Moderate
	}
	return predicate.Extreme
}

// simplex sets t to a facet's vertices.
func (h *Hull) simplex(c *cell, t *predicate.Simplex) {
	for k, v := range c.vertices[:h.span.dims+1] {
		t[k] = &h.points[v]
	}
}

// Dims is the dimension of the flat that the points span. A facet has one vertex more.
func (h *Hull) Dims() int { return h.span.dims }

// Axes returns the Dims axes on which the hull is projected.
func (h *Hull) Axes() []int { return h.span.axes[:h.span.dims] }

// Bound exceeds the number of every facet.
func (h *Hull) Bound() int { return len(h.cells) }

// Facets yields all facets.
func (h *Hull) Facets() iter.Seq[Facet] {
	return func(yield func(Facet) bool) {
		for k := range h.cells {
			if h.cells[k].skySlot == isFacet && !yield(Facet(k)) {
				return
			}
		}
	}
}

// Vertex returns vertex k ≤ Dims of a facet. Its coordinates are those on Axes.
func (h *Hull) Vertex(f Facet, k int) *Point { return &h.points[h.cells[f].vertices[k]] }

// reserve makes room for more cells and points, or returns a *memory.LimitError.
func (h *Hull) reserve(cells, points int) error {
	const (
		what       = "the hull's triangulation"
		cellBytes  = float64(unsafe.Sizeof(cell{}))
		pointBytes = float64(unsafe.Sizeof(Point{}))
	)
	cells, points = len(h.cells)+max(cells-len(h.free), 0), len(h.points)+points
	if cells <= cap(h.cells) && points <= cap(h.points) {
		return nil
	}
	if cells > math.MaxInt32/2 {
		return &memory.LimitError{What: what, Need: cellBytes * float64(cells), Limit: int64(cellBytes) << 30}
	}
	// While an array grows, its old copy is held too.
	bytes := cellBytes*float64(len(h.cells)+roomFor(cells)) + pointBytes*float64(len(h.points)+roomFor(points))
	if err := memory.Check(what, h.Held+bytes); err != nil {
		return err
	}
	h.cells, h.points = grown(h.cells, cells), grown(h.points, points)
	return nil
}

func roomFor(need int) int { return need + need/2 }

func grown[T any](s []T, need int) []T {
	if need <= cap(s) {
		return s
	}
	return append(memory.Of[T](roomFor(need))[:0], s...)
}
