package exact

import (
	"math"

	"example.org/fenchel/internal/predicate"
)

// block is a run of rows whose hull is in the mesh.
type block struct{ first, last int32 }

// merge joins the hulls of two neighbouring blocks by gift wrapping (Preparata and
// Hong). A bridge from u in the earlier block to v in the later one moves along the
// rows; each step pivots a plane about it until it meets a neighbour of u or v.
func (m *mesh) merge(earlier, later block) {
	m.merges++
	bridge := m.firstBridge(earlier, later)
	u, v := m.edges[bridge^1].to, m.edges[bridge].to
	m.visited[u], m.visited[v] = m.merges, m.merges
	for {
		left, a := m.candidate(bridge, ccw, u, v)
		right, b := m.candidate(bridge^1, cw, u, v)
		moveU := right == none
		if left != none && !moveU {
			det, bound := a.compare(b, m.tiny)
			moveU = det > bound || !(det < -bound) && m.above(u, v, m.edges[left].to, m.edges[right].to)
		} else if left == right {
			break
		}
		edges := m.edges
		if moveU {
			u = edges[left].to
			m.visited[u] = m.merges
			edges[bridge].open, edges[left^1].open = m.openAll || a.area != 1, false
			next := m.newEdge(u, v)
			m.insert(next, left^1, ccw)
			m.insert(next^1, bridge^1, cw)
			bridge = next
		} else {
			v = edges[right].to
			m.visited[v] = m.merges
			edges[bridge].open, edges[right].open = m.openAll || b.area != 1, false
			next := m.newEdge(u, v)
			m.insert(next, bridge, ccw)
			m.insert(next^1, right^1, cw)
			bridge = next
		}
	}
	m.removeHidden()
}

// firstBridge adds the edge that joins the blocks' outlines at the rows' low end.
func (m *mesh) firstBridge(earlier, later block) int32 {
	u, v := &m.vertices[m.first[earlier.last]], &m.vertices[m.first[later.first]]
	end := func(e int32) *vertex { return &m.vertices[m.edges[e].to] }
	for {
		if u.i != earlier.first && !m.corner(end(m.earlier[u.i]), u, v, 1) {
			u = end(m.earlier[u.i])
		} else if v.i != later.last && !m.corner(u, v, end(m.later[v.i]), 1) {
			v = end(m.later[v.i])
		} else {
			break
		}
	}
	bridge := m.newEdge(m.first[u.i], m.first[v.i])
	attach := func(e int32, sense int, atEnd bool, inward, outward int32) {
		switch {
		case !atEnd:
			m.insert(e, inward, sense^1)
			if m.turn(u, v, end(inward)) == 0 {
				m.remove(inward) // it lies right above the bridge
			}
		case outward != none:
			m.insert(e, outward, sense)
		default:
			m.edges[e].ring = [2]int32{e, e}
		}
	}
	attach(bridge, ccw, u.i == earlier.last, m.later[u.i], m.earlier[u.i])
	attach(bridge^1, cw, v.i == later.first, m.earlier[v.i], m.later[v.i])
	m.later[u.i], m.earlier[v.i] = bridge, bridge^1
	return bridge
}

// pivot describes the plane through the bridge and a third vertex, whose slope along
// the rows is rise/area. The sizes are those of the terms that were subtracted.
type pivot struct{ area, rise, areaSize, riseSize float64 }

func newPivot(u, p *vertex, dx, dy, df float64) pivot {
	px := p.X - u.X
	a1, a2, r1, r2 := dx*(p.Y-u.Y), dy*px, dx*(p.F-u.F), df*px
	return pivot{a1 - a2, r1 - r2, math.Abs(a1) + math.Abs(a2), math.Abs(r1) + math.Abs(r2)}
}

// compare returns a determinant that is positive if q's vertex is above p's plane,
// and a bound on its error.
func (p pivot) compare(q pivot, tiny float64) (det, bound float64) {
	return q.rise*p.area - p.rise*q.area, 0x1p-49*(q.riseSize*p.areaSize+p.riseSize*q.areaSize) + tiny
}

// candidate returns the half-edge about one end of the bridge that the pivoting plane
// meets first, or none, and removes the edges that the bridge's other end hides.
// spoke is the bridge as it leaves that end.
func (m *mesh) candidate(spoke int32, sense int, ui, vi int32) (int32, pivot) {
	edges, vertices := m.edges, m.vertices
	u, v := &vertices[ui], &vertices[vi]
	dx, dy, df := v.X-u.X, v.Y-u.Y, v.F-u.F
	sense &= 1
	var e int32
	var best pivot
	for {
		if e = edges[spoke].ring[sense]; e == spoke {
			return none, best
		}
		c := &vertices[edges[e].to]
		best = newPivot(u, c, dx, dy, df)
		if best.area > 0x1p-51*best.areaSize+m.tiny || m.turn(u, v, c) > 0 {
			break
		}
		// An edge that is not ahead of the bridge either lies over the triangle that
		// was just added, or is more than half a turn away.
		centre, behind := &vertices[edges[spoke^1].to], &vertices[edges[edges[spoke].ring[sense^1]].to]
		if m.turn(centre, behind, c) != 1-2*sense {
			return none, best
		}
		m.remove(e)
	}
	for {
		next := edges[e].ring[sense]
		if next == spoke {
			return e, best
		}
		rival := newPivot(u, &vertices[edges[next].to], dx, dy, df)
		det, bound := best.compare(rival, m.tiny)
		if det > bound || !(det < -bound) && m.above(ui, vi, edges[e].to, edges[next].to) {
			return e, best
		}
		m.remove(e)
		e, best = next, rival
	}
}

// above decides exactly whether vertex d is above the plane through the
// counterclockwise triangle a, b, c.
func (m *mesh) above(ai, bi, ci, di int32) bool {
	a, b, c, d := &m.vertices[ai], &m.vertices[bi], &m.vertices[ci], &m.vertices[di]
	// The determinant is Σ weight·height over the four vertices.
	var weights [4]float64
	var sign int
	if m.lattice {
		weights = [4]float64{float64(latticeArea(d, c, b)), float64(latticeArea(a, c, d)), float64(latticeArea(a, d, b)), float64(latticeArea(a, b, c))}
		sign = predicate.Combination(&weights, &[4]float64{a.F, b.F, c.F, d.F})
	} else if sign = predicate.Above(&a.Point, &b.Point, &c.Point, &d.Point); sign == 0 {
		weights = [4]float64{float64(m.turn(d, c, b)), float64(m.turn(a, c, d)), float64(m.turn(a, d, b)), 1}
	}
	if sign != 0 {
		return sign > 0
	}
	// The first vertex whose height matters is the one that lies lower.
	first, above := di, false
	for k, index := range [3]int32{ai, bi, ci} {
		if index < first && weights[k] != 0 {
			first, above = index, weights[k] < 0
		}
	}
	return above
}
