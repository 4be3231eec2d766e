package fenchel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/solve/sdmm"
	"example.org/fenchel/internal/sys/progress"
)

// Norm is a way to measure the misfit d = u − f under weights w.
type Norm string

// The norms.
const (
	// L2 is ½ Σ w d².
	L2 Norm = "l2"
	// L1 is Σ w |d|, which shrugs off outliers.
	L1 Norm = "l1"
	// LInf is max w |d|.
	LInf Norm = "linf"
)

// Trend says how a function may change as one coordinate grows.
type Trend int

// The trends. Neither Increasing nor Decreasing is strict.
const (
	AnyTrend   Trend = 0
	Increasing Trend = 1
	Decreasing Trend = -1
)

// FitOptions configures [Engine.Fit]. The zero value is plain least squares.
type FitOptions struct {
	// Norm is L2 by default.
	Norm Norm
	// Weights, Lower and Upper hold one value for each node, or a single one for all.
	// Weights are 1 by default. An infinite or NaN bound is no bound.
	Weights, Lower, Upper []float64
	// Monotone holds a trend for each of the first axes.
	Monotone []Trend
	// Concave asks for a concave function. +Inf still means outside the domain.
	Concave bool
	// Stencil is the largest component of the lattice directions along which the
	// fit is convex, up to 32. The default is 2, and 1 in more than two dimensions.
	Stencil int
	// Envelope returns the exact envelope of a 2-D fit, which is convex in all directions.
	Envelope bool
	// Tolerance bounds both relative residuals; the default is 5e-5, and down to
	// 5e-8 on an even grid whose data need a correction that is small beside their range.
	Tolerance float64
	// MaxIterations is 20,000 by default.
	MaxIterations int
	Progress      func(Progress)
}

// FitResult is a fitted function.
type FitResult struct {
	// Grid shares the input's axes. It is filled in at missing nodes, and +Inf outside the domain.
	Grid *Grid
	// Objective is the misfit of Grid in the chosen norm.
	Objective float64
	// Gap is, in 2-D, the largest distance from the solver's function to its exact envelope.
	// In other dimensions it is NaN.
	Gap float64
	// Converged is false if the solver stopped short of the tolerance; Grid is then its best iterate.
	Converged bool
	// Status says why the solver stopped.
	Status Status
	// Iterations is 0 for a direct solve.
	Iterations int
	// Primal and Dual are the relative residuals of the result, and History lists them over time.
	Primal, Dual float64
	History      []Progress
	Report
}

// Fit returns the convex function nearest to g. NaN marks a missing node, which has weight zero.
//
// Reaching the iteration limit is no error: see FitResult.Converged. If ctx ends
// during the iterations, Fit returns the best result so far together with ctx's error.
func (e *Engine) Fit(ctx context.Context, g *Grid, options FitOptions) (*FitResult, error) {
	if err := g.internal().CheckLayout(); err != nil {
		return nil, err
	}
	data, err := options.data(g.Values, g.internal().DescribeNode)
	if err != nil {
		return nil, err
	}
	cone, err := options.cone(g.Axes)
	if err != nil {
		return nil, err
	}
	solved, report, stopped := e.fitGrid(ctx, cone, data, &options)
	if solved == nil {
		return nil, stopped
	}
	result := options.result(solved, report)
	result.Grid = &Grid{Axes: g.Axes, Values: solved.Fitted}
	if cone.Dims() == 2 {
		if err := e.measureGap(context.WithoutCancel(ctx), result, data, options.Envelope); err != nil {
			return nil, err
		}
	}
	return result, stopped
}

func (e *Engine) fitGrid(
	ctx context.Context, cone *fit.Grid, data *fit.Data, options *FitOptions,
) (*fit.Result, Report, error) {
	var solved *fit.Result
	if cone.Direct(data) {
		report, err := e.runner().RunOnCPU(ctx, func(backend.Backend, int) (err error) {
			solved, err = cone.SolveLine(data, nil)
			return err
		})
		return solved, Report(report), err
	}
	samples, err := cone.Samples()
	if err != nil {
		return nil, Report{}, err
	}
	work := typicalIterations * samples
	if cone.Dims() < 2 { // one line gives a GPU nothing to do in parallel
		work = 0
	}
	report, err := e.runner().Run(ctx, work, func(b backend.Backend, _ int) error {
		model, err := cone.Model(data)
		if err == nil {
			solved, err = fit.Solve(ctx, b, data, model, options.solver())
		}
		return err
	})
	return solved, Report(report), err
}

