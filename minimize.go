package fenchel

import (
	"cmp"
	"context"
	"errors"
	"example.org/fenchel/internal/solve/interior"
	"fmt"
	"math"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/effort"
	"example.org/fenchel/internal/solve/fem"
	"example.org/fenchel/internal/solve/sdmm"
	"example.org/fenchel/internal/solve/variational"
	"example.org/fenchel/internal/sys/progress"
)

// Quadratic is the function ½ zᵀ·Hessian·z + Linear·z + Constant of z = (u, ∂u/∂x, ∂u/∂y).
// Hessian is symmetric and positive semidefinite, and is zero for a linear functional.
type Quadratic struct {
	Hessian  [3][3]float64
	Linear   [3]float64
	Constant float64
}

// Variational is the problem of minimising an integral over the convex functions u on a region.
// Its functions are called on the calling goroutine, and must not call the Engine.
type Variational struct {
	Mesh *Mesh
	// Integrand returns the function of u and ∇u that is integrated at a point.
	Integrand func(x, y float64) Quadratic
	// Lower and Upper bound u. A nil function or an infinite value is no bound.
	Lower, Upper func(x, y float64) float64
	// GradientLower and GradientUpper bound ∂u/∂x and ∂u/∂y in the same way.
	GradientLower, GradientUpper func(x, y float64) [2]float64
}

// Element selects the functions among which Minimize searches.
type Element int

// The elements.
const (
	P1     Element = iota // continuous, and linear on each triangle
	P3                    // continuous, and cubic on each triangle
	Spline                // cubic tensor-product splines, on a mesh from GridMesh
)

// MinimizeOptions steers Minimize. The zero value is a good default.
//
// Convexity is imposed along lattice lines on an even GridMesh, unless Epsilon is set,
// and along sampled segments in every other case.
type MinimizeOptions struct {
	Element Element
	// Stencil is the largest component of a lattice line's direction; 0 means 2.
	Stencil int
	// Epsilon is the spacing of the samples along a segment, and bounds that of the segments' ends.
	// 0 means two nodes, or three for a linear functional. Much less than one cell makes the result wrong.
	Epsilon float64
	// Tolerance bounds the result's Violation and Gap; 0 means 1e-6.
	Tolerance float64
	// MaxIterations bounds the solver's steps; 0 means 500.
	MaxIterations int
	// Progress, if not nil, receives the violation as Primal and the gap as Dual.
	Progress func(Progress)
}

// MinimizeResult is a minimiser, or the best function found if Converged is false.
type MinimizeResult struct {
	Report
	// Values and Gradient hold u and ∇u at the mesh's vertices. The gradient of a P1
	// function is the mean over the triangles around a vertex.
	Values   []float64
	Gradient [][2]float64
	// Objective is the integral.
	Objective float64
	// Converged says that Status is StatusConverged.
	Converged  bool
	Status     Status
	Iterations int
	// Violation is the largest of any constraint, relative to its slack on a bowl of the size of u.
	// Gap is the duality gap: it bounds how far Objective is above the least possible, relative to its size.
	Violation, Gap float64
	// Stencil or Epsilon, whichever is not zero, says how convexity was imposed.
	Stencil  int
	Epsilon  float64
	Warnings []Message

	mesh         *Mesh
	space        fem.Space
	coefficients []float64
}

// At returns u and ∇u at a point. Away from the mesh, u is +Inf and ∇u is NaN.
func (r *MinimizeResult) At(x, y float64) (value float64, gradient [2]float64) {
	if r.mesh == nil || !r.mesh.contains([2]float64{x, y}) {
		return math.Inf(1), [2]float64{math.NaN(), math.NaN()}
	}
	var basis fem.Basis
	r.space.At([2]float64{x, y}, &basis)
	jet := basis.Jet(r.coefficients)
	return jet[fem.Value], [2]float64(jet[fem.SlopeX:])
}

// Minimize solves a variational problem over convex functions by the method of Mérigot
// and Oudet, "Handling convexity-like constraints in variational problems".
//
// Stopping short is no error: the result's Status says why, and a problem with no solution ends as
// StatusStalled. If ctx ends during the iterations, Minimize returns the best result so far together with ctx's error.
func (e *Engine) Minimize(ctx context.Context, problem Variational, options MinimizeOptions) (*MinimizeResult, error) {
	if err := problem.Mesh.check(); err != nil {
		return nil, err
	}
	if problem.Integrand == nil {
		return nil, errors.New("the problem has no Integrand")
	}
	if err := (sdmm.Options{Tolerance: options.Tolerance, MaxIterations: options.MaxIterations}).Check(); err != nil {
		return nil, err
	}
	var result *MinimizeResult
	// The steps run on the CPU. A GPU only supplies their start, which repays no start-up, so it gets no work.
	report, err := e.runner().Run(ctx, 0, func(b backend.Backend, threads int) (err error) {
		result, err = minimize(ctx, b, threads, problem, options)
		return err
	})
	if result != nil {
		result.Report = Report(report)
	}
	return result, err
}

func minimize(
	ctx context.Context, b backend.Backend, threads int, problem Variational, options MinimizeOptions,
) (*MinimizeResult, error) {
	const defaultTolerance = 1e-6
	var space fem.Space
	err := effort.Wait(ctx, func() (err error) {
		space, err = options.Element.space(problem.Mesh)
		return err
	})
	if err != nil {
		return nil, err
	}
	discrete, err := variational.Discretize(ctx, variational.Problem{
		Mesh: &problem.Mesh.plane, Space: space, Stencil: options.Stencil, Epsilon: options.Epsilon,
		Integrand: func(x, y float64) variational.Quadratic { return variational.Quadratic(problem.Integrand(x, y)) },
		Lower:     problem.Lower, Upper: problem.Upper,
		GradientLower: problem.GradientLower, GradientUpper: problem.GradientUpper,
	})
	if err != nil {
		return nil, err
	}
	solution, err := discrete.Solve(ctx, b, interior.Options{
		Tolerance:     cmp.Or(options.Tolerance, defaultTolerance),
		MaxIterations: cmp.Or(options.MaxIterations, interior.DefaultMaxIterations),
		Threads:       threads,
		Progress:      progress.Adapt(options.Progress, func(step progress.Step) progress.Step { return step }),
	})
	if solution == nil {
		return nil, err
	}
	result := &MinimizeResult{
		Status: Status(solution.Stop), Iterations: solution.Iterations,
		Violation: solution.Violation, Gap: solution.Gap, Stencil: discrete.Stencil, Epsilon: discrete.Epsilon,
		mesh: problem.Mesh, space: space, coefficients: solution.X,
	}
	result.Converged = result.Status == StatusConverged
	result.Values, result.Gradient, result.Objective = discrete.Finish(solution.X)
	if variational.HasSlivers(&problem.Mesh.plane) {
		result.Warnings = append(result.Warnings, advice.Sprintf(
			"many of the mesh's triangles have an angle near 180°, so the slopes on them are poor; mesh the "+
				"region anew"))
	}
	return result, err
}

func (e Element) space(mesh *Mesh) (fem.Space, error) {
	switch axes := mesh.Axes(); {
	case e == P1:
		return fem.Lagrange(&mesh.plane, 1), nil
	case e == P3:
		return fem.Lagrange(&mesh.plane, 3), nil
	case e != Spline:
		return nil, fmt.Errorf("there is no element %d", e)
	case axes == nil:
		return nil, errors.New("splines need a box meshed as a grid; use P1 or P3 on other meshes")
	default:
		return fem.Spline(axes[0], axes[1]), nil
	}
}
