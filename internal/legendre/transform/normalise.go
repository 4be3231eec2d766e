package transform

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// affine returns (x − centre) / scale.
func affine(x []float64, centre, scale float64) []float64 {
	mapped := memory.Floats(len(x))
	for i, v := range x {
		mapped[i] = (v - centre) / scale
	}
	return mapped
}

// conditioned changes coordinates in ways that round nothing, and that the envelope does
// not notice. An axis far from 0 moves onto it, so that slope·x stays small; by Sterbenz's lemma,
// the difference of two numbers within a factor of 2 of each other is exact.
// One of extreme size is scaled by a power of two, so that slopes neither overflow nor underflow.
func conditioned(axes [][]float64, d Dual) ([][]float64, Dual) {
	const extreme = 0x1p64
	axes, d.Extra = slices.Clone(axes), slices.Clone(d.Extra)
	for a, x := range axes {
		if x[len(x)-1]-x[0] <= reach(x)/2 {
			axes[a] = affine(x, x[len(x)/2], 1)
		}
		size := reach(axes[a])
		if size == 0 || (size > 1/extreme && size < extreme) {
			continue
		}
		scale := max(newUnitMap(0, size).scale, 0x1p-1022)
		scaled := affine(axes[a], 0, scale)
		if grid.CheckAxes([][]float64{scaled}) == nil { // unless its finest steps underflow
			axes[a], d.Window[a] = scaled, d.Window[a]*scale
			if a < len(d.Extra) {
				d.Extra[a] = affine(d.Extra[a], 0, 1/scale)
			}
		}
	}
	return axes, d
}

// unitMap sends an interval into [−1, 1]. The scale is a power of two, so it rounds nothing.
type unitMap struct{ centre, scale float64 }

func newUnitMap(lo, hi float64) unitMap {
	_, exponent := math.Frexp(hi/2 - lo/2)
	return unitMap{centre: lo/2 + hi/2, scale: math.Ldexp(1, min(exponent, 1023))}
}

// normalised is a grid moved into the unit box, where float32 loses least.
type normalised struct {
	grid.Grid
	value unitMap
	axis  []unitMap
	// given has the range of the values as they were, and no slopes.
	given backend.Survey
}

func normalise(g *grid.Grid) (*normalised, error) {
	lo, hi, absent := math.Inf(1), math.Inf(-1), false
	for _, v := range g.Values {
		if math.IsInf(v, 1) {
			absent = true
		} else {
			lo, hi = min(lo, v), max(hi, v)
		}
	}
	if math.IsInf(lo, 1) {
		return nil, grid.ErrAllOutside
	}
	if math.IsNaN(lo) || math.IsInf(lo, -1) {
		return nil, backend.ErrBadValue
	}
	n := &normalised{value: newUnitMap(lo, hi), given: backend.Survey{Min: lo, Max: hi, Absent: absent}}
	n.Values = affine(g.Values, n.value.centre, n.value.scale)
	for _, x := range g.Axes {
		m := newUnitMap(x[0], x[len(x)-1])
		n.axis, n.Axes = append(n.axis, m), append(n.Axes, affine(x, m.centre, m.scale))
	}
	return n, nil
}

// slopeUnit is the original slope of a normalised slope of 1.
func (n *normalised) slopeUnit(axis int) float64 { return n.value.scale / n.axis[axis].scale }

func (n *normalised) slopes(original [][]float64) [][]float64 {
	var scaled [][]float64
	for a, slopes := range original {
		scaled = append(scaled, affine(slopes, 0, n.slopeUnit(a)))
	}
	return scaled
}

// conjugateNormalised uses f*(s) = scale·g*(s/unit) + s·centre − value centre.
func conjugateNormalised(ctx context.Context, device Device, g *grid.Grid, out []float64, o ConjugateOptions) error {
	n, err := normalise(g)
	if err != nil {
		return err
	}
	scaled := o
	scaled.Slopes = n.slopes(o.Slopes)
	err = onDevice(device, &n.Grid, out, func(f Function, dst backend.Buffer) error {
		return Conjugate(ctx, device, f, dst, scaled)
	})
	if err != nil {
		return err
	}
	for a, slopes := range scaled.Slopes {
		if o.Estimate[a] {
			copy(o.Slopes[a], affine(slopes, 0, 1/n.slopeUnit(a)))
		}
	}
	grid.EachNode(o.Slopes, func(node int, s []float64) {
		shift := -n.value.centre
		for a, m := range n.axis {
			shift += s[a] * m.centre
		}
		out[node] = n.value.scale*out[node] + shift
	})
	return nil
}

// envelopeNormalised uses the fact that the envelope commutes with affine maps of the axes and the values.
func envelopeNormalised(
	ctx context.Context, device Device, g *grid.Grid, out []float64, o EnvelopeOptions,
) (absent bool, err error) {
	n, err := normalise(g)
	if err != nil {
		return false, err
	}
	if err := o.notify(ctx, device, OnHost(g), n.given); err != nil {
		return false, err
	}
	o.Notice = nil
	o.Dual.Extra = n.slopes(o.Dual.Extra)
	for a := range g.Axes {
		o.Dual.Window[a] /= n.slopeUnit(a)
	}
	absent, err = envelopeAsGiven(ctx, device, &n.Grid, out, o)
	if err != nil {
		return false, err
	}
	for node, v := range out {
		out[node] = min(n.value.scale*v+n.value.centre, g.Values[node])
	}
	return absent, nil
}
