// Package pricingcase holds the pricing problems of Mérigot and Oudet, section 6.2, with their known answers.
package pricingcase

import (
	"math"

	"example.org/fenchel"
	"example.org/fenchel/model/pricing"
)

// Case is a problem with density 1 and the default outside offer.
type Case struct {
	Name      string
	Objective float64
	// Utility is nil if there is no closed form.
	Utility func(x, y float64) float64

	model pricing.Model
	mesh  func(side int) (*fenchel.Mesh, error)
}

// The cases. The objective of RochetChone is extrapolated from solves by other programs.
var (
	Linear = Case{
		Name: "linear", Objective: -(12 + 2*math.Sqrt2) / 27, model: pricing.Linear, mesh: square(0, 1),
		Utility: func(x, y float64) float64 { return max(0, x-2.0/3, y-2.0/3, x+y-(4-math.Sqrt2)/3) },
	}
	Disk = Case{
		Name: "disk", Objective: 0.353974, model: pricing.Geometric,
		mesh: func(side int) (*fenchel.Mesh, error) { return fenchel.DiskMesh([2]float64{}, 1, side*side) },
		Utility: func(x, y float64) float64 {
			scaled := max(3*(x*x+y*y), 1)
			return (scaled - 1 - math.Log(scaled)) / 4
		},
	}
	RochetChone = Case{Name: "Rochet-Choné", Objective: 7.0/3 - 1.5155, model: pricing.Geometric, mesh: square(1, 2)}
)

func square(lo, hi float64) func(int) (*fenchel.Mesh, error) {
	return func(side int) (*fenchel.Mesh, error) {
		return fenchel.GridMesh(fenchel.Linspace(lo, hi, side), fenchel.Linspace(lo, hi, side))
	}
}

// Problem meshes the case with about side² vertices.
func (c Case) Problem(side int) (pricing.Problem, error) {
	mesh, err := c.mesh(side)
	return pricing.Problem{Model: c.model, Mesh: mesh}, err
}

// Error is the largest distance from Utility at a vertex.
func (c Case) Error(mesh *fenchel.Mesh, utility []float64) (largest float64) {
	for v, p := range mesh.Vertices() {
		largest = max(largest, math.Abs(utility[v]-c.Utility(p[0], p[1])))
	}
	return largest
}
