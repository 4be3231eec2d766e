package cli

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

// InputOptions says what a command can take beyond a full grid of values and +Inf.
type InputOptions struct {
	Missing   bool  // NaN and empty cells stay NaN
	Lowest    bool  // a repeated node keeps its lowest value
	Upper     *bool // if this points to true, it keeps its highest instead
	Even      bool  // axes that were rounded in print are made evenly spaced
	Scattered bool  // points on no grid
	Meshes    bool  // a mesh file gives points with triangles
	Samples   bool  // a table may have a labelled sample in each row or column
	Extras    bool  // the file's other columns and arrays are kept, as Fields
}

// Input holds the flags that describe a command's INPUT.
type Input struct {
	InputOptions
	app *App

	Domain  Ranges
	Columns []string
	Array   string

	expr                           string
	grid                           Shape
	nan, layout, decimal, encoding string
	// accepted says that INPUT has been read, and the command has gone on with it.
	accepted bool
}

// AddInput gives cmd the INPUT argument and its flags.
func (a *App) AddInput(cmd *cobra.Command, options InputOptions) *Input {
	in := &Input{InputOptions: options, app: a}
	flags := cmd.Flags()
	flags.StringVar(&in.expr, "expr", "", "sample a `FORMULA` in x, y, z and w in place of reading INPUT")
	flags.Var(&in.grid, "grid", "nodes on each axis, for --expr")
	flags.Var(&in.Domain, "domain",
		"coordinates for input that has none; one range serves all axes (default 0, 1, 2, …)")
	flags.StringVar(&in.Array, "array", "", "read the array, worksheet or data set `NAME` of a file that has several")
	flags.StringSliceVar(&in.Columns, "columns", nil,
		"the coordinate columns and then the value column, by name or by number from 1, as a `LIST`")
	flags.StringVar(&in.encoding, "encoding", "", "the `NAME` of a text file's code page, such as windows-1251")
	Choice(cmd, &in.layout, "layout",
		"how a table holds the grid: bare matrix, matrix bordered by coordinates, or a row per node",
		"auto", "matrix", "bordered", "nodes")
	Choice(cmd, &in.decimal, "decimal", "the decimal mark in a text file", "auto", "point", "comma")
	if options.Missing {
		Choice(cmd, &in.nan, "nan", "what NaN and empty cells mean", "missing", "outside", "refuse")
	} else {
		Choice(cmd, &in.nan, "nan", "what NaN and empty cells mean", "refuse", "outside")
	}
	return in
}

// given reports whether the command line has an INPUT or a formula.
func (in *Input) given(args []string) bool { return len(args) > 0 || in.expr != "" }

// CheckArguments requires either one INPUT or a formula, and flags that suit it.
func (in *Input) CheckArguments(args []string) error {
	switch {
	case len(args) > 1:
		return Usagef("give one INPUT, not %q", args)
	case !in.given(args):
		return Usagef("give an INPUT file, - for standard input, or --expr with --grid")
	case in.expr == "" && in.grid != nil:
		return Usagef("--grid is for --expr; a file has its own size")
	case in.expr == "":
		return nil
	case len(args) > 0:
		return Usagef("give either INPUT (%s) or --expr, not both", args[0])
	case in.grid == nil:
		return Usagef("--expr needs --grid, such as --grid 1000x1000")
	case in.Array != "" || in.Columns != nil || in.layout != "auto":
		return Usagef("--array, --columns and --layout are for files, not for --expr")
	}
	return nil
}

// What the words of --layout, --decimal and --nan mean. The other words stand for the zero values.
var (
	layouts = map[string]fenchel.Layout{
		"matrix": fenchel.LayoutMatrix, "bordered": fenchel.LayoutBordered, "nodes": fenchel.LayoutNodes,
	}
	decimalMarks = map[string]rune{"point": '.', "comma": ','}
	nanRules     = map[string]fenchel.NaNRule{"outside": fenchel.NaNOutside, "missing": fenchel.NaNMissing}
)

// ReadOptions words the flags for the library's reader.
func (in *Input) ReadOptions() fenchel.ReadOptions {
	options := fenchel.ReadOptions{
		Array: in.Array, Columns: in.Columns, Domain: in.Domain, Encoding: in.encoding,
		Layout: layouts[in.layout], Decimal: decimalMarks[in.decimal], NaN: nanRules[in.nan],
		Scattered: in.Scattered, Meshes: in.Meshes, Samples: in.Samples, Extras: in.Extras, Even: in.Even,
		Threads: in.app.Threads,
	}
	if in.Upper != nil && *in.Upper {
		options.Repeats = fenchel.RepeatsHighest
	} else if in.Lowest {
		options.Repeats = fenchel.RepeatsLowest
	}
	return options
}

// Read reads INPUT or samples the formula, and adds what it found to the report.
func (in *Input) Read(ctx context.Context, args []string) (d *fenchel.Dataset, err error) {
	if err := in.CheckArguments(args); err != nil {
		return nil, err
	}
	if in.expr != "" {
		d, err = in.sample(ctx)
	} else {
		d, err = in.app.readDataset(ctx, args[0], in.ReadOptions())
	}
	if err != nil {
		return nil, err
	}
	return in.accept(d)
}

