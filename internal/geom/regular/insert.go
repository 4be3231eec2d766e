package regular

import (
	"math/bits"
	"slices"

	"example.org/fenchel/internal/geom/predicate"
)

// pollWork is the number of points moved and of cells made after which Insert calls poll.
const pollWork = 1 << 14

// inserter is the scratch of Insert.
type inserter struct {
	space predicate.Space
	// A cell's visit is now if it stays, and now+1 if it goes.
	now  uint32
	hole []Facet
	rim  []face
	linker
}

// face is the side of a cell that is opposite one of its vertices.
type face struct {
	cell Facet
	slot int32
}

// Insert adds points, which it reorders and overwrites. It calls poll, if that is not nil, every few
// milliseconds with the number of points done, and stops with its error. It fails with a
// *memory.LimitError if the hull outgrows the memory. Either way the hull stays valid.
func (h *Hull) Insert(points []Point, poll func(done int) error) error {
	var done, work int
	tick := func(more int) error {
		work += more
		if work < pollWork || poll == nil {
			return nil
		}
		work = 0
		return poll(done)
	}
	for some := range slices.Chunk(points, pollWork) {
		for k := range some {
			some[k] = h.span.project(&some[k])
		}
		h.admit(some)
		if err := tick(len(some)); err != nil {
			return err
		}
	}
	if err := shuffle(points, tick); err != nil {
		return err
	}
	insertAll := func(some []Point) error {
		for k := range some {
			if err := h.insert(&some[k]); err != nil {
				return err
			}
			done++
			if err := tick(1 + len(h.inserter.rim)); err != nil {
				return err
			}
		}
		return nil
	}
	order, cells, vertices := tour{h.span.dims, insertAll, tick}, len(h.cells), len(h.points)
	for _, end := range roundEnds(len(points)) {
		// The next round adds about as much for each point as the earlier ones did. Making room for that
		// now copies less than growing later, which reports it if the memory does run out.
		_ = h.reserve(roundGrowth*(len(h.cells)-cells), roundGrowth*(len(h.points)-vertices))
		if err := order.run(points[done:end], 0, 0); err != nil {
			return err
		}
	}
	return nil
}

func (h *Hull) insert(p *Point) error {
	in := &h.inserter
	in.rim = in.rim[:0]
	h.latest = h.walk(&in.space, &p.X, h.latest)
	if !h.hides(p, h.latest) {
		return nil
	}
	h.dig(p, h.latest)
	if err := h.reserve(len(in.rim), 1); err != nil {
		return err
	}
	h.points = append(h.points, *p)
	h.fill(int32(len(h.points) - 1))
	for _, f := range in.hole {
		h.cells[f].skySlot = isFree
	}
	h.free = append(h.free, in.hole...)
	return nil
}

// hides reports whether p is below a facet or outside a wall. In the plane of a wall, it
// hides the wall if it hides the facet at its foot.
func (h *Hull) hides(p *Point, f Facet) bool {
	space, c := &h.inserter.space, &h.cells[f]
	if v, points := &c.vertices, h.points; c.skySlot == isFacet && space.IsLattice() {
		if below, sure := predicate.LatticeBelow(&points[v[0]], &points[v[1]], &points[v[2]], &points[v[3]], p); sure {
			return below
		}
	}
	var t predicate.Simplex
	if c.skySlot == isFacet {
		h.simplex(c, &t)
		return space.Below(&t, p)
	}
	side := h.sideOfWall(space, &p.X, f, &t)
	return side < 0 || side == 0 && space.Below(&t, p)
}

// dig collects the cells that p hides, starting from one of them, and the faces between those and the rest.
func (h *Hull) dig(p *Point, first Facet) {
	in, cells := &h.inserter, h.cells
	in.now += 2
	stays, goes := in.now, in.now+1
	hole, rim := append(in.hole[:0], first), in.rim
	cells[first].visit = goes
	for k := 0; k < len(hole); k++ {
		for slot, f := range cells[hole[k]].across[:h.span.dims+1] {
			next := &cells[f]
			if next.visit < stays {
				next.visit = stays
				if h.hides(p, f) {
					next.visit, hole = goes, append(hole, f)
				}
			}
			if next.visit == stays {
				rim = append(rim, face{hole[k], int32(slot)})
			}
		}
	}
	in.hole, in.rim = hole, rim
}

// fill joins each face of the hole's rim to a new vertex.
func (h *Hull) fill(vertex int32) {
	rim := h.inserter.rim
	for k, side := range rim {
		// The new cell is the old one with the vertex inside the hole exchanged, so it is oriented alike.
		f := h.newCell()
		c := &h.cells[f]
		*c = h.cells[side.cell]
		c.vertices[side.slot] = vertex
		if c.skySlot == side.slot {
			c.skySlot = isFacet
		}
		outer := &h.cells[c.across[side.slot]]
		outer.across[outer.slotOf(side.cell)] = f
		rim[k].cell, h.latest = f, f
	}
	h.link(rim)
}

func (h *Hull) newCell() Facet {
	if n := len(h.free); n > 0 {
		f := h.free[n-1]
		h.free = h.free[:n-1]
		return f
	}
	h.cells = h.cells[:len(h.cells)+1]
	return Facet(len(h.cells) - 1)
}

// slotOf returns the slot across which a neighbour lies.
func (c *cell) slotOf(neighbour Facet) int {
	is := func(slot int) uint { // without a branch, which would be mispredicted
		if c.across[slot] == neighbour {
			return 1
		}
		return 0
	}
	return bits.TrailingZeros(is(0) | is(1)<<1 | is(2)<<2 | is(3)<<3 | 1<<4)
}
