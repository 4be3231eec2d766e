package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Along holds the flag --along, and does the reading and writing of the commands that take it.
type Along struct {
	input *Input
	tiles *Tiles
	flags *pflag.FlagSet
	name  string
}

// AlongCommand is what a command does when it is given --along.
type AlongCommand struct {
	Run func(ctx context.Context, args []string, along *Along) error
	// Shared names the command's own flags that also go with --along, and Own those that need it.
	Shared, Own []string
}

// AddAlong gives cmd, which has its ordinary RunE already, the flag --along.
func AddAlong(cmd *cobra.Command, tiles *Tiles, command AlongCommand) {
	l := &Along{input: tiles.input, tiles: tiles, flags: cmd.Flags()}
	l.flags.StringVar(&l.name, "along", "",
		"treat every line along this `AXIS` as a problem of its own: x, y, z, w or its name in the file")
	run := func(ctx context.Context, args []string) error { return command.Run(ctx, args, l) }
	ordinary, along := cmd.RunE, l.input.app.Action(Writes{Files: CubeFiles, Plot: true}, run)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !l.flags.Changed("along") {
			if own := slices.IndexFunc(command.Own, l.flags.Changed); own >= 0 {
				return Usagef("--%s needs --along AXIS", command.Own[own])
			}
			return l.suggest(cmd.Context(), args, ordinary(cmd, args))
		}
		if err := l.refuseOthers(cmd, slices.Concat(command.Shared, command.Own, []string{"along"})); err != nil {
			return err
		}
		return along(cmd, args)
	}
}

// largestSecondLook bounds the size of a refused file that is read again for the sake of a hint.
const largestSecondLook = 16 << 20

// suggest adds --along to the refusal of a file that it would read as a table of samples.
func (l *Along) suggest(ctx context.Context, args []string, refusal error) error {
	if _, usage := errors.AsType[UsageError](refusal); refusal == nil || usage || l.input.accepted || len(args) != 1 {
		return refusal
	}
	if info, err := os.Stat(args[0]); err != nil || !info.Mode().IsRegular() || info.Size() > largestSecondLook {
		return refusal
	}
	options := l.input.ReadOptions()
	options.Samples, options.NaN = true, fenchel.NaNOutside
	d, err := fenchel.ReadFile(ctx, args[0], options)
	if err != nil || d.Samples == nil {
		return refusal
	}
	return fmt.Errorf("%w; if it is a table of samples, --along %s takes each on its own",
		refusal, grid.AxisName(d.Samples.Axis))
}

// refuseOthers refuses every flag of the command's own that is not named, and is not about the input or its tiles.
func (l *Along) refuseOthers(cmd *cobra.Command, names []string) (err error) {
	var bare cobra.Command
	AddTiles(&bare, l.input.app.AddInput(&bare, InputOptions{}))
	cmd.LocalNonPersistentFlags().VisitAll(func(flag *pflag.Flag) {
		if flag.Changed && bare.Flags().Lookup(flag.Name) == nil && !slices.Contains(names, flag.Name) {
			err = Usagef("--%s does not go with --along", flag.Name)
		}
	})
	return err
}

// Lines is INPUT, as a grid of separate lines.
type Lines struct {
	// Dataset has no values if the lines are to go from file to file.
	*fenchel.Dataset
	Axis int
	// AxisWord is what --along calls the axis.
	AxisWord string
	// Job is not nil if they are.
	Job *fenchel.FileJob
	app *App
}

// Open reads INPUT, or only its header if the library would take it in tiles and the flags allow that.
// obstacle, if not empty, completes "--memory works in tiles, for which …" with a rule that the command's flags break.
func (l *Along) Open(ctx context.Context, args []string, obstacle string) (*Lines, error) {
	in := l.input
	in.Samples, in.Scattered, in.Meshes, in.Even = true, false, false, false
	if !l.flags.Changed("nan") && !in.Missing {
		in.nan = "outside"
	}
	if err := in.CheckArguments(args); err != nil {
		return nil, err
	}
	lines := &Lines{AxisWord: l.name, app: in.app}
	var err error
	lines.Job, err = l.fileJob(args, obstacle)
	switch {
	case err != nil:
	case lines.Job != nil:
		lines.Dataset, err = l.peek(*lines.Job)
	default:
		lines.Dataset, err = in.Read(ctx, args)
	}
	if err != nil {
		return nil, err
	}
	lines.Axis, err = l.axisOf(lines.Dataset)
	if dims := len(lines.Grid.Axes); in.app.OutputExtension() == format.ENVIExtension && dims != 2 && dims != 3 {
		err = Usagef("an ENVI file holds 2 or 3 dimensions, and the grid has %d; use .npy", dims)
	}
	return lines, err
}

// fileJob returns nil if INPUT is to be read whole.
func (l *Along) fileJob(args []string, obstacle string) (*fenchel.FileJob, error) {
	in, a := l.input, l.input.app
	job := &fenchel.FileJob{
		Input: strings.Join(args, ""), Output: a.Output, Domain: in.Domain, NaNOutside: in.nan == "outside",
		Memory: int64(l.tiles.memory), Scratch: l.tiles.scratch, Auto: true,
	}
	route, err := job.AlongRoute()
	switch extension := a.OutputExtension(); {
	case errors.Is(err, format.ErrDomain):
		return nil, UsageError{err}
	case err != nil && format.Extension(job.Input) == format.ENVIExtension:
		return nil, err
	case err != nil:
		obstacle = "the input must be a whole .npy or ENVI file"
	case in.Columns != nil || in.Array != "" || in.layout != "auto" && in.layout != "matrix" || in.nan == "refuse":
		obstacle = "the input is read as a plain array, without --columns, --array, --layout or --nan refuse"
	case extension != ".npy" && extension != format.ENVIExtension:
		obstacle = "the output (-o) must be a .npy or .hdr file"
	case a.Plot != "":
		obstacle = "there is no --plot"
	case l.flags.Lookup("precision").Value.String() != "64":
		obstacle = "the precision is 64 bits"
	}
	switch {
	case obstacle == "" && route == fenchel.InTiles:
		return job, nil
	case job.Memory != 0:
		return nil, Usagef("--memory works in tiles, for which %s", obstacle)
	}
	return nil, nil
}

