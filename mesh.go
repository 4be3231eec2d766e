package fenchel

import (
	"context"
	"errors"
	"io"
	"math"

	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/geom/plane"
)

// Mesh is a triangulation of a convex region of the plane. It does not change once
// made, and the slices that its methods return must not be changed either.
type Mesh struct{ plane plane.Mesh }

func wrapMesh(m *plane.Mesh, err error) (*Mesh, error) {
	if err != nil {
		return nil, err
	}
	return &Mesh{*m}, nil
}

// NewMesh copies a triangulation, whose triangles list vertices by index and may turn
// either way. They must use every vertex and tile a convex region.
func NewMesh(vertices [][2]float64, triangles [][3]int) (*Mesh, error) {
	return wrapMesh(plane.NewMesh(vertices, triangles))
}

// GridMesh meshes a box. The vertices are the grid's nodes in row-major order, and
// each cell is cut along the diagonal from node (i+1, j) to node (i, j+1).
func GridMesh(x, y []float64) (*Mesh, error) { return wrapMesh(plane.GridMesh(x, y)) }

// DiskMesh meshes a disk with about the given number of vertices. The outer ones lie on the circle.
func DiskMesh(centre [2]float64, radius float64, vertices int) (*Mesh, error) {
	return wrapMesh(plane.DiskMesh(centre, radius, vertices))
}

// PolygonMesh meshes a convex polygon, whose corners may come in any order, with about the given number of vertices.
func PolygonMesh(corners [][2]float64, vertices int) (*Mesh, error) {
	polygon, err := plane.NewPolygon(corners)
	if err != nil {
		return nil, err
	}
	return wrapMesh(plane.PolygonMesh(polygon, vertices))
}

// ReadMesh reads a Wavefront OBJ, Gmsh or STL file, gzipped or not, and drops the vertices that are
// in no triangle. values has an entry for each vertex that is left: the first scalar $NodeData or
// $ElementNodeData of a Gmsh file (NaN where it is silent), or else the z coordinate.
func ReadMesh(r io.Reader) (mesh *Mesh, values []float64, err error) {
	file, err := format.ReadMesh(context.Background(), r)
	if err != nil {
		return nil, nil, err
	}
	vertices, triangles, values := file.Graph(append(file.Views, nil)[0])
	mesh, err = NewMesh(vertices, triangles)
	if err != nil {
		return nil, nil, err
	}
	return mesh, values, nil
}

// Vertices returns x and y of each vertex.
func (m *Mesh) Vertices() [][2]float64 { return m.plane.Vertices }

// Triangles returns the vertices of each triangle, anticlockwise.
func (m *Mesh) Triangles() [][3]int { return m.plane.Triangles }

// Axes returns x and y of a mesh made by GridMesh, and otherwise nil.
func (m *Mesh) Axes() [][]float64 { return m.plane.Axes }

// contains allows for rounding, and for the slivers between a meshed curve and the curve itself.
func (m *Mesh) contains(p [2]float64) bool {
	if math.IsNaN(p[0]+p[1]) || math.IsInf(p[0]+p[1], 0) {
		return false
	}
	w := m.plane.Barycentric(m.plane.Locate(p), p)
	return min(w[0], w[1], w[2]) >= -0.1
}

func (m *Mesh) check() error {
	if m == nil || m.plane.Triangles == nil {
		return errors.New("there is no mesh; make one with GridMesh, DiskMesh, PolygonMesh, NewMesh or ReadMesh")
	}
	return nil
}
