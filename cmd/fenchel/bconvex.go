package main

import (
	"context"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"example.org/fenchel/model/bconvex"
	"github.com/spf13/cobra"
)

func init() { register(newBConvexCommand) }

func newBConvexCommand(a *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bconvex project|envelope",
		Short: "Project onto b-convex functions, or find a b-convex envelope",
		Long: `A function is b-convex if it is a supremum of functions b(x, y) − price over y.
The bilinear valuation b = x·y gives the convex functions, and the perturbed one is
b = x·y + √(1+|x|²)·√(1+|y|²). INPUT is a grid or scattered points in 1 to 3 dimensions.`,
		Example: `  fenchel bconvex project utility.csv --valuation perturbed -o nearest.npz
  fenchel bconvex envelope --expr 'sin(14*x)/5 + 3*x^2' --grid 1000 --domain=0:1 --plot envelope.png`,
		Args: cobra.ArbitraryArgs,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return cli.Usagef("bconvex has no task %q; use project or envelope", args[0])
			}
			return cli.Usagef("bconvex needs a task: project or envelope")
		},
	}
	cmd.AddCommand(newBConvexProjectCommand(a), newBConvexEnvelopeCommand(a))
	return cmd
}

// bconvexTask holds what project and envelope share.
type bconvexTask struct {
	*cli.App
	cmd      *cobra.Command
	input    *cli.Input
	envelope bool

	valuation string
	measure   float64
	options   bconvex.Options
	at        cli.Points
	extras    bool
}

func newBConvexTask(a *cli.App, cmd *cobra.Command, envelope bool) *bconvexTask {
	t := &bconvexTask{App: a, cmd: cmd, envelope: envelope}
	t.input = a.AddInput(cmd, cli.InputOptions{Scattered: true, Even: true, Lowest: envelope})
	flags := cmd.Flags()
	cli.Choice(cmd, &t.valuation, "valuation", "b(x, y): x·y, or that plus √(1+|x|²)·√(1+|y|²)",
		"bilinear", "perturbed")
	flags.Float64Var(&t.measure, "measure", 0,
		"the region's length, area or volume `M`, which scales the objective (default that of its bounding box)")
	flags.Float64Var(&t.options.Tolerance, "tol", bconvex.DefaultTolerance,
		"stop when the relative violation and duality gap are below `T`")
	flags.IntVar(&t.options.MaxIterations, "max-iter", bconvex.DefaultMaxIterations,
		"stop after `N` sweeps and Newton steps")
	flags.BoolVar(&t.options.SweepsOnly, "sweeps-only", false,
		"keep to Dykstra's sweeps, without the much faster Newton steps")
	flags.Var(&t.at, "at", "give the value and the gradient at a point; may be repeated")
	flags.BoolVar(&t.extras, "extras", false,
		"also write the gradient, product and price, and an envelope's gap and contact (default for .npz)")
	return t
}

func newBConvexEnvelopeCommand(a *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "envelope [INPUT]",
		Short: "Find the largest b-convex function below the data",
		Example: `  fenchel bconvex envelope --expr 'sin(14*x)/5 + 3*x^2' --grid 1000 --domain=0:1` +
			` --valuation perturbed --plot envelope.png
  fenchel bconvex envelope surface.csv --epsilon 1e-4 -o envelope.npz`,
	}
	t := newBConvexTask(a, cmd, true)
	epsilon := cmd.Flags().Float64("epsilon", 0,
		"the weight `E` of |∇u|² that regularises the envelope (default none in 1-D, "+
			"else small enough to hardly matter)")
	cmd.RunE = a.Action(cli.Writes{Files: cli.GridFiles, Plot: true}, func(ctx context.Context, args []string) error {
		in, err := t.read(ctx, args)
		if err != nil {
			return err
		}
		problem := bconvex.EnvelopeProblem{Samples: t.samples(in), Valuation: t.chosenValuation(), Epsilon: *epsilon}
		result, err := bconvex.Envelope(ctx, a.Engine, problem, t.options)
		if result == nil {
			return err
		}
		return t.finish(ctx, in, result)
	})
	return cmd
}

