package exact

import (
	"math"

	"example.org/fenchel/internal/geom/predicate"
)

// block is a run of lines whose hull is in the mesh.
type block struct {
	first, last int32 // the first vertices of its first and last lines
	lo, hi      predicate.Point
}

func (b *block) include(p *predicate.Point) {
	widen(&b.lo.X, &b.hi.X, p.X)
	widen(&b.lo.Y, &b.hi.Y, p.Y)
	widen(&b.lo.F, &b.hi.F, p.F)
}

func widen(lo, hi *float64, v float64) {
	if v < *lo {
		*lo = v
	} else if v > *hi {
		*hi = v
	}
}

// build hulls the lines that start at the given vertices; the last entry ends the last line.
func (m *mesh) build(starts []int32) block {
	switch len(starts) {
	case 2:
		return m.addLine(starts[0], starts[1])
	case 3:
		return m.addLadder(starts[0], starts[1], starts[2])
	}
	middle := len(starts) / 4 * 2 // even, so that lines pair up
	earlier, later := m.build(starts[:middle+1]), m.build(starts[middle:])
	return m.merge(&earlier, &later)
}

func (m *mesh) merge(earlier, later *block) block {
	both := block{earlier.first, later.last, earlier.lo, earlier.hi}
	both.include(&later.lo)
	both.include(&later.hi)

	// A volume sums six products of three differences, each within the bounding box, and is
	// rounded seven times (see package predicate): 6·7·2^-53 < 8·2^-50. An area sums two, rounded three times.
	box := (both.hi.X - both.lo.X) * (both.hi.Y - both.lo.Y)
	m.areaError, m.volumeError = 0x1p-50*box+m.tiny, 8*box*(both.hi.F-both.lo.F)*0x1p-50+m.tiny
	if !(m.volumeError < 0x1p900 && both.hi.F-both.lo.F < 0x1p600) { // a product may overflow
		m.volumeError = math.Inf(1)
	}
	m.merges++
	m.zip(m.firstBridge(earlier, later))
	m.removeHidden()
	return both
}

// firstBridge adds the edge that joins the blocks' outlines where the lines start.
func (m *mesh) firstBridge(earlier, later *block) int32 {
	u, v := earlier.last, later.first
	at := func(k int32) *vertex { return &m.vertices[k] }
	for {
		if u != earlier.first && !m.corner(at(m.edges[m.earlier[u]].to), at(u), at(v), 1) {
			u = m.edges[m.earlier[u]].to
		} else if v != later.last && !m.corner(at(u), at(v), at(m.edges[m.later[v]].to), 1) {
			v = m.edges[m.later[v]].to
		} else {
			break
		}
	}
	bridge := m.newEdge()
	m.edges[bridge].to, m.edges[bridge^1].to = v, u
	m.visited[u], m.visited[v] = m.merges, m.merges
	attach := func(e int32, sense int, atEnd bool, inward, outward int32) {
		switch {
		case !atEnd:
			m.insert(e, inward, sense^1)
			if m.turn(at(u), at(v), at(m.edges[inward].to)) == 0 {
				m.remove(inward) // it lies right above the bridge
			}
		case outward != none:
			m.insert(e, outward, sense)
		default:
			m.edges[e].ring = [2]int32{e, e}
		}
	}
	attach(bridge, ccw, u == earlier.last, m.later[u], m.earlier[u])
	attach(bridge^1, cw, v == later.first, m.earlier[v], m.later[v])
	m.later[u], m.earlier[v] = bridge, bridge^1
	return bridge
}

// vector is a difference of two vertices, or the normal of a plane.
type vector struct{ x, y, f float64 }

func (v *vertex) minus(u *vertex) vector { return vector{v.X - u.X, v.Y - u.Y, v.F - u.F} }

// cross has, as its f, twice the area that a and b span.
func (a vector) cross(b vector) vector {
	return vector{a.y*b.f - a.f*b.y, a.f*b.x - a.x*b.f, a.x*b.y - a.y*b.x}
}

func (a vector) dot(b vector) float64 { return a.x*b.x + a.y*b.y + a.f*b.f }

