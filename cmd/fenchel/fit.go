package main

import (
	"context"
	"errors"
	"math"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"example.org/fenchel/internal/solve/fit"
	"github.com/spf13/cobra"
)

func init() { register(newFitCommand) }

// fitFlags holds the flags of fit. Those that need no input go straight into the options.
type fitFlags struct {
	fenchel.FitOptions
	norm, weights, lower, upper string
	increasing, decreasing      []string
	method, predict, fitted     string
	at                          cli.Points
	slopes                      bool
}

func newFitCommand(a *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fit [INPUT]",
		Short: "Fit a convex function to noisy data",
		Long: `Fit the nearest convex function to noisy data: a grid, scattered points as rows of
up to 12 inputs and a value, or a triangle mesh (.obj with the value as z, or Gmsh .msh).
"Converged" means that the objective is proven to be within 0.1% of the optimum.

NaN or an empty cell is a missing value, which the fit fills in, and +Inf is outside
the domain. Ctrl-C or the iteration limit writes the best result so far, with exit status 3.`,
		Example: `  fenchel fit costs.csv -o smooth.csv --plot fit.png
  fenchel fit output.csv --concave --increasing x,y --lower 0 --norm l1 -o frontier.npz
  fenchel fit firms.csv --columns labour,capital,output --concave --predict plans.csv -o forecast.csv
  fenchel fit --expr 'x^2 + y^2 + sin(40*x*y)/10' --grid 64x64 --domain=-1:1 --stencil 3 --envelope`,
	}
	input := a.AddInput(cmd, cli.InputOptions{Missing: true, Even: true, Scattered: true})
	var f fitFlags
	f.add(cmd)
	cmd.RunE = a.Action(cli.Writes{Files: cli.GridFiles, Plot: true}, func(ctx context.Context, args []string) error {
		if err := f.check(cmd); err != nil {
			return err
		}
		return f.run(ctx, a, input, args)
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
	cli.Choice(cmd, &f.method, "method",
		"default stencil on even grids, and else exact, or an auxiliary grid for very many points",
		"", "exact", "stencil", "grid")
	flags.IntVar(&f.Stencil, "stencil", 0,
		"on an even grid, require convexity along directions with components up to `W` (default 2; 1 in 3-D)")
	flags.BoolVar(&f.Envelope, "envelope", false, "return the fit's exact envelope, which is convex in every direction")
	flags.Float64Var(&f.Tolerance, "tol", 0,
		"aim for relative residuals below `T` (default 5e-5), or for such a duality gap off even grids (default 1e-8)")
	flags.IntVar(&f.MaxIterations, "max-iter", 0, "stop after `N` iterations (default 20000; 500 off even grids)")
	flags.Var(&f.at, "at", "give the fit's value and slopes at a point; may be repeated")
	flags.StringVar(&f.predict, "predict", "", "evaluate the fit at the rows of a table `FILE`, and write those to -o")
	flags.StringVar(&f.fitted, "fitted", "", "write the fit at the data to `FILE`, as -o does without --predict")
	flags.BoolVar(&f.slopes, "slopes", false, "also write the fit's slopes at the data")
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
	options.Method = fenchel.FitMethod(f.method)
	options.Monotone, err = f.trends(in)
	if err != nil {
		return options, err
	}
	options.Weights, err = valuesOn(ctx, a, "weights", f.weights, in)
	if err != nil {
		return options, err
	}
	options.Lower, err = valuesOn(ctx, a, "lower", f.lower, in)
	if err != nil {
		return options, err
	}
	options.Upper, err = valuesOn(ctx, a, "upper", f.upper, in)
	return options, err
}

// valuesOn is cli.App.ValuesOn, but also knows the input's own columns, as in a frontier with --lower output.
func valuesOn(ctx context.Context, a *cli.App, flag, spec string, in *fenchel.Dataset) ([]float64, error) {
	values, err := a.ValuesOn(ctx, flag, spec, in)
	switch column := slices.Index(in.Names, spec); {
	case err == nil || column < 0:
		return values, err
	case column == dimsOf(in):
		return in.Values, nil
	case in.Grid != nil:
		return fit.Points(in.Grid.Axes)[column], nil
	default:
		return in.Points[column], nil
	}
}

func dimsOf(in *fenchel.Dataset) int {
	if in.Grid != nil {
		return len(in.Grid.Axes)
	}
	return len(in.Points)
}

// trends finds each axis by its name in the file, or else as x, y, z or w, or past four as x1, x2 and so on.
func (f *fitFlags) trends(in *fenchel.Dataset) ([]fenchel.Trend, error) {
	dims := dimsOf(in)
	names, letters := in.Names[:min(dims, len(in.Names))], format.DefaultNames(dims)[:dims]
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

func (f *fitFlags) run(ctx context.Context, a *cli.App, input *cli.Input, args []string) error {
	input.Extras, input.Meshes = f.weights != "" || f.lower != "" || f.upper != "", true
	in, err := input.Read(ctx, args)
	if err != nil {
		return err
	}
	if len(in.Names) <= dimsOf(in) {
		in.Names = format.DefaultNames(dimsOf(in))
	}
	if (in.Grid == nil || f.predict != "") && a.Output != "" && !slices.Contains(cli.TableFiles, a.OutputExtension()) {
		return cli.Usagef("-o: the points are on no grid, so the name must end in %s", cli.Alternatives(cli.TableFiles))
	}
	options, err := f.options(ctx, a, in)
	if err != nil {
		return err
	}
	queries, err := f.readQueries(ctx, a, input, in)
	if err != nil {
		return err
	}
	result, out, err := fitDataset(ctx, a.Engine, in, options)
	if result == nil {
		return err
	}
	if ctx.Err() != nil { // what follows saves the best result so far
		ctx = context.WithoutCancel(ctx)
	}
	reportFit(a, result, options)
	if err := f.write(ctx, a, result, out, queries); err != nil {
		return err
	}
	return a.WritePlot(ctx, func() plot.Figure {
		if in.Grid != nil {
			return figures.Fit(in, result)
		}
		return figures.PointFit(ctx, in, out.Values, result)
	})
}

// fitDataset returns the fit, and the fitted values laid out as the input.
func fitDataset(
	ctx context.Context, engine *fenchel.Engine, in *fenchel.Dataset, options fenchel.FitOptions,
) (*fenchel.FitResult, *fenchel.Dataset, error) {
	if in.Grid != nil {
		result, err := engine.Fit(ctx, in.Grid, options)
		if result == nil {
			return nil, nil, err
		}
		return result, &fenchel.Dataset{Grid: result.Grid, Names: in.Names}, err
	}
	if len(in.Triangles) > 0 && options.Stencil != 0 {
		return nil, nil, errors.New("a mesh has no lattice directions, so it takes no stencil")
	}
	result, err := engine.FitPoints(ctx, in.Points, in.Values, options)
	if result == nil {
		return nil, nil, err
	}
	out := &fenchel.Dataset{Points: in.Points, Values: result.Values, Names: in.Names}
	if len(in.Triangles) > 0 {
		out.Fields = append(out.Fields, cli.TrianglesField(in.Triangles))
	}
	return &result.FitResult, out, err
}

var fitMethods = map[fenchel.FitMethod]string{
	fenchel.FitExact:   "the nearest of all such functions",
	fenchel.FitStencil: "the shape is imposed along the lattice directions of --stencil",
	fenchel.FitAuxiliaryGrid: "an auxiliary grid is interpolated, so finer detail is lost, " +
		"and data of the right shape may move; --method exact avoids that",
}

func reportFit(a *cli.App, result *fenchel.FitResult, options fenchel.FitOptions) {
	a.Report.Computed(result.Report)
	a.Report.Linef("method %s: %s", result.Method, fitMethods[result.Method])
	a.Report.Iterated(result.Converged, result.Iterations, result.Objective)
	for _, member := range (cli.Object{
		{"status", result.Status}, {"method", result.Method}, {"norm", options.Norm},
		{"lower_bound", result.LowerBound},
		{"primal_residual", result.Primal}, {"dual_residual", result.Dual}, {"gap", result.Gap},
	}) {
		a.Report.Set(member.Key, member.Value)
	}
	if !result.Converged {
		a.Report.Linef("status: %s", result.Status)
	}
	if result.Iterations > 0 {
		a.Report.Linef("the optimum is at least %.10g; relative residuals: primal %.2g, dual %.2g",
			result.LowerBound, result.Primal, result.Dual)
	}
	switch {
	case math.IsNaN(result.Gap) || result.Method == fenchel.FitExact:
	case options.Envelope:
		a.Report.Linef("the result is the exact envelope of the fit, at most %.3g from it", result.Gap)
	default:
		a.Report.Linef("largest gap to the exact envelope %.3g; --envelope returns that envelope", result.Gap)
	}
	bothBounds := options.Lower != nil && options.Upper != nil
	if !result.Converged && result.Method != fenchel.FitExact && result.Primal > result.Dual && bothBounds {
		a.Report.Linef("if the primal residual does not fall, no function of this shape lies between the bounds")
	}
	for _, warning := range result.Warnings {
		a.Warnf("%s", warning)
	}
}
