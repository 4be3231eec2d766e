package points

import (
	"math"
	"slices"

	"example.org/fenchel/internal/geom/predicate"
)

// triangulation is the lower hull of a cloud that spans two dimensions. insert.go builds it.
// The points are numbered along a Hilbert curve.
type triangulation struct {
	points    []predicate.Point
	triangles []triangle
	// fan has, for each point, the newest triangle that it was the first corner or the apex of. Every cavity renews
	// this for the points on its rim, so it is a triangle at the point for as long as that is a vertex.
	fan   []int32
	curve curve
	// Every signpostEvery-th point has its position on the curve recorded, and a triangle that holds it.
	positions []uint32
	signposts []int32
}

const signpostEvery = 32

// triangle is anticlockwise. beyond[k] lies across the edge from corner k to the next.
//
// A wall stands on each edge of the border: a triangle with the corner infinity, which is straight up.
// Slots that hold no triangle have equal corners.
type triangle struct{ corner, beyond [3]int32 }

// infinity is in no thread's region, and is not a valid index.
const infinity = math.MaxInt32

// next and previous step round a triangle's corners.
var next, previous = [4]int{1, 2, 0}, [4]int{2, 0, 1}

func (t *triangle) has(id int32) bool {
	return t.corner[0] == id || t.corner[1] == id || t.corner[2] == id
}

func (t *triangle) isWall() bool { return t.has(infinity) }

func (t *triangle) isEmpty() bool { return t.corner[0] == t.corner[1] }

// foot returns the edge of a wall that lies on the border.
func (t *triangle) foot() int { return next[slices.Index(t.corner[:], infinity)] }

// walk goes from a triangle to one that holds p, which is the point id or else none, or to a wall that p is outside.
// In a lower hull such a walk never goes round in circles (Edelsbrunner's acyclicity theorem).
// It stops short, and returns false, at an edge that belongs to a region other than the given one.
func (m *triangulation) walk(at int32, p *predicate.Point, id, region int32) (int32, bool) {
	if id != none && m.isVertex(id) {
		at = m.fan[id]
	}
	if t := &m.triangles[at]; t.isWall() {
		k := t.foot()
		if isForeign(t.corner[k], t.corner[next[k]], region) {
			return at, false
		}
		at = t.beyond[k]
	}
	for {
		t := &m.triangles[at]
		if t.has(id) || t.isWall() {
			return at, true
		}
		k := m.exit(t, p)
		if k == none {
			return at, true
		}
		if isForeign(t.corner[k], t.corner[next[k]], region) {
			return at, false
		}
		at = t.beyond[k]
	}
}

// exit returns an edge of a triangle that p is strictly beyond, or none.
func (m *triangulation) exit(t *triangle, p *predicate.Point) int {
	a, b, c := &m.points[t.corner[0]], &m.points[t.corner[1]], &m.points[t.corner[2]]
	ax, ay, bx, by, cx, cy := a.X-p.X, a.Y-p.Y, b.X-p.X, b.Y-p.Y, c.X-p.X, c.Y-p.Y
	// No coordinate in the frame exceeds 1, so no area is rounded by as much as this.
	const doubt = 0x1p-47
	ab, bc, ca := ax*by-ay*bx, bx*cy-by*cx, cx*ay-cy*ax
	edge, least := 0, ab
	if bc < least {
		edge, least = 1, bc
	}
	if ca < least {
		edge, least = 2, ca
	}
	switch {
	case least < -doubt:
		return edge
	case ab <= doubt && predicate.Turn(a, b, p) < 0:
		return 0
	case bc <= doubt && predicate.Turn(b, c, p) < 0:
		return 1
	case ca <= doubt && predicate.Turn(c, a, p) < 0:
		return 2
	}
	return none
}

// plantSignposts lets near find a start for any walk.
func (m *triangulation) plantSignposts(at int32) {
	for id := 0; id < len(m.points); id += signpostEvery {
		p := &m.points[id]
		at, _ = m.walk(at, p, int32(id), everywhere)
		m.positions = append(m.positions, m.curve.position([]float64{p.X, p.Y}))
		m.signposts = append(m.signposts, at)
	}
}

func (m *triangulation) near(place []float64) int32 {
	k, _ := slices.BinarySearch(m.positions, m.curve.position(place))
	return m.signposts[min(k, len(m.signposts)-1)]
}

func (m *triangulation) isVertex(id int32) bool {
	t := &m.triangles[m.fan[id]]
	return t.has(id) && !t.isEmpty()
}

