// Package variational turns the minimisation of an integral over convex functions into a problem for the
// SDMM solver, whose unknowns are the coefficients of a finite-element function.
//
// Discretize (problem.go) takes these steps:
//
//  1. The integrand is integrated against the basis functions, which gives the objective (objective.go).
//  2. Convexity is imposed along lattice lines or along sampled segments (convexity.go).
//  3. The bounds on values and slopes become boxes (bounds.go).
//  4. The solver's first penalty and its tolerance are chosen (problem.go).
package variational

import (
	"fmt"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/solve/fem"
	"example.org/fenchel/internal/solve/sdmm"
	"example.org/fenchel/internal/sys/memory"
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
	// Options suit the problem, and have no limit or callback yet.
	Options sdmm.Options

	constant float64
	coercive bool        // the integrand has a term in u²
	size     plane.Point // of the box around the region
	values   backend.Box // the bounds at the nodes
	reach    float64     // how large the bounds suggest u is
}

// Discretize evaluates and checks the problem's functions, and builds its blocks.
func Discretize(p Problem) (*Discrete, error) {
	n := len(p.Space.Nodes())
	const bytesPerUnknown = 3000 // the objective, the bounds and the solver's copies of them
	if err := memory.Check(fmt.Sprintf("a problem of %d unknowns", n), bytesPerUnknown*float64(n)); err != nil {
		return nil, err
	}
	lo, hi := plane.Bounds(p.Mesh.Outline)
	d := &Discrete{Problem: p, Split: backend.SplitProblem{N: n}, size: plane.Point{hi[0] - lo[0], hi[1] - lo[1]}}
	steps := []func() error{d.addObjective, d.addConvexity, d.addValueBounds, d.addGradientBounds, d.checkBounded}
	for _, step := range steps {
		if err := step(); err != nil {
			return nil, err
		}
	}
	d.Options.Restrain = true
	d.choosePenalty()
	d.chooseTolerance()
	return d, nil
}

// choosePenalty balances the objective's force against a guess at the size of u, for each unknown.
// It errs low, since the smooth part of u settles slowly once the penalty has grown.
func (d *Discrete) choosePenalty() {
	const quadraticShare, linearShare = 0.03, 30
	n := float64(d.Split.N)
	force := floats.Norm(d.Split.Linear, 2) / math.Sqrt(n)
	if q := d.Split.Quadratic; q != nil {
		for i := range q.Rows {
			d.Options.Penalty += q.At(i, i) / n
		}
		d.Options.Penalty *= quadraticShare / math.Sqrt(n)
	} else if d.reach > 0 {
		d.Options.Penalty = linearShare * force / d.reach
	}
}

// chooseTolerance is strict on a lattice, except for a linear functional of cubics. Elsewhere
// many constraints say nearly the
// same, and their multipliers take thousands of iterations to settle after u has.
func (d *Discrete) chooseTolerance() {
	switch {
	case d.Stencil > 0 && (d.Space.Degree() == 1 || d.Split.Quadratic != nil):
		d.Options.Tolerance = sdmm.LatticeIntegral.Tolerance
	case d.Split.Quadratic != nil:
		d.Options.Tolerance, d.Options.DualSlack = sdmm.QuadraticIntegral.Tolerance, sdmm.QuadraticIntegral.DualSlack
	default:
		d.Options.Tolerance, d.Options.DualSlack = sdmm.LinearIntegral.Tolerance, sdmm.LinearIntegral.DualSlack
	}
}

// Work estimates the solve for runner.Run. It counts few iterations, since a GPU has to
// iterate on the linear system that the CPU factors, and gains only on large problems.
func (d *Discrete) Work() float64 {
	const typicalIterations = 100
	rows := 0
	for _, block := range d.Split.Blocks {
		rows += block.Rows(d.Split.N)
	}
	return typicalIterations * float64(rows)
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
	values, gradient = make([]float64, len(d.Mesh.Vertices)), make([][2]float64, len(d.Mesh.Vertices))
	var basis fem.Basis
	for v, p := range d.Mesh.Vertices {
		d.Space.At(p, &basis)
		jet := basis.Jet(x)
		values[v], gradient[v] = jet[fem.Value], [2]float64(jet[fem.SlopeX:])
	}
	if d.Space.Degree() == 1 {
		gradient = d.Mesh.MeanGradient(x)
	}
	if d.Space.Nodal() {
		copy(values, x)
	}
	return values, gradient, objective
}
