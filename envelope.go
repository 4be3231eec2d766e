package fenchel

import (
	"cmp"
	"context"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/memory"
	"example.org/fenchel/internal/transform"
)

// Method is a way to compute a convex envelope.
type Method string

// The double transforms give lower bounds that tighten as the dual grid grows.
const (
	// Standard discretises the slopes of every axis.
	Standard Method = "standard"
	// Modified leaves the slopes of the last axis continuous; it is faster and closer.
	Modified Method = "modified"
	// Symmetric is the maximum of Modified over each choice of continuous axis.
	Symmetric Method = "symmetric"
)

// EnvelopeOptions configures [Engine.Envelope].
type EnvelopeOptions struct {
	Method Method
	// Dual chooses the slopes of a double transform.
	Dual DualGrid
	// Upper asks for the least concave function above f. +Inf still means outside the domain.
	Upper bool
	// Into, if not nil, receives the values in place of a new array.
	Into     []float64
	Progress func(Progress)
}

// EnvelopeResult is a convex envelope.
type EnvelopeResult struct {
	// Grid shares the input's axes.
	Grid   *Grid
	Method Method
	Report
}

// Envelope returns the greatest convex function below g, at g's nodes.
func (e *Engine) Envelope(ctx context.Context, g *Grid, options EnvelopeOptions) (*EnvelopeResult, error) {
	if err := g.internal().CheckLayout(); err != nil {
		return nil, err
	}
	if err := checkInto(options.Into, len(g.Values), g.Values); err != nil {
		return nil, err
	}
	shape, method := g.Shape(), cmp.Or(options.Method, Symmetric)
	how, err := options.Dual.transformOptions(method, shape, options.Upper)
	if err != nil {
		return nil, err
	}
	view := orientationOf(g.Axes, options.Upper)
	need, work := how.Cost(shape)
	if !view.isIdentity() {
		need += 8 * float64(len(g.Values))
	}
	if err := memory.Check("the envelope of a "+grid.FormatShape(shape)+" grid", need); err != nil {
		return nil, err
	}
	result := &EnvelopeResult{Method: method}
	report, err := e.runner().Run(ctx, work, func(b backend.Backend, threads int) error {
		how.Threads, how.Progress = threads, passProgress(options.Progress)
		values := outputArray(options.Into, len(g.Values))
		if err := transform.EnvelopeGrid(ctx, b, view.grid(g), values, how); err != nil {
			return err
		}
		view.apply(values, shape)
		result.Grid = &Grid{Axes: g.Axes, Values: values}
		return nil
	})
	if err != nil {
		return nil, nameBadValue(err, g)
	}
	result.Report = Report(report)
	return result, nil
}
