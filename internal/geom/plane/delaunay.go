package plane

import "math"

// delaunay is a triangulation under construction, by Lawson's flips. Half-edge e
// belongs to triangle e/3 and starts at origin[e]; twin[e] is -1 on the border.
type delaunay struct {
	points       []Point
	origin, twin []int
	suspects     []int // half-edges that may need a flip
	last         int   // the first half-edge of the triangle where the next walk starts
}

func nextEdge(e int) int { return e - e%3 + (e+1)%3 }

// newFan joins the border to a point inside it.
func newFan(border Polygon, centre Point) *delaunay {
	n := len(border)
	d := &delaunay{points: append(border[:n:n], centre)}
	for k := range n {
		d.origin = append(d.origin, k, (k+1)%n, n)
		d.twin = append(d.twin, -1, 3*((k+1)%n)+2, 3*((k+n-1)%n)+1)
		d.suspects = append(d.suspects, 3*k+1)
	}
	d.legalize()
	return d
}

// link makes two half-edges twins. f is -1 on the border.
func (d *delaunay) link(e, f int) {
	d.twin[e] = f
	if f >= 0 {
		d.twin[f] = e
	}
}

// insert adds a point strictly inside the border. A point on an edge makes a flat
// triangle, which the first flip removes.
func (d *delaunay) insert(p Point) {
	e := d.walk(p)
	a, b, c, v := d.origin[e], d.origin[e+1], d.origin[e+2], len(d.points)
	f, g := len(d.origin), len(d.origin)+3
	d.points = append(d.points, p)
	d.origin, d.twin = append(d.origin, b, c, v, c, a, v), append(d.twin, 0, 0, 0, 0, 0, 0)
	d.origin[e+2] = v
	d.link(f, d.twin[e+1])
	d.link(g, d.twin[e+2])
	d.link(e+1, f+2)
	d.link(f+1, g+2)
	d.link(g+1, e+2)
	d.suspects = append(d.suspects, e, f, g)
	d.legalize()
}

// walk returns the first half-edge of the triangle that holds p.
func (d *delaunay) walk(p Point) int {
	for entered, k := -1, 0; k < 3; k++ {
		e := d.last + k
		if e != entered && d.twin[e] >= 0 && cross(d.points[d.origin[e]], d.points[d.origin[nextEdge(e)]], p) < 0 {
			entered = d.twin[e]
			d.last, k = entered-entered%3, -1
		}
	}
	return d.last
}

// legalize flips each suspect edge whose far vertex lies inside the circle of the near triangle.
// A flip makes the four edges around it suspect.
func (d *delaunay) legalize() {
	for len(d.suspects) > 0 {
		e := d.suspects[len(d.suspects)-1]
		d.suspects = d.suspects[:len(d.suspects)-1]
		f := d.twin[e]
		if f < 0 {
			continue
		}
		e1, f1 := nextEdge(e), nextEdge(f)
		e2, f2 := nextEdge(e1), nextEdge(f1)
		if !inCircle(d.points[d.origin[e]], d.points[d.origin[e1]], d.points[d.origin[e2]], d.points[d.origin[f2]]) {
			continue
		}
		d.origin[e], d.origin[f] = d.origin[f2], d.origin[e2]
		d.link(e, d.twin[f2])
		d.link(f, d.twin[e2])
		d.link(e2, f2)
		d.suspects = append(d.suspects, e, e1, f, f1)
	}
}

// inCircle reports whether p is inside the circle through a, b and c by more than rounding.
func inCircle(a, b, c, p Point) bool {
	sum, size := 0.0, 0.0
	for _, turn := range [3][3]Point{{a, b, c}, {b, c, a}, {c, a, b}} {
		x, y := turn[0][0]-p[0], turn[0][1]-p[1]
		lift := x*x + y*y
		sum, size = sum+lift*cross(p, turn[1], turn[2]), math.Max(size, lift)
	}
	return sum > 1e-13*size*size
}

// mesh returns the triangulation, scaled and then shifted.
func (d *delaunay) mesh(shift Point, scale float64) (*Mesh, error) {
	vertices, triangles := make([]Point, len(d.points)), make([][3]int, len(d.origin)/3)
	for v, p := range d.points {
		vertices[v] = Point{shift[0] + scale*p[0], shift[1] + scale*p[1]}
	}
	for t := range triangles {
		triangles[t] = [3]int(d.origin[3*t:])
	}
	return NewMesh(vertices, triangles)
}
