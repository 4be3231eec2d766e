package main

import (
	"context"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"github.com/spf13/cobra"
)

// addAlong gives fit the flag --along, and with it --memory.
func (f *fitFlags) addAlong(cmd *cobra.Command, a *cli.App, input *cli.Input) {
	run := func(ctx context.Context, args []string, along *cli.Along) error {
		if err := f.check(cmd); err != nil {
			return err
		}
		obstacle := ""
		if slices.ContainsFunc([]string{f.weights, f.lower, f.upper}, variesByNode) {
			obstacle, input.Extras = "--weights, --lower and --upper must be plain numbers", true
		}
		lines, err := along.Open(ctx, args, obstacle)
		if err != nil {
			return err
		}
		return f.fitLines(ctx, a, lines)
	}
	cli.AddAlong(cmd, cli.AddTiles(cmd, input), cli.AlongCommand{
		Run: run, Own: []string{"memory", "scratch"},
		Shared: []string{"norm", "weights", "lower", "upper", "increasing", "decreasing", "concave", "tol", "max-iter"},
	})
	cmd.Flags().Lookup("memory").Usage = "with --along, stay within this much memory, such as 512M, by working in tiles"
}

func variesByNode(spec string) bool {
	_, err := cli.ParseFinite(spec)
	return spec != "" && err != nil
}

func (f *fitFlags) fitLines(ctx context.Context, a *cli.App, lines *cli.Lines) error {
	on := lines.Dataset
	if lines.Job != nil { // whose weights and bounds are numbers, so that one node is enough
		node := &fenchel.Grid{Axes: slices.Repeat([][]float64{{0}}, len(on.Grid.Axes)), Values: []float64{0}}
		on = &fenchel.Dataset{Grid: node, Names: on.Names}
	}
	for _, names := range [][]string{f.increasing, f.decreasing} {
		if k := slices.Index(names, lines.AxisWord); k >= 0 {
			names[k] = on.Names[lines.Axis]
		}
	}
	options, err := f.options(ctx, a, on)
	if err != nil {
		return err
	}
	for axis, trend := range options.Monotone {
		if axis != lines.Axis && trend != fenchel.AnyTrend {
			return cli.Usagef("each line is fitted on its own, so --increasing and --decreasing take only axis %s",
				grid.AxisName(lines.Axis))
		}
	}
	options.Monotone = options.Monotone[lines.Axis:][:1]
	var result *fenchel.FitAlongResult
	if lines.Job != nil {
		result, err = a.Engine.FitAlongFile(ctx, *lines.Job, lines.Axis, options)
	} else {
		result, err = a.Engine.FitAlong(ctx, lines.Grid, lines.Axis, options)
	}
	if err != nil {
		return err
	}
	what := "convex fit"
	if options.Concave {
		what = "concave fit"
	}
	lines.Describe(what, 0, result.EmptyLines, result.Warnings)
	a.Report.Computed(result.Report)
	a.Report.Iterated(result.Converged, result.Iterations, result.Objective)
	a.Report.Set("norm", options.Norm)
	if !result.Converged {
		a.Report.Linef("lines that stopped short of the tolerance: %d", result.ShortLines)
	}
	if err := lines.Write(ctx, result.Grid, lines.Names); err != nil {
		return err
	}
	return a.WritePlot(ctx, func() plot.Figure { return figures.FitAlong(lines.Dataset, lines.Axis, result.Grid) })
}