func (l *Along) peek(job fenchel.FileJob) (*fenchel.Dataset, error) {
	d, err := job.Peek()
	if err != nil {
		return nil, err
	}
	a, budget := l.input.app, job.Budget()
	debug.SetMemoryLimit(budget - budget/8) // so that garbage, too, stays within the budget
	a.warnAbout(job.Input, d.Reading.Warnings)
	description := sprintf("read %s: %s", job.Input, d.Reading.Description)
	a.Report.Linef("%s, in tiles within %s", description, memory.Format(float64(budget)))
	a.Report.Set("input", description)
	a.Report.Set("input_shape", d.Grid.Shape())
	a.Report.Set("tiled", true)
	return d, nil
}

// spectralWords name the axis of a cube's bands, or of a table's samples, whatever the file calls it.
var spectralWords = []string{"wavelength", "wavelengths", "wavenumber", "band", "bands"}

// axisOf finds the axis by its name in the file, or else as x, y, z or w.
func (l *Along) axisOf(d *fenchel.Dataset) (int, error) {
	dims := len(d.Grid.Axes)
	names, letters := d.Names[:dims], format.DefaultNames(dims)[:dims]
	axis := slices.Index(names, l.name)
	if axis < 0 {
		axis = slices.Index(letters, l.name)
	}
	if axis < 0 {
		axis = slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, l.name) })
	}
	if axis < 0 && slices.Contains(spectralWords, strings.ToLower(l.name)) {
		if d.Samples != nil {
			axis = d.Samples.Axis
		} else if d.Cube != nil && dims == 3 {
			axis = 2
		}
	}
	if axis < 0 {
		for a, name := range names {
			if name != letters[a] {
				letters[a] += " (" + name + ")"
			}
		}
		return 0, Usagef("--along: there is no axis %q; use %s", l.name, Alternatives(letters))
	}
	if d.Samples != nil && axis != d.Samples.Axis {
		return 0, Usagef("--along %s would run across the samples, which this table has in its %s; use --along %s, "+
			"or --layout or --columns to read it in another way",
			l.name, []string{"columns", "rows"}[d.Samples.Axis], grid.AxisName(d.Samples.Axis))
	}
	return axis, nil
}

// Count returns the number of lines.
func (l *Lines) Count() int { return grid.Size(l.Grid.Shape()) / len(l.Grid.Axes[l.Axis]) }

// HoldsOneArray reports whether the output has room for one value at each node, and no extras.
func (l *Lines) HoldsOneArray() bool {
	extension := l.app.OutputExtension()
	return extension == ".npy" || extension == format.ENVIExtension ||
		l.Samples != nil && extension != ".npz" && extension != ".vtk" && extension != ""
}

// Describe reports what was computed, such as "exact convex envelope", and what had no value.
func (l *Lines) Describe(what string, skippedNodes, emptyLines int, warnings []fenchel.Message) {
	for _, warning := range warnings {
		l.app.Warnf("%s", warning)
	}
	report := &l.app.Report
	report.Linef("%s of each line along %s, %d in all", what, l.Names[l.Axis], l.Count())
	if skippedNodes > 0 {
		report.Linef("nodes that have no value and are skipped: %d", skippedNodes)
	}
	if emptyLines > 0 {
		report.Linef("lines that have no value and stay empty: %d", emptyLines)
	}
	report.Set("along", grid.AxisName(l.Axis))
	report.Set("lines", l.Count())
	report.Set("empty_lines", emptyLines)
	if l.Samples != nil {
		report.Set("labels", l.Samples.Labels)
	}
}

// Write writes a result in the form of the input, unless the job has done so.
func (l *Lines) Write(ctx context.Context, g *fenchel.Grid, names []string, fields ...fenchel.Field) error {
	if l.Job != nil {
		l.app.Report.Linef("wrote %s", l.Job.Output)
		return nil
	}
	if l.Samples != nil && l.app.OutputExtension() == ".npz" {
		labels := l.Samples.Labels
		fields = append(fields, fenchel.Field{Name: "labels", Data: labels, Shape: []int{len(labels)}})
	}
	return l.app.WriteDataset(ctx,
		&fenchel.Dataset{Grid: g, Names: names, Fields: fields, Cube: l.Cube, Samples: l.Samples})
}

// writeCube writes a dataset's values to the -o file, an ENVI header, and to the data file beside it.
func (a *App) writeCube(ctx context.Context, d *fenchel.Dataset) error {
	a.clearProgress()
	if err := fenchel.WriteFile(ctx, a.Output, d); err != nil {
		return err
	}
	if slices.ContainsFunc(d.Fields, func(f fenchel.Field) bool { return f.Shape == nil }) {
		a.Warnf("an ENVI file holds the main result alone; .npz holds the extras too")
	}
	a.Report.Linef("wrote %s", a.Output)
	return nil
}
