package main

import (
	"context"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
)

// runAlong is fenchel conjugate --along.
func (c *conjugateCommand) runAlong(ctx context.Context, args []string, along *cli.Along) error {
	if len(c.slopes) > 1 || len(c.dualGrid) > 1 {
		return cli.Usagef("with --along, --slopes takes one range and --dual-grid one number, for that axis")
	}
	lines, err := along.Open(ctx, args, "")
	if err != nil {
		return err
	}
	if c.argmax && lines.HoldsOneArray() {
		return cli.Usagef("this output holds one array; write --argmax to .npz")
	}
	options, err := c.options([]int{len(lines.Grid.Axes[lines.Axis])})
	if err != nil {
		return err
	}
	var result *fenchel.ConjugateResult
	if lines.Job != nil {
		result, err = c.Engine.ConjugateAlongFile(ctx, *lines.Job, lines.Axis, options)
	} else {
		result, err = c.Engine.ConjugateAlong(ctx, lines.Grid, lines.Axis, options)
	}
	if err != nil {
		return err
	}
	slopes := result.Grid.Axes[lines.Axis]
	first, last := slopes[0], slopes[len(slopes)-1]
	lines.Describe(c.kind(), result.SkippedNodes, result.EmptyLines, result.Warnings)
	c.Report.Linef("on slopes from %.7g to %.7g, %d in all", first, last, len(slopes))
	c.Report.Computed(result.Report)
	c.Report.Set("shape", result.Grid.Shape())
	c.Report.Set("slopes", [][2]float64{{first, last}})
	c.Report.Set("concave", c.concave)

	names := slices.Clone(lines.Names)
	names[lines.Axis] = "slope"
	var fields []fenchel.Field
	if options.Argmax {
		fields = append(fields, fenchel.Field{Name: "argmax", Data: result.Argmax})
	}
	if err := lines.Write(ctx, result.Grid, names, fields...); err != nil {
		return err
	}
	return c.WritePlot(ctx, func() plot.Figure {
		return figures.ConjugateAlong(lines.Dataset, lines.Axis, result.Grid)
	})
}
