package main

import (
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/worker"
	"github.com/spf13/cobra"
)

func init() { register(newWorkerCommand) }

func newWorkerCommand(*cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "worker",
		Short:   "Serve the Python package, which starts this command itself",
		Example: "  fenchel worker --protocol 1",
		Hidden:  true,
		Args:    cobra.NoArgs,
	}
	protocol := cmd.Flags().Int("protocol", 0, "the `VERSION` of the protocol that the package speaks")
	shared := cmd.Flags().IntSlice("shared", nil,
		"the `DESCRIPTOR` of a file in memory to pass large arrays through; may be repeated")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *protocol != worker.Protocol {
			return cli.Usagef("this program speaks protocol %d, not %d; install it together with the Python package",
				worker.Protocol, *protocol)
		}
		return worker.Run(cmd.Context(), *shared)
	}
	return cmd
}
