package regular

import "example.org/fenchel/internal/geom/predicate"

// Cursor answers questions about a hull. Each goroutine needs its own.
type Cursor struct {
	hull  *Hull
	space predicate.Space
}

// Cursor returns a new cursor, which stays valid when points are inserted.
func (h *Hull) Cursor() *Cursor { return &Cursor{hull: h} }

// Locate returns a facet over x and true or, if x is outside the convex hull of the points, false.
// Either way the first result is a good hint for a place nearby, and any number is a valid one.
func (c *Cursor) Locate(x *Place, hint Facet) (found Facet, inside bool) {
	if s := &c.hull.span; s.dims < s.ambient && s.leaves(&c.space, x) >= 0 {
		return hint, false
	}
	return c.LocateProjection(x, hint)
}

// LocateProjection is Locate, but reads only x's coordinates on the hull's Axes.
func (c *Cursor) LocateProjection(x *Place, hint Facet) (found Facet, inside bool) {
	h := c.hull
	var shadow Place
	x = h.span.projectPlace(x, &shadow)
	if !c.prepare(x) {
		return hint, false
	}
	if !h.isCell(hint) {
		hint = h.latest
	}
	found = h.walk(&c.space, x, hint)
	return found, h.cells[found].skySlot == isFacet
}

// Excludes reports whether the hint that Locate returned for x, which is outside, shows that all
// of the segment from x to y is outside too.
func (c *Cursor) Excludes(hint Facet, x, y *Place) bool {
	h := c.hull
	from, to := h.span.project(&Point{X: *x}), h.span.project(&Point{X: *y})
	for a := range h.span.dims {
		if max(from.X[a], to.X[a]) < h.lo[a] || min(from.X[a], to.X[a]) > h.hi[a] {
			return true
		}
	}
	if !h.isCell(hint) || h.cells[hint].skySlot == isFacet {
		return false
	}
	beyond := func(end *Place) bool {
		var t predicate.Simplex
		c.prepare(end)
		return h.sideOfWall(&c.space, end, hint, &t) < 0
	}
	return beyond(&to.X) && beyond(&from.X)
}

func (h *Hull) isCell(f Facet) bool {
	return f >= 0 && int(f) < len(h.cells) && h.cells[f].skySlot != isFree
}

// prepare readies the space for a projected place, and reports whether that is within the hull's bounds.
func (c *Cursor) prepare(x *Place) (within bool) {
	h := c.hull
	arithmetic, within := h.arithmetic, true
	for a, v := range x[:h.span.dims] {
		arithmetic = max(arithmetic, arithmeticOf(v))
		if v < h.lo[a] || v > h.hi[a] {
			arithmetic, within = max(arithmetic, predicate.Moderate), false
		}
	}
	c.space.Dims, c.space.Arithmetic = h.span.dims, arithmetic
	return within
}

// Weights returns the barycentric weights of x in a facet over it, by vertex, times a common factor. Each
// is accurate relative to its own size, and at most 2^53. Among integer coordinates they are integers.
func (c *Cursor) Weights(f Facet, x *Place) (w predicate.Volumes) {
	var t predicate.Simplex
	var shadow Place
	x = c.hull.span.projectPlace(x, &shadow)
	c.prepare(x)
	c.hull.simplex(&c.hull.cells[f], &t)
	c.space.Weights(&t, x, &w)
	return w
}

// Hides reports whether inserting a point would remove a facet.
func (c *Cursor) Hides(point *Point, f Facet) bool {
	var t predicate.Simplex
	p := c.hull.span.project(point)
	c.prepare(&p.X)
	c.hull.simplex(&c.hull.cells[f], &t)
	return c.space.Below(&t, &p)
}

// Slope returns a facet's gradient, which is 0 on other axes than the hull's Axes. Each component
// is right to the given relative error, which must be between 2^-48 and 2^-4.
func (c *Cursor) Slope(f Facet, tolerance float64) (slope Place) {
	h := c.hull
	var t predicate.Simplex
	h.simplex(&h.cells[f], &t)
	c.space.Dims, c.space.Arithmetic = h.span.dims, h.arithmetic
	projected := c.space.Slope(&t, tolerance)
	for a, axis := range h.Axes() {
		slope[axis] = projected[a]
	}
	return slope
}

// walk returns a facet over x, or a wall that x is strictly outside of. It steps across any face that
// has x beyond it. Each step raises the plane at x, so the walk cannot go round in a circle.
func (h *Hull) walk(space *predicate.Space, x *Place, from Facet) Facet {
	var t predicate.Simplex
	if wall := &h.cells[from]; wall.skySlot != isFacet {
		if h.sideOfWall(space, x, from, &t) < 0 {
			return from
		}
		from = wall.across[wall.skySlot]
	}
	cells, points, lattice := h.cells, h.points, space.IsLattice()
	for {
		c := &cells[from]
		if c.skySlot != isFacet {
			return from
		}
		var slot int
		if v := &c.vertices; lattice {
			slot = predicate.LatticeBeyond(&points[v[0]].X, &points[v[1]].X, &points[v[2]].X, &points[v[3]].X, x)
		} else {
			h.simplex(c, &t)
			slot = space.Beyond(&t, x)
		}
		if slot < 0 {
			return from
		}
		from = c.across[slot]
	}
}

// sideOfWall is negative if x is outside a wall, 0 in its plane, and positive inside.
// It sets t to the facet at the wall's foot.
func (h *Hull) sideOfWall(space *predicate.Space, x *Place, wall Facet, t *predicate.Simplex) float64 {
	c := &h.cells[wall]
	foot := &h.cells[c.across[c.skySlot]]
	h.simplex(foot, t)
	var w predicate.Volumes
	space.Signs(t, x, &w)
	return w[foot.slotOf(wall)]
}
