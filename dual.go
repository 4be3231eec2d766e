package fenchel

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/transform"
)

// DualKind is a way to choose the slopes of a double transform.
type DualKind string

// The kinds of dual grid (Contento, section 4.6).
const (
	// Uniform spreads the slopes evenly over their estimated range.
	Uniform DualKind = "uniform"
	// Adaptive crowds them around the slopes that bridge non-convex stretches of grid lines.
	Adaptive DualKind = "adaptive"
	// Progressive takes, step by step, all slopes of one grid line's hull and a few even
	// ones, and keeps the maximum of the results. Its memory does not grow with the steps.
	Progressive DualKind = "progressive"
)

// Defaults and limits of a DualGrid.
const (
	defaultFraction = 0.2
	defaultSteps    = 15
	maxSteps        = 1 << 20
	maxShards       = 1 << 20
)

// DualGrid describes the slopes of a double transform. The zero value is a uniform
// grid of the input's shape.
type DualGrid struct {
	Kind DualKind
	// Shape is the number of slopes on each axis; one entry serves all.
	// Progressive takes none.
	Shape []int
	// Extra holds slopes to add on each axis, in any order; one list serves all.
	// They are slopes of the envelope that is asked for, upper or lower.
	Extra [][]float64
	// Fraction, in (0, 1], of the slopes lie within Window of a bridging slope (Adaptive).
	// By default it is 0.2, and the window is chosen from the data.
	Fraction, Window float64
	// Steps is the number of grid lines whose slopes are used (Progressive); 15 by default.
	Steps int
	// Shard, if not zero, uses only a part of the slopes.
	Shard Shard
}

// Shard is part Index, from 1 to Count, of a dual grid. The pointwise maximum of all
// parts' lower envelopes, or minimum of upper ones, is the whole grid's result.
type Shard struct {
	Index, Count int
}

func (d DualGrid) isZero() bool {
	return d.Kind == "" && d.Shape == nil && d.Extra == nil && d.Fraction == 0 && d.Window == 0 &&
		d.Steps == 0 && d.Shard == Shard{}
}

// resolveDualShape expands a caller's dual shape, which defaults to the grid's.
func resolveDualShape(given, shape []int) ([]int, error) {
	switch len(given) {
	case 0:
		return slices.Clone(shape), nil
	case 1:
		given = slices.Repeat(given, len(shape))
	}
	if len(given) != len(shape) {
		return nil, fmt.Errorf("the dual grid %s has %d dimensions, and the grid has %d",
			grid.FormatShape(given), len(given), len(shape))
	}
	if slices.Min(given) < 1 || slices.Max(given) > grid.MaxAxis {
		return nil, fmt.Errorf("the dual grid is %s; each axis takes 1 to %d slopes",
			grid.FormatShape(given), grid.MaxAxis)
	}
	return slices.Clone(given), nil
}

func (d DualGrid) check() error {
	switch {
	case !(d.Fraction >= 0 && d.Fraction <= 1):
		return fmt.Errorf("the adaptive fraction is %g; it must be above 0 and at most 1", d.Fraction)
	case !(d.Window >= 0) || math.IsInf(d.Window, 0):
		return fmt.Errorf("the adaptive window is %g; it must be positive and finite", d.Window)
	case d.Steps < 0 || d.Steps > maxSteps:
		return fmt.Errorf("%d progressive steps were asked for; use 1 to %d", d.Steps, maxSteps)
	case d.Kind != Adaptive && (d.Fraction != 0 || d.Window != 0):
		return errors.New("a fraction and a window belong to the adaptive dual grid")
	case d.Kind != Progressive && d.Steps != 0:
		return errors.New("steps belong to the progressive dual grid")
	case d.Kind == Progressive && d.Shape != nil:
		return errors.New("the progressive dual grid takes its slopes from the data, so it has steps and no size")
	case d.Shard != Shard{} && (d.Shard.Index < 1 || d.Shard.Index > d.Shard.Count || d.Shard.Count > maxShards):
		return fmt.Errorf("shard %d/%d does not exist; use K/N with 1 ≤ K ≤ N ≤ %d",
			d.Shard.Index, d.Shard.Count, maxShards)
	}
	return nil
}

var (
	transformMethods = map[Method]transform.Method{
		Standard: transform.Standard, Modified: transform.Modified, Symmetric: transform.Symmetric,
	}
	transformDualKinds = map[DualKind]transform.DualKind{
		Uniform: transform.Uniform, Adaptive: transform.Adaptive, Progressive: transform.Progressive,
	}
)

// transformOptions checks d against a grid's shape and describes the lower envelope
// that the algorithms compute: that of −f if upper is set.
func (d DualGrid) transformOptions(method Method, shape []int, upper bool) (transform.EnvelopeOptions, error) {
	var o transform.EnvelopeOptions
	var known bool
	o.Method, known = transformMethods[method]
	if !known {
		return o, fmt.Errorf("method %q is not a double transform: standard, modified or symmetric", method)
	}
	o.Dual.Kind, known = transformDualKinds[cmp.Or(d.Kind, Uniform)]
	if !known {
		return o, fmt.Errorf("dual grid %q is not uniform, adaptive or progressive", d.Kind)
	}
	err := d.check()
	if err != nil {
		return o, err
	}
	o.Dual.Size, err = resolveDualShape(d.Shape, shape)
	if err != nil {
		return o, err
	}
	o.Dual.Extra, err = d.extraSlopes(len(shape), upper)
	if err != nil {
		return o, err
	}
	o.Dual.Fraction, o.Dual.Steps = cmp.Or(d.Fraction, defaultFraction), cmp.Or(d.Steps, defaultSteps)
	for a := range shape {
		o.Dual.Window[a] = d.Window
	}
	o.Shard, o.Shards = max(d.Shard.Index-1, 0), d.Shard.Count
	return o, nil
}

func (d DualGrid) extraSlopes(dims int, negated bool) ([][]float64, error) {
	if len(d.Extra) == 0 {
		return nil, nil
	}
	if len(d.Extra) != 1 && len(d.Extra) != dims {
		return nil, fmt.Errorf("added slopes are given for %d axes, and the grid has %d", len(d.Extra), dims)
	}
	extra := make([][]float64, dims)
	for a := range extra {
		for _, s := range d.Extra[a%len(d.Extra)] {
			if math.IsNaN(s) || math.IsInf(s, 0) {
				return nil, fmt.Errorf("an added slope on axis %s is %v; slopes must be finite", grid.AxisName(a), s)
			}
			if negated {
				s = -s
			}
			extra[a] = append(extra[a], s)
		}
	}
	return extra, nil
}
