package fenchel

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/envelope/points"
)

// PointHull is the envelope of scattered points between the points as well as at them. It refers to the input,
// which must not change while the hull is in use. Its methods may be called concurrently.
type PointHull struct {
	lower       *points.Hull // of the negated values, if upper
	coordinates [][]float64
	values      []float64
	upper       bool
	shares      points.Shares
}

var errNoPointHull = errors.New("there is no hull; take it from the result of EnvelopePoints")

func (h *PointHull) build(ctx context.Context, threads int) (err error) {
	values := h.values
	if h.upper {
		values = slices.Clone(values)
		negateFinite(values)
	}
	h.shares = points.FindShares(h.coordinates)
	h.lower, err = points.New(ctx, h.shares.Rescale(h.coordinates), values, threads)
	return err
}

func negateFinite(values []float64) {
	for i, v := range values {
		if v <= math.MaxFloat64 {
			values[i] = -v
		}
	}
}

func (h *PointHull) warnings(ragged points.Ragged) (warnings []Message) {
	const thin = 1e-3
	if h.shares.Total != 0 {
		warnings = append(warnings, advice.Sprintf("the coordinates look like shares of %g that were rounded "+
			"in print, so those that just miss that sum were scaled to it (%d of the points, by up to %.2g)",
			h.shares.Total, h.shares.Points, h.shares.Miss))
	}
	if thickness := h.lower.Thickness(); thickness < thin {
		warnings = append(warnings, advice.Sprintf("the points are nearly flat: in one direction they spread over "+
			"only %.1g of their range. If a coordinate follows from the others but for rounding, leave it out; "+
			"otherwise that rounding decides the envelope", thickness))
	} else if ragged.Points > 0 {
		warnings = append(warnings, advice.Sprintf("the last digits of the coordinates decide the envelope at %d of "+
			"the points on the border: just inside %v it differs by %.3g, so the gap there may be that much too "+
			"small. If points belong on a slanted face of the border, write their coordinates with 15 digits",
			ragged.Points, pointAt(h.coordinates, ragged.Row), ragged.Drop))
	}
	return warnings
}

func (h *PointHull) export(r *points.Result) PointValues {
	if h.upper {
		negateFinite(r.Values)
		orientation{negated: true}.slopes(r.Gradient)
	}
	return PointValues{Values: r.Values, Gradient: r.Gradient, Width: r.Width, Rows: r.Rows, Weights: r.Weights}
}

// EnvelopeAt evaluates a hull at many points, given as a slice for each axis.
// Of the options it reads Gradient, Parts and Progress.
func (e *Engine) EnvelopeAt(
	ctx context.Context, hull *PointHull, coordinates [][]float64, options PointOptions,
) (*PointValues, error) {
	var result *PointValues
	report, err := e.runner().RunOnCPU(ctx, func(_ backend.Backend, threads int) (err error) {
		result, err = hull.evaluate(ctx, coordinates, options, threads)
		return err
	})
	if err != nil {
		return nil, err
	}
	result.Report = Report(report)
	return result, nil
}

func (h *PointHull) evaluate(
	ctx context.Context, coordinates [][]float64, options PointOptions, threads int,
) (*PointValues, error) {
	if h == nil || h.lower == nil {
		return nil, errNoPointHull
	}
	if len(coordinates) != len(h.coordinates) {
		return nil, fmt.Errorf("got %d coordinates, and the hull's points have %d",
			len(coordinates), len(h.coordinates))
	}
	if err := options.checkPlaces(coordinates, len(coordinates[0])); err != nil {
		return nil, err
	}
	how := options.internal()
	how.Threads = threads
	found, err := h.lower.At(ctx, h.shares.Rescale(coordinates), how)
	if err != nil {
		return nil, err
	}
	result := h.export(found)
	return &result, nil
}

// At evaluates the envelope at one point. The Node of each part is an input point. Outside the hull,
// the error wraps [ErrOutsideHull]. For many points, [Engine.EnvelopeAt] is faster.
func (h *PointHull) At(point ...float64) (*Split, error) {
	columns := slices.Collect(slices.Chunk(point, 1))
	found, err := h.evaluate(context.Background(), columns, PointOptions{Gradient: true, Parts: true}, 1)
	if err != nil {
		return nil, err
	}
	if math.IsInf(found.Values[0], 1) {
		return nil, fmt.Errorf("the point %v is %w", point, ErrOutsideHull)
	}
	s := &Split{Point: slices.Clone(point), Value: found.Values[0], Gradient: found.Gradient}
	s.Intercept = s.Value
	for a, column := range h.shares.Rescale(columns) {
		s.Intercept -= s.Gradient[a] * column[0]
	}
	for k, row := range found.Rows {
		if row >= 0 {
			s.Parts = append(s.Parts, SplitPart{
				Node: int(row), Point: pointAt(h.coordinates, int(row)), Value: h.values[row], Weight: found.Weights[k],
			})
		}
	}
	return s, nil
}

// Triangles returns the facets of a hull whose points span two dimensions, by their corners. Otherwise it is nil.
func (h *PointHull) Triangles() [][3]int {
	if h == nil || h.lower == nil {
		return nil
	}
	return h.lower.Triangles()
}
