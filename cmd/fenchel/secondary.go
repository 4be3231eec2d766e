package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"sort"
	"strings"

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
func (a *app) readSecondary(ctx context.Context, flag, path string, shape []int, options fenchel.ReadOptions) (*fenchel.Dataset, error) {
	options.NaN, options.Threads = fenchel.NaNUnchecked, a.threads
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
	if err != nil && strings.Contains(err.Error(), " --") {
		err = fmt.Errorf("%w (such flags apply to INPUT alone, so pass this file through fenchel convert first)", err)
	}
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", flag, err)
	}
	a.warnAbout(path, d.Warnings)
	a.report.linef("read --%s from %s: %s", flag, displayName(path), d.Description)
	return d, nil
}

// valuesOn returns a secondary input at the nodes or points of on, or nil for an
// empty spec. spec may also name one of on.Fields.
func (a *app) valuesOn(ctx context.Context, flag, spec string, on *fenchel.Dataset) ([]float64, error) {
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
		return values, f.OnGrid(ctx, values, on.Grid.Axes, a.threads)
	case f != nil:
		values := make([]float64, len(on.Values))
		f.AtPoints(values, on.Points)
		return values, nil
	}
	d, err := a.readSecondary(ctx, flag, spec, shape, fenchel.ReadOptions{Scattered: on.Grid == nil, Dims: dims})
	if err != nil {
		return nil, err
	}
	values, err := align(d, on)
	if err != nil {
		return nil, fmt.Errorf("--%s: %s %w", flag, displayName(spec), err)
	}
	return values, nil
}

// align returns the values of d in the order of on, whose nodes they must share.
func align(d, on *fenchel.Dataset) ([]float64, error) {
	if on.Grid == nil {
		if len(d.Values) != len(on.Values) || d.HasCoordinates && !slices.EqualFunc(d.Points, on.Points, slices.Equal) {
			return nil, fmt.Errorf("does not list the input's %d points in the same order", len(on.Values))
		}
		return d.Values, nil
	}
	shape := on.Grid.Shape()
	if !slices.Equal(d.Grid.Shape(), shape) {
		return nil, fmt.Errorf("is a %s grid, and the input is %s", grid.FormatShape(d.Grid.Shape()), grid.FormatShape(shape))
	}
	for axis, want := range on.Grid.Axes {
		if !d.HasCoordinates {
			break
		}
		have, last := d.Grid.Axes[axis], len(want)-1
		if grid.Descending(have) != grid.Descending(want) {
			slices.Reverse(have)
			reverseAxis(d.Values, shape, axis)
		}
		for i := range want {
			step := math.Abs(want[min(i+1, last)]-want[max(i-1, 0)]) / 2
			if math.Abs(have[i]-want[i]) > step/10 {
				return nil, fmt.Errorf("has %s=%g at index %d, where the input has %g", grid.AxisName(axis), have[i], i, want[i])
			}
		}
	}
	return d.Values, nil
}

func reverseAxis(values []float64, shape []int, axis int) {
	inner := grid.Size(shape[axis+1:])
	for block := range slices.Chunk(values, shape[axis]*inner) {
		slices.Reverse(block)
		for row := range slices.Chunk(block, inner) {
			slices.Reverse(row)
		}
	}
}

// function returns a secondary input as a function that any goroutine may call, or
// nil for an empty spec. A grid file is interpolated multilinearly, and is constant
// beyond its edges; if it has no coordinates it spans domain.
func (a *app) function(ctx context.Context, flag, spec string, dims int, domain [][2]float64) (func(point []float64) float64, error) {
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
		return nil, fmt.Errorf("--%s: %s is %d-D, and must be %d-D", flag, displayName(spec), len(g.Axes), dims)
	}
	if !d.HasCoordinates {
		if g.Axes, err = format.DomainAxes(g.Shape(), domain); err != nil {
			return nil, err
		}
	}
	for axis, span := range domain {
		lo, hi := slices.Min(g.Axes[axis]), slices.Max(g.Axes[axis])
		if slack := (hi - lo) / float64(len(g.Axes[axis])); min(span[0], span[1]) < lo-slack || max(span[0], span[1]) > hi+slack {
			a.warnf("--%s: %s covers %s from %g to %g only; its edge values serve beyond that", flag, displayName(spec), grid.AxisName(axis), lo, hi)
		}
	}
	return func(point []float64) float64 { return interpolate(g.Axes, g.Values, point) }, nil
}

func interpolate(axes [][]float64, values, point []float64) float64 {
	if len(axes) == 0 {
		return values[0]
	}
	axis, x, stride := axes[0], point[0], len(values)/len(axes[0])
	at := func(i int) float64 { return interpolate(axes[1:], values[i*stride:][:stride], point[1:]) }
	descending := grid.Descending(axis)
	i := sort.Search(len(axis), func(i int) bool { return axis[i] == x || (axis[i] < x) == descending })
	if i == 0 || i == len(axis) || axis[i] == x {
		return at(min(i, len(axis)-1))
	}
	t := (x - axis[i-1]) / (axis[i] - axis[i-1])
	return (1-t)*at(i-1) + t*at(i)
}
