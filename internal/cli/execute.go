package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"syscall"

	"example.org/fenchel/internal/advice"
	"github.com/spf13/cobra"
)

// Exit statuses.
const (
	exitDone         = 0
	exitFailure      = 1
	exitUsage        = 2
	exitNotConverged = 3
)

// stopSignals end the work in good order.
var stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM}

// UsageError is a mistake in the command line rather than in the data.
type UsageError struct{ error }

// Unwrap returns the mistake itself.
func (e UsageError) Unwrap() error { return e.error }

// Usagef returns an error that ends the program with exit status 2 and a pointer to --help.
func Usagef(format string, args ...any) error { return UsageError{advice.Errorf(format, args...)} }

// Execute runs one command line on a root command that Attach has prepared, and returns its exit status.
func (a *App) Execute(ctx context.Context, root *cobra.Command, args []string) int {
	root.SilenceErrors, root.SilenceUsage = true, true
	for _, cmd := range root.Commands() {
		a.separateUsageErrors(cmd)
	}
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	_, misused := errors.AsType[UsageError](err)
	switch {
	case err == nil && a.Report.stoppedShort:
		return exitNotConverged
	case err == nil:
		return exitDone
	case misused || !a.started:
		fmt.Fprintf(a.Stderr, "fenchel: %s\nRun '%s --help' for usage.\n",
			printable(advice.Word(err, Flag)), cmd.CommandPath())
		return exitUsage
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(a.Stderr, "fenchel: interrupted")
	default:
		fmt.Fprintln(a.Stderr, "fenchel:", printable(advice.Word(err, Flag)))
	}
	return exitFailure
}

// separateUsageErrors notes when a command starts to run: any error before that is
// one of usage. So is naming a group of commands without one of its members.
func (a *App) separateUsageErrors(cmd *cobra.Command) {
	var members []string
	for _, member := range cmd.Commands() {
		members = append(members, member.Name())
		a.separateUsageErrors(member)
	}
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			a.started = true
			return run(cmd, args)
		}
	} else if !cmd.Runnable() {
		cmd.RunE = func(cmd *cobra.Command, _ []string) error {
			return Usagef("%s must be followed by %s", cmd.Name(), Alternatives(members))
		}
	}
}
