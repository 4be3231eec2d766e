// Package meissner knows a body of constant width in closed form, as a check on the solver of model/body.
// It is the Minkowski mean of Meissner's two bodies, whose support function is ½ plus the odd part of
// that of the Reuleaux tetrahedron.
package meissner

import (
	"math"

	"example.org/fenchel/internal/geom/sphere"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"
)

const half = 1 / (2 * math.Sqrt2)

// corners are those of the tetrahedron of edge 1.
var corners = []r3.Vec{
	{X: half, Y: half, Z: half}, {X: half, Y: -half, Z: -half}, {X: -half, Y: half, Z: -half},
	{X: -half, Y: -half, Z: half},
}

func tetrahedron(u r3.Vec) (h float64) {
	for _, p := range corners {
		h = max(h, r3.Dot(p, u))
	}
	return h
}

// reuleaux is the support function of the intersection of the unit balls round the corners.
// A supporting plane touches a corner, a sphere, or the circle where two spheres meet.
func reuleaux(u r3.Vec) float64 {
	h := tetrahedron(u)
	consider := func(p r3.Vec) {
		for _, centre := range corners {
			if !(r3.Norm2(r3.Sub(p, centre)) <= 1+1e-12) {
				return
			}
		}
		h = max(h, r3.Dot(p, u))
	}
	for i, a := range corners {
		consider(r3.Add(a, u))
		for _, b := range corners[:i] {
			edge := r3.Sub(a, b)
			across := r3.Unit(r3.Sub(u, r3.Scale(r3.Dot(u, edge), edge)))
			consider(r3.Add(r3.Scale(0.5, r3.Add(a, b)), r3.Scale(math.Sqrt(3)/2, across)))
		}
	}
	return h
}

// NearestInL1 returns the width at which the body is nearest to the tetrahedron of edge 1 in L¹, which is a
// weighted median, and that distance. It samples the given number of pairs of opposite directions.
func NearestInL1(pairs int) (width, distance float64) {
	var ratios, support []float64
	for _, u := range sphere.Spiral(pairs) {
		h := (1 + reuleaux(u) - reuleaux(r3.Scale(-1, u))) / 2
		ratios, support = append(ratios, tetrahedron(u)/h), append(support, h)
	}
	stat.SortWeighted(ratios, support)
	width = stat.Quantile(0.5, stat.Empirical, ratios, support)
	for i, h := range support {
		distance += h * math.Abs(width-ratios[i])
	}
	return width, distance / float64(len(support))
}
