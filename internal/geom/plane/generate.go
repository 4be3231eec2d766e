package plane

import (
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// MaxVertices bounds a generated mesh, so that matrices over it can be indexed with int32.
const MaxVertices = 1 << 22

func checkSize(vertices int) error {
	if vertices < 3 || vertices > MaxVertices {
		return fmt.Errorf("a mesh has 3 to %d vertices, not %d", MaxVertices, vertices)
	}
	return memory.Check(fmt.Sprintf("a mesh of %d vertices", vertices), 600*float64(vertices))
}

// GridMesh cuts each cell of a grid along the diagonal from node (i+1, j) to node (i, j+1).
func GridMesh(x, y []float64) (*Mesh, error) {
	axes := [][]float64{slices.Clone(x), slices.Clone(y)}
	if err := grid.CheckAxes(axes); err != nil {
		return nil, err
	}
	if len(x) < 2 || len(y) < 2 {
		return nil, fmt.Errorf("a mesh needs 2 nodes along each axis, and the grid is %dx%d", len(x), len(y))
	}
	if err := checkSize(grid.Size(grid.Shape(axes))); err != nil {
		return nil, err
	}
	var vertices []Point
	var triangles [][3]int
	for i := range x {
		for j := range y {
			if v := len(vertices); i+1 < len(x) && j+1 < len(y) {
				triangles = append(triangles, [3]int{v, v + len(y), v + 1}, [3]int{v + 1, v + len(y), v + len(y) + 1})
			}
			vertices = append(vertices, Point{x[i], y[j]})
		}
	}
	m, err := NewMesh(vertices, triangles)
	if err == nil {
		m.Axes = axes
	}
	return m, err
}

const rowHeight = 0.8660254037844386 // of a lattice of equilateral triangles with side 1

// edgeLength solves area/(rowHeight h²) + perimeter/(2h) = vertices for h.
func edgeLength(area, perimeter float64, vertices int) float64 {
	n := float64(vertices)
	return (perimeter/2 + math.Sqrt(perimeter*perimeter/4+4*n*area/rowHeight)) / (2 * n)
}

// DiskMesh meshes a disk with about the given number of vertices. The outer ones lie on the circle.
func DiskMesh(centre Point, radius float64, vertices int) (*Mesh, error) {
	if err := checkSize(vertices); err != nil {
		return nil, err
	}
	if !(radius > 0) || checkPoints("", []Point{centre, {radius}}) != nil {
		return nil, fmt.Errorf("a disk needs a finite centre and a positive radius, not %v and %g", centre, radius)
	}
	h := edgeLength(math.Pi, 2*math.Pi, vertices)
	points := fill(Regular(Point{}, 1, 6*int(math.Ceil(math.Pi/3/h))), Point{}, h)
	triangles, err := delaunay(points, Point{}, h)
	if err != nil {
		return nil, err
	}
	for v, p := range points {
		points[v] = Point{centre[0] + radius*p[0], centre[1] + radius*p[1]}
	}
	return NewMesh(points, triangles)
}

// Ellipse returns corners on an ellipse, for PolygonMesh. They are symmetric about both axes, and one
// edge length apart, or closer round the tips. A stretched DiskMesh would not do: its triangles are slanted
// slivers, on which a function of the long coordinate gets large false slopes along the short one.
func Ellipse(centre, radius Point, vertices int) []Point {
	const (
		fine     = 1 << 14 // samples of a quarter, from which the corners are picked
		tipSteps = 4       // extra corners for each quarter, spread evenly in angle
	)
	quarter, length := make([]Point, fine+1), make([]float64, fine+1)
	for k := range quarter {
		sin, cos := math.Sincos(math.Pi / 2 * float64(k) / fine)
		quarter[k] = Point{radius[0] * cos, radius[1] * sin}
		if k > 0 {
			length[k] = length[k-1] + Distance(quarter[k-1], quarter[k])
		}
	}
	quarter[fine][0] = 0
	h := edgeLength(math.Pi*radius[0]*radius[1], 4*length[fine], vertices)
	progress := func(k int) float64 { return length[k]/h + tipSteps*float64(k)/fine }
	perStep := progress(fine) / math.Round(progress(fine))
	var corners []Point
	for k, p := range quarter {
		if k == 0 || math.Floor(progress(k)/perStep+1e-9) > math.Floor(progress(k-1)/perStep+1e-9) {
			for _, sign := range []Point{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
				corners = append(corners, Point{centre[0] + sign[0]*p[0], centre[1] + sign[1]*p[1]})
			}
		}
	}
	return corners
}

// PolygonMesh meshes a polygon with about the given number of vertices, its corners among them.
func PolygonMesh(polygon Polygon, vertices int) (*Mesh, error) {
	if err := checkSize(vertices); err != nil {
		return nil, err
	}
	h := edgeLength(polygon.Area(), polygon.Perimeter(), vertices)
	var border Polygon
	var centre Point
	for k, corner := range polygon {
		centre = Between(centre, corner, 1/float64(k+1))
		a, b := polygon.side(k)
		steps := max(math.Round(Distance(a, b)/h), 1)
		for step := 0.0; step < steps; step++ {
			border = append(border, Between(a, b, step/steps))
		}
	}
	points := fill(border, centre, h)
	triangles, err := delaunay(points, centre, h)
	if err != nil {
		return nil, err
	}
	return NewMesh(points, triangles)
}

// fill returns the border, the centre, and the inner points of the triangular lattice of side h through centre.
func fill(border Polygon, centre Point, h float64) []Point {
	points := append(slices.Clone(border), centre)
	lo, hi := Bounds(border)
	rise := rowHeight * h
	for row := math.Ceil((lo[1] - centre[1]) / rise); centre[1]+row*rise < hi[1]; row++ {
		y, origin := centre[1]+row*rise, centre[0]+math.Mod(row, 2)*h/2
		left, right := border.Chord(y, h/2)
		for column := math.Ceil((left - origin) / h); column <= (right-origin)/h; column++ {
			if row != 0 || column != 0 {
				points = append(points, Point{origin + column*h, y})
			}
		}
	}
	return points
}
