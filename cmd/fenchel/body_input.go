package main

import (
	"context"
	"fmt"
	"slices"

	"example.org/fenchel/internal/cli"
	"example.org/fenchel/model/body"
	"github.com/spf13/cobra"
)

// bodySource holds the flags that say what a body should come close to.
type bodySource struct {
	*cli.Input
	app           *cli.App
	solid, angles string
	points, space bool
}

// gridOnlyFlags come with every INPUT, and mean nothing for a body.
var gridOnlyFlags = []string{"expr", "grid", "domain", "layout", "nan"}

func (s *bodySource) add(a *cli.App, cmd *cobra.Command, defaultSolid string) {
	s.app, s.Input = a, a.AddInput(cmd, cli.InputOptions{})
	flags := cmd.Flags()
	for _, name := range gridOnlyFlags {
		flags.Lookup(name).Hidden = true
	}
	flags.Lookup("columns").Usage = "the direction's columns and then the value column, by name or by number from 1, " +
		"as a `LIST`"
	others := slices.DeleteFunc(body.SolidNames(), func(name string) bool { return name == defaultSolid })
	cli.Choice(cmd, &s.solid, "solid", "a shape of edge 1 in place of INPUT; the last three lie in the plane",
		append([]string{defaultSolid}, others...)...)
	cli.Choice(cmd, &s.angles, "angles",
		"the unit of a column of angles; auto follows the header, or else reads degrees if one is past 2π",
		"auto", "radians", "degrees")
	flags.BoolVar(&s.points, "points", false, "read the table's rows as points x, y[, z], and take their convex hull")
	flags.BoolVar(&s.space, "space", false, "work in space even if every z of INPUT is 0")
}

func (s *bodySource) read(ctx context.Context, cmd *cobra.Command, args []string) (target *body.Target, err error) {
	if i := slices.IndexFunc(gridOnlyFlags, cmd.Flags().Changed); i >= 0 {
		return nil, cli.Usagef("--%s is for grids, not for bodies", gridOnlyFlags[i])
	}
	switch {
	case len(args) == 0:
		return body.Solid(s.solid)
	case len(args) > 1:
		return nil, cli.Usagef("give one INPUT, not %q", args)
	case cmd.Flags().Changed("solid"):
		return nil, cli.Usagef("give either INPUT (%s) or --solid, not both", args[0])
	}
	table, err := s.Table(ctx, args)
	if err != nil {
		return nil, err
	}
	options := body.TableOptions{Points: s.points, Space: s.space, InOrder: s.Columns != nil, Angles: s.angles}
	target, reading, err := body.FromTable(table, options)
	for _, note := range reading.Notes {
		s.app.Report.Linef("%s", note)
	}
	for _, warning := range reading.Warnings {
		s.app.Warnf("%s", warning)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", cli.DisplayName(args[0]), err)
	}
	return target, nil
}
