package variational

import (
	"example.org/fenchel/internal/geom/plane"
)

// HasSlivers reports whether so much of a mesh is covered by triangles with an angle near 180° that
// the slopes of finite elements on it are poor. Across such a triangle, the slope of a linear
// interpolant is off by the curvature along it times its circumradius, which is far more than its length.
func HasSlivers(mesh *plane.Mesh) bool {
	// The mean of 1/sin² of the largest angle: 1 for right angles, and 4 for angles of 150°.
	const worstMean = 4
	if mesh.Axes != nil {
		return false
	}
	var sum, total float64
	for t := range mesh.Triangles {
		a, b, c := mesh.Corners(t)
		ab, bc, ca := plane.Distance(a, b), plane.Distance(b, c), plane.Distance(c, a)
		shorterSides, area := ab*bc*ca/max(ab, bc, ca), mesh.Area(t)
		cosecant := shorterSides / (2 * area) // of the largest angle
		sum += area * cosecant * cosecant
		total += area
	}
	return sum > worstMean*total
}
