package fenchel

import (
	"context"
	"errors"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/envelope/exact"
	"example.org/fenchel/internal/envelope/readout"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/transform"
	"example.org/fenchel/internal/sys/memory"
)

func (j *envelopeJob) doubleTransform(ctx context.Context, b backend.Backend, threads int, f *grid.Grid,
	result *EnvelopeResult) error {
	how := j.double
	how.Threads, how.Progress = threads, passProgress(j.Progress)
	how.Notice = func(seen transform.Findings) { result.Warnings = j.warningsAbout(seen, len(f.Axes)) }
	if err := transform.EnvelopeGrid(ctx, b, f, result.Grid.Values, how); err != nil {
		return err
	}
	result.Stages = []Stage{{"double transform", b.Info().Kind}}
	keep := exact.Options{Threads: threads, KeepHull: true}
	if j.Gradient && len(f.Axes) <= 2 {
		// A double transform is convex, so it is its own hull.
		bound := &grid.Grid{Axes: f.Axes, Values: result.Grid.Values}
		hull, _, err := exactEnvelope(ctx, bound, memory.Floats(len(f.Values)), keep)
		if err != nil {
			return err
		}
		result.Gradient = j.gradients(ctx, hull, threads)
	}
	if j.Hull {
		j.exactValues = memory.Floats(len(f.Values))
		hull, _, err := exactEnvelope(ctx, f, j.exactValues, keep)
		if err != nil {
			return err
		}
		result.Hull = &Hull{hull, j.input, j.view}
	}
	return nil
}

// warningsAbout says what in the data makes a double transform more than a little too low.
func (o EnvelopeOptions) warningsAbout(seen transform.Findings, dims int) (warnings []Message) {
	useExact := advice.Named("Method").To(Exact)
	if seen.StandIn != 0 {
		standIn := seen.StandIn
		if o.Upper {
			standIn = -standIn
		}
		warnings = append(warnings, advice.Sprintf("the value %g looks like a stand-in, as the others are at most "+
			"%.3g in size, and its rounding swamps them in a double transform; "+
			"use +Inf for nodes outside the domain, or %s", standIn, seen.Rest, useExact))
	}
	if seen.Absent && dims > 2 {
		warnings = append(warnings, advice.Sprintf("in 3-D and 4-D a double transform may be finite outside the "+
			"convex hull of the finite nodes; with %s it is +Inf there", useExact))
	}
	return warnings
}

// confirmRegions puts into contact each region that is only the double transform's own shortfall. A region
// stands if one of its nodes is clearly above its neighbours' chord, or else above the exact envelope.
// f is the input in the algorithms' orientation.
func (j *envelopeJob) confirmRegions(ctx context.Context, f *grid.Grid, pair *readout.Pair,
	result *EnvelopeResult) error {
	regions := pair.Suspects(result.Contact)
	if regions.Confirm(pair.BendsAway(j.Upper)) == 0 {
		return nil
	}
	known, err := j.findExactValues(ctx, f, pair.Threads)
	if err != nil {
		return err
	}
	if known {
		shape := j.input.Shape()
		regions.Confirm(func(node int) bool {
			node = j.view.node(node, shape)
			return j.exactValues[node] < f.Values[node]
		})
	}
	if left := regions.Dismiss(); !known {
		result.Warnings = append(result.Warnings, advice.Sprintf("%d regions count as contact because the data bend "+
			"the right way along every axis in them; they may hide a saddle, which %s would find",
			left, advice.Named("Method").To(Exact)))
	}
	return nil
}

// findExactValues sets exactValues, unless the grid is too large for the exact method to be the default.
func (j *envelopeJob) findExactValues(ctx context.Context, f *grid.Grid, threads int) (known bool, err error) {
	if j.exactValues != nil {
		return true, nil
	}
	shape := j.input.Shape()
	if len(f.Values) > defaultExactNodes(shape) || checkExactSize(shape) != nil ||
		j.checkMemory(exactCost(shape, false)+8*float64(len(f.Values))) != nil {
		return false, nil
	}
	j.exactValues = memory.Floats(len(f.Values))
	_, _, err = exactEnvelope(ctx, f, j.exactValues, exact.Options{Threads: threads})
	if errors.As(err, new(*memory.LimitError)) {
		return false, nil
	}
	return err == nil, err
}
