package cli

import (
	"context"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/sys/atomicfile"
)

// Writes says what a command does with -o and --plot. The zero value refuses both.
type Writes struct {
	Files []string // the extensions that -o takes; with .csv among them it also takes -
	Plot  bool
}

// The extensions of WriteDataset for a grid, of WriteTable and WriteDataset for points, and of WritePlot.
var (
	GridFiles = format.GridExtensions
	// CubeFiles is for the commands that also write ENVI cubes.
	CubeFiles  = append(slices.Clip(GridFiles), format.ENVIExtension)
	TableFiles = format.TableExtensions
	plotFiles  = []string{".png", ".svg", ".pdf"}
)

func (a *App) checkOutputs(command string, can Writes) error {
	switch {
	case a.Output != "" && can.Files == nil:
		return Usagef("%s writes no file, so it takes no -o", command)
	case a.Plot != "" && !can.Plot:
		return Usagef("%s draws nothing, so it takes no --plot", command)
	case a.Plot != "" && filepath.Clean(a.Plot) == filepath.Clean(a.Output):
		return Usagef("-o and --plot both name %s", a.Plot)
	}
	if a.Output != "-" || !slices.Contains(can.Files, ".csv") {
		if err := CheckOutputFile("-o", a.Output, can.Files); err != nil {
			return err
		}
	}
	return CheckOutputFile("--plot", a.Plot, plotFiles)
}

// CheckOutputFile is called before the computation. An empty path passes.
func CheckOutputFile(flag, path string, extensions []string) error {
	if path == "" {
		return nil
	}
	if !slices.Contains(extensions, format.Extension(path)) {
		return Usagef("%s %s: the name must end in %s", flag, path, Alternatives(extensions))
	}
	return atomicfile.Check(path)
}

// OutputExtension returns the format that -o asks for, such as ".npz", or "" without -o.
// Commands use it to skip extras that the format would not hold.
func (a *App) OutputExtension() string {
	if a.Output == "-" {
		return ".csv"
	}
	return format.Extension(a.Output)
}

// WriteFile replaces path whole, or writes to standard output for "-". An empty
// path does nothing. A signal stops the writing, unless it came earlier: what is
// being saved is then the best result so far.
func (a *App) WriteFile(ctx context.Context, path string, write func(io.Writer) error) error {
	a.clearProgress()
	if ctx.Err() != nil {
		ctx = context.WithoutCancel(ctx)
	}
	switch path {
	case "":
		return nil
	case "-":
		return write(atomicfile.Cancellable(ctx, a.Stdout))
	}
	if err := atomicfile.Write(ctx, path, write); err != nil {
		return err
	}
	a.Report.Linef("wrote %s", path)
	return nil
}

// WriteOutput writes the -o file, if there is one.
func (a *App) WriteOutput(ctx context.Context, write func(w io.Writer, extension string) error) error {
	return a.WriteFile(ctx, a.Output, func(w io.Writer) error { return write(w, a.OutputExtension()) })
}

// WritePlot writes the --plot file, if there is one. Only then is the figure laid out.
func (a *App) WritePlot(ctx context.Context, figure func() plot.Figure) error {
	return a.WriteFile(ctx, a.Plot, func(w io.Writer) error {
		return figure().Write(w, plot.Format(strings.TrimPrefix(format.Extension(a.Plot), ".")))
	})
}

// WriteDataset writes a grid or scattered points, with extras, to the -o file.
func (a *App) WriteDataset(ctx context.Context, d *fenchel.Dataset) error {
	if a.OutputExtension() == format.ENVIExtension {
		return a.writeCube(ctx, d)
	}
	marked := *d
	marked.Fields = a.withConvergence(d.Fields)
	return a.WriteOutput(ctx, func(w io.Writer, extension string) error { return fenchel.Write(w, extension, &marked) })
}

// WriteTable writes columns of equal length to the -o file.
func (a *App) WriteTable(ctx context.Context, columns ...fenchel.Field) error {
	return a.WriteOutput(ctx, func(w io.Writer, extension string) error {
		return fenchel.WriteTable(w, extension, a.withConvergence(columns))
	})
}

func (a *App) withConvergence(fields []fenchel.Field) []fenchel.Field {
	if !a.Report.iterative || slices.ContainsFunc(fields, func(f fenchel.Field) bool { return f.Name == "converged" }) {
		return fields
	}
	return append(slices.Clip(fields), fenchel.Field{
		Name: "converged", Data: []bool{!a.Report.stoppedShort}, Shape: []int{},
	})
}
