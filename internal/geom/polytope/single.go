package polytope

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// Single returns the hull of the vertices on a grid that float32 can hold, and the farthest that one moved.
// Rounding a finished surface would merge its vertices, and so open it. The triangles of a polygon
// still fill it, but its vertices come in no particular order.
func (p *Polytope) Single() (vertices []r3.Vec, triangles [][3]int, moved float64, err error) {
	inexact := func(v r3.Vec) bool {
		return v != r3.Vec{X: float64(float32(v.X)), Y: float64(float32(v.Y)), Z: float64(float32(v.Z))}
	}
	if !slices.ContainsFunc(p.Vertices, inexact) {
		return p.Vertices, p.Triangles, 0, nil
	}
	spacing := func(lo, hi float64) float64 {
		_, exponent := math.Frexp(max(-lo, hi))
		return max(math.Ldexp(1, exponent-24), math.SmallestNonzeroFloat32)
	}
	lo, hi := box(p.Vertices)
	pitch := r3.Vec{X: spacing(lo.X, hi.X), Y: spacing(lo.Y, hi.Y), Z: spacing(lo.Z, hi.Z)}
	place := func(a lattice) r3.Vec {
		return r3.Vec{X: float64(a[0]) * pitch.X, Y: float64(a[1]) * pitch.Y, Z: float64(a[2]) * pitch.Z}
	}
	snapped := make([]lattice, len(p.Vertices))
	for i, v := range p.Vertices {
		snapped[i] = toLattice(r3.Vec{X: v.X / pitch.X, Y: v.Y / pitch.Y, Z: v.Z / pitch.Z}, 1)
		moved = max(moved, r3.Norm(r3.Sub(place(snapped[i]), v)))
	}
	apex := int32(len(snapped))
	if p.Plane { // the polygon is the top of a pyramid
		snapped = append(snapped, snapped[0].sub(lattice{0, 0, 1}))
	}
	facets := slices.DeleteFunc(hull(snapped), func(f facet) bool { return slices.Contains(f.corner[:], apex) })
	if len(facets) == 0 {
		return nil, nil, moved, ErrFlat
	}
	single := assemble(facets, snapped, place)
	return single.Vertices, single.Triangles, moved, nil
}
