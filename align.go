package fenchel

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"example.org/fenchel/internal/grid"
)

// coordinateSlack is the share of the local step by which two files' coordinates of one node may differ,
// as they do when each was rounded in print.
const coordinateSlack = 0.1

// Coordinates returns one slice for each dimension: the axes of a grid, or else Points.
func (d *Dataset) Coordinates() [][]float64 {
	if d.Grid != nil {
		return d.Grid.Axes
	}
	return d.Points
}

// Align returns the values of a second dataset, such as weights or bounds, in the order of d's nodes or points.
// The two must share their nodes, though a grid's axes may run the other way. If other has no coordinates of its
// own, only its shape is compared. Tables of samples must also share their labels. Errors call it name.
// The result may share other's memory.
func (d *Dataset) Align(other *Dataset, name string) ([]float64, error) {
	if d == nil || other == nil {
		return nil, errors.New("the dataset is nil")
	}
	if d.Grid == nil {
		samePlaces := !other.HasCoordinates || slices.EqualFunc(other.Points, d.Points, slices.Equal)
		if len(other.Values) != len(d.Values) || !samePlaces {
			return nil, fmt.Errorf("%s does not list the input's %d points in the same order", name, len(d.Values))
		}
		return other.Values, nil
	}
	if other.Grid == nil {
		return nil, fmt.Errorf("%s is on no grid, and the input is", name)
	}
	if err := errors.Join(d.Grid.internal().CheckLayout(), other.Grid.internal().CheckLayout()); err != nil {
		return nil, err
	}
	if shape := other.Grid.Shape(); !slices.Equal(shape, d.Grid.Shape()) {
		return nil, fmt.Errorf("%s is a %s grid, and the input is %s",
			name, grid.FormatShape(shape), grid.FormatShape(d.Grid.Shape()))
	}
	if err := d.checkLineOrder(other, name); err != nil {
		return nil, err
	}
	if !other.HasCoordinates {
		return other.Grid.Values, nil
	}
	var view orientation
	for a, axis := range d.Grid.Axes {
		view.reversed[a] = grid.Descending(axis) != grid.Descending(other.Grid.Axes[a])
	}
	aligned := view.grid(other.Grid)
	for a, want := range d.Grid.Axes {
		for i, have := range aligned.Axes[a] {
			step := math.Abs(want[min(i+1, len(want)-1)]-want[max(i-1, 0)]) / 2
			if math.Abs(have-want[i]) > coordinateSlack*step {
				return nil, fmt.Errorf("%s has %s=%g at index %d, where the input has %g",
					name, grid.AxisName(a), have, i, want[i])
			}
		}
	}
	return aligned.Values, nil
}

// checkLineOrder refuses a second dataset whose samples or bands may stand in another order than d's.
func (d *Dataset) checkLineOrder(other *Dataset, name string) error {
	if d.Samples != nil && other.Samples != nil &&
		(d.Samples.Axis != other.Samples.Axis || !slices.Equal(d.Samples.Labels, other.Samples.Labels)) {
		return fmt.Errorf("%s does not list the input's samples under the same labels and in the same order", name)
	}
	if !other.HasCoordinates && (d.Samples != nil && d.Samples.Reordered() || d.Cube != nil && d.Cube.Reordered()) {
		return fmt.Errorf("%s has no coordinates, and the input's were out of order, "+
			"so their nodes cannot be matched; give it the input's coordinates", name)
	}
	return nil
}

// Interpolant returns the function that is multilinear between g's nodes and constant beyond its edges.
// The function takes one coordinate for each axis, refers to g, and may be called concurrently.
func (g *Grid) Interpolant() (func(point []float64) float64, error) {
	if err := g.internal().CheckLayout(); err != nil {
		return nil, err
	}
	return func(point []float64) float64 { return interpolate(g.Axes, g.Values, point) }, nil
}

// interpolate blends the two slabs that bracket the point on the first axis.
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
