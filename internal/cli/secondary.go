package cli

import (
	"context"
	"fmt"
	"os"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/files/formula"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// Secondary inputs, such as weights, bounds or a density, are flags whose value is
// a number, a formula or a file. NaN and infinities are left for the library to judge.

// parseSecondary returns nil for a file.
func parseSecondary(flag, spec string, dims int) (*formula.Formula, error) {
	if dims > grid.MaxDims { // formulas have no names for so many coordinates, so only constants are left
		dims = 0
	}
	f, err := formula.Parse(spec, dims)
	if err == nil {
		return f, nil
	}
	if _, statErr := os.Stat(spec); statErr == nil || spec == "-" {
		return nil, nil
	}
	return nil, fmt.Errorf("--%s: there is no file %.80q, and it is no formula either: %w", flag, spec, err)
}

// readSecondary reads a file that should be a grid of the given shape, if that is not nil.
func (a *App) readSecondary(
	ctx context.Context, flag, path string, shape []int, options fenchel.ReadOptions,
) (*fenchel.Dataset, error) {
	options.NaN, options.Threads = fenchel.NaNUnchecked, a.Threads
	d, err := readPath(ctx, a, path, options, fenchel.ReadFile, fenchel.Read)
	// The shape settles a table that could be read in several ways.
	fits := func(d *fenchel.Dataset) bool { return d != nil && slices.Equal(d.Grid.Shape(), shape) }
	for _, options.Layout = range []fenchel.Layout{fenchel.LayoutMatrix, fenchel.LayoutBordered} {
		if shape != nil && path != "-" && !fits(d) {
			if other, _ := fenchel.ReadFile(ctx, path, options); fits(other) {
				d, err = other, nil
			}
		}
	}
	if fenchel.ErrorOptions(err) != nil {
		err = fmt.Errorf("%w (such flags apply to INPUT alone, so pass this file through fenchel convert first)", err)
	}
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", flag, err)
	}
	a.warnAbout(path, d.Reading.Warnings)
	a.Report.Linef("read --%s from %s: %s", flag, DisplayName(path), d.Reading.Description)
	return d, nil
}

// ValuesOn returns a secondary input at the nodes or points of on, or nil for an
// empty spec. spec may also name one of on.Fields.
func (a *App) ValuesOn(ctx context.Context, flag, spec string, on *fenchel.Dataset) ([]float64, error) {
	if spec == "" {
		return nil, nil
	}
	for _, field := range on.Fields {
		if values, ok := field.Data.([]float64); ok && field.Name == spec && field.Components <= 1 {
			return values, nil
		}
	}
	dims, shape := len(on.Points), []int(nil)
	if on.Grid != nil {
		dims, shape = len(on.Grid.Axes), on.Grid.Shape()
	}
	f, err := parseSecondary(flag, spec, dims)
	switch {
	case err != nil:
		return nil, err
	case f != nil && on.Grid != nil:
		values := memory.Floats(len(on.Grid.Values))
		return values, f.OnGrid(ctx, values, on.Grid.Axes, a.Threads)
	case f != nil:
		values := make([]float64, len(on.Values))
		f.AtPoints(values, on.Points)
		return values, nil
	}
	options := fenchel.ReadOptions{Scattered: on.Grid == nil, Samples: on.Samples != nil, Dims: dims}
	d, err := a.readSecondary(ctx, flag, spec, shape, options)
	if err != nil {
		return nil, err
	}
	values, err := on.Align(d, DisplayName(spec))
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", flag, err)
	}
	return values, nil
}

// Function returns a secondary input as a function that any goroutine may call, or
// nil for an empty spec. A grid file is interpolated multilinearly, and is constant
// beyond its edges; if it has no coordinates it spans domain.
func (a *App) Function(
	ctx context.Context, flag, spec string, dims int, domain [][2]float64,
) (func(point []float64) float64, error) {
	if spec == "" {
		return nil, nil
	}
	f, err := parseSecondary(flag, spec, dims)
	if err != nil {
		return nil, err
	}
	if f != nil {
		return f.At, nil
	}
	d, err := a.readSecondary(ctx, flag, spec, nil, fenchel.ReadOptions{Dims: dims})
	if err != nil {
		return nil, err
	}
	g := d.Grid
	if len(g.Axes) != dims {
		return nil, fmt.Errorf("--%s: %s is %d-D, and must be %d-D", flag, DisplayName(spec), len(g.Axes), dims)
	}
	if !d.HasCoordinates {
		g.Axes, err = format.DomainAxes(g.Shape(), domain)
		if err != nil {
			return nil, err
		}
	}
	for axis, span := range domain {
		lo, hi := slices.Min(g.Axes[axis]), slices.Max(g.Axes[axis])
		slack := (hi - lo) / float64(len(g.Axes[axis]))
		if min(span[0], span[1]) < lo-slack || max(span[0], span[1]) > hi+slack {
			a.Warnf("--%s: %s covers %s from %g to %g only; its edge values serve beyond that",
				flag, DisplayName(spec), grid.AxisName(axis), lo, hi)
		}
	}
	return g.Interpolant()
}
