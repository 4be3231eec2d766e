package main

import (
	"context"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"example.org/fenchel/internal/sys/memory"
	"github.com/spf13/cobra"
)

func init() { register(newConjugateCommand) }

type conjugateCommand struct {
	*cli.App
	input    *cli.Input
	tiles    *cli.Tiles
	slopes   cli.Ranges
	dualGrid cli.Shape
	argmax   bool
	concave  bool
}

func newConjugateCommand(a *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "conjugate [INPUT]",
		Short: "Compute the Legendre–Fenchel transform f*(s) = max s·x − f(x)",
		Example: `  fenchel conjugate surface.npy --domain=-1.5:1.5 -o star.npz
  fenchel conjugate --expr 'exp(x)' --grid 1001 --domain=-5:2 --slopes=0.1:5 --dual-grid 50 -o -
  fenchel conjugate tau.csv --concave -o spectrum.csv`,
	}
	c := &conjugateCommand{App: a, input: a.AddInput(cmd, cli.InputOptions{Lowest: true})}
	c.tiles = cli.AddTiles(cmd, c.input)
	cmd.Flags().Var(&c.slopes, "slopes",
		"the range of slopes on each axis; one serves all (default estimated from the data)")
	cmd.Flags().Var(&c.dualGrid, "dual-grid", "the number of slopes on each axis (default the input's shape)")
	cmd.Flags().BoolVar(&c.argmax, "argmax", false,
		"also write each slope's maximiser, as a row-major node number (always in .npz)")
	cmd.Flags().BoolVar(&c.concave, "concave", false, "compute the concave conjugate, min s·x − f(x)")
	c.input.Upper = &c.concave
	cmd.RunE = a.Action(cli.Writes{Files: cli.GridFiles, Plot: true}, c.run)
	cli.AddAlong(cmd, c.tiles, cli.AlongCommand{
		Run: c.runAlong, Shared: []string{"slopes", "dual-grid", "argmax", "concave"},
	})
	return cmd
}

func (c *conjugateCommand) run(ctx context.Context, args []string) error {
	if c.argmax && c.OutputExtension() == ".npy" {
		return cli.Usagef("a .npy file holds one array; write --argmax to .npz or .csv")
	}
	if done, err := c.tryFileJob(ctx, args); done || err != nil {
		return err
	}
	in, err := c.input.Read(ctx, args)
	if err != nil {
		return err
	}
	if c.Plot != "" && len(in.Grid.Axes) > 2 {
		return cli.Usagef("--plot draws 1-D and 2-D grids, and this one is %d-D", len(in.Grid.Axes))
	}
	options, err := c.options(in.Grid.Shape())
	if err != nil {
		return err
	}
	result, err := c.Engine.Conjugate(ctx, in.Grid, options)
	if err != nil {
		return err
	}
	c.describe(result.Grid.Axes, result.Warnings, result.Report)
	out := &fenchel.Dataset{Grid: result.Grid}
	if options.Argmax {
		out.Fields = []fenchel.Field{{Name: "argmax", Data: result.Argmax}}
	}
	if err := c.WriteDataset(ctx, out); err != nil {
		return err
	}
	return c.WritePlot(ctx, func() plot.Figure {
		return figures.Conjugate(in, result.Grid)
	})
}

// tryFileJob runs from file to file, mapped or in tiles, if that is the library's route for this job.
func (c *conjugateCommand) tryFileJob(ctx context.Context, args []string) (done bool, err error) {
	var options fenchel.ConjugateOptions
	if shape := c.tiles.Peek(args); shape != nil {
		options, err = c.options(shape)
		if err != nil {
			return false, err
		}
	}
	return c.tiles.Run(cli.FileTask{
		Route: func(job fenchel.FileJob) (fenchel.Route, error) { return job.ConjugateRoute(options) },
		Compute: func(job fenchel.FileJob) (*fenchel.FileResult, error) {
			return c.Engine.ConjugateFile(ctx, job, options)
		},
		Describe: func(result *fenchel.FileResult) { c.describe(result.Axes, result.Warnings, result.Report) },
	})
}

func (c *conjugateCommand) options(shape []int) (options fenchel.ConjugateOptions, err error) {
	options.Argmax, options.Progress = c.argmax || c.OutputExtension() == ".npz", c.Progress("conjugate")
	options.Concave = c.concave
	options.DualShape, err = c.dualGrid.Expand("dual-grid", len(shape))
	if err != nil {
		return options, err
	}
	ranges, err := c.slopes.Expand("slopes", len(shape))
	if options.DualShape != nil {
		shape = options.DualShape
	}
	for a, r := range ranges {
		if r[0] == r[1] && shape[a] > 1 {
			return options, cli.Usagef("--slopes: %g:%g cannot hold the %d slopes of axis %s; widen it, "+
				"or use --dual-grid", r[0], r[1], shape[a], grid.AxisName(a))
		}
		if err := memory.Check("the list of slopes", 8*float64(shape[a])); err != nil {
			return options, err
		}
		options.Slopes = append(options.Slopes, fenchel.Linspace(r[0], r[1], shape[a]))
	}
	return options, err
}

func (c *conjugateCommand) describe(slopes [][]float64, warnings []fenchel.Message, report fenchel.Report) {
	for _, warning := range warnings {
		c.Warnf("%s", warning)
	}
	var ranges [][2]float64
	for _, axis := range slopes {
		ranges = append(ranges, [2]float64{axis[0], axis[len(axis)-1]})
	}
	c.Report.Computed(report)
	c.Report.Set("shape", grid.Shape(slopes))
	c.Report.Set("slopes", ranges)
	c.Report.Set("concave", c.concave)
	c.Report.Linef("%s on slopes: %s", c.kind(), format.DescribeGrid(slopes, nil))
}

func (c *conjugateCommand) kind() string {
	if c.concave {
		return "concave conjugate"
	}
	return "conjugate"
}
