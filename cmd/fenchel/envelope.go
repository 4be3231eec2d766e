package main

import (
	"context"
	"io"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func init() { register(newEnvelopeCommand) }

// envelopeCommand holds the flags of fenchel envelope.
type envelopeCommand struct {
	*cli.App
	input *cli.Input
	dual  *dualFlags
	tiles *cli.Tiles
	flags *pflag.FlagSet
	pointFlags

	method                 string
	upper, regions         bool
	gap, contact, gradient bool
	at                     cli.Points
	threshold              float64
	closing                int
}

func newEnvelopeCommand(a *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "envelope [INPUT]",
		Short: "Compute the greatest convex function below the data",
		Long: `Compute the greatest convex function below the data, at every node.

The default is the exact lower convex hull, in 3-D up to 256³ nodes and in 4-D up to 38⁴. The other
methods are double Legendre–Fenchel transforms, which give a lower bound and also run in tiles.

A table of points on no grid, in 1 to 12 dimensions, comes back row by row with its labels.`,
		Example: `  fenchel envelope --expr '(x^2+y^2-1)^2' --grid 1000x1000 --domain=-1.5:1.5 --regions --plot hull.png
  fenchel envelope energy.csv --at 0.3,0.2 -o hull.npz
  fenchel envelope alloys.csv --columns xB,xC,energy --parts -o hull.csv
  fenchel envelope volume.npy --domain=0:1 --method symmetric --dual adaptive -o hull.npy`,
	}
	c := &envelopeCommand{App: a, flags: cmd.Flags()}
	c.input = a.AddInput(cmd, cli.InputOptions{Lowest: true, Upper: &c.upper})
	cli.Choice(cmd, &c.method, "method", "default exact, but symmetric with a dual grid or past 256³ or 38⁴ nodes",
		"", "exact", "standard", "modified", "symmetric")
	c.dual, c.tiles = addDualFlags(cmd), cli.AddTiles(cmd, c.input)
	c.flags.BoolVar(&c.upper, "upper", false, "compute the least concave function above the data")
	c.flags.BoolVar(&c.regions, "regions", false, "list the non-convex regions, and in 1-D the common tangents")
	c.flags.Var(&c.at, "at", "give the value, the supporting plane and the tie line at a point; may be repeated")
	c.flags.BoolVar(&c.gap, "gap", false, "also write the distance from the data to the envelope (default for .npz)")
	c.flags.BoolVar(&c.contact, "contact", false, "also write where the envelope touches the data (default for .npz)")
	c.flags.BoolVar(&c.gradient, "gradient", false, "also write a subgradient at each node (default for .npz)")
	c.flags.Float64Var(&c.threshold, "threshold", 0,
		"the largest `GAP` that counts as contact (default 0 if exact, else 1/1000 of the largest gap)")
	c.flags.IntVar(&c.closing, "closing", 0,
		"fill breaks in the contact set up to 2`N` nodes wide (default 0 if exact, else 1)")
	c.addPointFlags()
	cmd.RunE = a.Action(cli.Writes{Files: cli.GridFiles, Plot: true}, c.run)
	c.addAlong(cmd)
	return cmd
}

func (c *envelopeCommand) run(ctx context.Context, args []string) error {
	if err := c.checkFlags(); err != nil {
		return err
	}
	if done, err := c.tryFileJob(ctx, args); done || err != nil {
		return err
	}
	in, table, err := c.read(ctx, args)
	if err != nil {
		return err
	}
	if table != nil {
		return c.runPoints(ctx, table)
	}
	options, err := c.options(len(in.Grid.Axes))
	if err != nil {
		return err
	}
	result, err := c.Engine.Envelope(ctx, in.Grid, options)
	if err != nil {
		return err
	}
	c.Report.Computed(result.Report)
	c.reportMethod(result)
	if c.dual.shard.Count > 0 {
		return c.WriteOutput(ctx, func(w io.Writer, extension string) error {
			return fenchel.WriteShard(w, extension, in.Grid, options, result)
		})
	}
	if c.regions {
		c.reportRegions(result)
	}
	splits, err := c.reportSplits(result.Hull, format.DefaultNames(len(in.Grid.Axes)), nil)
	if err != nil {
		return err
	}
	out := &fenchel.Dataset{Grid: result.Grid, Names: in.Names, Fields: c.fields(result)}
	if err := c.WriteDataset(ctx, out); err != nil {
		return err
	}
	return c.WritePlot(ctx, func() plot.Figure { return figures.Envelope(in, result, splits) })
}