// accept checks a dataset against the output's format, and adds its description to the report.
func (in *Input) accept(d *fenchel.Dataset) (*fenchel.Dataset, error) {
	if d.Grid != nil && len(d.Grid.Axes) > format.MaxVTKDims && in.app.OutputExtension() == ".vtk" {
		return nil, Usagef("VTK holds at most %d dimensions, and the grid has %d; use .npz",
			format.MaxVTKDims, len(d.Grid.Axes))
	}
	if len(d.Values) > 1<<20 {
		debug.FreeOSMemory() // what reading left behind would add to the computation's peak
	}
	in.accepted = true
	in.app.Report.Linef("%s", d.Description)
	in.app.Report.Set("input", d.Description)
	if d.Grid != nil {
		in.app.Report.Set("input_shape", d.Grid.Shape())
	}
	return d, nil
}

func (in *Input) sample(ctx context.Context) (*fenchel.Dataset, error) {
	f, err := formula.Parse(in.expr, len(in.grid))
	if err != nil {
		return nil, fmt.Errorf("--expr: %w", err)
	}
	domain, err := in.Domain.Expand("domain", len(in.grid))
	if err != nil {
		return nil, err
	}
	if err := format.CheckGridMemory(in.grid, 2); err != nil { // with room for the result
		return nil, err
	}
	axes, err := format.DomainAxes(in.grid, domain)
	if err != nil {
		return nil, UsageError{err}
	}
	g := &fenchel.Grid{Axes: axes, Values: memory.Floats(grid.Size(in.grid))}
	if err := f.OnGrid(ctx, g.Values, axes, in.app.Threads); err != nil {
		return nil, err
	}
	if err := format.ApplyNaNRule(in.ReadOptions().NaN, g.Values, (*grid.Grid)(g).DescribeNode); err != nil {
		return nil, fmt.Errorf("--expr: %w", err)
	}
	return &fenchel.Dataset{
		Grid: g, Values: g.Values, Names: format.DefaultNames(len(axes)),
		Description: "sampled the formula: " + format.DescribeGrid(axes, nil),
	}, nil
}

// Table reads INPUT as plain columns of numbers, all of them or those of --columns.
func (in *Input) Table(ctx context.Context, args []string) (*fenchel.Table, error) {
	if len(args) != 1 {
		return nil, Usagef("give one INPUT file, or - for standard input")
	}
	t, err := readPath(ctx, in.app, args[0], in.ReadOptions(), fenchel.ReadTableFile, fenchel.ReadTable)
	if err != nil {
		return nil, err
	}
	in.app.warnAbout(args[0], t.Reading.Warnings)
	in.app.Report.Linef("read %s: %s", DisplayName(args[0]), t.Reading.Description)
	return t, nil
}

// Rows reads INPUT as a table with its text: all columns, or those given, by name or by number from 1.
func (in *Input) Rows(ctx context.Context, args, columns []string) (*fenchel.Rows, error) {
	if len(args) != 1 {
		return nil, Usagef("give one INPUT file, or - for standard input")
	}
	options := in.ReadOptions()
	options.Columns = columns
	rows, err := readPath(ctx, in.app, args[0], options, fenchel.ReadRowsFile, fenchel.ReadRows)
	if err != nil {
		return nil, err
	}
	in.acceptRows(args[0], rows)
	return rows, nil
}

func (in *Input) acceptRows(path string, rows *fenchel.Rows) {
	in.accepted = true
	in.app.warnAbout(path, rows.Reading.Warnings)
	description := "read " + DisplayName(path) + ": " + rows.Reading.Description.Word(Flag)
	in.app.Report.Linef("%s", description)
	in.app.Report.Set("input", description)
}

// readDataset reads a file, or standard input for "-", and passes on its warnings.
func (a *App) readDataset(ctx context.Context, path string, options fenchel.ReadOptions) (*fenchel.Dataset, error) {
	d, err := readPath(ctx, a, path, options, fenchel.ReadFile, fenchel.Read)
	if err != nil {
		return nil, err
	}
	a.announce(path, d)
	return d, nil
}

// announce passes on a file's warnings, and words its description.
func (a *App) announce(path string, d *fenchel.Dataset) {
	a.warnAbout(path, d.Reading.Warnings)
	d.Description = "read " + DisplayName(path) + ": " + d.Reading.Description.Word(Flag)
}

func (a *App) warnAbout(path string, warnings []fenchel.Message) {
	for _, warning := range warnings {
		a.Warnf("%s: %s", DisplayName(path), warning)
	}
}

// DisplayName names a path, which may be "-", in a message.
func DisplayName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// readPath returns as soon as ctx ends, even if the read is blocked on a pipe.
func readPath[T any](ctx context.Context, a *App, path string, options fenchel.ReadOptions,
	fromFile func(context.Context, string, fenchel.ReadOptions) (*T, error),
	fromStream func(context.Context, io.Reader, fenchel.ReadOptions) (*T, error),
) (*T, error) {
	if file, ok := a.Stdin.(*os.File); path == "-" && ok && term.IsTerminal(int(file.Fd())) {
		fmt.Fprintln(a.Stderr, "fenchel: reading from the terminal; end the input with Ctrl-D")
	}
	var result *T
	done := make(chan error, 1)
	go func() {
		var err error
		if path != "-" {
			result, err = fromFile(ctx, path, options)
		} else {
			result, err = fromStream(ctx, a.Stdin, options)
			if err != nil {
				err = fmt.Errorf("standard input: %w", err)
			}
		}
		done <- err
	}()
	select {
	case err := <-done:
		if errors.Is(err, format.ErrDomain) || errors.Is(err, format.ErrNotForMesh) {
			err = UsageError{err}
		}
		return result, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
