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
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/progress"
)

// MaxPointDims is the most coordinates that [Engine.EnvelopePoints] takes.
const MaxPointDims = 12

// PointOptions configures [Engine.EnvelopePoints] and [Engine.EnvelopeAt].
type PointOptions struct {
	// Upper asks for the least concave function above the points. +Inf still leaves a point out.
	Upper bool
	// Gradient and Parts ask for the fields of [PointValues] that name them.
	Gradient, Parts bool
	// Phases, if not nil, names the curve that each point belongs to. The hull is taken over all of them;
	// the names decide only which of its edges are common tangents.
	Phases []string
	// Threshold is the largest gap that counts as contact.
	Threshold float64
	Progress  func(Progress)
}

// PointValues is an envelope at a list of points.
type PointValues struct {
	// Values is +Inf outside the convex hull of the points that have a finite value.
	Values []float64
	// Gradient holds a subgradient at each point (a supergradient, if Upper), with its components
	// side by side. It is NaN where the envelope is +Inf.
	Gradient []float64
	// Rows and Weights come with Parts. They have Width entries for each point: the input points that it
	// splits into, heaviest first, and then −1 with the weight 0. A point on the hull splits into itself.
	Width   int
	Rows    []int32
	Weights []float64
	Report
}

// PointEnvelope is the envelope of scattered points. Its arrays are in the order of the input.
type PointEnvelope struct {
	// A point on the hull has its own value, bit for bit.
	PointValues
	// Gap is |value − envelope|, and +Inf where the value is. Contact marks the gaps up to Threshold.
	Gap     []float64
	Contact []bool
	// Span is the number of dimensions that the points span.
	Span int
	// Tangents, in order of x, are given for points with one coordinate. Their Nodes are input points. A tangent
	// joins two phases, or passes under a point of the phase that it touches at both ends.
	Tangents []Tangent
	Hull     *PointHull
	Warnings []Message
}

// EnvelopePoints returns the greatest convex function below scattered points, at those points.
// coordinates has a slice for each of 1 to [MaxPointDims] axes. Points may repeat, tie, or span fewer dimensions.
// A value of +Inf leaves its point out of the hull. The work is done on the CPU.
//
// Coordinates are taken to be good to about 14 digits: a point that close to a face of the hull lies on it.
func (e *Engine) EnvelopePoints(
	ctx context.Context, coordinates [][]float64, values []float64, options PointOptions,
) (*PointEnvelope, error) {
	if err := options.check(coordinates, values); err != nil {
		return nil, err
	}
	hull := &PointHull{coordinates: coordinates, values: values, upper: options.Upper}
	result := &PointEnvelope{Hull: hull}
	report, err := e.runner().RunOnCPU(ctx, func(_ backend.Backend, threads int) error {
		if err := hull.build(ctx, threads); err != nil {
			return err
		}
		how := options.internal()
		how.RoundingStep = points.RoundingStep(coordinates)
		found, err := hull.lower.Own(ctx, how)
		if err != nil {
			return err
		}
		result.PointValues, result.Contact = hull.export(found), found.Contact
		result.Warnings = hull.warnings(found.Ragged)
		result.readOut(options)
		return nil
	})
	if err != nil {
		return nil, err
	}
	result.Report, result.Span = Report(report), hull.lower.Span()
	return result, nil
}

func (o PointOptions) internal() points.Options {
	return points.Options{Gradient: o.Gradient, Parts: o.Parts, Progress: progress.Passes(o.Progress)}
}

func (o PointOptions) check(coordinates [][]float64, values []float64) error {
	dims, n := len(coordinates), len(values)
	switch {
	case dims < 1 || dims > MaxPointDims:
		return fmt.Errorf("the points have %d coordinates; an envelope takes 1 to %d", dims, MaxPointDims)
	case n == 0:
		return errors.New("there are no points")
	case o.Phases != nil && len(o.Phases) != n:
		return fmt.Errorf("there are %d phase names for %d points", len(o.Phases), n)
	case !(o.Threshold >= 0) || math.IsInf(o.Threshold, 0):
		return advice.Errorf("%s is %v; it must be finite and at least 0", advice.Named("Threshold"), o.Threshold)
	}
	if err := o.checkPlaces(coordinates, n); err != nil {
		return err
	}
	if i := slices.IndexFunc(values, func(v float64) bool { return !(v >= -math.MaxFloat64) }); i >= 0 {
		return fmt.Errorf("point %d at %v has the value %v; values must be finite, or +Inf to leave a point out",
			i, pointAt(coordinates, i), values[i])
	}
	if !slices.ContainsFunc(values, func(v float64) bool { return v <= math.MaxFloat64 }) {
		return errors.New("every value is +Inf, so there is no envelope")
	}
	return nil
}

// checkPlaces requires n finite points, and room for the work.
func (o PointOptions) checkPlaces(coordinates [][]float64, n int) error {
	if n > points.MaxPoints {
		return fmt.Errorf("there are %d points; an envelope takes at most %d", n, points.MaxPoints)
	}
	for a, column := range coordinates {
		if len(column) != n {
			return fmt.Errorf("coordinate %d has %d numbers, for %d points", a, len(column), n)
		}
		if i := slices.IndexFunc(column, func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }); i >= 0 {
			return fmt.Errorf("coordinate %d of point %d is %v; coordinates must be finite", a, i, column[i])
		}
	}
	return memory.Check(fmt.Sprintf("the envelope at %d points", n), points.Cost(n, len(coordinates), o.internal()))
}

func pointAt(coordinates [][]float64, i int) []float64 {
	point := make([]float64, len(coordinates))
	for a, column := range coordinates {
		point[a] = column[i]
	}
	return point
}

// readOut adds what follows from the values.
func (r *PointEnvelope) readOut(options PointOptions) {
	values := r.Hull.values
	r.Gap = memory.Floats(len(values))
	for i, f := range values {
		if f > math.MaxFloat64 {
			r.Gap[i] = f
			continue
		}
		r.Gap[i] = math.Abs(f - r.Values[i])
		r.Contact[i] = r.Gap[i] <= options.Threshold
	}
	if len(r.Hull.coordinates) == 1 {
		r.Tangents = commonTangents(r.Hull.coordinates[0], values, r.Contact, options.Phases)
	}
}
