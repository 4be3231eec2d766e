// Package variational minimises an integral over convex functions, as a quadratic programme whose
// unknowns are the coefficients of a finite-element function.
//
// The steps are:
//
//  1. Convexity is imposed along lattice lines or along sampled segments (convexity.go).
//  2. The integrand is integrated against the basis functions, which gives the objective (objective.go).
//  3. The bounds on values and slopes become boxes (bounds.go).
//  4. The interior-point solver starts from a bowl of about the right size (solve.go).
//  5. Its coefficients are turned into values and gradients at the vertices (problem.go).
package variational

import (
	"context"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/solve/fem"
	"gonum.org/v1/gonum/floats"
)

// Problem joins fenchel.Variational and fenchel.MinimizeOptions, which document its fields.
type Problem struct {
	Mesh                         *plane.Mesh
	Space                        fem.Space
	Integrand                    func(x, y float64) Quadratic
	Lower, Upper                 func(x, y float64) float64
	GradientLower, GradientUpper func(x, y float64) [2]float64
	Stencil                      int
	Epsilon                      float64
}

// Discrete is a Problem in terms of the coefficients of its space. Stencil or Epsilon is the value in use.
type Discrete struct {
	Problem
	Split backend.SplitProblem

	constant float64
	coercive bool        // the integrand has a term in u²
	size     plane.Point // of the box around the region
	values   backend.Box // the bounds at the nodes
	// pull and stiffness are the sizes of the linear and the quadratic term in each part
	// of the jet, for a u that varies by 1 across the region.
	pull, stiffness [3]float64
	reach           float64 // how large the bounds suggest u is
}

// Discretize evaluates and checks the problem's functions, and builds its blocks.
func Discretize(ctx context.Context, p Problem) (*Discrete, error) {
	n := len(p.Space.Nodes())
	lo, hi := plane.Bounds(p.Mesh.Outline)
	d := &Discrete{Problem: p, Split: backend.SplitProblem{N: n}, size: plane.Point{hi[0] - lo[0], hi[1] - lo[1]}}
	steps := []func(context.Context) error{d.addConvexity, d.addObjective, d.addValueBounds, d.addGradientBounds}
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	return d, d.checkBounded()
}

// Finish moves x onto the bounds that it misses by the solver's tolerance, and returns
// u and ∇u at the mesh's vertices, and the integral.
func (d *Discrete) Finish(x []float64) (values []float64, gradient [][2]float64, objective float64) {
	if d.values.Lower != nil && d.Space.Nodal() {
		for i := range x {
			x[i] = min(max(x[i], d.values.Lower[i]), d.values.Upper[i])
		}
	}
	objective = d.constant + floats.Dot(d.Split.Linear, x)
	if q := d.Split.Quadratic; q != nil {
		objective += floats.Dot(x, q.Apply(x)) / 2
	}
	if d.Space.Degree() == 1 {
		return slices.Clone(x), d.Mesh.MeanGradient(x), objective
	}
	values, gradient = make([]float64, len(d.Mesh.Vertices)), make([][2]float64, len(d.Mesh.Vertices))
	var basis fem.Basis
	for v, p := range d.Mesh.Vertices {
		d.Space.At(p, &basis)
		jet := basis.Jet(x)
		values[v], gradient[v] = jet[fem.Value], [2]float64(jet[fem.SlopeX:])
	}
	if d.Space.Nodal() {
		copy(values, x)
	}
	return values, gradient, objective
}
