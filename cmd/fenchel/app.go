package main

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"example.org/fenchel"
	"example.org/fenchel/cpu"
	"example.org/fenchel/gpu"
	"github.com/spf13/cobra"
)

// maxThreads bounds --threads.
const maxThreads = 4096

// app is what the commands share during one run: streams, flags, the engine and the report.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer

	output, plot               string
	json, quiet                bool
	backend, device, precision string
	threads                    int // at least 1 inside an action

	engine  *fenchel.Engine
	report  report
	started bool

	terminal sync.Mutex // guards bar, warnings and stderr
	bar      *progressBar
	warnings []string
}

func (a *app) addSharedFlags(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.StringVarP(&a.output, "output", "o", "", "write the result to `FILE`, in the format of its extension; - is CSV on standard output")
	flags.StringVar(&a.plot, "plot", "", "draw the result in `FILE` (.png, .svg or .pdf)")
	flags.BoolVar(&a.json, "json", false, "print one JSON object in place of the summary")
	flags.BoolVarP(&a.quiet, "quiet", "q", false, "print no summary and no progress")
	flags.IntVar(&a.threads, "threads", 0, "use `N` threads (default all cores)")
	flags.StringVar(&a.device, "device", "", "pick a GPU by the number or part of the `NAME` that 'fenchel devices' shows")
	addChoice(root, flags, &a.backend, "backend", "where to compute", "auto", "cpu", "gpu")
	addChoice(root, flags, &a.precision, "precision", "bits in a number on the GPU", "64", "32")
	_ = root.MarkPersistentFlagFilename("plot", "png", "svg", "pdf") // fails only for an unknown flag
}

// action makes a cobra RunE. It checks the output paths, sets up the engine, calls
// run, and prints the report.
func (a *app) action(can writes, run func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 && cmd.Args == nil && len(strings.Fields(cmd.Use)) == 1 {
			return usagef("%s takes no argument, and got %q", cmd.Name(), args[0])
		}
		config, err := a.engineConfig()
		if err != nil {
			return err
		}
		if err := a.checkOutputs(cmd.Name(), can); err != nil {
			return err
		}
		a.engine = fenchel.NewEngine(config)
		defer a.engine.Close()
		err = run(cmd.Context(), args)
		a.clearProgress()
		if err != nil {
			return err
		}
		return a.printReport()
	}
}

func (a *app) engineConfig() (fenchel.Config, error) {
	if a.threads < 0 || a.threads > maxThreads {
		return fenchel.Config{}, usagef("--threads is %d; use 1 to %d, or 0 for all cores", a.threads, maxThreads)
	}
	if a.backend == "cpu" && (a.device != "" || a.precision != "64") {
		return fenchel.Config{}, usagef("--device and --precision 32 are for the GPU, so they do not go with --backend cpu")
	}
	if a.threads == 0 {
		a.threads = runtime.GOMAXPROCS(0)
	}
	config := fenchel.Config{
		CPU:        cpu.New(cpu.Options{Threads: a.threads}),
		RequireGPU: a.backend == "gpu",
		Warn:       func(message string) { a.warnf("%s", message) },
	}
	if a.backend != "cpu" {
		config.GPU = gpu.New(a.gpuOptions())
	}
	return config, nil
}

func (a *app) gpuOptions() gpu.Options {
	bits, _ := strconv.Atoi(a.precision) // the flag takes 32 or 64
	return gpu.Options{Device: a.device, Precision: bits}
}

// warnf prints a warning on standard error, and adds it to the JSON object.
func (a *app) warnf(format string, args ...any) {
	a.clearProgress()
	a.terminal.Lock()
	defer a.terminal.Unlock()
	message := fmt.Sprintf(format, args...)
	a.warnings = append(a.warnings, message)
	fmt.Fprintln(a.stderr, "fenchel: warning:", printable(message))
}

// printable keeps text from a file from acting on the terminal.
func printable(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsControl(c) && c != '\n' && c != '\t' {
			return unicode.ReplacementChar
		}
		return c
	}, text)
}

// alternatives joins words as "a, b or c".
func alternatives(words []string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}
