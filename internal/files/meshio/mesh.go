// Package meshio reads and writes triangle meshes. It reads Wavefront OBJ (obj.go), Gmsh (gmsh.go,
// gmsh_binary.go, gmsh_mesh.go) and STL (stl.go), with one reader of lines for their text (lines.go),
// and writes OBJ and STL (write.go). detect.go knows each format by its contents, and graph.go
// views a mesh as a function over the plane.
package meshio

import "gonum.org/v1/gonum/spatial/r3"

// Mesh is what a mesh file holds. It may have vertices that no triangle uses, or no triangles.
type Mesh struct {
	Vertices  [][3]float64
	Triangles [][3]int
	Views     []*View
}

// View is a scalar field on the vertices, which a Gmsh file may hold.
type View struct {
	Name, Section string
	Values        []float64 // NaN where it is silent
	// Jump is how far the values that elements give to one vertex lie from their mean, at most; 0 if they agree.
	Jump float64
}

// addPolygon cuts a face into a fan of triangles, from a corner that sees all of it if there is one.
func (m *Mesh) addPolygon(corners []int) {
	n := len(corners)
	fan := func(apex, k int) [3]int {
		return [3]int{corners[apex], corners[(apex+k)%n], corners[(apex+k+1)%n]}
	}
	var normal r3.Vec
	for k := 1; k < n-1; k++ {
		normal = r3.Add(normal, m.areaVector(fan(0, k)))
	}
	const apexesTried = 64
	best := 0
	for apex := range min(n, apexesTried) {
		k := 1
		for k < n-1 && r3.Dot(normal, m.areaVector(fan(apex, k))) > 0 {
			k++
		}
		if k == n-1 {
			best = apex
			break
		}
	}
	for k := 1; k < n-1; k++ {
		m.Triangles = append(m.Triangles, fan(best, k))
	}
}

func (m *Mesh) areaVector(triangle [3]int) r3.Vec {
	var corners r3.Triangle
	for k, vertex := range triangle {
		p := m.Vertices[vertex]
		corners[k] = r3.Vec{X: p[0], Y: p[1], Z: p[2]}
	}
	return corners.Normal()
}
