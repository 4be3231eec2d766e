// Command fenchel computes Legendre–Fenchel transforms, convex envelopes and convex fits on large grids.
//
// Each command is one file that calls register from its init function.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"
)

// Exit statuses.
const (
	exitDone         = 0
	exitFailure      = 1
	exitUsage        = 2
	exitNotConverged = 3
)

// version is set by the linker in a release: -X main.version=1.2.3.
var version string

var commands []func(*app) *cobra.Command

// register adds a command to the program.
func register(build func(*app) *cobra.Command) { commands = append(commands, build) }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	a := &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}
	os.Exit(a.execute(ctx, os.Args[1:]))
}

// usageError is a mistake in the command line rather than in the data.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// execute runs one command line and returns its exit status.
func (a *app) execute(ctx context.Context, args []string) int {
	root := a.newRootCommand()
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	_, misused := errors.AsType[usageError](err)
	switch {
	case err == nil && a.report.stoppedShort:
		return exitNotConverged
	case err == nil:
		return exitDone
	case misused || !a.started:
		fmt.Fprintf(a.stderr, "fenchel: %s\nRun '%s --help' for usage.\n", printable(err.Error()), cmd.CommandPath())
		return exitUsage
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(a.stderr, "fenchel: interrupted")
	default:
		fmt.Fprintln(a.stderr, "fenchel:", printable(err.Error()))
	}
	return exitFailure
}

func (a *app) newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "fenchel",
		Short: "Legendre–Fenchel transforms, convex envelopes and convex fits on large grids",
		Example: `  fenchel envelope surface.npy --domain=-1.5:1.5 -o hull.npy
  fenchel envelope --expr '(x^2+y^2-1)^2' --grid 1000x1000 --domain=-1.5:1.5 --plot hull.png`,
		Version:       versionText(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	a.addSharedFlags(root)
	for _, build := range commands {
		root.AddCommand(build(a))
	}
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		if cmd.Name() == "completion" {
			cmd.Example = "  source <(fenchel completion bash)"
		}
		a.separateUsageErrors(cmd)
	}
	return root
}

// separateUsageErrors notes when a command starts to run: any error before that is
// one of usage. So is naming a group of commands without one of its members.
func (a *app) separateUsageErrors(cmd *cobra.Command) {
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
			return usagef("%s must be followed by %s", cmd.Name(), alternatives(members))
		}
	}
}

func versionText() string {
	text := version
	if info, ok := debug.ReadBuildInfo(); ok && text == "" {
		text = info.Main.Version
	}
	if text == "" || text == "(devel)" {
		text = "devel"
	}
	return fmt.Sprintf("%s (%s, %s/%s)", text, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
