package main

import (
	"context"
	"errors"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"example.org/fenchel/model/electrolyte"
	"github.com/spf13/cobra"
)

func newChannelCommand(a *cli.App, f *electrolyteFlags) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "channel",
		Short: "Compute the potential and the concentrations between two charged walls",
		Example: `  fenchel electrolyte channel --valences 3 --sigma 0.45 --surface-charge 0.1 --plot profile.png
  fenchel electrolyte channel --valences 3:-1 --sigma 0.2 --surface-charge 0.1 --salt 0.1 -o profile.csv
  fenchel electrolyte channel --valences 3 --sigma 0.45 --regularisation 1e-6`,
	}
	var problem electrolyte.ChannelProblem
	cmd.Flags().Float64Var(&problem.Width, "width", electrolyte.DefaultWidth, "distance between the walls in `NM`")
	cmd.Flags().Float64Var(&problem.Regularisation, "regularisation", 0,
		"smooth the interface with a gradient term of weight `EPS`, in kT·nm⁵")
	cmd.Flags().Float64Var(&problem.Regularisation, "regularization", 0, "")
	_ = cmd.Flags().MarkHidden("regularization") // fails only for an unknown flag
	cmd.Flags().IntVar(&problem.Refinement, "refinement", electrolyte.DefaultRefinement,
		"use `N` elements for each change of a tenth in a concentration")
	writes := cli.Writes{Files: cli.TableFiles, Plot: true}
	cmd.RunE = a.Action(writes, func(ctx context.Context, _ []string) (err error) {
		problem.Parameters, err = f.parameters()
		if err != nil {
			return err
		}
		if problem.Width == 0 {
			return errors.New("the channel's width is 0 nm; it must be positive")
		}
		if problem.Refinement == 0 {
			return errors.New("the refinement is 0; it must be positive")
		}
		problem.SurfaceCharge, problem.Salt, problem.Progress = f.surfaceCharge, f.salt, a.Progress("channel")
		result, err := electrolyte.Channel(ctx, a.Engine, problem)
		if err != nil {
			return err
		}
		reportChannel(a, f, result)
		err = a.WriteTable(ctx, slices.Concat(
			[]fenchel.Field{{Name: "x", Data: result.X}, {Name: "potential_mv", Data: result.Potential}},
			f.columns("", result.Concentration),
			[]fenchel.Field{{Name: "mixed", Data: result.Mixed}},
		)...)
		if err != nil {
			return err
		}
		return a.WritePlot(ctx, func() plot.Figure { return figures.Channel(problem.Parameters, result, f.unit()) })
	})
	return cmd
}

func reportChannel(a *cli.App, f *electrolyteFlags, result *electrolyte.ChannelResult) {
	a.Report.Computed(result.Report)
	a.Report.Iterated(result.Converged, result.Iterations, result.FreeEnergy)
	for _, place := range []struct {
		name string
		c    electrolyte.Pair
	}{{"wall", result.Wall}, {"centre", result.Centre}, {"mean", result.Mean}} {
		a.Report.Set(place.name+"_concentration", place.c[0])
		a.Report.Set(place.name, f.object(place.c))
		a.Report.Linef("%-7s %s", place.name+":", f.phrase(place.c))
	}
	drop := result.Potential[0] - result.Potential[len(result.X)/2]
	a.Report.Set("wall_potential_mv", drop)
	a.Report.Linef("the walls are at %.6g mV from the centre", drop)

	interfaces := []cli.Object{}
	for _, jump := range result.Interfaces {
		interfaces = append(interfaces, cli.Object{
			{"distance", jump.Distance}, {"wall_side", f.object(jump.WallSide)},
			{"centre_side", f.object(jump.CentreSide)},
		})
		a.Report.Linef("interface %.6g nm from each wall\n  wall side:   %s\n  centre side: %s",
			jump.Distance, f.phrase(jump.WallSide), f.phrase(jump.CentreSide))
	}
	if len(interfaces) > 0 {
		a.Report.Set("interface_distance", result.Interfaces[0].Distance)
	} else {
		a.Report.Set("interface_distance", nil)
		a.Report.Linef("no interface")
	}
	a.Report.Set("interfaces", interfaces)

	a.Report.Set("core", nil)
	if core := result.Core; core != nil {
		a.Report.Linef("the middle %.6g nm is a fine mixture of phases, neutral on average:", core.Width)
		var phases []cli.Object
		for _, phase := range core.Phases {
			phases = append(phases, f.object(phase.Concentration).With("fraction", phase.Fraction))
			a.Report.Linef("  %.4g%% at %s", 100*phase.Fraction, f.phrase(phase.Concentration))
		}
		a.Report.Set("core", cli.Object{{"width", core.Width}, {"phases", phases}})
	}
	if model, err := electrolyte.New(f.Parameters); err == nil && model.Packing(result.Wall) >= 1 {
		a.Warnf("the ions at the wall fill %.3g times the space there is; "+
			"the hard-sphere term holds only for dilute solutions", model.Packing(result.Wall))
	}
}
