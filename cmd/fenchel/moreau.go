package main

import (
	"context"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"github.com/spf13/cobra"
)

func init() { register(newMoreauCommand) }

// squaringLambda makes the envelope of a mask its squared distance.
const squaringLambda = 0.5

type moreauCommand struct {
	*cli.App
	cmd     *cobra.Command
	input   *cli.Input
	tiles   *cli.Tiles
	lambda  float64
	options fenchel.MoreauOptions
}

func newMoreauCommand(a *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "moreau [INPUT]",
		Short: "Compute the Moreau envelope min f(y) + |x − y|²/(2L), or a distance transform",
		Example: `  fenchel moreau --expr 'abs(x)' --grid 201 --domain=-2:2 --lambda 0.5 --plot huber.png
  fenchel moreau potential.npy --domain=0:1 --lambda 0.01 --argmin -o prox.npz
  fenchel moreau mask.npy --mask --distance -o distance.npy`,
	}
	c := &moreauCommand{App: a, cmd: cmd, input: a.AddInput(cmd, cli.InputOptions{Lowest: true})}
	c.tiles = cli.AddTiles(cmd, c.input)
	flags := cmd.Flags()
	flags.Float64Var(&c.lambda, "lambda", 0, "the positive number `L` (with --mask 0.5, which gives squared distances)")
	flags.BoolVar(&c.options.Mask, "mask", false,
		"read INPUT as a set: f is 0 where it is not zero, and +Inf elsewhere")
	flags.BoolVar(&c.options.Distance, "distance", false,
		"give the distance to the nearest node of the mask, or to the nearest 0 among values of 0 and +Inf")
	flags.BoolVar(&c.options.Argmin, "argmin", false,
		"also write each node's minimiser, as a row-major node number and as coordinates (always in .npz)")
	cmd.RunE = a.Action(cli.Writes{Files: cli.GridFiles, Plot: true}, c.run)
	return cmd
}

func (c *moreauCommand) checkFlags() error {
	given := c.cmd.Flags().Changed("lambda")
	switch {
	case c.options.Argmin && c.OutputExtension() == ".npy":
		return cli.Usagef("a .npy file holds one array; write --argmin to .npz or .csv")
	case given && c.options.Distance:
		return cli.Usagef("a --distance does not depend on --lambda; drop one of them")
	case given && (!(c.lambda > 0) || math.IsInf(c.lambda, 1)):
		return cli.Usagef("--lambda is %g, and must be positive and finite", c.lambda)
	case !given && !c.options.Mask && !c.options.Distance:
		return cli.Usagef("give --lambda L, or --mask or --distance for a distance transform")
	case !given:
		c.lambda = squaringLambda
	}
	return nil
}

func (c *moreauCommand) run(ctx context.Context, args []string) error {
	if err := c.checkFlags(); err != nil {
		return err
	}
	c.options.Argmin = c.options.Argmin || c.OutputExtension() == ".npz"
	c.options.Progress = c.Progress("moreau")
	c.input.Lowest = !c.options.Mask // a mask that lists a node twice must agree with itself
	c.tiles.Peek(args)
	done, err := c.tiles.Run(cli.FileTask{
		Route: func(job fenchel.FileJob) (fenchel.Route, error) { return job.MoreauRoute(c.options) },
		Compute: func(job fenchel.FileJob) (*fenchel.FileResult, error) {
			return c.Engine.MoreauFile(ctx, job, c.lambda, c.options)
		},
		Describe: func(result *fenchel.FileResult) { c.describe(result.Axes, result.Report) },
	})
	if done || err != nil {
		return err
	}
	in, err := c.input.Read(ctx, args)
	if err != nil {
		return err
	}
	dims := len(in.Grid.Axes)
	if c.Plot != "" && dims > 2 {
		return cli.Usagef("--plot draws 1-D and 2-D grids, and this one is %d-D", dims)
	}
	result, err := c.Engine.Moreau(ctx, in.Grid, c.lambda, c.options)
	if err != nil {
		return err
	}
	c.describe(in.Grid.Axes, result.Report)
	out := &fenchel.Dataset{Grid: result.Grid, Names: in.Names}
	if c.options.Argmin && c.Output != "" {
		out.Fields = minimiserFields(result, in.Names)
	}
	if err := c.WriteDataset(ctx, out); err != nil {
		return err
	}
	return c.WritePlot(ctx, func() plot.Figure { return figures.Moreau(in, result.Grid, c.resultName()) })
}

// minimiserFields gives the minimisers as node numbers, and then as one coordinate for each axis.
func minimiserFields(result *fenchel.MoreauResult, names []string) []fenchel.Field {
	fields := []fenchel.Field{{Name: "argmin", Data: result.Argmin}}
	shape := result.Grid.Shape()
	for a, axis := range result.Grid.Axes {
		coordinates, stride := make([]float64, len(result.Argmin)), grid.Size(shape[a+1:])
		for node, minimiser := range result.Argmin {
			coordinates[node] = axis[minimiser/stride%len(axis)]
		}
		fields = append(fields, fenchel.Field{Name: "argmin_" + names[a], Data: coordinates})
	}
	return fields
}

func (c *moreauCommand) resultName() string {
	switch {
	case c.options.Distance:
		return "distance"
	case c.options.Mask && c.lambda == squaringLambda:
		return "squared distance"
	}
	return "Moreau envelope"
}

func (c *moreauCommand) describe(axes [][]float64, report fenchel.Report) {
	c.Report.Computed(report)
	c.Report.Set("shape", grid.Shape(axes))
	c.Report.Set("distance", c.options.Distance)
	if c.options.Distance {
		c.Report.Linef("distance on %s", format.DescribeGrid(axes, nil))
		return
	}
	c.Report.Set("lambda", c.lambda)
	c.Report.Linef("%s, lambda %g, on %s", c.resultName(), c.lambda, format.DescribeGrid(axes, nil))
}
