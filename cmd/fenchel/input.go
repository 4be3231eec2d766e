package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"

	"example.org/fenchel"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/files/formula"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// inputOptions says what a command can take beyond a full grid of values and +Inf.
type inputOptions struct {
	missing   bool  // NaN and empty cells stay NaN
	lowest    bool  // a repeated node keeps its lowest value
	upper     *bool // if this points to true, it keeps its highest instead
	even      bool  // axes that were rounded in print are made evenly spaced
	scattered bool  // points on no grid
	extras    bool  // the file's other columns and arrays are kept, as Fields
}

// input holds the flags that describe a command's INPUT.
type input struct {
	inputOptions
	app *app

	expr                        string
	grid                        shapeFlag
	domain                      rangesFlag
	columns                     []string
	nan, array, layout, decimal string
	encoding                    string
}

// addInput gives cmd the INPUT argument and its flags.
func (a *app) addInput(cmd *cobra.Command, options inputOptions) *input {
	in := &input{inputOptions: options, app: a}
	flags := cmd.Flags()
	flags.StringVar(&in.expr, "expr", "", "sample a `FORMULA` in x, y, z and w in place of reading INPUT")
	flags.Var(&in.grid, "grid", "nodes on each axis, for --expr")
	flags.Var(&in.domain, "domain", "coordinates for input that has none; one range serves all axes (default 0, 1, 2, …)")
	flags.StringVar(&in.array, "array", "", "read the array or worksheet `NAME` of an .npz, .mat or .xlsx file")
	flags.StringSliceVar(&in.columns, "columns", nil, "the coordinate columns and then the value column, by name or by number from 1, as a `LIST`")
	flags.StringVar(&in.encoding, "encoding", "", "the `NAME` of a text file's code page, such as windows-1251")
	choiceVar(cmd, &in.layout, "layout", "how a table holds the grid: bare matrix, matrix bordered by coordinates, or a row per node", "auto", "matrix", "bordered", "nodes")
	choiceVar(cmd, &in.decimal, "decimal", "the decimal mark in a text file", "auto", "point", "comma")
	if options.missing {
		choiceVar(cmd, &in.nan, "nan", "what NaN and empty cells mean", "missing", "outside", "refuse")
	} else {
		choiceVar(cmd, &in.nan, "nan", "what NaN and empty cells mean", "refuse", "outside")
	}
	return in
}

// given reports whether the command line has an INPUT or a formula.
func (in *input) given(args []string) bool { return len(args) > 0 || in.expr != "" }

func (in *input) checkArguments(args []string) error {
	switch {
	case len(args) > 1:
		return usagef("give one INPUT, not %q", args)
	case !in.given(args):
		return usagef("give an INPUT file, - for standard input, or --expr with --grid")
	case in.expr == "" && in.grid != nil:
		return usagef("--grid is for --expr; a file has its own size")
	case in.expr == "":
		return nil
	case len(args) > 0:
		return usagef("give either INPUT (%s) or --expr, not both", args[0])
	case in.grid == nil:
		return usagef("--expr needs --grid, such as --grid 1000x1000")
	case in.array != "" || in.columns != nil || in.layout != "auto":
		return usagef("--array, --columns and --layout are for files, not for --expr")
	}
	return nil
}

func (in *input) readOptions() fenchel.ReadOptions {
	options := fenchel.ReadOptions{
		Array: in.array, Columns: in.columns, Domain: in.domain, Encoding: in.encoding,
		Layout:    map[string]fenchel.Layout{"matrix": fenchel.LayoutMatrix, "bordered": fenchel.LayoutBordered, "nodes": fenchel.LayoutNodes}[in.layout],
		Decimal:   map[string]rune{"point": '.', "comma": ','}[in.decimal],
		NaN:       map[string]fenchel.NaNRule{"outside": fenchel.NaNOutside, "missing": fenchel.NaNMissing}[in.nan],
		Scattered: in.scattered, Extras: in.extras, Even: in.even, Threads: in.app.threads,
	}
	if in.upper != nil && *in.upper {
		options.Repeats = fenchel.RepeatsHighest
	} else if in.lowest {
		options.Repeats = fenchel.RepeatsLowest
	}
	return options
}

