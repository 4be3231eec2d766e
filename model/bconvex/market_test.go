package bconvex_test

import (
	"math"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/model/bconvex"
	"example.org/fenchel/model/pricing"
)

// The two solvers share no discretisation. With a type at the centre of each cell, the error is of first order.
func TestMarketApproachesTheFiniteElementSolution(t *testing.T) {
	if testing.Short() {
		t.Skip("solves on three grids")
	}
	axis := fenchel.Linspace(1, 2, 33)
	mesh, err := fenchel.GridMesh(axis, axis)
	if err != nil {
		t.Fatal(err)
	}
	want, err := pricing.Solve(t.Context(), nil, pricing.Problem{Model: pricing.Geometric, Mesh: mesh},
		fenchel.MinimizeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	var profits, distances []float64
	for _, n := range []int{8, 16, 32} {
		centres := fenchel.Linspace(1+0.5/float64(n), 2-0.5/float64(n), n)
		r := solveMarket(t, bconvex.Market{
			Domain: bconvex.Domain{Axes: [][]float64{centres, centres}, Measure: 1}, Epsilon: 1e-6,
		})
		var distance float64
		for k, vertex := range mesh.Vertices() {
			u, _, err := r.At(vertex[:]...)
			if err != nil {
				t.Fatal(err)
			}
			distance = max(distance, math.Abs(u-want.Utility[k]))
		}
		profits, distances = append(profits, r.Profit), append(distances, distance)
	}
	t.Log(profits, distances)
	if !(distances[1] < 0.6*distances[0] && distances[2] < 0.6*distances[1]) {
		t.Errorf("the distances between the utilities, %v, do not halve with the cell", distances)
	}
	// The geometric objective is the mean of ½|x|², 7/3, less the profit.
	near(t, "the extrapolated profit", 2*profits[2]-profits[1], 7.0/3-want.Objective, 2e-3)
}
