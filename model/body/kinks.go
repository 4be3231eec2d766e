package body

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"example.org/fenchel/internal/geom/polytope"
)

// hull returns the solid that the corners span. In the plane that is a prism, which has the polygon's
// normals, and over corners that are flat in space it is a low pyramid.
func (t *Target) hull() (*polytope.Polytope, error) {
	corners := slices.Clone(t.corners)
	_, radius := polytope.Bounds(corners)
	if t.plane {
		for _, p := range t.corners {
			corners = append(corners, r3.Add(p, r3.Vec{Z: radius}))
		}
		return polytope.Hull(corners)
	}
	hull, err := polytope.Hull(corners)
	for _, lift := range []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
		if err != nil {
			hull, err = polytope.Hull(append(corners, r3.Add(corners[0], r3.Scale(2e-5*radius, lift))))
		}
	}
	return hull, err
}

// kinkDirections returns the normals of a hull's largest faces and, a step apart, those along the edges between
// them. The support function has its sharp dips there, which the nodes of a mesh would miss.
func (t *Target) kinkDirections(step float64) (directions []r3.Vec) {
	const mostFaces = 2000
	if t.corners == nil {
		return nil
	}
	hull, err := t.hull()
	if err != nil {
		return nil // a segment
	}
	faces := slices.DeleteFunc(hull.Triangles, func(f [3]int) bool { return t.plane && hull.AreaVector(f).Z != 0 })
	slices.SortFunc(faces, func(a, b [3]int) int {
		return cmp.Compare(r3.Norm2(hull.AreaVector(b)), r3.Norm2(hull.AreaVector(a)))
	})
	beside := map[[2]int]r3.Vec{}
	for _, face := range faces[:min(len(faces), mostFaces)] {
		normal := r3.Unit(hull.AreaVector(face))
		directions = append(directions, normal)
		for c, a := range face {
			b := face[(c+1)%3]
			beside[[2]int{a, b}] = normal
			if other, seen := beside[[2]int{b, a}]; seen && !t.plane {
				directions = appendArc(directions, normal, other, step)
			}
		}
	}
	return directions
}

// appendArc appends unit vectors strictly between a and b, at most a step apart.
func appendArc(directions []r3.Vec, a, b r3.Vec, step float64) []r3.Vec {
	axis := r3.Cross(a, b)
	angle := math.Atan2(r3.Norm(axis), r3.Dot(a, b))
	if r3.Norm(axis) == 0 {
		return directions
	}
	pieces := math.Ceil(angle / step)
	for k := 1.0; k < pieces; k++ {
		directions = append(directions, r3.Rotate(a, angle*k/pieces, axis))
	}
	return directions
}
