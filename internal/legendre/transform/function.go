package transform

import (
	"context"
	"fmt"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
)

// Function is a sampled function whose values are on a device.
type Function struct {
	Axes   [][]float64
	Values backend.Buffer
	// Read copies consecutive values to the host, from a row-major position on.
	Read func(into []float64, at int) error
	// ReadLines copies consecutive lines along an axis to the host, one after another,
	// until into is full. Lines are numbered in row-major order of the other axes.
	ReadLines func(axis, first int, into []float64) error
	// Spare, if not nil, lends room for at least one line, until the next pass or survey.
	Spare func() []float64
}

// importGrid puts g on the device. The caller releases Values.
func importGrid(device Device, g *grid.Grid) (Function, error) {
	f := OnHost(g)
	values, err := backend.Import(device, g.Values)
	f.Values = values
	return f, err
}

// OnHost returns g as a function that can be read, and is on no device.
func OnHost(g *grid.Grid) Function {
	read := func(into []float64, at int) error {
		copy(into, g.Values[at:])
		return nil
	}
	return Function{Axes: g.Axes, Read: read, ReadLines: func(axis, first int, into []float64) error {
		const block = 8 // lines that share a cache line
		n, inner := len(g.Axes[axis]), grid.Size(grid.Shape(g.Axes)[axis+1:])
		for l, count := 0, len(into)/n; l < count; {
			line := first + l
			start, width := line/inner*n*inner+line%inner, min(block, count-l, inner-line%inner)
			for i := range n {
				for k, v := range g.Values[start+i*inner:][:width] {
					into[(l+k)*n+i] = v
				}
			}
			l += width
		}
		return nil
	}}
}

// maxTerm bounds values and slope·coordinate products, so that no sum of them overflows.
const maxTerm = math.MaxFloat64 / 64

// survey also refuses a function that is empty, or too large to transform in float64.
func (f Function) survey(ctx context.Context, device Device, axis int) (backend.Survey, error) {
	x := f.Axes[axis]
	s, err := device.Survey(ctx, f.Values, linesAlong(grid.Shape(f.Axes), axis, x))
	switch {
	case err != nil:
		return s, err
	case s.Min > s.Max:
		return s, grid.ErrAllOutside
	case max(-s.Min, s.Max) > maxTerm || (s.Lo <= s.Hi && !(max(-s.Lo, s.Hi)*max(reach(x), 1) <= maxTerm)):
		return s, fmt.Errorf("the values (%g to %g) or their slopes along %s overflow float64 in a transform; "+
			"scale them down, or use +Inf for nodes outside the domain", s.Min, s.Max, grid.AxisName(axis))
	}
	return s, nil
}

// mayOverflow reports whether values in the surveyed range could be too steep on the axis x.
func mayOverflow(s backend.Survey, x []float64) bool {
	for i := 1; i < len(x); i++ {
		if s.Max-s.Min > maxTerm*(x[i]-x[i-1]) {
			return true
		}
	}
	return false
}

// reach is the largest magnitude on an increasing axis.
func reach(x []float64) float64 { return max(-x[0], x[len(x)-1]) }

// checkProducts refuses given slopes whose products with the coordinates overflow.
func checkProducts(axis int, x, slopes []float64) error {
	if reach(x)*reach(slopes) > maxTerm {
		return fmt.Errorf("slopes up to %g times coordinates up to %g on axis %s overflow float64",
			reach(slopes), reach(x), grid.AxisName(axis))
	}
	return nil
}
