package transform

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
)

// Moreau describes the envelope M(x) = min over nodes y of f(y) + |x − y|²/(2λ) on one grid. The square is a sum
// over the axes, so M is one pass along each. Here axes may also decrease.
type Moreau struct {
	shape []int
	steps []step
}

// widestLambda bounds a pass's lambda and its inverse, on an axis of length about 1, so that no term overflows.
const widestLambda = 1e300

// NewMoreau prepares the passes. It refuses a λ so far from the squares of the coordinates that they overflow.
func NewMoreau(axes [][]float64, lambda float64) (*Moreau, error) {
	m := &Moreau{shape: grid.Shape(axes)}
	for _, a := range passOrder(m.shape, m.shape) {
		x, unit := isometric(axes[a])
		scaled := lambda / unit / unit
		if len(x) == 1 {
			scaled = 1 // no distance arises
		}
		if !(scaled >= 1/widestLambda && scaled <= widestLambda) {
			return nil, fmt.Errorf("lambda and the squared length of axis %s differ by more than float64 can hold; "+
				"rescale them", grid.AxisName(a))
		}
		m.steps = append(m.steps, step{axis: a, x: x, slopes: x, lambda: scaled})
	}
	return m, nil
}

// NewSquaredDistance is the envelope that turns values of 0 and +Inf into squared distances. They are measured
// in the unit returned, a power of two near the longest axis, so that no square overflows.
func NewSquaredDistance(axes [][]float64) (m *Moreau, unit float64, err error) {
	moved, units := make([][]float64, len(axes)), make([]float64, len(axes))
	for a, x := range axes {
		moved[a], units[a] = isometric(x)
		if len(x) > 1 {
			unit = max(unit, units[a])
		}
	}
	unit = cmp.Or(unit, 1)
	for a, x := range moved {
		if len(x) > 1 {
			moved[a] = affine(x, 0, unit/units[a])
		}
	}
	m, err = NewMoreau(moved, 0.5)
	if err != nil {
		return nil, 0, errors.New("the axes differ in length by more than float64 can square; rescale them")
	}
	return m, unit, nil
}

// isometric returns an increasing axis with the same distances, in a unit near its length. Nothing is rounded: the
// unit is a power of two, and an axis moves only if it is so far from 0 that its differences are exact (Sterbenz).
func isometric(x []float64) (moved []float64, unit float64) {
	lo, hi := min(x[0], x[len(x)-1]), max(x[0], x[len(x)-1])
	centre := 0.0
	if hi-lo <= max(-lo, hi)/2 {
		centre = x[len(x)/2]
	}
	unit = max(newUnitMap(lo, hi).scale, 0x1p-1022)
	if grid.Descending(x) {
		return affine(x, centre, -unit), unit
	}
	return affine(x, centre, unit), unit
}

// dividedBy returns the envelope that gives M/scale from f/scale.
func (m *Moreau) dividedBy(scale float64) *Moreau {
	scaled := &Moreau{shape: m.shape}
	for _, s := range m.steps {
		s.lambda *= scale
		scaled.steps = append(scaled.steps, s)
	}
	return scaled
}

// Run writes the envelope of src to dst, which may be src.
// If not nil, argmin receives the row-major positions of the minimisers.
func (m *Moreau) Run(
	ctx context.Context, device Device, src, dst backend.Buffer, argmin []int, report func(done, total int),
) error {
	for k := range m.steps {
		m.steps[k].argmax = nil
		if argmin != nil {
			m.steps[k].argmax = make([]int32, len(argmin))
		}
	}
	progress := counter{total: len(m.steps), report: report}
	c := chain{device: device, afterPass: progress.tick}
	defer c.release()
	if err := c.run(ctx, m.shape, m.steps, ends{src: src, dst: dst, check: true, last: true}); err != nil {
		return err
	}
	if err := checkNotEmpty(device, dst, new([1]float64)); err != nil {
		return err
	}
	if argmin != nil {
		traceArgmax(argmin, m.steps, m.shape)
	}
	return nil
}

// RunGrid is Run from host memory to host memory. out may be g.Values.
func (m *Moreau) RunGrid(
	ctx context.Context, device Device, g *grid.Grid, out []float64, argmin []int, report func(done, total int),
) error {
	values, value := g.Values, unitMap{scale: 1}
	if device.Info().Single {
		n, err := normalise(g)
		if err != nil {
			return err
		}
		values, value = n.Values, n.value
		m = m.dividedBy(value.scale)
	}
	src, err := backend.Import(device, values)
	if err != nil {
		return err
	}
	defer src.Release()
	dst := src
	if &out[0] != &values[0] {
		dst, err = device.Mirror(out)
		if err != nil {
			return err
		}
		defer dst.Release()
	}
	if err := m.Run(ctx, device, src, dst, argmin, report); err != nil {
		return err
	}
	if err := device.Download(out, dst); err != nil {
		return err
	}
	if value != (unitMap{scale: 1}) {
		for node, v := range out {
			out[node] = value.scale*v + value.centre
		}
	}
	return nil
}

// NewPlan returns a plan that repeats the envelope. Both of its sides are the grid.
func (m *Moreau) NewPlan(device Device) *Plan {
	return &Plan{chain: chain{device: device}, shape: [2][]int{m.shape, m.shape}, steps: [2][]step{m.steps, m.steps}}
}
