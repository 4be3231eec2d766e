package main

import (
	"context"
	"io"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/transform"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/sys/memory"
	"github.com/spf13/cobra"
)

func init() { register(newConjugateCommand) }

type conjugateCommand struct {
	*app
	input    *input
	tiles    *tileFlags
	slopes   rangesFlag
	dualGrid shapeFlag
	argmax   bool
}

func newConjugateCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "conjugate [INPUT]",
		Short: "Compute the Legendre–Fenchel transform f*(s) = max s·x − f(x)",
		Example: `  fenchel conjugate surface.npy --domain=-1.5:1.5 -o star.npz
  fenchel conjugate --expr 'exp(x)' --grid 1001 --domain=-5:2 --slopes=0.1:5 --dual-grid 50 -o -`,
	}
	c := &conjugateCommand{app: a, input: a.addInput(cmd, inputOptions{lowest: true})}
	c.tiles = addTileFlags(cmd, c.input)
	cmd.Flags().Var(&c.slopes, "slopes", "the range of slopes on each axis; one serves all (default estimated from the data)")
	cmd.Flags().Var(&c.dualGrid, "dual-grid", "the number of slopes on each axis (default the input's shape)")
	cmd.Flags().BoolVar(&c.argmax, "argmax", false, "also write each slope's maximiser, as a row-major node number (always in .npz)")
	cmd.RunE = a.action(writes{files: gridFiles, plot: true}, c.run)
	return cmd
}

func (c *conjugateCommand) run(ctx context.Context, args []string) error {
	if c.argmax && c.outputExtension() == ".npy" {
		return usagef("a .npy file holds one array; write --argmax to .npz or .csv")
	}
	if shape := c.tiles.peek(args); shape != nil {
		dualShape, err := c.dualGrid.expand("dual-grid", len(shape))
		if err != nil {
			return err
		}
		if dualShape == nil {
			dualShape = shape
		}
		if need, _ := transform.ConjugateCost(shape, dualShape, false); c.tiles.wanted(need+reorientedBytes(shape), "") {
			return c.runInTiles(ctx, args, shape)
		}
		if c.tiles.mapsWell() && slices.Equal(shape, dualShape) {
			if done, err := c.runMapped(ctx, args[0], shape); done || err != nil {
				return err
			}
		}
	}
	if err := c.tiles.refuse(""); err != nil {
		return err
	}
	in, err := c.input.read(ctx, args)
	if err != nil {
		return err
	}
	if c.plot != "" && len(in.Grid.Axes) > 2 {
		return usagef("--plot draws 1-D and 2-D grids, and this one is %d-D", len(in.Grid.Axes))
	}
	options, err := c.options(in.Grid.Shape())
	if err != nil {
		return err
	}
	result, err := c.engine.Conjugate(ctx, in.Grid, options)
	if err != nil {
		return err
	}
	c.describe(result.Grid.Axes, result.Report)
	out := &fenchel.Dataset{Grid: result.Grid}
	if options.Argmax {
		out.Fields = []fenchel.Field{{Name: "argmax", Data: result.Argmax}}
	}
	if err := c.writeDataset(ctx, out); err != nil {
		return err
	}
	return c.writePlot(ctx, func(w io.Writer, kind string) error {
		return conjugateFigure(in, result.Grid).Write(w, plot.Format(kind))
	})
}

func (c *conjugateCommand) runInTiles(ctx context.Context, args []string, shape []int) error {
	options, err := c.options(shape)
	if err != nil {
		return err
	}
	result, err := c.tiles.run(args, func(job fenchel.FileJob) (*fenchel.FileResult, error) {
		return c.engine.ConjugateFile(ctx, job, options)
	})
	if err == nil {
		c.describe(result.Axes, result.Report)
	}
	return err
}

func (c *conjugateCommand) runMapped(ctx context.Context, path string, shape []int) (done bool, err error) {
	options, err := c.options(shape)
	if err != nil {
		return false, err
	}
	return c.tiles.runMapped(path, func(g *fenchel.Grid, into []float64) error {
		options.Into = into
		result, err := c.engine.Conjugate(ctx, g, options)
		if err == nil {
			c.describe(result.Grid.Axes, result.Report)
		}
		return err
	})
}

func (c *conjugateCommand) options(shape []int) (options fenchel.ConjugateOptions, err error) {
	options.Argmax, options.Progress = c.argmax || c.outputExtension() == ".npz", c.progress("conjugate")
	if options.DualShape, err = c.dualGrid.expand("dual-grid", len(shape)); err != nil {
		return options, err
	}
	ranges, err := c.slopes.expand("slopes", len(shape))
	if options.DualShape != nil {
		shape = options.DualShape
	}
	for a, r := range ranges {
		if r[0] == r[1] && shape[a] > 1 {
			return options, usagef("--slopes: %g:%g cannot hold the %d slopes of axis %s; widen it, or use --dual-grid", r[0], r[1], shape[a], grid.AxisName(a))
		}
		if err := memory.Check("the list of slopes", 8*float64(shape[a])); err != nil {
			return options, err
		}
		options.Slopes = append(options.Slopes, fenchel.Linspace(r[0], r[1], shape[a]))
	}
	return options, err
}

func (c *conjugateCommand) describe(slopes [][]float64, report fenchel.Report) {
	var ranges [][2]float64
	for _, axis := range slopes {
		ranges = append(ranges, [2]float64{axis[0], axis[len(axis)-1]})
	}
	c.report.computed(report)
	c.report.set("shape", grid.Shape(slopes))
	c.report.set("slopes", ranges)
	c.report.linef("conjugate on slopes: %s", format.DescribeGrid(slopes, nil))
}

func conjugateFigure(in *fenchel.Dataset, star *fenchel.Grid) plot.Figure {
	starNames := slices.Clone(in.Names)
	for a := range star.Axes {
		starNames[a] = "slope along " + in.Names[a]
	}
	starNames[len(star.Axes)] += "*"
	panel := func(g *fenchel.Grid, names []string) plot.Panel {
		p := plot.Panel{Title: names[len(g.Axes)], X: plot.Axis{Label: names[0]}, Y: plot.Axis{Label: names[1]}}
		if len(g.Axes) == 1 {
			p.Layers = []plot.Layer{plot.Line{X: g.Axes[0], Y: g.Values}}
		} else {
			p.Layers = []plot.Layer{plot.Heat{X: g.Axes[0], Y: g.Axes[1], Values: g.Values, Scale: plot.Scale{Label: names[2]}}}
		}
		return p
	}
	return plot.Figure{Panels: []plot.Panel{panel(in.Grid, in.Names), panel(star, starNames)}}
}
