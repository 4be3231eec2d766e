// Package polytope builds convex polyhedra and polygons from points or half-spaces, and measures them.
//
//   - polytope.go: the hull of points, and its surface, volume and mean width.
//   - hull.go: Quickhull on points rounded to an integer lattice, where every sign is exact.
//   - intersect.go: the intersection of half-spaces, as the polar of a hull.
//   - single.go: the same body with vertices that float32 can hold, for STL files.
//   - support.go: the extreme point of a large set in any direction.
package polytope

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Polytope is a convex polyhedron, or a convex polygon in the plane z = 0.
type Polytope struct {
	// Vertices are distinct. Those of a polygon are in anticlockwise order.
	Vertices []r3.Vec
	// Triangles are anticlockwise from outside. A polyhedron's form a closed surface, and a polygon's are a fan.
	Triangles [][3]int
	Plane     bool
}

// Errors for input that does not describe a solid.
var (
	ErrFlat      = errors.New("the body is flat")
	ErrUnbounded = errors.New("the directions all lie in one half-space, so they do not bound a body")
)

// Bounds returns the centre of the points' box and half its longest side.
func Bounds(points []r3.Vec) (centre r3.Vec, radius float64) {
	lo, hi := box(points)
	half := r3.Sub(r3.Scale(0.5, hi), r3.Scale(0.5, lo))
	return r3.Add(lo, half), max(half.X, half.Y, half.Z)
}

func box(points []r3.Vec) (lo, hi r3.Vec) {
	lo, hi = points[0], points[0]
	for _, p := range points {
		lo = r3.Vec{X: min(lo.X, p.X), Y: min(lo.Y, p.Y), Z: min(lo.Z, p.Z)}
		hi = r3.Vec{X: max(hi.X, p.X), Y: max(hi.Y, p.Y), Z: max(hi.Z, p.Z)}
	}
	return lo, hi
}

// Hull returns the convex hull of at least one point in space. The points move by up to 10⁻⁶ of their
// extent, onto a binary grid that float32 can hold, so the surface stays closed and convex in an STL file.
func Hull(points []r3.Vec) (*Polytope, error) {
	centre, radius := Bounds(points)
	if !(radius > 0x1p-900 && radius < 0x1p900) {
		return nil, ErrFlat
	}
	reach := radius + max(math.Abs(centre.X), math.Abs(centre.Y), math.Abs(centre.Z))
	if reach > 128*radius { // float32 would blur such a body; see Single
		reach = 0
	}
	_, exponent := math.Frexp(max(radius*0x1p-21, reach*0x1p-24))
	pitch := math.Ldexp(1, exponent)
	snap := func(v float64) float64 { return math.Round(v/pitch) * pitch }
	centre = r3.Vec{X: snap(centre.X), Y: snap(centre.Y), Z: snap(centre.Z)}
	snapped := make([]lattice, len(points))
	for i, p := range points {
		snapped[i] = toLattice(r3.Sub(p, centre), 1/pitch)
	}
	facets := hull(snapped)
	if facets == nil {
		return nil, ErrFlat
	}
	return assemble(facets, snapped, func(a lattice) r3.Vec { return r3.Add(centre, r3.Scale(pitch, a.vec())) }), nil
}

// assemble keeps the points that are corners of the facets, and puts them in their places.
func assemble(facets []facet, points []lattice, place func(lattice) r3.Vec) *Polytope {
	p := &Polytope{Triangles: make([][3]int, len(facets))}
	number := make([]int, len(points)) // from 1
	for k, f := range facets {
		for c, i := range f.corner {
			if number[i] == 0 {
				p.Vertices = append(p.Vertices, place(points[i]))
				number[i] = len(p.Vertices)
			}
			p.Triangles[k][c] = number[i] - 1
		}
	}
	return p
}

// AreaVector is a triangle's outward normal times its area.
func (p *Polytope) AreaVector(triangle [3]int) r3.Vec {
	a := p.Vertices[triangle[0]]
	return r3.Scale(0.5, r3.Cross(r3.Sub(p.Vertices[triangle[1]], a), r3.Sub(p.Vertices[triangle[2]], a)))
}

// Measures returns the surface, the volume and the mean width; for a polygon, the perimeter, area and mean width.
func (p *Polytope) Measures() (surface, volume, meanWidth float64) {
	if p.Plane {
		for i, a := range p.Vertices {
			surface += r3.Norm(r3.Sub(p.Vertices[(i+1)%len(p.Vertices)], a))
		}
		for _, t := range p.Triangles {
			volume += p.AreaVector(t).Z
		}
		return surface, volume, surface / math.Pi
	}
	// The mean width is Σ length·(exterior angle)/4π over the edges.
	firstSide := make(map[[2]int]r3.Vec, 3*len(p.Triangles)/2)
	for _, t := range p.Triangles {
		area := p.AreaVector(t)
		surface += r3.Norm(area)
		volume += r3.Dot(area, r3.Sub(p.Vertices[t[0]], p.Vertices[0])) / 3
		normal := r3.Unit(area)
		for c, a := range t {
			b := t[(c+1)%3]
			other, seen := firstSide[[2]int{b, a}]
			if !seen {
				firstSide[[2]int{a, b}] = normal
				continue
			}
			angle := math.Atan2(r3.Norm(r3.Cross(normal, other)), r3.Dot(normal, other))
			meanWidth += angle * r3.Norm(r3.Sub(p.Vertices[a], p.Vertices[b])) / (4 * math.Pi)
		}
	}
	return surface, volume, meanWidth
}