func (m *triangulation) vertices() []int32 {
	return slices.DeleteFunc(identity(len(m.points)), func(id int32) bool { return !m.isVertex(id) })
}

func (m *triangulation) split(place []float64, id, facet int32, a *answer) (int32, bool) {
	facet, _ = m.walk(facet, &predicate.Point{X: place[0], Y: place[1]}, id, everywhere)
	t := &m.triangles[facet]
	if t.isWall() {
		return facet, false
	}
	corners := [3]predicate.Point{m.points[t.corner[0]], m.points[t.corner[1]], m.points[t.corner[2]]}
	a.slope[0], a.slope[1] = slopeOf(&corners[0], &corners[1], &corners[2])
	if t.has(id) {
		a.add(id, 1)
		return facet, true
	}
	for k, w := range weightsIn(&corners, place[0], place[1]) {
		if w > 0 {
			a.add(t.corner[k], w)
		}
	}
	return facet, true
}

// weightsIn is predicate.Weights, with a short cut for a place well inside a triangle that is not thin.
func weightsIn(t *[3]predicate.Point, x, y float64) [3]float64 {
	const thin, nearEdge = 1.0 / 16, 1.0 / 256
	ax, ay, bx, by, cx, cy := t[0].X-x, t[0].Y-y, t[1].X-x, t[1].Y-y, t[2].X-x, t[2].Y-y
	a, b, c := bx*cy-by*cx, cx*ay-cy*ax, ax*by-ay*bx
	total, terms := a+b+c, math.Abs(bx*cy)+math.Abs(cx*ay)+math.Abs(ax*by)
	if least := nearEdge * total; total > thin*terms+0x1p-900 && a > least && b > least && c > least {
		return [3]float64{a / total, b / total, c / total}
	}
	return predicate.Weights(t, x, y)
}

// slopeOf returns the gradient of the plane through three points. A thin triangle takes twice the precision.
func slopeOf(a, b, c *predicate.Point) (alongX, alongY float64) {
	const thin = 1.0 / 64
	bx, by, bf := b.X-a.X, b.Y-a.Y, b.F-a.F
	cx, cy, cf := c.X-a.X, c.Y-a.Y, c.F-a.F
	if area := bx*cy - by*cx; area > thin*math.Abs(bx*cy) {
		return (bf*cy - by*cf) / area, (bx*cf - bf*cx) / area
	}
	area := predicate.Cross(a.X, a.Y, b.X, b.Y, c.X, c.Y)
	return predicate.Cross(a.F, a.Y, b.F, b.Y, c.F, c.Y) / area, predicate.Cross(a.X, a.F, b.X, b.F, c.X, c.F) / area
}

// clears reports whether a place is outside a wall by much more than the given blurs of the two axes.
func (m *triangulation) clears(wall int32, place []float64, blurX, blurY float64) bool {
	const margin = 16
	t := &m.triangles[wall]
	k := t.foot()
	a, b := &m.points[t.corner[k]], &m.points[t.corner[next[k]]]
	return predicate.Cross(a.X, a.Y, b.X, b.Y, place[0], place[1]) >
		margin*(blurX*math.Abs(b.Y-a.Y)+blurY*math.Abs(b.X-a.X))
}

// Triangles returns the facets of a cloud that spans two dimensions, by the rows of their corners, and otherwise nil.
// It leaves out the slivers that rounding makes along the border.
func (h *Hull) Triangles() (rows [][3]int) {
	m, ok := h.facets.(*triangulation)
	if !ok {
		return nil
	}
	for _, t := range m.triangles {
		if t.isEmpty() || t.isWall() {
			continue
		}
		a, b, c := &m.points[t.corner[0]], &m.points[t.corner[1]], &m.points[t.corner[2]]
		width, height := max(a.X, b.X, c.X)-min(a.X, b.X, c.X), max(a.Y, b.Y, c.Y)-min(a.Y, b.Y, c.Y)
		blur := h.blurAt(0, max(math.Abs(a.X), width))*height + h.blurAt(1, max(math.Abs(a.Y), height))*width
		if predicate.Cross(a.X, a.Y, b.X, b.Y, c.X, c.Y) > blur {
			rows = append(rows, [3]int{int(h.rows[t.corner[0]]), int(h.rows[t.corner[1]]), int(h.rows[t.corner[2]])})
		}
	}
	return rows
}
