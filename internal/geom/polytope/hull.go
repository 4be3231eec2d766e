package polytope

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// lattice is a point with integer coordinates of at most latticeRadius, or a cross product of their differences.
type lattice [3]int64

const latticeRadius = 1 << 29

func toLattice(p r3.Vec, scale float64) lattice {
	return lattice{int64(math.Round(p.X * scale)), int64(math.Round(p.Y * scale)), int64(math.Round(p.Z * scale))}
}

func (a lattice) vec() r3.Vec { return r3.Vec{X: float64(a[0]), Y: float64(a[1]), Z: float64(a[2])} }

func (a lattice) sub(b lattice) lattice { return lattice{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }

func normalOf(a, b, c lattice) lattice {
	u, v := b.sub(a), c.sub(a)
	return lattice{u[1]*v[2] - u[2]*v[1], u[2]*v[0] - u[0]*v[2], u[0]*v[1] - u[1]*v[0]}
}

// dot has the exact sign. The floating-point sum is off by less than 2⁴², so where it is
// small the true value fits an int64, and arithmetic that wraps round finds it.
func (a lattice) dot(b lattice) float64 {
	if d := r3.Dot(a.vec(), b.vec()); math.Abs(d) > 0x1p62 {
		return d
	}
	return float64(a[0]*b[0] + a[1]*b[1] + a[2]*b[2])
}

const none = -1

type facet struct {
	corner    [3]int32 // anticlockwise from outside
	neighbour [3]int32 // across the edge that starts at each corner
	normal    lattice
	outside   int32 // first of the points that see this facet; it is the farthest
	farthest  float64
	removed   bool
}

// quickhull is the algorithm of Barber, Dobkin and Huhdanpaa, with exact predicates.
type quickhull struct {
	points        []lattice
	facets        []facet
	nextOutside   []int32 // for each point, in its facet's list
	startsAt      []int32 // for each point on the horizon, the new facet whose first corner it is
	free          []int32 // removed facets, whose places can be used again
	unvisited     []int32 // facets that may still have points outside
	visible, cone []int32 // the facets that the current insertion removes, and those that it adds
}

// hull returns the facets of the convex hull, none of zero area, or nil if the points lie in a plane.
func hull(points []lattice) []facet {
	q := quickhull{points: points, nextOutside: make([]int32, len(points)), startsAt: make([]int32, len(points))}
	if !q.startWithSimplex() {
		return nil
	}
	for len(q.unvisited) > 0 {
		f := q.unvisited[0]
		q.unvisited = q.unvisited[1:]
		if !q.facets[f].removed && q.facets[f].outside != none {
			q.insert(f)
		}
	}
	kept := q.facets[:0]
	for _, f := range q.facets {
		if !f.removed {
			kept = append(kept, f)
		}
	}
	return kept
}

// startWithSimplex makes a large tetrahedron of the points, and reports whether there is one.
func (q *quickhull) startWithSimplex() bool {
	p := q.points
	best := func(score func(lattice) float64) (index int32, highest float64) {
		for i := range p {
			if s := score(p[i]); s > highest {
				index, highest = int32(i), s
			}
		}
		return index, highest
	}
	if len(p) < 4 {
		return false
	}
	a, _ := best(func(x lattice) float64 { return r3.Norm2(x.sub(p[0]).vec()) })
	b, _ := best(func(x lattice) float64 { return r3.Norm2(x.sub(p[a]).vec()) })
	c, _ := best(func(x lattice) float64 { return r3.Norm2(normalOf(p[a], p[b], x).vec()) })
	normal := normalOf(p[a], p[b], p[c])
	d, height := best(func(x lattice) float64 { return math.Abs(normal.dot(x.sub(p[a]))) })
	if height == 0 {
		return false
	}
	if normal.dot(p[d].sub(p[a])) > 0 {
		b, c = c, b
	}
	tetrahedron := [4]struct{ corner, neighbour [3]int32 }{
		{[3]int32{a, b, c}, [3]int32{1, 2, 3}},
		{[3]int32{b, a, d}, [3]int32{0, 3, 2}},
		{[3]int32{c, b, d}, [3]int32{0, 1, 3}},
		{[3]int32{a, c, d}, [3]int32{0, 2, 1}},
	}
	for _, f := range tetrahedron {
		q.facets[q.newFacet(f.corner)].neighbour = f.neighbour
	}
	for i := range p {
		q.assign(int32(i))
	}
	return true
}

func (q *quickhull) newFacet(corner [3]int32) int32 {
	index := int32(len(q.facets))
	if n := len(q.free); n > 0 {
		index, q.free = q.free[n-1], q.free[:n-1]
	} else {
		q.facets = append(q.facets, facet{})
	}
	normal := normalOf(q.points[corner[0]], q.points[corner[1]], q.points[corner[2]])
	q.facets[index] = facet{corner: corner, outside: none, normal: normal}
	q.cone, q.unvisited = append(q.cone, index), append(q.unvisited, index)
	return index
}

func (q *quickhull) height(f *facet, point int32) float64 {
	return f.normal.dot(q.points[point].sub(q.points[f.corner[0]]))
}

// assign hands a point to the first new facet that it sees, if there is one.
func (q *quickhull) assign(point int32) {
	for _, index := range q.cone {
		f := &q.facets[index]
		if height := q.height(f, point); height > f.farthest {
			q.nextOutside[point], f.outside, f.farthest = f.outside, point, height
			return
		} else if height > 0 {
			q.nextOutside[point], q.nextOutside[f.outside] = q.nextOutside[f.outside], point
			return
		}
	}
}

// insert replaces the facets seen from the farthest point of one facet by a cone from that point.
func (q *quickhull) insert(seed int32) {
	apex := q.facets[seed].outside
	q.facets[seed].removed = true
	q.visible, q.cone = append(q.visible[:0], seed), q.cone[:0]
	for i := 0; i < len(q.visible); i++ {
		old := q.facets[q.visible[i]]
		for edge, across := range old.neighbour {
			switch f := &q.facets[across]; {
			case f.removed:
			case q.height(f, apex) > 0:
				f.removed, q.visible = true, append(q.visible, across)
			default:
				q.attach(old.corner[edge], old.corner[(edge+1)%3], apex, across)
			}
		}
	}
	for _, index := range q.cone {
		next := q.startsAt[q.facets[index].corner[1]]
		q.facets[index].neighbour[1], q.facets[next].neighbour[2] = next, index
	}
	for _, index := range q.visible {
		for point := q.facets[index].outside; point != none; {
			next := q.nextOutside[point]
			q.assign(point)
			point = next
		}
	}
	q.free = append(q.free, q.visible...)
}

// attach adds the facet over the horizon's edge ab, beside the facet that stays.
func (q *quickhull) attach(a, b, apex, stays int32) {
	index := q.newFacet([3]int32{a, b, apex})
	q.facets[index].neighbour[0], q.startsAt[a] = stays, index
	for edge, corner := range q.facets[stays].corner {
		if corner == b {
			q.facets[stays].neighbour[edge] = index
		}
	}
}
