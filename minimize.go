package fenchel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"example.org/fenchel/internal/backend"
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
	// Tolerance bounds the solver's relative residuals. 0 means 1e-5 along lattice
	// lines and 2e-5 along segments, or 1e-4 for a linear functional on segments or cubics.
	// In those last cases, and on segments, the dual residual may be 50 times more.
	Tolerance float64
	// MaxIterations of 0 means 20,000.
	MaxIterations int
	Progress      func(Progress)
}

// MinimizeResult is a minimiser, or the best function found if Converged is false.
type MinimizeResult struct {
	Report
	// Values and Gradient hold u and ∇u at the mesh's vertices. The gradient of a P1
	// function is the mean over the triangles around a vertex.
	Values   []float64
	Gradient [][2]float64
	// Objective is the integral.
	Objective  float64
	Converged  bool
	Iterations int
	// Stencil or Epsilon, whichever is not zero, says how convexity was imposed.
	Stencil int
	Epsilon float64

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
// At the iteration limit the result has Converged false, which is also how a problem
// with no solution ends. If ctx ends during the iterations, Minimize returns the best
// result so far together with ctx's error.
func (e *Engine) Minimize(ctx context.Context, problem Variational, options MinimizeOptions) (*MinimizeResult, error) {
	if err := problem.Mesh.check(); err != nil {
		return nil, err
	}
	if problem.Integrand == nil {
		return nil, errors.New("the problem has no Integrand")
	}
	continuous := variational.Problem{
		Mesh: &problem.Mesh.plane, Stencil: options.Stencil, Epsilon: options.Epsilon,
		Integrand: func(x, y float64) variational.Quadratic { return variational.Quadratic(problem.Integrand(x, y)) },
		Lower:     problem.Lower, Upper: problem.Upper, GradientLower: problem.GradientLower,
		GradientUpper: problem.GradientUpper,
	}
	var discrete *variational.Discrete
	setup, err := e.runner().RunOnCPU(ctx, func(backend.Backend, int) (err error) {
		continuous.Space, err = options.Element.space(problem.Mesh)
		if err == nil {
			discrete, err = variational.Discretize(continuous)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	var result *MinimizeResult
	report, err := e.runner().Run(ctx, discrete.Work(), func(b backend.Backend, _ int) error {
		solution, err := sdmm.Solve(ctx, b, &discrete.Split, options.solver(discrete))
		result = nil
		if solution != nil {
			result = &MinimizeResult{
				Converged: solution.Converged, Iterations: solution.Iterations, Stencil: discrete.Stencil,
				Epsilon: discrete.Epsilon,
				mesh:    problem.Mesh, space: continuous.Space, coefficients: solution.X,
			}
			result.Values, result.Gradient, result.Objective = discrete.Finish(solution.X)
		}
		return err
	})
	if result != nil {
		result.Report = Report(report)
		result.ComputeTime += setup.ComputeTime
	}
	return result, err
}

func (o MinimizeOptions) solver(discrete *variational.Discrete) sdmm.Options {
	options := discrete.Options
	options.Tolerance = cmp.Or(o.Tolerance, options.Tolerance)
	options.MaxIterations = cmp.Or(o.MaxIterations, sdmm.DefaultMaxIterations)
	options.Progress = progress.Adapt(o.Progress, options.Steps())
	return options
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
