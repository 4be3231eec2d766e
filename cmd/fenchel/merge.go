package main

import (
	"context"
	"io"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"github.com/spf13/cobra"
)

func init() { register(newMergeCommand) }

func newMergeCommand(a *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge SHARD...",
		Short: "Join the results of 'envelope --shard K/N' into one envelope",
		Example: `  fenchel envelope surface.npy --dual-grid 100000 --shard 1/2 -o part1.npy
  fenchel envelope surface.npy --dual-grid 100000 --shard 2/2 -o part2.npy
  fenchel merge part1.npy part2.npy -o hull.npy`,
		Args: cobra.MinimumNArgs(1),
	}
	cmd.RunE = a.Action(cli.Writes{Files: cli.GridFiles}, func(ctx context.Context, paths []string) error {
		set, err := fenchel.OpenShards(paths...)
		if err != nil {
			return err
		}
		a.Report.Linef("the %d shards belong together, and none is missing", len(paths))
		a.Report.Set("shards", len(paths))
		if a.Output == "" {
			return nil
		}
		if set.Streams() && a.OutputExtension() == ".npy" {
			return a.WriteFile(ctx, a.Output, func(w io.Writer) error { return set.WriteNPY(ctx, w) })
		}
		merged, err := set.Merge(ctx, a.Threads)
		if err != nil {
			return err
		}
		return a.WriteDataset(ctx, &fenchel.Dataset{Grid: merged})
	})
	return cmd
}
