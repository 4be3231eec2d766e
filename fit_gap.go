package fenchel

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/solve/scatter"
	"gonum.org/v1/gonum/floats"
)

// warningGap is the distance from convexity, as a share of the fit's range, that earns a warning.
const warningGap = 0.01

// measureGridGap sets result.Gap, and puts the envelope in the fit's place if the options ask for it.
func (e *Engine) measureGridGap(ctx context.Context, result *FitResult, data *fit.Data, options *FitOptions) error {
	start := time.Now()
	defer func() { result.ComputeTime += time.Since(start) }()
	squeezed := &Grid{Values: result.Grid.Values}
	for _, axis := range result.Grid.Axes {
		if len(axis) > 1 {
			squeezed.Axes = append(squeezed.Axes, axis)
		}
	}
	if len(squeezed.Axes) == 2 { // quick enough to finish after an interruption
		ctx = context.WithoutCancel(ctx)
	}
	result.Gap = math.NaN()
	envelope, err := e.Envelope(ctx, squeezed, EnvelopeOptions{Upper: data.Concave})
	if err != nil {
		return fmt.Errorf("the envelope of the fit: %w", err)
	}
	return result.compare(squeezed.Values, envelope.Grid.Values, data, options)
}

// measurePointGap is measureGridGap for a fit on an auxiliary grid.
func (e *Engine) measurePointGap(ctx context.Context, result *PointFit, data *fit.Data, options *FitOptions) error {
	start := time.Now()
	defer func() { result.ComputeTime += time.Since(start) }()
	result.Gap = math.NaN()
	wanted := PointOptions{Upper: data.Concave, Gradient: options.Envelope}
	envelope, err := e.EnvelopePoints(ctx, result.points, result.Values, wanted)
	if err != nil {
		return fmt.Errorf("the envelope of the fit: %w", err)
	}
	if err := result.compare(result.Values, envelope.Values, data, options); err != nil || !options.Envelope {
		return err
	}
	planes := scatter.NewPlanes(result.points, result.Values, envelope.Gradient, data.Concave)
	result.Model, result.Grid = modelOf(planes.Finite()), nil
	result.warnOfBrokenTrends(options.Monotone)
	return nil
}

// warnOfBrokenTrends looks at the model's planes. An envelope of scattered values need not keep their trends.
func (r *FitResult) warnOfBrokenTrends(trends []Trend) {
	const rounding = 1e-9 // of the steepest slope
	for axis, trend := range trends {
		slopes := r.Model.Slopes[axis]
		flat := rounding * floats.Norm(slopes, math.Inf(1))
		against := floats.Count(func(slope float64) bool { return float64(trend)*slope < -flat }, slopes)
		if against > 0 {
			r.Warnings = append(r.Warnings, advice.Sprintf(
				"the envelope slopes against the trend of axis %d at %d of %d points; %s keeps the trends",
				axis+1, against, len(slopes), advice.Named("Method").To(FitExact)))
		}
	}
}

// compare sets Gap from the fit's values and their envelope. Then it replaces the values, or warns if they are far off.
func (r *FitResult) compare(values, envelope []float64, data *fit.Data, options *FitOptions) error {
	least, most := math.Inf(1), math.Inf(-1)
	r.Gap = 0
	for i, value := range values {
		if !math.IsInf(value, 1) {
			r.Gap, least, most = max(r.Gap, math.Abs(value-envelope[i])), min(least, value), max(most, value)
		}
	}
	exact := advice.Named("Method").To(FitExact)
	if options.Envelope {
		if err := data.CheckBounds(envelope); err != nil {
			return advice.Errorf("%w: %w; use %s", errBrokenBound, err, exact)
		}
		copy(values, envelope)
		data.Confine(values)
		r.Objective = data.Objective(values)
		return nil
	}
	const rounding = 0x1p-40
	if r.Gap > warningGap*(most-least)+rounding*max(most, -least) {
		remedy := advice.Sprintf("%s fits among all such functions, and %s returns this fit's envelope",
			exact, advice.Named("Envelope"))
		if r.Method == FitStencil {
			remedy = advice.Sprintf("a wider %s comes closer, %s", advice.Named("Stencil"), remedy)
		}
		shape := "convex"
		if data.Concave {
			shape = "concave"
		}
		r.Warnings = append(r.Warnings, advice.Sprintf(
			"the fit is %.3g from a %s function, which is %.2g%% of its range; %s",
			r.Gap, shape, 100*r.Gap/(most-least), remedy))
	}
	return nil
}

var errBrokenBound = errors.New("the fit's envelope breaks a bound")