// typicalIterations sizes a solve for the choice of backend.
const typicalIterations = 500

// measureGap sets result.Gap, and with replace puts the envelope in the fit's place.
func (e *Engine) measureGap(ctx context.Context, result *FitResult, data *fit.Data, replace bool) error {
	start := time.Now()
	plane := &Grid{Values: result.Grid.Values}
	for _, axis := range result.Grid.Axes {
		if len(axis) > 1 {
			plane.Axes = append(plane.Axes, axis)
		}
	}
	envelope, err := e.Envelope(ctx, plane, EnvelopeOptions{Upper: data.Concave})
	if err != nil {
		return fmt.Errorf("the envelope of the fit: %w", err)
	}
	result.Gap = 0
	for i, value := range plane.Values {
		if !math.IsInf(value, 1) {
			result.Gap = max(result.Gap, math.Abs(value-envelope.Grid.Values[i]))
			if replace {
				plane.Values[i] = envelope.Grid.Values[i]
			}
		}
	}
	result.Objective = data.Objective(plane.Values)
	result.ComputeTime += time.Since(start)
	return nil
}

// data checks the options that concern the values and the solver; describe names a sample.
func (o *FitOptions) data(values []float64, describe func(sample int) string) (*fit.Data, error) {
	norm, known := map[Norm]backend.Norm{L2: backend.L2, L1: backend.L1, LInf: backend.LInf}[cmp.Or(o.Norm, L2)]
	if !known {
		return nil, fmt.Errorf("the norm is %q; choose l2, l1 or linf", o.Norm)
	}
	if err := o.solver().Check(); err != nil {
		return nil, err
	}
	data := &fit.Data{
		Values: values, Weights: o.Weights, Lower: o.Lower, Upper: o.Upper, Norm: norm, Concave: o.Concave,
	}
	return data, data.Check(describe)
}

func (o *FitOptions) cone(axes [][]float64) (*fit.Grid, error) {
	cone := &fit.Grid{Axes: axes, Stencil: cmp.Or(o.Stencil, 2)}
	if cone.Dims() > 2 {
		cone.Stencil = cmp.Or(o.Stencil, 1)
	}
	switch {
	case o.Stencil < 0 || o.Stencil > fit.MaxStencil:
		return nil, fmt.Errorf("the stencil width is %d; 1 to %d are supported", o.Stencil, fit.MaxStencil)
	case len(o.Monotone) > len(axes):
		return nil, fmt.Errorf("a trend is given for axis %d, and the grid has %d", len(o.Monotone), len(axes))
	case o.Envelope && cone.Dims() > 2:
		return nil, errors.New("the exact envelope of a fit is available in one and two dimensions only")
	}
	for _, trend := range o.Monotone {
		cone.Monotone = append(cone.Monotone, int(trend))
	}
	return cone, nil
}

func (o *FitOptions) solver() sdmm.Options {
	options := sdmm.Options{Tolerance: o.Tolerance, MaxIterations: o.MaxIterations}
	options.Progress = progress.Adapt(o.Progress, options.Steps())
	return options
}

// result fills in everything but the Grid.
func (o *FitOptions) result(solved *fit.Result, report Report) *FitResult {
	result := &FitResult{
		Objective: solved.Objective, Gap: math.NaN(), Converged: solved.Converged, Status: Status(solved.Stop),
		Iterations: solved.Iterations, Primal: solved.Primal, Dual: solved.Dual, Report: report,
	}
	step := o.solver().Steps()
	for _, status := range solved.History {
		result.History = append(result.History, Progress(step(status)))
	}
	return result
}
