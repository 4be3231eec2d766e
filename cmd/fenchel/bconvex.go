package main

import (
	"context"
	"io"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/model/bconvex"
	"github.com/spf13/cobra"
)

func init() { register(newBConvexCommand) }

func newBConvexCommand(a *app) *cobra.Command {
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
				return usagef("bconvex has no task %q; use project or envelope", args[0])
			}
			return usagef("bconvex needs a task: project or envelope")
		},
	}
	cmd.AddCommand(newBConvexProjectCommand(a), newBConvexEnvelopeCommand(a))
	return cmd
}

// bconvexTask holds what project and envelope share.
type bconvexTask struct {
	*app
	cmd      *cobra.Command
	input    *input
	envelope bool

	valuation string
	measure   float64
	options   bconvex.Options
	at        pointsFlag
	extras    bool
}

func newBConvexTask(a *app, cmd *cobra.Command, envelope bool) *bconvexTask {
	t := &bconvexTask{app: a, cmd: cmd, envelope: envelope}
	t.input = a.addInput(cmd, inputOptions{scattered: true, even: true, lowest: envelope})
	flags := cmd.Flags()
	choiceVar(cmd, &t.valuation, "valuation", "b(x, y): x·y, or that plus √(1+|x|²)·√(1+|y|²)", "bilinear", "perturbed")
	flags.Float64Var(&t.measure, "measure", 0, "the region's length, area or volume `M`, which scales the objective (default that of its bounding box)")
	flags.Float64Var(&t.options.Tolerance, "tol", bconvex.DefaultTolerance, "stop when the relative violation and duality gap are below `T`")
	flags.IntVar(&t.options.MaxIterations, "max-iter", bconvex.DefaultMaxIterations, "stop after `N` sweeps and Newton steps")
	flags.BoolVar(&t.options.SweepsOnly, "sweeps-only", false, "keep to Dykstra's sweeps, without the much faster Newton steps")
	flags.Var(&t.at, "at", "give the value and the gradient at a point; may be repeated")
	flags.BoolVar(&t.extras, "extras", false, "also write the gradient, product and price, and an envelope's gap and contact (default for .npz)")
	return t
}

func newBConvexEnvelopeCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "envelope [INPUT]",
		Short: "Find the largest b-convex function below the data",
		Example: `  fenchel bconvex envelope --expr 'sin(14*x)/5 + 3*x^2' --grid 1000 --domain=0:1 --valuation perturbed --plot envelope.png
  fenchel bconvex envelope surface.csv --epsilon 1e-4 -o envelope.npz`,
	}
	t := newBConvexTask(a, cmd, true)
	epsilon := cmd.Flags().Float64("epsilon", 0, "the weight `E` of |∇u|² that regularises the envelope (default none in 1-D, else small enough to hardly matter)")
	cmd.RunE = a.action(writes{files: gridFiles, plot: true}, func(ctx context.Context, args []string) error {
		in, err := t.read(ctx, args)
		if err != nil {
			return err
		}
		problem := bconvex.EnvelopeProblem{Samples: t.samples(in), Valuation: t.chosenValuation(), Epsilon: *epsilon}
		result, err := bconvex.Envelope(ctx, a.engine, problem, t.options)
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
		if value, _ := t.cmd.Flags().GetFloat64(name); t.cmd.Flags().Changed(name) && !(value > 0 && value < math.Inf(1)) {
			return nil, usagef("--%s is %g; it must be positive and finite", name, value)
		}
	}
	if !(t.options.Tolerance > 0 && t.options.Tolerance < 1) {
		return nil, usagef("--tol is %g; it must be between 0 and 1", t.options.Tolerance)
	}
	if t.options.MaxIterations < 1 {
		return nil, usagef("--max-iter is %d; it must be positive", t.options.MaxIterations)
	}
	in, err := t.input.read(ctx, args)
	if err != nil {
		return nil, err
	}
	for _, point := range t.at {
		if len(point) != len(bconvexCoordinates(in)) {
			return nil, usagef("--at %s has %d coordinates, and the input is %d-D", &point, len(point), len(bconvexCoordinates(in)))
		}
	}
	t.options.Progress = t.progress("bconvex")
	return in, nil
}

// bconvexCoordinates returns a grid's axes, or the coordinates of scattered points.
func bconvexCoordinates(in *fenchel.Dataset) [][]float64 {
	if in.Grid != nil {
		return in.Grid.Axes
	}
	return in.Points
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
	r := &t.report
	r.computed(result.Report)
	r.iterated(result.Converged, result.Iterations, result.Objective)
	r.set("violation", result.Violation)
	r.set("duality_gap", result.Gap)
	r.set("newton_steps", result.NewtonSteps)
	r.set("constraints", result.Constraints)
	r.linef("largest violation over all pairs %.2g; duality gap %.2g", result.Violation, result.Gap)
	r.linef("%d sweeps and %d Newton steps on %d constraints", result.Iterations-result.NewtonSteps, result.NewtonSteps, result.Constraints)
	if !result.Converged && result.Iterations < t.options.MaxIterations && ctx.Err() == nil {
		t.warnf("the solver made no more progress: rounding may bar this tolerance, or no b-convex function meets the bounds")
	}
	var points []jsonObject
	for _, point := range t.at {
		value, gradient, err := result.At(point...)
		if err != nil {
			return err
		}
		points = append(points, jsonObject{{"point", []float64(point)}, {"value", value}, {"gradient", gradient}})
		r.linef("at %s: value %.8g, gradient %s", formatPlace(point), value, formatPlace(gradient))
	}
	if points != nil {
		r.set("at", points)
	}
	out := &fenchel.Dataset{Points: in.Points, Values: result.Values, Names: in.Names}
	if in.Grid != nil {
		out.Grid = &fenchel.Grid{Axes: in.Grid.Axes, Values: result.Values}
	}
	if t.extras || t.outputExtension() == ".npz" {
		out.Fields = t.fields(in, result)
	}
	if err := t.writeDataset(ctx, out); err != nil {
		return err
	}
	return t.writePlot(ctx, func(w io.Writer, kind string) error { return t.figure(in, result).Write(w, plot.Format(kind)) })
}

// bconvexContact is the largest gap that counts as contact, relative to the result's scale.
const bconvexContact = 1e-5

func (t *bconvexTask) fields(in *fenchel.Dataset, result *bconvex.Result) []fenchel.Field {
	dims := len(bconvexCoordinates(in))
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
		if gap[i] = v; !math.IsInf(v, 1) {
			gap[i] -= result.Values[i]
		}
	}
	return gap
}
