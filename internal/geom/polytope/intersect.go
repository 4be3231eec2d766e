package polytope

import (
	"cmp"
	"math"
	"slices"

	"example.org/fenchel/internal/geom/monotone"
	"gonum.org/v1/gonum/spatial/r3"
)

// thinnest is the least distance of a face from the inner point, relative to the greatest.
const thinnest = 1e-5

// Intersect returns the set of x with normals[i]·x ≤ offsets[i] for all i, as the polar of a convex hull.
// The normals have length 1. A half-space that does not hold inner well inside is moved out until it does.
func Intersect(normals []r3.Vec, offsets []float64, inner r3.Vec, plane bool) (*Polytope, error) {
	var size float64
	for i, u := range normals {
		size = max(size, offsets[i]-r3.Dot(u, inner))
	}
	if size == 0 {
		return nil, ErrFlat
	}
	dual := make([]r3.Vec, len(normals))
	for i, u := range normals {
		dual[i] = r3.Scale(1/max((offsets[i]-r3.Dot(u, inner))/size, thinnest), u)
	}
	polar := polarPolyhedron
	if plane {
		polar = polarPolygon
	}
	vertices := polar(dual)
	if len(vertices) < 3 {
		return nil, ErrUnbounded
	}
	for i, v := range vertices {
		vertices[i] = r3.Add(inner, r3.Scale(size, v))
	}
	if !plane {
		return Hull(vertices)
	}
	p := &Polytope{Vertices: vertices, Plane: true}
	for k := 2; k < len(vertices); k++ {
		p.Triangles = append(p.Triangles, [3]int{0, k - 1, k})
	}
	return p, nil
}

// polarPolyhedron returns the vertices, with repeats, of {x: q·x ≤ 1 for all q}, or nil if that is unbounded.
func polarPolyhedron(dual []r3.Vec) []r3.Vec {
	var longest float64
	for _, q := range dual {
		longest = max(longest, r3.Norm(q))
	}
	scale := latticeRadius / longest
	points := make([]lattice, len(dual))
	for i, q := range dual {
		points[i] = toLattice(q, scale)
	}
	var vertices []r3.Vec
	for _, f := range hull(points) {
		offset := f.normal.dot(points[f.corner[0]])
		if offset <= 2*r3.Norm(f.normal.vec()) { // the origin is outside, or within rounding of the facet
			return nil
		}
		vertices = append(vertices, r3.Scale(scale/offset, f.normal.vec()))
	}
	return vertices
}

// polarPolygon is polarPolyhedron in the plane. The vertices come in anticlockwise order and are distinct.
func polarPolygon(dual []r3.Vec) []r3.Vec {
	slices.SortFunc(dual, func(a, b r3.Vec) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) })
	ring := monotone.Hull(dual, turnsLeft)
	var vertices []r3.Vec
	apart := func(a, b r3.Vec) bool { return r3.Norm(r3.Sub(a, b)) > 1e-8 }
	for i, a := range ring {
		edge := r3.Sub(ring[(i+1)%len(ring)], a)
		offset := r3.Cross(a, edge).Z
		if offset <= 1e-9*r3.Norm(edge) {
			return nil
		}
		v := r3.Vec{X: edge.Y / offset, Y: -edge.X / offset}
		if i == 0 || apart(v, vertices[0]) && apart(v, vertices[len(vertices)-1]) {
			vertices = append(vertices, v)
		}
	}
	return vertices
}

// turnsLeft reports whether the path abc turns left by more than rounding.
// It is false if b repeats a or c to rounding.
func turnsLeft(a, b, c r3.Vec) bool {
	in, out := r3.Sub(b, a), r3.Sub(c, b)
	return r3.Cross(in, out).Z > 0x1p-48*r3.Norm(b)*math.Min(r3.Norm(in), r3.Norm(out))
}
