package exact

import (
	"slices"

	"example.org/fenchel/internal/sys/memory"
)

// The two senses of rotation about a vertex.
const (
	ccw = 0
	cw  = 1
)

// none stands for no half-edge.
const none = -1

// halfEdge leaves a vertex. Half-edges e and e^1 are opposite.
type halfEdge struct {
	to int32
	// ring holds the next half-edges about the same vertex, ccw and cw.
	ring [2]int32
	// open marks one half-edge of each triangle that must be visited once the hull is
	// finished. The triangle lies to its left.
	open bool
}

func (e *halfEdge) set(to, nextCCW, nextCW int32) {
	e.to, e.ring[ccw], e.ring[cw], e.open = to, nextCCW, nextCW, false
}

// mesh is the lower hull of one strip. Its arrays are reused from strip to strip.
type mesh struct {
	*surface
	// vertices are sorted into parallel lines, and along each line.
	vertices []vertex
	edges    []halfEdge
	free     int32 // a list of unused edges, linked by ring[0]

	// Where the lines start, the outline of a block is a chain of first vertices. By vertex,
	// these are the half-edges that lead along the chain to a later and an earlier line.
	later, earlier []int32

	// A vertex that loses an edge in a merge is hidden unless the seam visits it.
	merges  int32
	visited []int32 // by vertex: the last merge whose seam did, or that removed it
	handle  []int32 // by vertex: a half-edge that it had left after its last loss
	losers  []int32

	opened []int32 // half-edges that have been open
	// bareArea is the area of a triangle that needs no visit, or NaN if all do.
	bareArea float64
	// For the current merge, these bound the errors of an area and of a volume.
	areaError, volumeError float64
}

// reset empties the mesh and gives it a strip's number of vertices, which the caller fills.
func (m *mesh) reset(vertices int) {
	if cap(m.vertices) < vertices {
		room := vertices + vertices/4
		m.vertices, m.edges = memory.Of[vertex](room), memory.Of[halfEdge](6*room)
		m.visited, m.handle = make([]int32, room), make([]int32, room)
		m.later, m.earlier = make([]int32, room), make([]int32, room)
	}
	clear(m.visited[:vertices])
	m.vertices, m.edges, m.opened, m.free, m.merges = m.vertices[:vertices], m.edges[:0], m.opened[:0], none, 0
}

// addLine makes a block of vertices lo ≤ v < hi, which are the lower hull of their line.
func (m *mesh) addLine(lo, hi int32) block {
	line := m.vertices[lo:hi]
	b := block{first: lo, last: lo, lo: line[0].Point, hi: line[0].Point}
	b.include(&line[len(line)-1].Point)
	m.later[lo], m.earlier[lo] = none, none
	if len(line) == 1 {
		return b
	}
	e, count := int32(len(m.edges)), 2*(len(line)-1)
	m.edges = slices.Grow(m.edges, count)[:int(e)+count]
	edges, least := m.edges[e:], b.lo.F
	for k := range int32(len(line) - 1) {
		edges[2*k].set(lo+k+1, e+2*k-1, e+2*k-1)
		edges[2*k+1].set(lo+k, e+2*k+2, e+2*k+2)
		if f := line[k].F; f < least {
			least = f
		}
	}
	end := e + int32(count) - 1
	edges[0].ring, edges[count-1].ring = [2]int32{e, e}, [2]int32{end, end}
	m.later[lo], m.earlier[lo], b.lo.F = e, e, least
	return b
}

// newEdge returns a half-edge whose pair is in no ring, and not open.
func (m *mesh) newEdge() int32 {
	e := m.free
	if e == none {
		m.edges = append(m.edges, halfEdge{}, halfEdge{})
		return int32(len(m.edges) - 2)
	}
	m.free = m.edges[e].ring[0]
	return e
}

// insert makes e the half-edge that follows anchor in the given sense.
func (m *mesh) insert(e, anchor int32, sense int) {
	edges := m.edges
	next := edges[anchor].ring[sense&1]
	edges[e].ring[sense&1], edges[e].ring[^sense&1] = next, anchor
	edges[anchor].ring[sense&1], edges[next].ring[^sense&1] = e, e
}

// remove deletes the edge of e, and notes that its far end may now be hidden.
func (m *mesh) remove(e int32) {
	m.losers = slices.Grow(m.losers, 1)
	edges := uncheck(m.edges)
	unlink(edges, e)
	unlink(edges, e^1)
	m.release(e, edges.at(e), edges.at(e^1))
}

// unlink takes a half-edge out of its ring, but leaves its own links.
func unlink(edges unchecked[halfEdge], e int32) {
	h := edges.at(e)
	edges.at(h.ring[ccw]).ring[cw], edges.at(h.ring[cw]).ring[ccw], h.open = h.ring[cw], h.ring[ccw], false
}

// release frees an unlinked edge. There must be room for another loser.
func (m *mesh) release(e int32, near, far *halfEdge) {
	m.losers = m.losers[:len(m.losers)+1]
	m.losers[len(m.losers)-1], m.handle[near.to] = near.to, far.ring[ccw]
	if far.ring[ccw] == e^1 {
		m.handle[near.to] = none
	}
	near.ring[0], m.free = m.free, e
}

// removeHidden deletes what the last merge has cut off.
func (m *mesh) removeHidden() {
	for k := 0; k < len(m.losers); k++ {
		v := m.losers[k]
		if m.visited[v] == m.merges {
			continue
		}
		m.visited[v] = m.merges
		for e := m.handle[v]; e != none; {
			next := m.edges[e].ring[ccw]
			if m.remove(e); next == e {
				break
			}
			e = next
		}
	}
	m.losers = m.losers[:0]
}
