package fenchel

import (
	"context"
	"errors"
	"fmt"

	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/along"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/sys/memory"
)

// FitAlongResult holds the fit of each line.
type FitAlongResult struct {
	// Grid shares the input's axes. It is filled in at missing nodes, and +Inf outside the domain.
	Grid *Grid
	// Objective is the misfit of all of Grid in the chosen norm.
	Objective float64
	// Converged is false if any line stopped short of the tolerance, and ShortLines counts those.
	Converged  bool
	ShortLines int
	// Iterations is the most that a line took, and 0 for direct solves.
	Iterations int
	// EmptyLines counts the lines with no value of positive weight, which are +Inf throughout.
	EmptyLines int
	Warnings   []Message
	Report
}

// FitAlong fits a convex function to every line along an axis, counted from 0, as [Engine.Fit] would to that line
// alone. Weights and bounds are laid out as g, and Monotone has at most one entry, for that axis. Progress counts
// lines. Plain least squares runs on either backend, and every other fit on the CPU.
func (e *Engine) FitAlong(ctx context.Context, g *Grid, axis int, options FitOptions) (*FitAlongResult, error) {
	plan, err := planInMemory(g, axis)
	if err != nil {
		return nil, err
	}
	for _, array := range [][]float64{options.Weights, options.Lower, options.Upper} {
		if len(array) > 1 && len(array) != len(g.Values) {
			return nil, fmt.Errorf("there are %d weights or bounds for %d values; give one for each, or one for all",
				len(array), len(g.Values))
		}
	}
	what := "the fits of a " + grid.FormatShape(g.Shape()) + " grid"
	if err := memory.Check(what, 16*float64(len(g.Values))); err != nil {
		return nil, err
	}
	values := memory.Floats(len(g.Values))
	result, err := options.runAlong(ctx, e, linesInMemory{g, values}, plan)
	if err != nil {
		return nil, err
	}
	result.Grid.Values = values
	return result, nil
}

// runAlong returns a result without its values.
func (o FitOptions) runAlong(
	ctx context.Context, e *Engine, source lineSource, plan linePlan,
) (*FitAlongResult, error) {
	settings, err := o.lineFitter(plan)
	if err != nil {
		return nil, err
	}
	plan.hostOnly = !settings.Projects()
	var fitter along.Fitter
	report, err := source.run(ctx, e, plan, func(b backend.Backend, lines sweep) error {
		fitter = settings
		fitter.Device = b
		return lines(plan.outLen, func(block along.Block, out []float64) error { return fitter.Fit(ctx, block, out) })
	})
	if err != nil {
		return nil, err
	}
	return &FitAlongResult{
		Grid: &Grid{Axes: plan.axes}, Objective: fitter.Objective, Iterations: fitter.Iterations,
		Converged: fitter.ShortLines == 0, ShortLines: fitter.ShortLines, EmptyLines: fitter.EmptyLines,
		Warnings: emptyGridWarning(fitter.EmptyLines, plan), Report: report,
	}, nil
}

// lineFitter checks the options, and returns a fitter that lacks only its device.
func (o FitOptions) lineFitter(plan linePlan) (along.Fitter, error) {
	if len(o.Monotone) > 1 {
		return along.Fitter{}, errors.New("a fit along one axis takes one trend, for that axis")
	}
	plan.progress, o.Progress = o.Progress, nil
	cone, err := o.cone(plan.axes[plan.axis : plan.axis+1])
	if err != nil {
		return along.Fitter{}, err
	}
	// The arrays are checked line by line, and the other settings here, on a stand-in for the values.
	plain := o
	plain.Weights, plain.Lower, plain.Upper = nil, nil, nil
	data, err := plain.data([]float64{0}, plan.describeNode)
	if err != nil {
		return along.Fitter{}, err
	}
	data.Weights, data.Lower, data.Upper = o.Weights, o.Lower, o.Upper
	return along.Fitter{
		Data: *data, Monotone: len(o.Monotone) == 1 && o.Monotone[0] != AnyTrend,
		Describe: plan.describeNode, Progress: plan.report,
		Solve: func(ctx context.Context, line *fit.Data) (*fit.Result, error) {
			if cone.Direct(line) {
				return cone.SolveLine(line, nil)
			}
			// The lines share out the threads, and an engine runs one job at a time, so each has its own.
			own := NewEngine(Config{CPU: cpu.New(cpu.Options{Threads: 1})})
			defer own.Close()
			solved, _, err := own.fitGrid(ctx, cone, line, &o)
			return solved, err
		},
	}, nil
}
