package fenchel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/solve/regress"
	"example.org/fenchel/internal/solve/scatter"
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

// FitMethod is a set of functions among which a fit is the nearest to the data.
type FitMethod string

// The methods. Along a single axis they are all FitExact.
const (
	// FitExact takes all convex functions: this is convex regression. It runs on the CPU, and is the default off even
	// grids: for up to 20,000 distinct points in 2-D, 6,000 in 3-D and 5,000 in 4-D, and always in more dimensions.
	FitExact FitMethod = "exact"
	// FitStencil takes the values that are convex along the lattice lines of a stencil.
	// It is for even grids, and their default.
	FitStencil FitMethod = "stencil"
	// FitAuxiliaryGrid takes the multilinear interpolants of convex values on a coarser grid, in up to
	// four dimensions. It loses detail finer than its cells. It is the default where FitExact would be slow.
	FitAuxiliaryGrid FitMethod = "grid"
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
	// Method is by default chosen by the data's layout and size.
	Method FitMethod
	// Stencil is the largest component of the lattice directions of FitStencil, up to 32. The
	// default is 2, and 1 in more than two dimensions. The other methods cover all directions.
	Stencil int
	// Envelope returns the fit's exact envelope, which is convex in all directions. If that would break
	// a bound, the method becomes FitExact where that is quick and none was chosen; otherwise it is an error.
	Envelope bool
	// Tolerance asks for more accuracy than Converged promises. For FitStencil and in 1-D it bounds both
	// relative residuals; the default is 5e-5, and down to 5e-8 if the data need a correction that is small
	// beside their range. For the others it is the relative duality gap to aim for, 1e-8 by default.
	Tolerance float64
	// MaxIterations is 20,000 by default for FitStencil and in 1-D, and 500 for the others.
	MaxIterations int
	Progress      func(Progress)
}

// FitResult is a fitted function.
type FitResult struct {
	// Grid shares the input's axes. It is filled in at missing nodes, and +Inf outside the domain.
	Grid *Grid
	// Model evaluates the fit at other points.
	Model *FitModel
	// Method is the one that was used.
	Method FitMethod
	// Objective is the misfit of Grid in the chosen norm. No function of the method has less than LowerBound.
	Objective, LowerBound float64
	// Gap is the largest distance from the solver's function to its exact envelope, and 0 for FitExact.
	// It is NaN if the context ended before it was measured.
	Gap float64
	// Converged means that the solver's function has an objective within 0.1% of LowerBound, and meets its constraints
	// relative to the values nearby. Otherwise Grid is the best iterate. Status says why the solver stopped.
	Converged bool
	Status    Status
	// Iterations is 0 for a direct solve.
	Iterations int
	// Primal and Dual are the relative residuals of the result, and History lists them over time. For
	// an interior-point step, they are the largest violation over the data's range, and the relative duality gap.
	Primal, Dual float64
	History      []Progress
	Warnings     []Message
	Report

	// points are the data's, unless those are Grid's nodes, and values is the fit there.
	points [][]float64
	values []float64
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
	even := !slices.ContainsFunc(g.Axes, func(axis []float64) bool { return !grid.Even(axis) })
	onStencil := cone.NearlyEven() && cmp.Or(options.Method, FitStencil) == FitStencil
	var scattered *PointFit
	switch {
	case cone.Dims() < 2:
	case !onStencil:
		scattered, err = e.fitScattered(ctx, fit.Points(g.Axes), data, &options, false)
	case !even: // the stencil ignores the axes' rounding, which would move convex data a little
		scattered, err = e.fitScattered(ctx, fit.Points(g.Axes), data, &options, true)
	}
	if scattered != nil {
		result := &scattered.FitResult
		result.Grid = &Grid{Axes: g.Axes, Values: scattered.Values}
		return result, err
	}
	if err != nil {
		return nil, err
	}
	return e.fitOnLines(ctx, g, cone, data, options)
}