// read reads INPUT or samples the formula, and adds what it found to the report.
func (in *input) read(ctx context.Context, args []string) (d *fenchel.Dataset, err error) {
	if err := in.checkArguments(args); err != nil {
		return nil, err
	}
	if in.expr != "" {
		d, err = in.sample(ctx)
	} else {
		d, err = in.app.readDataset(ctx, args[0], in.readOptions())
	}
	if err != nil {
		return nil, err
	}
	if d.Grid != nil && len(d.Grid.Axes) > format.MaxVTKDims && in.app.outputExtension() == ".vtk" {
		return nil, usagef("VTK holds at most %d dimensions, and the grid has %d; use .npz", format.MaxVTKDims, len(d.Grid.Axes))
	}
	if len(d.Values) > 1<<20 {
		debug.FreeOSMemory() // what reading left behind would add to the computation's peak
	}
	in.app.report.linef("%s", d.Description)
	in.app.report.set("input", d.Description)
	if d.Grid != nil {
		in.app.report.set("input_shape", d.Grid.Shape())
	}
	return d, nil
}

func (in *input) sample(ctx context.Context) (*fenchel.Dataset, error) {
	f, err := formula.Parse(in.expr, len(in.grid))
	if err != nil {
		return nil, fmt.Errorf("--expr: %w", err)
	}
	domain, err := in.domain.expand("domain", len(in.grid))
	if err != nil {
		return nil, err
	}
	if err := format.CheckGridMemory(in.grid, 2); err != nil { // with room for the result
		return nil, err
	}
	axes, err := format.DomainAxes(in.grid, domain)
	if err != nil {
		return nil, usageError{err}
	}
	g := &fenchel.Grid{Axes: axes, Values: memory.Floats(grid.Size(in.grid))}
	if err := f.OnGrid(ctx, g.Values, axes, in.app.threads); err != nil {
		return nil, err
	}
	if err := format.NaNRule(in.readOptions().NaN).Apply(g.Values, (*grid.Grid)(g).DescribeNode); err != nil {
		return nil, fmt.Errorf("--expr: %w", err)
	}
	return &fenchel.Dataset{
		Grid: g, Values: g.Values, Names: format.DefaultNames(len(axes)),
		Description: "sampled the formula: " + format.DescribeGrid(axes, nil),
	}, nil
}

// table reads INPUT as plain columns of numbers, all of them or those of --columns.
func (in *input) table(ctx context.Context, args []string) (*fenchel.Table, error) {
	if len(args) != 1 {
		return nil, usagef("give one INPUT file, or - for standard input")
	}
	t, err := readPath(ctx, in.app, args[0], in.readOptions(), fenchel.ReadTableFile, fenchel.ReadTable)
	if err != nil {
		return nil, err
	}
	in.app.warnAbout(args[0], t.Warnings)
	in.app.report.linef("read %s: %s", displayName(args[0]), t.Description)
	return t, nil
}

// readDataset reads a file, or standard input for "-", and passes on its warnings.
func (a *app) readDataset(ctx context.Context, path string, options fenchel.ReadOptions) (*fenchel.Dataset, error) {
	d, err := readPath(ctx, a, path, options, fenchel.ReadFile, fenchel.Read)
	if err != nil {
		return nil, err
	}
	a.warnAbout(path, d.Warnings)
	d.Description = "read " + displayName(path) + ": " + d.Description
	return d, nil
}

func (a *app) warnAbout(path string, warnings []string) {
	for _, warning := range warnings {
		a.warnf("%s: %s", displayName(path), warning)
	}
}

func displayName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// readPath returns as soon as ctx ends, even if the read is blocked on a pipe.
func readPath[T any](ctx context.Context, a *app, path string, options fenchel.ReadOptions,
	fromFile func(context.Context, string, fenchel.ReadOptions) (*T, error),
	fromStream func(context.Context, io.Reader, fenchel.ReadOptions) (*T, error),
) (*T, error) {
	if file, ok := a.stdin.(*os.File); path == "-" && ok && term.IsTerminal(int(file.Fd())) {
		fmt.Fprintln(a.stderr, "fenchel: reading from the terminal; end the input with Ctrl-D")
	}
	var result *T
	done := make(chan error, 1)
	go func() {
		var err error
		if path != "-" {
			result, err = fromFile(ctx, path, options)
		} else if result, err = fromStream(ctx, a.stdin, options); err != nil {
			err = fmt.Errorf("standard input: %w", err)
		}
		done <- err
	}()
	select {
	case err := <-done:
		if errors.Is(err, format.ErrDomain) {
			err = usageError{err}
		}
		return result, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
