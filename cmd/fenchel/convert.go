package main

import (
	"context"
	"math"

	"github.com/spf13/cobra"
)

func init() { register(newConvertCommand) }

func newConvertCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "convert [INPUT]",
		Short: "Show how a file is read, and write it in another format",
		Example: `  fenchel convert fes.dat
  fenchel convert scan.xlsx --columns phi,psi,energy -o scan.npz
  fenchel convert --expr 'sin(x)*cos(y)' --grid 200x100 --domain=-pi:pi -o wave.vtk`,
	}
	input := a.addInput(cmd, inputOptions{})
	cmd.Flags().BoolVar(&input.extras, "extras", false, "also carry over the other columns or arrays")
	cmd.Flags().BoolVar(&input.scattered, "scattered", false, "allow points that are on no grid")
	cmd.Flags().BoolVar(&input.even, "even", false, "restore even spacing to coordinates that were rounded in print")
	cmd.RunE = a.action(writes{files: gridFiles}, func(ctx context.Context, args []string) error {
		in, err := input.read(ctx, args)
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
		a.report.linef("finite values from %g to %g; %d of %d nodes outside the domain", lowest, highest, outside, len(in.Values))
		a.report.set("names", in.Names)
		a.report.set("min", lowest)
		a.report.set("max", highest)
		a.report.set("outside", outside)
		return a.writeDataset(ctx, in)
	})
	return cmd
}
