package bconvex

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"example.org/fenchel"
	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/runner"
	"example.org/fenchel/internal/solve/pairs"
	"example.org/fenchel/internal/sys/progress"
)

// The defaults of Options.
const (
	DefaultTolerance     = 1e-9
	DefaultMaxIterations = 100_000
)

// ErrInfeasible reports bounds that no b-convex function meets.
var ErrInfeasible = pairs.ErrInfeasible

// Options controls a solve. The zero value is a good default.
type Options struct {
	// Tolerance bounds Result.Violation relative to Result.Scale, and Result.Gap relative to the objective.
	Tolerance float64
	// MaxIterations bounds the sweeps and Newton steps together.
	MaxIterations int
	// SweepsOnly keeps to Dykstra's sweeps, without the Newton steps that otherwise take over when
	// they slow down. It needs no matrix factors, and on fine grids a much looser tolerance.
	SweepsOnly bool
	// Progress, if not nil, receives the violation as Primal and the duality gap as Dual.
	Progress func(fenchel.Progress)
}

func (o Options) solver() pairs.Options {
	return pairs.Options{
		SweepsOnly:    o.SweepsOnly,
		Tolerance:     cmp.Or(o.Tolerance, DefaultTolerance),
		MaxIterations: cmp.Or(o.MaxIterations, DefaultMaxIterations),
	}
}

// scanWork is the cost of a solve's scans for each point, in the visits of runner.Work.
const scanWork = 1e4

// Project solves a problem. Stopping short of the tolerance is no error: the result is then
// the best so far, and its Status says why. If ctx ends the solve, such a result may come with ctx.Err().
func Project(ctx context.Context, engine *fenchel.Engine, problem Problem, options Options) (*Result, error) {
	return project(ctx, engine, problem, options, 1)
}

// project multiplies the tolerance of the gap by gapFactor, but not to below what rounding allows.
func project(
	ctx context.Context, engine *fenchel.Engine, problem Problem, options Options, gapFactor float64,
) (*Result, error) {
	start := time.Now()
	if !(options.Tolerance >= 0 && options.Tolerance < 1) {
		return nil, fmt.Errorf("the tolerance is %g; it must be between 0 and 1", options.Tolerance)
	}
	if options.MaxIterations < 0 {
		return nil, fmt.Errorf("the iteration limit is %d; it must not be negative", options.MaxIterations)
	}
	in, err := newInstance(ctx, &problem, options)
	if err != nil {
		return nil, err
	}
	share := in.share()
	settings := options.solver()
	settings.GapTolerance = max(gapFactor*settings.Tolerance, min(settings.Tolerance, 1e-12))
	settings.Progress = progress.Adapt(options.Progress, func(s pairs.Status) progress.Step {
		return progress.Step{
			Done: s.Sweeps + s.NewtonSteps, Total: settings.MaxIterations, Primal: s.Violation, Dual: share * s.Gap,
		}
	})
	var solution *pairs.Solution
	job := func(b backend.Backend, threads int) (err error) {
		settings.Threads = threads
		solution, err = pairs.Solve(ctx, b, &in.merged, settings)
		return err
	}
	var report runner.Report
	if in.dim() == 1 {
		report, err = (*runner.Runner)(engine).RunOnCPU(ctx, job)
	} else {
		report, err = (*runner.Runner)(engine).Run(ctx, scanWork*float64(len(in.places)), job)
	}
	if solution == nil || (err != nil && !errors.Is(err, ctx.Err())) {
		return nil, err
	}
	result := newResult(in, problem.Valuation, solution, share)
	result.Warnings = append(result.Warnings, warnOfPenalty(problem.Values)...)
	if result.Status == fenchel.StatusStalled {
		result.Warnings = append(result.Warnings, explainStall(&problem, result))
	}
	result.Report = fenchel.Report(report)
	result.ComputeTime = time.Since(start)
	return result, err
}

// explainStall tells a tolerance that rounding bars from bounds that cannot be met.
func explainStall(p *Problem, r *Result) fenchel.Message {
	const farFromRounding = 1e-4
	const stalled = "the solver made no more progress"
	switch {
	case r.Violation < farFromRounding*r.Scale:
		return advice.Sprintf("%s: rounding may bar this tolerance", stalled)
	case p.Valuation.kind != bilinear && len(p.GradientLower)+len(p.GradientUpper)+len(p.MaxGradient) > 0:
		return advice.Sprintf("%s, and most likely no b-convex function meets the bounds: with this valuation even "+
			"one product y has the gradient y + g(y)·∇f(x), which varies across the domain; widen them", stalled)
	}
	return advice.Sprintf("%s: most likely no b-convex function meets the bounds", stalled)
}
