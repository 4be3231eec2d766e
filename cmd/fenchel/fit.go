package main

import (
	"context"
	"math"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"github.com/spf13/cobra"
)

func init() { register(newFitCommand) }

// fitFlags holds the flags of fit. Those that need no input go straight into the options.
type fitFlags struct {
	fenchel.FitOptions
	norm, weights, lower, upper string
	increasing, decreasing      []string
}

func newFitCommand(a *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fit [INPUT]",
		Short: "Fit a convex function to noisy data",
		Long: `Fit the nearest convex function to noisy data: a grid, scattered points as rows of
x, y, value, or a triangle mesh (.obj with the value as z, or Gmsh .msh).

NaN or an empty cell is a missing value, which the fit fills in, and +Inf is outside
the domain. Ctrl-C or the iteration limit writes the best result so far, with exit status 3.`,
		Example: `  fenchel fit costs.csv -o smooth.csv --plot fit.png
  fenchel fit output.csv --concave --increasing x,y --lower 0 --norm l1 -o frontier.npz
  fenchel fit --expr 'x^2 + y^2 + sin(40*x*y)/10' --grid 64x64 --domain=-1:1 --stencil 3 --envelope`,
	}
	input := a.AddInput(cmd, cli.InputOptions{Missing: true, Even: true, Scattered: true})
	var f fitFlags
	f.add(cmd)
	cmd.RunE = a.Action(cli.Writes{Files: cli.GridFiles, Plot: true}, func(ctx context.Context, args []string) error {
		if err := f.check(cmd); err != nil {
			return err
		}
		input.Extras = f.weights != "" || f.lower != "" || f.upper != ""
		in, err := readFitInput(ctx, a, input, args)
		if err != nil {
			return err
		}
		options, err := f.options(ctx, a, in.Dataset)
		if err != nil {
			return err
		}
		if in.Grid == nil {
			return fitPoints(ctx, a, in, options)
		}
		return fitGrid(ctx, a, in.Dataset, options)
	})
	f.addAlong(cmd, a, input)
	return cmd
}

func (f *fitFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	cli.Choice(cmd, &f.norm, "norm", "the misfit to minimise: ½ Σ w d², Σ w |d| or max w |d|", "l2", "l1", "linf")
	flags.StringVar(&f.weights, "weights", "",
		"the weights w, as a number, formula, file or column: `VALUES` (default 1)")
	flags.StringVar(&f.lower, "lower", "", "keep the fit above a number, formula, file or column: `VALUES`")
	flags.StringVar(&f.upper, "upper", "", "keep the fit below a number, formula, file or column: `VALUES`")
	flags.StringSliceVar(&f.increasing, "increasing", nil, "the fit must not fall along these `AXES`, such as x,y")
	flags.StringSliceVar(&f.decreasing, "decreasing", nil, "the fit must not rise along these `AXES`")
	flags.BoolVar(&f.Concave, "concave", false, "fit a concave function")
	flags.IntVar(&f.Stencil, "stencil", 0,
		"require convexity along lattice directions with components up to `W` (default 2; 3 for points in the plane; "+
			"1 in 3-D)")
	flags.BoolVar(&f.Envelope, "envelope", false,
		"return the exact envelope of a 2-D fit, which is convex in every direction")
	flags.Float64Var(&f.Tolerance, "tol", 0, "stop when both relative residuals are below `T` (default 5e-5)")
	flags.IntVar(&f.MaxIterations, "max-iter", 0, "stop after `N` iterations (default 20000)")
}

func (f *fitFlags) check(cmd *cobra.Command) error {
	for _, flag := range []struct {
		name  string
		value float64
	}{{"stencil", float64(f.Stencil)}, {"tol", f.Tolerance}, {"max-iter", float64(f.MaxIterations)}} {
		if cmd.Flags().Changed(flag.name) && !(flag.value > 0 && flag.value < math.Inf(1)) {
			return cli.Usagef("--%s is %g; it must be positive and finite", flag.name, flag.value)
		}
	}
	return nil
}

// options adds what depends on the input.
func (f *fitFlags) options(
	ctx context.Context, a *cli.App, in *fenchel.Dataset,
) (options fenchel.FitOptions, err error) {
	options = f.FitOptions
	options.Norm, options.Progress = fenchel.Norm(f.norm), a.Progress("fit")
	options.Monotone, err = f.trends(in)
	if err != nil {
		return options, err
	}
	options.Weights, err = a.ValuesOn(ctx, "weights", f.weights, in)
	if err != nil {
		return options, err
	}
	options.Lower, err = a.ValuesOn(ctx, "lower", f.lower, in)
	if err != nil {
		return options, err
	}
	options.Upper, err = a.ValuesOn(ctx, "upper", f.upper, in)
	return options, err
}

// trends finds each axis by its name in the file, or else as x, y, z or w.
func (f *fitFlags) trends(in *fenchel.Dataset) ([]fenchel.Trend, error) {
	dims := len(in.Points)
	if in.Grid != nil {
		dims = len(in.Grid.Axes)
	}
	names, letters := in.Names[:min(dims, len(in.Names))], strings.Split("xyzw"[:dims], "")
	trends := make([]fenchel.Trend, dims)
	for k, name := range slices.Concat(f.increasing, f.decreasing) {
		flag, trend := "increasing", fenchel.Increasing
		if k >= len(f.increasing) {
			flag, trend = "decreasing", fenchel.Decreasing
		}
		axis := slices.Index(names, name)
		if axis < 0 {
			axis = slices.Index(letters, name)
		}
		switch {
		case axis < 0:
			return nil, cli.Usagef("--%s: there is no axis %q; use %s", flag, name, cli.Alternatives(letters))
		case trends[axis] == -trend:
			return nil, cli.Usagef("axis %s is in both --increasing and --decreasing", name)
		}
		trends[axis] = trend
	}
	return trends, nil
}

func fitGrid(ctx context.Context, a *cli.App, in *fenchel.Dataset, options fenchel.FitOptions) error {
	result, err := a.Engine.Fit(ctx, in.Grid, options)
	if result == nil {
		return err
	}
	reportFit(a, result, options)
	if err := a.WriteDataset(ctx, &fenchel.Dataset{Grid: result.Grid, Names: in.Names}); err != nil {
		return err
	}
	return a.WritePlot(ctx, func() plot.Figure { return figures.Fit(in, result) })
}

func reportFit(a *cli.App, result *fenchel.FitResult, options fenchel.FitOptions) {
	a.Report.Computed(result.Report)
	a.Report.Iterated(result.Converged, result.Iterations, result.Objective)
	a.Report.Set("norm", options.Norm)
	a.Report.Set("primal_residual", result.Primal)
	a.Report.Set("dual_residual", result.Dual)
	a.Report.Set("gap", result.Gap)
	if result.Iterations > 0 {
		a.Report.Linef("relative residuals: primal %.2g, dual %.2g", result.Primal, result.Dual)
	}
	switch {
	case math.IsNaN(result.Gap):
	case options.Envelope:
		a.Report.Linef("the result is the exact envelope of the fit, at most %.3g from it", result.Gap)
	default:
		a.Report.Linef("largest gap to the exact envelope %.3g; --envelope returns that envelope", result.Gap)
	}
	if !result.Converged && result.Primal > result.Dual && options.Lower != nil && options.Upper != nil {
		a.Report.Linef("if the primal residual does not fall, no function of this shape lies between the bounds")
	}
}
