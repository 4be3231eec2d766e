// Package fem holds finite-dimensional spaces of functions on a convex region of the plane, among which
// the variational solver and the fits on meshes search.
//
// A Space evaluates its basis functions at a point and integrates over its pieces (space.go). There are three:
// polynomials on triangles (lagrange.go), cubic splines on a box (spline.go), and functions that are
// multilinear in each cell of a grid (multilinear.go).
package fem

import (
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/sparse"
	"gonum.org/v1/gonum/integrate/quad"
)

// Space is spanned by basis functions of small support, and holds the affine functions.
type Space interface {
	// Nodes has a point for each basis function. The coefficients of an affine function are its values there.
	Nodes() []plane.Point
	// Nodal reports whether that is so for every function, with the mesh's vertices as the first nodes.
	Nodal() bool
	// Degree is that of the polynomial pieces.
	Degree() int
	// At fills basis for a point of the region.
	At(p plane.Point, basis *Basis)
	// Quadrature visits order² Gauss points in each piece. The rule is exact up to degree 2·order − 2.
	Quadrature(order int, visit func(p plane.Point, weight float64, basis *Basis))
}

// The parts of a Jet.
const (
	Value = iota
	SlopeX
	SlopeY
)

// Jet is u, ∂u/∂x and ∂u/∂y at a point.
type Jet = [3]float64

// LargestSupport bounds the number of basis functions at a point.
const LargestSupport = 16

// Basis holds the Count basis functions that need not vanish at a point.
type Basis struct {
	Count int
	Index [LargestSupport]int32
	Part  [3][LargestSupport]float64
}

// Jet evaluates the function with the given coefficients.
func (b *Basis) Jet(coefficients []float64) (jet Jet) {
	for k, i := range b.Index[:b.Count] {
		for part := range jet {
			jet[part] += b.Part[part][k] * coefficients[i]
		}
	}
	return jet
}

// AppendTo adds the row that evaluates one part of the jet, times scale.
func (b *Basis) AppendTo(m *sparse.Matrix, part int, scale float64) {
	const negligible = 1e-13 // keeps rows at nodes and on edges short
	row := b.Part[part]
	for k, v := range row[:b.Count] {
		row[k] = scale * v
		if part == Value && v > -negligible && v < negligible {
			row[k] = 0
		}
	}
	m.AppendRow(b.Index[:b.Count], row[:b.Count])
}

// Evaluation returns the matrix that takes coefficients to values at the points.
func Evaluation(s Space, points []plane.Point) *sparse.Matrix {
	m := sparse.New(len(s.Nodes()))
	var basis Basis
	for _, p := range points {
		s.At(p, &basis)
		basis.AppendTo(m, Value, 1)
	}
	return m
}

// gauss returns the Gauss–Legendre rule on [0, 1].
func gauss(order int) (nodes, weights []float64) {
	nodes, weights = make([]float64, order), make([]float64, order)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	return nodes, weights
}
