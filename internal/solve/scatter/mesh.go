package scatter

import (
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/solve/fem"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/solve/segment"
	"example.org/fenchel/internal/sparse"
)

// MeshModel returns the P1 functions that are convex along sampled segments. monotone is as in fit.Grid.
func MeshModel(mesh *plane.Mesh, monotone []int, concave bool) (*fit.Model, error) {
	const cellsPerSample = 2
	elements := fem.Lagrange(mesh, 1)
	epsilon, aspect := segment.Spacing(mesh, cellsPerSample)
	block, err := segment.Across(elements, mesh.Outline, epsilon, aspect)
	if err != nil {
		return nil, err
	}
	model := &fit.Model{N: len(mesh.Vertices)}
	block.Weight = float64(model.N) / float64(block.Rows(model.N))
	model.Blocks = append(model.Blocks, block)
	if dips := neighbourChords(mesh); dips.Rows > 0 {
		model.Blocks = append(model.Blocks, notNegative(dips))
	}
	for axis, cell := range mesh.CellSize() {
		if axis >= len(monotone) || monotone[axis] == 0 {
			model.Coordinates = append(model.Coordinates, func(v int) float64 { return mesh.Vertices[v][axis] })
			continue
		}
		if (monotone[axis] < 0) != concave {
			cell = -cell
		}
		rises := sparse.New(model.N)
		elements.Quadrature(1, func(_ plane.Point, _ float64, basis *fem.Basis) {
			basis.AppendTo(rises, fem.SlopeX+axis, cell)
		})
		model.Blocks = append(model.Blocks, notNegative(rises))
	}
	return model, nil
}

func notNegative(rows *sparse.Matrix) backend.Block {
	return backend.Block{Map: backend.Sparse{Matrix: rows}, Prox: backend.Box{Lower: make([]float64, rows.Rows)}}
}

// neighbourChords measures how far each vertex lies below each triangle of its neighbours that holds it.
// No convex function makes that negative. It removes the noise that is finer than the segments' samples.
func neighbourChords(mesh *plane.Mesh) *sparse.Matrix {
	const mostNeighbours, rounding = 12, 1e-4
	rows := sparse.New(len(mesh.Vertices))
	for v, ring := range plane.Neighbours(len(mesh.Vertices), mesh.Triangles) {
		ring = ring[:min(len(ring), mostNeighbours)]
		for i, a := range ring {
			for j, b := range ring[:i] {
				for _, c := range ring[:j] {
					w := plane.Barycentric(mesh.Vertices[a], mesh.Vertices[b], mesh.Vertices[c], mesh.Vertices[v])
					if min(w[0], w[1], w[2]) >= -rounding && reproduces(mesh, v, [3]int{a, b, c}, w) {
						rows.AppendRow([]int32{int32(a), int32(b), int32(c), int32(v)}, append(w[:], -1))
					}
				}
			}
		}
	}
	return rows
}

// reproduces rejects the weights of a triangle so flat that they are rounding error.
func reproduces(mesh *plane.Mesh, v int, corners [3]int, weights [3]float64) bool {
	var miss plane.Point
	for k, corner := range corners {
		for axis := range miss {
			miss[axis] += weights[k] * (mesh.Vertices[corner][axis] - mesh.Vertices[v][axis])
		}
	}
	return plane.Distance(miss, plane.Point{}) <= 1e-9*plane.Distance(mesh.Vertices[corners[0]], mesh.Vertices[v])
}
