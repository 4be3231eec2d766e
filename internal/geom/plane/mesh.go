package plane

import (
	"errors"
	"fmt"
	"slices"
)

// Mesh is a triangulation of a convex polygon. It does not change once made.
type Mesh struct {
	Vertices  []Point
	Triangles [][3]int // anticlockwise
	Outline   Polygon
	// Axes, if not nil, are those of the grid whose row-major nodes are the vertices.
	Axes [][]float64

	buckets buckets
}

// ErrNotConvex reports a mesh that leaves part of its convex hull uncovered.
var ErrNotConvex = errors.New("the mesh does not cover a convex region")

// NewMesh checks and copies a triangulation. Triangles may turn either way. Every vertex must be used.
func NewMesh(vertices []Point, triangles [][3]int) (*Mesh, error) {
	if len(triangles) == 0 {
		return nil, errors.New("the mesh has no triangles")
	}
	if err := checkPoints("vertex", vertices); err != nil {
		return nil, err
	}
	m := &Mesh{Vertices: slices.Clone(vertices), Triangles: slices.Clone(triangles)}
	used := make([]bool, len(vertices))
	for t := range m.Triangles {
		corners := &m.Triangles[t]
		for _, v := range corners {
			if v < 0 || v >= len(vertices) {
				return nil, fmt.Errorf("triangle %d uses vertex %d, and there are %d", t, v, len(vertices))
			}
			used[v] = true
		}
		if m.Area(t) < 0 {
			corners[1], corners[2] = corners[2], corners[1]
		}
		a, b, c := m.Corners(t)
		if lo, hi := Bounds([]Point{a, b, c}); !(m.Area(t) > max(1e-12*(hi[0]-lo[0])*(hi[1]-lo[1]), 1e-150)) {
			return nil, fmt.Errorf("the triangle %v %v %v has no area in the x-y plane", a, b, c)
		}
	}
	if v := slices.Index(used, false); v >= 0 {
		return nil, fmt.Errorf("vertex %d at %v is in no triangle", v, vertices[v])
	}
	m.Outline = Hull(vertices)
	if err := m.checkCover(); err != nil {
		return nil, err
	}
	m.fillBuckets()
	return m, nil
}

// checkCover requires the triangles to tile the outline, up to the rounding of coordinates in text files.
func (m *Mesh) checkCover() error {
	edges, area := make(map[[2]int]bool, 3*len(m.Triangles)), 0.0
	for t, corners := range m.Triangles {
		area += m.Area(t)
		for k, v := range corners {
			edge := [2]int{v, corners[(k+1)%3]}
			if edges[edge] {
				return fmt.Errorf("triangles overlap at the edge from %v to %v", m.Vertices[v], m.Vertices[edge[1]])
			}
			edges[edge] = true
		}
	}
	border := 0.0
	for edge := range edges {
		if !edges[[2]int{edge[1], edge[0]}] {
			border += Distance(m.Vertices[edge[0]], m.Vertices[edge[1]])
		}
	}
	switch share := area / m.Outline.Area(); {
	case share < 1-1e-3:
		return fmt.Errorf("%w: it fills %.4g%% of its convex hull", ErrNotConvex, 100*share)
	case share > 1+1e-3:
		return fmt.Errorf("triangles overlap: they add up to %.4g%% of their convex hull", 100*share)
	case border > (1+1e-4)*m.Outline.Perimeter():
		return fmt.Errorf("%w: it has a hole or a crack, where neighbouring triangles do not share their vertices",
			ErrNotConvex)
	}
	return nil
}

// Corners returns the vertices of a triangle.
func (m *Mesh) Corners(t int) (a, b, c Point) {
	corners := m.Triangles[t]
	return m.Vertices[corners[0]], m.Vertices[corners[1]], m.Vertices[corners[2]]
}

// Area is that of one triangle.
func (m *Mesh) Area(t int) float64 { return cross(m.Corners(t)) / 2 }

// CellSize returns the extent along x and y of the triangle around a typical point of the region.
func (m *Mesh) CellSize() (size Point) {
	total := m.Outline.Area()
	for t := range m.Triangles {
		a, b, c := m.Corners(t)
		for axis := range size {
			size[axis] += m.Area(t) / total * (max(a[axis], b[axis], c[axis]) - min(a[axis], b[axis], c[axis]))
		}
	}
	return size
}

// Barycentric returns the weights of a triangle's corners at p.
func (m *Mesh) Barycentric(t int, p Point) [3]float64 {
	a, b, c := m.Corners(t)
	return Barycentric(a, b, c, p)
}

// Barycentric returns the weights of a, b and c at p.
func Barycentric(a, b, c, p Point) [3]float64 {
	whole := cross(a, b, c)
	u, v := cross(a, p, c)/whole, cross(a, b, p)/whole
	return [3]float64{1 - u - v, u, v}
}

// Slopes returns the gradients of a triangle's barycentric weights.
func (m *Mesh) Slopes(t int) [3]Point {
	a, b, c := m.Corners(t)
	whole := cross(a, b, c)
	normal := func(p, q Point) Point { return Point{(p[1] - q[1]) / whole, (q[0] - p[0]) / whole} }
	return [3]Point{normal(b, c), normal(c, a), normal(a, b)}
}

// MeanGradient returns, at each vertex, the mean gradient of the triangles around it, weighted by area.
// The values are those at the vertices.
func (m *Mesh) MeanGradient(values []float64) []Point {
	gradient, area := make([]Point, len(m.Vertices)), make([]float64, len(m.Vertices))
	for t, corners := range m.Triangles {
		var slope Point
		for k, s := range m.Slopes(t) {
			rise := values[corners[k]] - values[corners[0]]
			slope = Point{slope[0] + rise*s[0], slope[1] + rise*s[1]}
		}
		for _, v := range corners {
			area[v] += m.Area(t)
			gradient[v] = Between(gradient[v], slope, m.Area(t)/area[v])
		}
	}
	return gradient
}

// Neighbours lists the vertices that share an edge with each vertex.
func Neighbours(vertices int, triangles [][3]int) [][]int {
	neighbours := make([][]int, vertices)
	for _, corners := range triangles {
		for k, v := range corners {
			neighbours[v] = append(neighbours[v], corners[(k+1)%3], corners[(k+2)%3])
		}
	}
	for v, ring := range neighbours {
		slices.Sort(ring)
		neighbours[v] = slices.Compact(ring)
	}
	return neighbours
}
