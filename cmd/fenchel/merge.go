package main

import (
	"context"
	"io"

	"example.org/fenchel"
	"example.org/fenchel/internal/legendre/shard"
	"github.com/spf13/cobra"
)

func init() { register(newMergeCommand) }

func newMergeCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge SHARD...",
		Short: "Join the results of 'envelope --shard K/N' into one envelope",
		Example: `  fenchel envelope surface.npy --dual-grid 100000 --shard 1/2 -o part1.npy
  fenchel envelope surface.npy --dual-grid 100000 --shard 2/2 -o part2.npy
  fenchel merge part1.npy part2.npy -o hull.npy`,
		Args: cobra.MinimumNArgs(1),
	}
	cmd.RunE = a.action(writes{files: gridFiles}, func(ctx context.Context, paths []string) error {
		set, err := shard.Open(paths)
		if err != nil {
			return err
		}
		a.report.linef("the %d shards belong together, and none is missing", len(paths))
		a.report.set("shards", len(paths))
		if a.output == "" {
			return nil
		}
		if set.Streams() && a.outputExtension() == ".npy" {
			return a.writeFile(ctx, a.output, func(w io.Writer) error { return set.WriteNPY(ctx, w) })
		}
		merged, err := set.Load(ctx, a.threads)
		if err != nil {
			return err
		}
		return a.writeDataset(ctx, &fenchel.Dataset{Grid: (*fenchel.Grid)(merged)})
	})
	return cmd
}