// checkFlags also settles which read-outs go into the output file.
func (c *envelopeCommand) checkFlags() error {
	extension := c.OutputExtension()
	for _, field := range []struct {
		name   string
		wanted *bool
	}{{"gap", &c.gap}, {"contact", &c.contact}, {"gradient", &c.gradient}} {
		if *field.wanted && (extension == "" || extension == ".npy") {
			return cli.Usagef("--%s adds an array to the output, so give -o a file that holds several, "+
				"such as .npz or .csv", field.name)
		}
		if extension == ".npz" && !c.flags.Changed(field.name) && c.dual.shard.Count == 0 {
			*field.wanted = true
		}
	}
	switch {
	case !(c.threshold >= 0) || math.IsInf(c.threshold, 0):
		return cli.Usagef("--threshold is %g; it must be finite and at least 0", c.threshold)
	case c.dual.shard.Count > 0 && extension != ".npy" && extension != ".npz":
		return cli.Usagef("--shard writes a part for 'fenchel merge', so give -o a .npy or .npz file")
	case c.dual.shard.Count > 0 && (c.readsOut() || c.Plot != ""):
		return cli.Usagef("a shard is only a part of the envelope, so it has no read-outs and no plot")
	case c.closing < 0:
		return cli.Usagef("--closing is %d; it must be at least 0", c.closing)
	case c.method == string(fenchel.Exact) && c.dual.given() != "":
		return cli.Usagef("--%s is for the standard, modified and symmetric methods; the exact method has no dual grid",
			c.dual.given())
	}
	return nil
}

func (c *envelopeCommand) readsOut() bool {
	return c.regions || c.gap || c.contact || c.gradient || len(c.at) > 0
}

func (c *envelopeCommand) options(dims int) (options fenchel.EnvelopeOptions, err error) {
	for _, point := range c.at {
		if len(point) != dims {
			return options, cli.Usagef("--at %s has %d coordinates, and the grid is %d-D", &point, len(point), dims)
		}
	}
	options = fenchel.EnvelopeOptions{
		Method: fenchel.Method(c.method), Upper: c.upper,
		Gap: c.gap, Contact: c.contact || c.Plot != "", Gradient: c.gradient, Hull: len(c.at) > 0,
		Regions:   c.regions || c.Plot != "" && dims == 1,
		Threshold: c.threshold, Closing: c.closing, Progress: c.Progress("envelope"),
	}
	// To the library, 0 is the default and a negative number is 0.
	if c.flags.Changed("threshold") && c.threshold == 0 {
		options.Threshold = -1
	}
	if c.flags.Changed("closing") && c.closing == 0 {
		options.Closing = -1
	}
	options.Dual, err = c.dual.grid(dims)
	return options, err
}

func (c *envelopeCommand) fields(result *fenchel.EnvelopeResult) (fields []fenchel.Field) {
	if c.gap {
		fields = append(fields, fenchel.Field{Name: "gap", Data: result.Gap})
	}
	if c.contact {
		fields = append(fields, fenchel.Field{Name: "contact", Data: result.Contact})
	}
	if c.gradient {
		fields = append(fields, fenchel.Field{
			Name: "gradient", Data: result.Gradient, Components: len(result.Grid.Axes),
		})
	}
	return fields
}
