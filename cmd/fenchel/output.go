package main

import (
	"context"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/sys/atomicfile"
)

// writes says what a command does with -o and --plot. The zero value refuses both.
type writes struct {
	files []string // the extensions that -o takes; with .csv among them it also takes -
	plot  bool
}

// The extensions of writeDataset for a grid, of writeTable and writeDataset for points, and of writePlot.
var (
	gridFiles  = format.GridExtensions
	tableFiles = format.TableExtensions
	plotFiles  = []string{".png", ".svg", ".pdf"}
)

func (a *app) checkOutputs(command string, can writes) error {
	switch {
	case a.output != "" && can.files == nil:
		return usagef("%s writes no file, so it takes no -o", command)
	case a.plot != "" && !can.plot:
		return usagef("%s draws nothing, so it takes no --plot", command)
	case a.plot != "" && filepath.Clean(a.plot) == filepath.Clean(a.output):
		return usagef("-o and --plot both name %s", a.plot)
	}
	if a.output != "-" || !slices.Contains(can.files, ".csv") {
		if err := checkOutputFile("-o", a.output, can.files); err != nil {
			return err
		}
	}
	return checkOutputFile("--plot", a.plot, plotFiles)
}

// checkOutputFile is called before the computation. An empty path passes.
func checkOutputFile(flag, path string, extensions []string) error {
	if path == "" {
		return nil
	}
	if !slices.Contains(extensions, format.Extension(path)) {
		return usagef("%s %s: the name must end in %s", flag, path, alternatives(extensions))
	}
	return atomicfile.Check(path)
}

// outputExtension returns the format that -o asks for, such as ".npz", or "" without -o.
// Commands use it to skip extras that the format would not hold.
func (a *app) outputExtension() string {
	if a.output == "-" {
		return ".csv"
	}
	return format.Extension(a.output)
}

// writeFile replaces path whole, or writes to standard output for "-". An empty
// path does nothing. A signal stops the writing, unless it came earlier: what is
// being saved is then the best result so far.
func (a *app) writeFile(ctx context.Context, path string, write func(io.Writer) error) error {
	a.clearProgress()
	if ctx.Err() != nil {
		ctx = context.WithoutCancel(ctx)
	}
	switch path {
	case "":
		return nil
	case "-":
		return write(atomicfile.Cancellable(ctx, a.stdout))
	}
	if err := atomicfile.Write(ctx, path, write); err != nil {
		return err
	}
	a.report.linef("wrote %s", path)
	return nil
}

// writeOutput writes the -o file, if there is one.
func (a *app) writeOutput(ctx context.Context, write func(w io.Writer, extension string) error) error {
	return a.writeFile(ctx, a.output, func(w io.Writer) error { return write(w, a.outputExtension()) })
}

// writePlot writes the --plot file, if there is one. kind is png, svg or pdf.
func (a *app) writePlot(ctx context.Context, draw func(w io.Writer, kind string) error) error {
	return a.writeFile(ctx, a.plot, func(w io.Writer) error {
		return draw(w, strings.TrimPrefix(format.Extension(a.plot), "."))
	})
}

// writeDataset writes a grid or scattered points, with extras, to the -o file.
func (a *app) writeDataset(ctx context.Context, d *fenchel.Dataset) error {
	marked := *d
	marked.Fields = a.withConvergence(d.Fields)
	return a.writeOutput(ctx, func(w io.Writer, extension string) error { return fenchel.Write(w, extension, &marked) })
}

// writeTable writes columns of equal length to the -o file.
func (a *app) writeTable(ctx context.Context, columns ...fenchel.Field) error {
	return a.writeOutput(ctx, func(w io.Writer, extension string) error {
		return fenchel.WriteTable(w, extension, a.withConvergence(columns))
	})
}

func (a *app) withConvergence(fields []fenchel.Field) []fenchel.Field {
	if !a.report.iterative || slices.ContainsFunc(fields, func(f fenchel.Field) bool { return f.Name == "converged" }) {
		return fields
	}
	return append(slices.Clip(fields), fenchel.Field{Name: "converged", Data: []bool{!a.report.stoppedShort}, Shape: []int{}})
}
