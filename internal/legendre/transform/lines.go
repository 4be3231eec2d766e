package transform

import (
	"context"
	"errors"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
)

// Batch is an array on the host whose lines are separate problems. Each transform of it is a single pass.
// It holds no NaN or −Inf, and may have lines with no finite node, whose results are +Inf.
type Batch struct {
	backend.Lines
	Values []float64
}

// Conditioned returns an increasing axis, moved and scaled without rounding to where slopes are safest.
// A hull is the same on both.
func Conditioned(x []float64) []float64 {
	axes, _ := conditioned([][]float64{x}, Dual{})
	return axes[0]
}

// LargestValue bounds the values whose slopes on the increasing axis x cannot overflow.
func LargestValue(x []float64) float64 {
	step := 1.0
	for i := 1; i < len(x); i++ {
		step = min(step, x[i]-x[i-1])
	}
	return maxTerm * step
}

// forDevice returns the batch as the device should see it, and the maps that lead back. These change
// nothing unless the device computes in float32.
func (b Batch) forDevice(device Device) (Batch, *normalised, error) {
	identity := &normalised{value: unitMap{scale: 1}, axis: []unitMap{{scale: 1}}}
	if !device.Info().Single {
		return b, identity, nil
	}
	n, err := normalise(&grid.Grid{Axes: [][]float64{b.X}, Values: b.Values})
	if errors.Is(err, grid.ErrAllOutside) {
		return b, identity, nil
	} else if err != nil {
		return b, nil, err
	}
	b.X, b.Values = n.Axes[0], n.Values
	return b, n, nil
}

// run makes one pass from the batch to out. A hull is kept on its own side of the data.
func (b Batch) run(ctx context.Context, device Device, pass backend.Pass, out []float64) error {
	return onDevice(device, &grid.Grid{Values: b.Values}, out, func(f Function, dst backend.Buffer) error {
		pass.Lines, pass.Src, pass.Dst, pass.Last = b.Lines, f.Values, dst, true
		if pass.Slopes == nil {
			pass.Cap = f.Values
		}
		return device.Pass(ctx, &pass)
	})
}

// Hulls writes each line's lower or upper hull to out. In float64 a vertex keeps its value bit for bit,
// and slack is 0. Otherwise slack bounds the rounding at a vertex.
func (b Batch) Hulls(ctx context.Context, device Device, upper bool, out []float64) (slack float64, err error) {
	scaled, n, err := b.forDevice(device)
	if err != nil {
		return 0, err
	}
	err = scaled.run(ctx, device, backend.Pass{Upper: upper, Negate: upper}, out)
	if err != nil || !device.Info().Single {
		return 0, err
	}
	for at, f := range b.Values {
		out[at] = n.value.scale*out[at] + n.value.centre
		if !math.IsInf(f, 1) && (out[at] < f) == upper {
			out[at] = f
		}
	}
	return Rounding(device) * n.value.scale, nil
}

// Survey returns the extreme values and slopes of all lines.
func (b Batch) Survey(ctx context.Context, device Device) (backend.Survey, error) {
	scaled, n, err := b.forDevice(device)
	if err != nil {
		return backend.Survey{}, err
	}
	values, err := backend.Import(device, scaled.Values)
	if err != nil {
		return backend.Survey{}, err
	}
	defer values.Release()
	s, err := device.Survey(ctx, values, scaled.Lines)
	s.Lo, s.Hi = s.Lo*n.slopeUnit(0), s.Hi*n.slopeUnit(0)
	s.Min, s.Max = n.value.scale*s.Min+n.value.centre, n.value.scale*s.Max+n.value.centre
	return s, err
}

// EstimateSlopes spreads slopes evenly over the range in which the conjugates of the surveyed lines bend.
func EstimateSlopes(slopes []float64, s backend.Survey, x []float64) {
	if s.Min > s.Max { // every line is empty
		s.Min, s.Max = 0, 0
	}
	fillEstimate(slopes, s, x)
}

// Conjugates writes each line's conjugate at increasing slopes to out, and its maximisers to argmax unless that
// is nil. An error calls the lines' axis by the given number.
func (b Batch) Conjugates(ctx context.Context, device Device, axis int, slopes, out []float64, argmax []int32) error {
	if err := checkProducts(axis, b.X, slopes); err != nil {
		return err
	}
	scaled, n, err := b.forDevice(device)
	if err != nil {
		return err
	}
	pass := backend.Pass{Slopes: n.slopes([][]float64{slopes})[0], Argmax: argmax}
	if err := scaled.run(ctx, device, pass, out); err != nil || !device.Info().Single {
		return err
	}
	for at, v := range out { // as in conjugateNormalised
		out[at] = n.value.scale*v + slopes[at/b.Inner%len(slopes)]*n.axis[0].centre - n.value.centre
	}
	return nil
}