// zip joins the hulls of two neighbouring blocks by gift wrapping (Preparata and Hong).
// A bridge from u in the earlier block to v in the later one moves along the lines;
// each step pivots a plane about it until it meets a neighbour of u or of v.
func (m *mesh) zip(bridge int32) {
	for {
		bridge = m.glide(bridge)
		ui, vi := m.edges[bridge^1].to, m.edges[bridge].to
		left, toLeft := m.candidate(bridge, ccw, ui, vi)
		right, toRight := m.candidate(bridge^1, cw, ui, vi)
		if left == none && right == none {
			return
		}
		span := m.vertices[vi].minus(&m.vertices[ui])
		plane := span.cross(toLeft)
		moveU := right == none
		if left != none && !moveU {
			volume := plane.dot(toRight)
			moveU = volume > m.volumeError ||
				!(volume < -m.volumeError) && m.above(ui, vi, m.edges[left].to, m.edges[right].to)
		}
		if moveU {
			bridge = m.advance(bridge, left^1, bridge^1, plane.f)
		} else {
			bridge = m.advance(bridge, bridge, right^1, span.cross(toRight).f)
		}
	}
}

// advance closes a triangle of the given area on the bridge, and returns the new bridge. About
// its ends, that follows the half-edges beforeU and beforeV, one of which is the old bridge.
func (m *mesh) advance(bridge, beforeU, beforeV int32, area float64) int32 {
	next := m.newEdge()
	edges := m.edges
	u, v := edges[beforeU^1].to, edges[beforeV^1].to
	m.visited[u], m.visited[v] = m.merges, m.merges
	edges[beforeU].open, edges[beforeV^1].open = false, false
	if area != m.bareArea {
		edges[bridge].open, m.opened = true, append(m.opened, bridge)
	}
	edges[next].to, edges[next^1].to = v, u
	m.insert(next, beforeU, ccw)
	m.insert(next^1, beforeV, cw)
	return next
}

// candidate returns the half-edge about one end of the bridge that the pivoting plane
// meets first, or none, and the offset of its far end from u. It removes the edges that the
// bridge's other end hides. spoke is the bridge as it leaves the end in question.
func (m *mesh) candidate(spoke int32, sense int, ui, vi int32) (e int32, offset vector) {
	edges, vertices := m.edges, m.vertices
	u, v := &vertices[ui], &vertices[vi]
	span := v.minus(u)
	sense &= 1
	for {
		e = edges[spoke].ring[sense]
		if e == spoke {
			return none, offset
		}
		c := &vertices[edges[e].to]
		offset = c.minus(u)
		if span.cross(offset).f > m.areaError || m.turn(u, v, c) > 0 {
			break
		}
		// An edge that is not ahead of the bridge either lies over the triangle that
		// was just added, or is more than half a turn away.
		centre, behind := &vertices[edges[spoke^1].to], &vertices[edges[edges[spoke].ring[sense^1]].to]
		if m.turn(centre, behind, c) != 1-2*sense {
			return none, offset
		}
		m.remove(e)
	}
	for {
		next := edges[e].ring[sense]
		if next == spoke {
			return e, offset
		}
		rival := vertices[edges[next].to].minus(u)
		volume := span.cross(offset).dot(rival)
		if volume > m.volumeError || !(volume < -m.volumeError) && m.above(ui, vi, edges[e].to, edges[next].to) {
			return e, offset
		}
		m.remove(e)
		e, offset = next, rival
	}
}

// above decides exactly whether vertex d is above the plane through the
// counterclockwise triangle a, b, c.
func (m *mesh) above(ai, bi, ci, di int32) bool {
	a, b, c, d := &m.vertices[ai], &m.vertices[bi], &m.vertices[ci], &m.vertices[di]
	// The volume is Σ weight·height over the four vertices.
	var weights [4]float64
	var sign int
	if m.lattice {
		weights = [4]float64{
			float64(latticeArea(d, c, b)), float64(latticeArea(a, c, d)), float64(latticeArea(a, d, b)),
			float64(latticeArea(a, b, c)),
		}
		sign = predicate.Combination(weights[:], []float64{a.F, b.F, c.F, d.F})
	} else {
		sign = predicate.Above(&a.Point, &b.Point, &c.Point, &d.Point)
		if sign == 0 { // only the weights' signs are needed
			weights = [4]float64{float64(m.turn(d, c, b)), float64(m.turn(a, c, d)), float64(m.turn(a, d, b)), 1}
		}
	}
	if sign != 0 {
		return sign > 0
	}
	// A tie. Each node counts as infinitesimally lower than all later ones, so the earliest node
	// with a weight other than 0 decides.
	first, above := d, false
	for k, v := range [3]*vertex{a, b, c} {
		if v.before(first) && weights[k] != 0 {
			first, above = v, weights[k] < 0
		}
	}
	return above
}