// fitOnLines fits a single line, or an even grid along the lines of its stencil.
func (e *Engine) fitOnLines(
	ctx context.Context, g *Grid, cone *fit.Grid, data *fit.Data, options FitOptions,
) (*FitResult, error) {
	solved, report, stopped := e.fitGrid(ctx, cone, data, &options)
	if solved == nil {
		return nil, stopped
	}
	result := options.result(solved, true, report)
	result.Method = FitStencil
	result.Grid = &Grid{Axes: g.Axes, Values: solved.Fitted}
	result.Model = &FitModel{Concave: options.Concave, Grid: result.Grid}
	if cone.Dims() < 2 {
		result.Method = FitExact
		return result, stopped
	}
	err := e.measureGridGap(ctx, result, data, &options)
	if errors.Is(err, errBrokenBound) && options.Method == "" {
		if problem := (&scatter.Problem{Points: fit.Points(g.Axes), Data: data}); !problem.IsLarge() {
			options.Method = FitExact
			return e.Fit(ctx, g, options)
		}
	}
	if err != nil && (ctx.Err() == nil || options.Envelope && stopped == nil) {
		return nil, err
	}
	return result, cmp.Or(stopped, err)
}

func (e *Engine) fitGrid(
	ctx context.Context, cone *fit.Grid, data *fit.Data, options *FitOptions,
) (*fit.Result, Report, error) {
	var solved *fit.Result
	job := func(b backend.Backend, threads int) (err error) {
		solved, err = cone.Solve(ctx, b, data, options.solver(true, threads))
		return err
	}
	if cone.Direct(data) {
		report, err := e.runner().RunOnCPU(ctx, job)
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
	report, err := e.runner().Run(ctx, work, job)
	return solved, Report(report), err
}

// typicalIterations sizes a solve for the choice of backend.
const typicalIterations = 500

// data checks the options that concern the values and the solver; describe names a sample.
func (o *FitOptions) data(values []float64, describe func(sample int) string) (*fit.Data, error) {
	norm, known := map[Norm]backend.Norm{L2: backend.L2, L1: backend.L1, LInf: backend.LInf}[cmp.Or(o.Norm, L2)]
	if !known {
		return nil, fmt.Errorf("the norm is %q; choose l2, l1 or linf", o.Norm)
	}
	if err := (sdmm.Options{Tolerance: o.Tolerance, MaxIterations: o.MaxIterations}).Check(); err != nil {
		return nil, err
	}
	data := &fit.Data{
		Values: values, Weights: o.Weights, Lower: o.Lower, Upper: o.Upper, Norm: norm, Concave: o.Concave,
	}
	return data, data.Check(describe)
}

// cone checks the options that concern the shape. Of scattered points, only the number of axes matters.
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
	case !slices.Contains([]FitMethod{"", FitExact, FitStencil, FitAuxiliaryGrid}, o.Method):
		return nil, advice.Errorf("%s is %q; choose exact, stencil or grid", advice.Named("Method"), string(o.Method))
	}
	for _, trend := range o.Monotone {
		cone.Monotone = append(cone.Monotone, cmp.Compare(trend, AnyTrend))
	}
	return cone, nil
}

// solver takes whether the fit is along lines, and so starts with SDMM.
func (o *FitOptions) solver(onLines bool, threads int) fit.Options {
	return fit.Options{
		Tolerance: o.Tolerance, MaxIterations: o.MaxIterations, Threads: threads,
		Progress: progress.Adapt(o.Progress, o.steps(onLines)),
	}
}

func (o *FitOptions) steps(onLines bool) func(sdmm.Status) progress.Step {
	if onLines {
		return sdmm.Options{MaxIterations: o.MaxIterations}.Steps()
	}
	return sdmm.Options{MaxIterations: cmp.Or(o.MaxIterations, regress.DefaultMaxIterations)}.Steps()
}

// result fills in everything but the function and the method.
func (o *FitOptions) result(solved *fit.Result, onLines bool, report Report) *FitResult {
	result := &FitResult{
		Objective: solved.Objective, LowerBound: solved.LowerBound,
		Converged: solved.Converged, Status: Status(solved.Stop),
		Iterations: solved.Iterations, Primal: solved.Primal, Dual: solved.Dual, Report: report,
		values: solved.Fitted,
	}
	step := o.steps(onLines)
	for _, status := range solved.History {
		result.History = append(result.History, Progress(step(status)))
	}
	return result
}
