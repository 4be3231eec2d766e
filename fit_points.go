package fenchel

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/solve/scatter"
	"example.org/fenchel/internal/solve/sdmm"
)

// PointFit is a function fitted to data on no grid. Objective and Gap refer to Values.
// Grid is the one that FitPoints interpolates; it is nil for FitMesh and with FitOptions.Envelope.
type PointFit struct {
	// Values is the fit at each point or vertex.
	Values []float64
	FitResult
}

// FitPoints is [Engine.Fit] for scattered points in 1 to 3 dimensions, which may repeat.
// points has a slice for each coordinate, and the options' slices have a value for each point.
//
// In one dimension the fit is exact. In more it is the multilinear interpolant of a
// grid around the points, with about a node for every four, that is convex along the stencil.
// If the points crowd into a corner the grid follows them, and the default tolerance is 3e-4.
func (e *Engine) FitPoints(
	ctx context.Context, points [][]float64, values []float64, options FitOptions,
) (*PointFit, error) {
	if err := checkPoints(points, len(values)); err != nil {
		return nil, err
	}
	data, err := options.data(values, describePoint("point", points))
	if err != nil {
		return nil, err
	}
	start := time.Now()
	axes := scatter.Axes(points, values)
	cone, err := options.cone(axes)
	if err != nil {
		return nil, err
	}
	if options.Stencil == 0 && cone.Dims() == 2 {
		cone.Stencil = 3 // nodes between the points are free, and make the most of a narrow stencil
	}
	samples, err := cone.Samples()
	if err != nil {
		return nil, err
	}
	if cone.Dims() < 2 {
		samples = 0
	}
	var solved *fit.Result
	report, stopped := e.runner().Run(ctx, typicalIterations*samples, func(b backend.Backend, _ int) (err error) {
		solved, err = scatter.Solve(ctx, b, cone, points, data, options.solver())
		return err
	})
	if solved == nil {
		return nil, stopped
	}
	result := &PointFit{Values: solved.Fitted, FitResult: *options.result(solved, Report(report))}
	result.Grid = &Grid{Axes: axes, Values: solved.X}
	if cone.Dims() == 2 {
		var varying [][]float64
		for a, axis := range axes {
			if len(axis) > 1 {
				varying = append(varying, points[a])
			}
		}
		if err := result.measureGap(varying, data, options.Envelope); err != nil {
			return nil, err
		}
	}
	result.ComputeTime = time.Since(start)
	return result, stopped
}

// FitMesh is [Engine.Fit] for values at the vertices of a mesh. The fit is linear on each
// triangle and convex along sampled segments, as in [Engine.Minimize], so it takes no Stencil.
// The default tolerance for LInf, which converges slowly here, is 5e-4.
func (e *Engine) FitMesh(ctx context.Context, mesh *Mesh, values []float64, options FitOptions) (*PointFit, error) {
	if err := mesh.check(); err != nil {
		return nil, err
	}
	points := plane.Columns(mesh.Vertices())
	if err := checkPoints(points, len(values)); err != nil {
		return nil, err
	}
	if options.Stencil != 0 {
		return nil, errors.New("a mesh is fitted along sampled segments, so it takes no stencil")
	}
	data, err := options.data(values, describePoint("vertex", points))
	if err != nil {
		return nil, err
	}
	cone, err := options.cone(points)
	if err != nil {
		return nil, err
	}
	start := time.Now()
	model, err := scatter.MeshModel(&mesh.plane, cone.Monotone, options.Concave)
	if err != nil {
		return nil, err
	}
	solver := options.solver()
	solver.DualSlack, solver.Restrain = sdmm.SegmentFit.DualSlack, true
	if options.Norm == LInf && solver.Tolerance == 0 {
		solver.Tolerance = sdmm.MinimaxMeshFit.Tolerance
	}
	var solved *fit.Result
	report, stopped := e.runner().Run(ctx, typicalIterations*float64(model.Blocks[0].Rows(model.N)),
		func(b backend.Backend, _ int) (err error) {
			solved, err = fit.Solve(ctx, b, data, model, solver)
			return err
		})
	if solved == nil {
		return nil, stopped
	}
	result := &PointFit{Values: solved.Fitted, FitResult: *options.result(solved, Report(report))}
	if err := result.measureGap(points, data, options.Envelope); err != nil {
		return nil, err
	}
	result.ComputeTime = time.Since(start)
	return result, stopped
}

func checkPoints(points [][]float64, count int) error {
	if len(points) < 1 || len(points) > 3 {
		return fmt.Errorf("the points have %d coordinates; 1 to 3 are supported", len(points))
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

// measureGap sets Gap for points in the plane, and with replace puts the envelope in the fit's place.
func (r *PointFit) measureGap(points [][]float64, data *fit.Data, replace bool) error {
	sign, convex := 1.0, slices.Clone(r.Values)
	if data.Concave {
		sign = -1
	}
	for i, value := range convex {
		if !math.IsInf(value, 1) {
			convex[i] *= sign
		}
	}
	envelope := scatter.Envelope(points[0], points[1], convex)
	if envelope == nil && replace {
		return errors.New("the points lie on one line, so they have no envelope in the plane; " +
			"fit them in one dimension")
	}
	if envelope != nil {
		r.Gap = 0
	}
	for i, value := range envelope {
		if !math.IsInf(value, 1) {
			r.Gap = max(r.Gap, convex[i]-value)
			if replace {
				r.Values[i], r.Grid = sign*value, nil
			}
		}
	}
	r.Objective = data.Objective(r.Values)
	return nil
}
