// Command fenchel computes Legendre–Fenchel transforms, convex envelopes and convex fits on large grids.
//
// This folder holds only the commands: their flags, the library call and the wording of the result. A command
// NAME is the file NAME.go, which calls register from its init function, and any files NAME_*.go. What commands
// share is in internal/cli, and their pictures are in internal/plot/figures.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"

	"example.org/fenchel/internal/cli"
	"github.com/spf13/cobra"
)

// version is set by the linker in a release: -X main.version=1.2.3.
var version string

var commands []func(*cli.App) *cobra.Command

// register adds a command to the program.
func register(build func(*cli.App) *cobra.Command) { commands = append(commands, build) }

func main() {
	messages, stops := cli.Supervise()
	ctx, stop := signal.NotifyContext(context.Background(), stops...)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	a := &cli.App{Stdin: os.Stdin, Stdout: os.Stdout, Stderr: messages}
	os.Exit(a.Execute(ctx, newRootCommand(a), os.Args[1:]))
}

func newRootCommand(a *cli.App) *cobra.Command {
	root := &cobra.Command{
		Use:   "fenchel",
		Short: "Legendre–Fenchel transforms, convex envelopes and convex fits on large grids",
		Example: `  fenchel envelope surface.npy --domain=-1.5:1.5 -o hull.npy
  fenchel envelope --expr '(x^2+y^2-1)^2' --grid 1000x1000 --domain=-1.5:1.5 --plot hull.png`,
		Version: versionText(),
	}
	a.Attach(root)
	for _, build := range commands {
		root.AddCommand(build(a))
	}
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		if cmd.Name() == "completion" {
			cmd.Example = "  source <(fenchel completion bash)"
		}
	}
	return root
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
