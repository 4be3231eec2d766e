package main

import (
	"context"
	"io"
	"strings"
	"testing"

	"example.org/fenchel/internal/cli"
	"github.com/spf13/cobra"
)

func TestEveryCommandHasAnExample(t *testing.T) {
	var check func(cmd *cobra.Command)
	check = func(cmd *cobra.Command) {
		if !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("the help of %q has no example of it", cmd.CommandPath())
		}
		for _, member := range cmd.Commands() {
			if cmd.Name() != "completion" { // cobra writes the help for each shell
				check(member)
			}
		}
	}
	check(newRootCommand(&cli.App{}))
}

func TestSignalEndsABlockedRead(t *testing.T) {
	ctx, interrupt := context.WithCancel(context.Background())
	r, w := io.Pipe()
	defer w.Close()
	go func() {
		_, _ = io.WriteString(w, "1\n")
		interrupt()
	}()
	var stderr strings.Builder
	a := &cli.App{Stdin: r, Stdout: io.Discard, Stderr: &stderr}
	status := a.Execute(ctx, newRootCommand(a), []string{"convert", "-"})
	if status != 1 || stderr.String() != "fenchel: interrupted\n" {
		t.Errorf("got status %d and %q", status, stderr.String())
	}
}
