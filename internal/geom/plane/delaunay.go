package plane

import (
	"context"
	"slices"

	"example.org/fenchel/internal/envelope/points"
)

// delaunay returns the Delaunay triangles of distinct points that are about spacing apart: the lower hull of the
// points lifted onto a paraboloid round centre.
func delaunay(vertices []Point, centre Point, spacing float64) ([][3]int, error) {
	heights := make([]float64, len(vertices))
	for v, p := range vertices {
		x, y := p[0]-centre[0], p[1]-centre[1]
		heights[v] = x*x + y*y
	}
	hull, err := points.New(context.Background(), Columns(vertices), heights, 1)
	if err != nil {
		return nil, err
	}
	// Points along a slanted side stray from it by rounding, and the slivers between them are no triangles.
	const sliver = 1e-10
	return slices.DeleteFunc(hull.Triangles(), func(t [3]int) bool {
		a, b, c := vertices[t[0]], vertices[t[1]], vertices[t[2]]
		longest := max(Distance(a, b), Distance(b, c), Distance(c, a))
		return cross(a, b, c) < sliver*longest*min(longest, spacing)
	}), nil
}