// read checks the flags and reads the input.
func (t *bconvexTask) read(ctx context.Context, args []string) (*fenchel.Dataset, error) {
	for _, name := range []string{"measure", "epsilon"} {
		value, _ := t.cmd.Flags().GetFloat64(name)
		if t.cmd.Flags().Changed(name) && !(value > 0 && value < math.Inf(1)) {
			return nil, cli.Usagef("--%s is %g; it must be positive and finite", name, value)
		}
	}
	if !(t.options.Tolerance > 0 && t.options.Tolerance < 1) {
		return nil, cli.Usagef("--tol is %g; it must be between 0 and 1", t.options.Tolerance)
	}
	if t.options.MaxIterations < 1 {
		return nil, cli.Usagef("--max-iter is %d; it must be positive", t.options.MaxIterations)
	}
	in, err := t.input.Read(ctx, args)
	if err != nil {
		return nil, err
	}
	for _, point := range t.at {
		if len(point) != len(in.Coordinates()) {
			return nil, cli.Usagef("--at %s has %d coordinates, and the input is %d-D",
				&point, len(point), len(in.Coordinates()))
		}
	}
	t.options.Progress = t.Progress("bconvex")
	return in, nil
}

func (t *bconvexTask) samples(in *fenchel.Dataset) bconvex.Samples {
	samples := bconvex.OnGrid(in.Grid)
	if in.Grid == nil {
		samples = bconvex.OnPoints(in.Values, in.Points...)
	}
	samples.Measure = t.measure
	return samples
}

func (t *bconvexTask) chosenValuation() bconvex.Valuation {
	if t.valuation == "perturbed" {
		return bconvex.Perturbed()
	}
	return bconvex.Bilinear()
}

// finish reports and writes a result.
func (t *bconvexTask) finish(ctx context.Context, in *fenchel.Dataset, result *bconvex.Result) error {
	r := &t.Report
	r.Computed(result.Report)
	r.Iterated(result.Converged, result.Iterations, result.Objective)
	r.Set("status", result.Status)
	r.Set("violation", result.Violation)
	r.Set("duality_gap", result.Gap)
	r.Set("newton_steps", result.NewtonSteps)
	r.Set("constraints", result.Constraints)
	r.Linef("largest violation over all pairs %.2g; duality gap %.2g", result.Violation, result.Gap)
	r.Linef("%d sweeps and %d Newton steps on %d constraints",
		result.Iterations-result.NewtonSteps, result.NewtonSteps, result.Constraints)
	if result.Alpha != nil && !t.envelope {
		r.Set("alpha", result.Alpha)
		r.Linef("the slopes weigh α = %s", cli.FormatPlace(result.Alpha))
	}
	for _, warning := range result.Warnings {
		t.Warnf("%s", warning)
	}
	var points []cli.Object
	for _, point := range t.at {
		value, gradient, err := result.At(point...)
		if err != nil {
			return err
		}
		points = append(points, cli.Object{{"point", []float64(point)}, {"value", value}, {"gradient", gradient}})
		r.Linef("at %s: value %.8g, gradient %s", cli.FormatPlace(point), value, cli.FormatPlace(gradient))
	}
	if points != nil {
		r.Set("at", points)
	}
	out := &fenchel.Dataset{Points: in.Points, Values: result.Values, Names: in.Names}
	if in.Grid != nil {
		out.Grid = &fenchel.Grid{Axes: in.Grid.Axes, Values: result.Values}
	}
	if t.extras || t.OutputExtension() == ".npz" {
		out.Fields = t.fields(in, result)
	}
	if err := t.WriteDataset(ctx, out); err != nil {
		return err
	}
	return t.WritePlot(ctx, func() plot.Figure {
		task := figures.BConvexTask{Envelope: t.envelope, Bilinear: t.valuation == "bilinear"}
		return figures.BConvex(task, in, result, bconvexGap(in, result))
	})
}

// bconvexContact is the largest gap that counts as contact, relative to the result's scale.
const bconvexContact = 1e-5

func (t *bconvexTask) fields(in *fenchel.Dataset, result *bconvex.Result) []fenchel.Field {
	dims := len(in.Coordinates())
	fields := []fenchel.Field{
		{Name: "gradient", Data: result.Gradient, Components: dims},
		{Name: "product", Data: result.Product, Components: dims},
		{Name: "price", Data: result.Price},
	}
	if !t.envelope {
		return fields
	}
	gap, contact := bconvexGap(in, result), make([]bool, len(in.Values))
	for i := range gap {
		contact[i] = gap[i] <= bconvexContact*result.Scale
	}
	return append(fields, fenchel.Field{Name: "gap", Data: gap}, fenchel.Field{Name: "contact", Data: contact})
}

// bconvexGap is the input less the result, and +Inf where the input is.
func bconvexGap(in *fenchel.Dataset, result *bconvex.Result) []float64 {
	gap := make([]float64, len(in.Values))
	for i, v := range in.Values {
		gap[i] = v
		if !math.IsInf(v, 1) {
			gap[i] -= result.Values[i]
		}
	}
	return gap
}
