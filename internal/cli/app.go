package cli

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
	"example.org/fenchel/internal/advice"
	"github.com/spf13/cobra"
)

// maxThreads bounds --threads.
const maxThreads = 4096

// App is what the commands share during one run: streams, flags, the engine and the report.
type App struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer

	// The flags that every command takes.
	Output, Plot      string
	JSON, Quiet       bool
	Backend           string
	Threads           int // at least 1 inside an action
	device, precision string

	Engine *fenchel.Engine
	Report Report

	started  bool       // a command has begun to run
	terminal sync.Mutex // guards bar, warnings and stderr
	bar      *progressBar
	warnings []string
}

// Attach gives the root command the app's streams, and the flags that every command takes.
func (a *App) Attach(root *cobra.Command) {
	root.SetIn(a.Stdin)
	root.SetOut(a.Stdout)
	root.SetErr(a.Stderr)
	flags := root.PersistentFlags()
	flags.StringVarP(&a.Output, "output", "o", "",
		"write the result to `FILE`, in the format of its extension; - is CSV on standard output")
	flags.StringVar(&a.Plot, "plot", "", "draw the result in `FILE` (.png, .svg or .pdf)")
	flags.BoolVar(&a.JSON, "json", false, "print one JSON object in place of the summary")
	flags.BoolVarP(&a.Quiet, "quiet", "q", false, "print no summary and no progress")
	flags.IntVar(&a.Threads, "threads", 0, "use `N` threads (default all cores)")
	flags.StringVar(&a.device, "device", "",
		"pick a GPU by the number or part of the `NAME` that 'fenchel devices' shows")
	AddChoice(root, flags, &a.Backend, "backend", "where to compute", "auto", "cpu", "gpu")
	AddChoice(root, flags, &a.precision, "precision", "bits in a number on the GPU", "64", "32")
	_ = root.MarkPersistentFlagFilename("plot", "png", "svg", "pdf") // fails only for an unknown flag
}

// Action makes a cobra RunE. It checks the output paths, sets up the engine, calls
// run, and prints the report.
func (a *App) Action(
	can Writes, run func(ctx context.Context, args []string) error,
) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 && cmd.Args == nil && len(strings.Fields(cmd.Use)) == 1 {
			return Usagef("%s takes no argument, and got %q", cmd.Name(), args[0])
		}
		config, err := a.engineConfig()
		if err != nil {
			return err
		}
		if err := a.checkOutputs(cmd.Name(), can); err != nil {
			return err
		}
		a.Engine = fenchel.NewEngine(config)
		defer a.Engine.Close()
		err = run(cmd.Context(), args)
		a.clearProgress()
		if err != nil {
			return err
		}
		return a.PrintReport()
	}
}

func (a *App) engineConfig() (fenchel.Config, error) {
	if a.Threads < 0 || a.Threads > maxThreads {
		return fenchel.Config{}, Usagef("--threads is %d; use 1 to %d, or 0 for all cores", a.Threads, maxThreads)
	}
	if a.Backend == "cpu" && (a.device != "" || a.precision != "64") {
		return fenchel.Config{}, Usagef("--device and --precision 32 are for the GPU, " +
			"so they do not go with --backend cpu")
	}
	if a.Threads == 0 {
		a.Threads = runtime.GOMAXPROCS(0)
	}
	config := fenchel.Config{
		CPU:        cpu.New(cpu.Options{Threads: a.Threads}),
		RequireGPU: a.Backend == "gpu",
		Warn:       func(message string) { a.Warnf("%s", message) },
	}
	if a.Backend != "cpu" {
		config.GPU = gpu.New(a.GPUOptions())
	}
	return config, nil
}

// GPUOptions follows --device and --precision.
func (a *App) GPUOptions() gpu.Options {
	bits, _ := strconv.Atoi(a.precision) // the flag takes 32 or 64
	return gpu.Options{Device: a.device, Precision: bits}
}

// Warnf prints a warning on standard error, and adds it to the JSON object.
func (a *App) Warnf(format string, args ...any) {
	a.clearProgress()
	a.terminal.Lock()
	defer a.terminal.Unlock()
	message := sprintf(format, args...)
	a.warnings = append(a.warnings, message)
	fmt.Fprintln(a.Stderr, "fenchel: warning:", printable(message))
}

// Flag spells an option that a library's error or warning names.
func Flag(option advice.Option) string {
	text := "--" + option.LowerName("-")
	if option.Value != "" {
		text += " " + option.Value
	}
	if option.Call != "" {
		text = "'fenchel " + strings.ToLower(option.Call) + " " + text + "'"
	}
	return text
}

// sprintf is fmt.Sprintf, with the options in a library's errors and messages spelled as flags.
func sprintf(format string, args ...any) string { return advice.Sprintf(format, args...).Word(Flag) }

// printable keeps text from a file from acting on the terminal.
func printable(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsControl(c) && c != '\n' && c != '\t' {
			return unicode.ReplacementChar
		}
		return c
	}, text)
}

// Alternatives joins words as "a, b or c".
func Alternatives(words []string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}
