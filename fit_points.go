package fenchel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/solve/regress"
	"example.org/fenchel/internal/solve/scatter"
)

// PointFit is a function fitted to data on no grid. Objective and Gap refer to Values.
// Grid holds the function on a grid around the points. It is nil for FitMesh, in more than
// four dimensions, and for the envelope of a fit on an auxiliary grid.
type PointFit struct {
	// Values is the fit at each point or vertex.
	Values []float64
	FitResult
}

// FitPoints is [Engine.Fit] for scattered points in 1 to 12 dimensions, which may repeat.
// points has a slice for each coordinate, and the options' slices have a value for each point.
func (e *Engine) FitPoints(
	ctx context.Context, points [][]float64, values []float64, options FitOptions,
) (*PointFit, error) {
	data, err := options.pointData("point", points, values)
	if err != nil {
		return nil, err
	}
	result, stopped := e.fitScattered(ctx, points, data, &options, false)
	if result == nil || result.Grid != nil || options.Envelope && result.Method != FitExact {
		return result, stopped
	}
	_, err = e.runner().RunOnCPU(context.WithoutCancel(ctx), func(_ backend.Backend, threads int) error {
		problem := &scatter.Problem{Points: points, Data: data, Options: fit.Options{Threads: threads}}
		result.Grid = (*Grid)(problem.Tabulate(result.Model.planes()))
		return nil
	})
	return result, errors.Join(stopped, err)
}

// FitMesh is [Engine.FitPoints] for the vertices of a mesh. Its triangles play no part: a
// convex function through the fitted values may have its creases elsewhere. It takes no Stencil.
func (e *Engine) FitMesh(ctx context.Context, mesh *Mesh, values []float64, options FitOptions) (*PointFit, error) {
	if err := mesh.check(); err != nil {
		return nil, err
	}
	if options.Stencil != 0 {
		return nil, errors.New("a mesh has no lattice directions, so it takes no stencil")
	}
	points := plane.Columns(mesh.Vertices())
	data, err := options.pointData("vertex", points, values)
	if err != nil {
		return nil, err
	}
	result, stopped := e.fitScattered(ctx, points, data, &options, false)
	if result != nil {
		result.Grid = nil
	}
	return result, stopped
}

func (o *FitOptions) pointData(kind string, points [][]float64, values []float64) (*fit.Data, error) {
	if err := checkPoints(points, len(values)); err != nil {
		return nil, err
	}
	return o.data(values, describePoint(kind, points))
}

// fitScattered fits by any method but FitStencil. With onlyConvex it returns nil unless the data are their own fit.
func (e *Engine) fitScattered(
	ctx context.Context, points [][]float64, data *fit.Data, options *FitOptions, onlyConvex bool,
) (*PointFit, error) {
	cone, err := options.cone(points)
	if err != nil {
		return nil, err
	}
	problem := &scatter.Problem{Points: points, Data: data, Monotone: cone.Monotone}
	var solved *scatter.Result
	method, onLine := FitExact, problem.Dims() < 2
	report, stopped := e.runner().RunOnCPU(ctx, func(b backend.Backend, threads int) (err error) {
		problem.Options = options.solver(onLine, threads)
		if onlyConvex {
			solved, err = problem.Unchanged(ctx)
		} else {
			solved, method, err = solveScattered(ctx, b, problem, options.Method)
		}
		return err
	})
	if solved == nil {
		return nil, stopped
	}
	result := &PointFit{Values: solved.Fitted, FitResult: *options.result(solved.Result, onLine, Report(report))}
	result.Method = method
	result.points, result.Grid = points, (*Grid)(solved.Grid)
	result.Model = &FitModel{Concave: data.Concave, Grid: result.Grid}
	if solved.Planes != nil {
		result.Model = modelOf(solved.Planes)
	}
	if method == FitExact {
		return result, stopped
	}
	result.Model.Points = problem.Nodes()
	err = e.measurePointGap(ctx, result, data, options)
	if err != nil && (ctx.Err() == nil || options.Envelope && stopped == nil) {
		return nil, err
	}
	return result, cmp.Or(stopped, err)
}

// solveScattered returns the method that it used.
func solveScattered(
	ctx context.Context, b backend.Backend, p *scatter.Problem, method FitMethod,
) (*scatter.Result, FitMethod, error) {
	switch {
	case p.Dims() < 2:
		solved, err := p.SolveLine(ctx, b)
		return solved, FitExact, err
	case method == FitStencil:
		return nil, method, advice.Errorf("%s needs a grid with evenly spaced axes", advice.Named("Method").To(method))
	case method == FitAuxiliaryGrid && len(p.Points) > scatter.MaxGridDims:
		return nil, method, advice.Errorf("%s takes at most %d coordinates, and the points have %d",
			advice.Named("Method").To(method), scatter.MaxGridDims, len(p.Points))
	}
	if method != FitAuxiliaryGrid {
		if solved, err := p.Unchanged(ctx); solved != nil || err != nil {
			return solved, FitExact, err
		}
	}
	if method == FitAuxiliaryGrid || method == "" && p.IsLarge() {
		solved, err := p.SolveOnGrid(ctx)
		return solved, FitAuxiliaryGrid, err
	}
	solved, err := p.SolveExact(ctx)
	return solved, FitExact, err
}

func checkPoints(points [][]float64, count int) error {
	if len(points) < 1 || len(points) > regress.MaxDims {
		return fmt.Errorf("the points have %d coordinates; 1 to %d are supported", len(points), regress.MaxDims)
	}
	for _, coordinate := range points {
		if len(coordinate) != count {
			return fmt.Errorf("there are %d values for %d points", count, len(coordinate))
		}
		i := slices.IndexFunc(coordinate, func(x float64) bool { return !(math.Abs(x) <= plane.MaxCoordinate) })
		if i >= 0 {
			return fmt.Errorf("point %d has the coordinate %g; coordinates must be finite and within ±%g", i,
				coordinate[i], plane.MaxCoordinate)
		}
	}
	return nil
}

func describePoint(kind string, points [][]float64) func(i int) string {
	return func(i int) string {
		var place []float64
		for _, coordinate := range points {
			place = append(place, coordinate[i])
		}
		return fmt.Sprintf("%s %d at %g", kind, i, place)
	}
}
