package main

import (
	"context"
	"math"

	"example.org/fenchel/internal/cli"
	"github.com/spf13/cobra"
)

func init() { register(newConvertCommand) }

func newConvertCommand(a *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "convert [INPUT]",
		Short: "Show how a file is read, and write it in another format",
		Example: `  fenchel convert fes.dat
  fenchel convert scan.xlsx --columns phi,psi,energy -o scan.npz
  fenchel convert --expr 'sin(x)*cos(y)' --grid 200x100 --domain=-pi:pi -o wave.vtk`,
	}
	input := a.AddInput(cmd, cli.InputOptions{Meshes: true})
	cmd.Flags().BoolVar(&input.Extras, "extras", false, "also carry over the other columns or arrays")
	cmd.Flags().BoolVar(&input.Scattered, "scattered", false, "allow points that are on no grid")
	cmd.Flags().BoolVar(&input.Even, "even", false, "restore even spacing to coordinates that were rounded in print")
	cmd.RunE = a.Action(cli.Writes{Files: cli.CubeFiles}, func(ctx context.Context, args []string) error {
		in, err := input.Read(ctx, args)
		if err != nil {
			return err
		}
		lowest, highest, outside := math.Inf(1), math.Inf(-1), 0
		for _, v := range in.Values {
			switch {
			case v > math.MaxFloat64:
				outside++
			case v < lowest || v > highest:
				lowest, highest = min(lowest, v), max(highest, v)
			}
		}
		a.Report.Linef("finite values from %g to %g; %d of %d nodes outside the domain",
			lowest, highest, outside, len(in.Values))
		a.Report.Set("names", in.Names)
		a.Report.Set("min", lowest)
		a.Report.Set("max", highest)
		a.Report.Set("outside", outside)
		if len(in.Triangles) > 0 {
			in.Fields = append(in.Fields, cli.TrianglesField(in.Triangles))
		}
		return a.WriteDataset(ctx, in)
	})
	return cmd
}
