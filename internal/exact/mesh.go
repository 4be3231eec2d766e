package exact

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

// mesh is the lower hull of one strip. Its arrays are reused from strip to strip.
type mesh struct {
	*surface
	// vertices are in the order of the nodes, which is also the order that breaks ties.
	vertices []vertex
	edges    []halfEdge
	free     int32 // a list of unused edges, linked by ring[0]

	// The outline of each block at the rows' low end is a chain of first vertices.
	// For the row of such a vertex, these are the half-edges that lead along the chain
	// to a later and an earlier row. At an end of the chain, one is unused.
	later, earlier []int32
	first          []int32 // the first vertex of each row

	// A vertex that loses an edge in a merge is hidden unless the seam visits it.
	merges  int32
	visited []int32 // by vertex: the last merge whose seam did
	handle  []int32 // by vertex: a half-edge that it had left after its last loss
	losers  []int32

	openAll bool // every triangle is wanted, not just those that can hold a node
}

func newMesh(s *surface, openAll bool) *mesh {
	n := s.x.len()
	return &mesh{surface: s, later: make([]int32, n), earlier: make([]int32, n), first: make([]int32, n), openAll: openAll}
}

// reset empties the mesh and makes room for a strip.
func (m *mesh) reset(vertices int) {
	if cap(m.vertices) < vertices {
		room := vertices + vertices/4
		m.vertices, m.edges = make([]vertex, room), make([]halfEdge, 6*room)
		m.visited, m.handle = make([]int32, room), make([]int32, room)
	}
	clear(m.visited[:vertices])
	m.vertices, m.edges, m.free, m.merges = m.vertices[:0], m.edges[:0], none, 0
}

// addRow adds the hull of one row as a block of its own.
func (m *mesh) addRow(i int, columns []int32) {
	v, e := int32(len(m.vertices)), int32(len(m.edges))
	m.first[i], m.later[i], m.earlier[i] = v, none, none
	for _, j := range columns {
		m.vertices = append(m.vertices, m.vertex(i, int(j)))
	}
	count := int32(len(columns) - 1)
	if count == 0 {
		return
	}
	for k := range count {
		at := e + 2*k
		m.edges = append(m.edges, halfEdge{to: v + k + 1, ring: [2]int32{at - 1, at - 1}}, halfEdge{to: v + k, ring: [2]int32{at + 2, at + 2}})
	}
	end := e + 2*count - 1
	m.edges[e].ring, m.edges[end].ring = [2]int32{e, e}, [2]int32{end, end}
	m.later[i], m.earlier[i] = e, e
}

// newEdge returns the half-edge from u to v, in no ring yet.
func (m *mesh) newEdge(u, v int32) int32 {
	e := m.free
	if e == none {
		e = int32(len(m.edges))
		m.edges = append(m.edges, halfEdge{to: v}, halfEdge{to: u})
		return e
	}
	m.free = m.edges[e].ring[0]
	m.edges[e].to, m.edges[e^1].to = v, u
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
	edges := m.edges
	near, far := &edges[e], &edges[e^1]
	edges[near.ring[ccw]].ring[cw], edges[near.ring[cw]].ring[ccw] = near.ring[cw], near.ring[ccw]
	edges[far.ring[ccw]].ring[cw], edges[far.ring[cw]].ring[ccw] = far.ring[cw], far.ring[ccw]
	near.open, far.open = false, false
	m.handle[far.to], m.handle[near.to] = near.ring[ccw], far.ring[ccw]
	if near.ring[ccw] == e {
		m.handle[far.to] = none
	}
	if far.ring[ccw] == e^1 {
		m.handle[near.to] = none
	} else if m.visited[near.to] != m.merges {
		m.losers = append(m.losers, near.to)
	}
	edges[e&^1].ring[0], m.free = m.free, e&^1
}

// removeHidden deletes what the last merge has cut off.
func (m *mesh) removeHidden() {
	for k := 0; k < len(m.losers); k++ {
		for v := m.losers[k]; m.visited[v] != m.merges && m.handle[v] != none; {
			m.remove(m.handle[v])
		}
	}
	m.losers = m.losers[:0]
}
