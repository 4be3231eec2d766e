// Package scatter fits convex functions to data that lie on no grid.
//
// Scattered points get a grid around them (grid.go), whose interpolant is fitted to the
// data (solve.go). A mesh is made convex along sampled segments (mesh.go).
package scatter

import (
	"math"
	"slices"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/fem"
	"example.org/fenchel/internal/sparse"
)

// Axes returns a grid around the points whose value is not +Inf, with a node for
// every few. points has a slice for each coordinate. If only one varies, every point is a node.
func Axes(points [][]float64, values []float64) [][]float64 {
	axes, dims, count := make([][]float64, len(points)), 0, 0
	for a, coordinate := range points {
		for i, x := range coordinate {
			if !math.IsInf(values[i], 1) {
				axes[a] = append(axes[a], x)
			}
		}
		slices.Sort(axes[a])
		count = len(axes[a])
		if axes[a][0] < axes[a][count-1] {
			dims++
		}
	}
	const pointsPerNode = 4
	fewest, most := 33, 256 // nodes along an axis
	if dims > 2 {
		fewest, most = 11, 40
	}
	side := min(max(int(math.Pow(float64(count)/pointsPerNode, 1/float64(max(dims, 1)))), fewest), most)
	for a, sorted := range axes {
		distinct := slices.Compact(slices.Clone(sorted))
		if dims < 2 || len(distinct) == 1 || len(distinct) <= side && len(distinct) > side/2 && grid.Even(distinct) {
			axes[a] = distinct
		} else {
			axes[a] = slices.Compact(spread(sorted, side))
		}
	}
	return axes
}

// spread returns even nodes over sorted coordinates, unless those crowd into part of their
// range. Half of the nodes then follow the crowd.
func spread(sorted []float64, nodes int) []float64 {
	last := len(sorted) - 1
	axis := grid.Linspace(sorted[0], sorted[last], nodes)
	rank, crowding := make([]float64, len(sorted)), 0.0
	for i, x := range sorted {
		byPlace, byCount := (x-sorted[0])/(sorted[last]-sorted[0]), float64(i)/float64(last)
		rank[i], crowding = (byPlace+byCount)/2, max(crowding, math.Abs(byPlace-byCount))
	}
	const crowded = 0.5
	for k := 1; k < nodes-1 && crowding > crowded; k++ {
		i, share := fem.Cell(rank, float64(k)/float64(nodes-1))
		axis[k] = sorted[i] + share*(sorted[i+1]-sorted[i])
	}
	return axis
}

// Sampling returns the matrix that interpolates a grid at the points. Its row is empty where the value is +Inf.
func Sampling(axes, points [][]float64, values []float64) *sparse.Matrix {
	m, interpolant := sparse.New(grid.Size(grid.Shape(axes))), fem.NewMultilinear(axes)
	point := make([]float64, len(points))
	for i, value := range values {
		if math.IsInf(value, 1) {
			m.AppendRow(nil, nil)
			continue
		}
		for a, coordinate := range points {
			point[a] = coordinate[i]
		}
		m.AppendRow(interpolant.At(point))
	}
	return m
}
