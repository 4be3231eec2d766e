package fenchel

import (
	"context"
	"errors"
	"slices"

	"example.org/fenchel/internal/along"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// ConjugateAlong returns the conjugate of every line along an axis, counted from 0, each on its own. All lines
// share one list of slopes, which takes the axis's place in the result, so Slopes and DualShape have one entry.
// NaN and +Inf nodes are skipped. A line that has no others is +Inf throughout, and its Argmax is −1.
func (e *Engine) ConjugateAlong(
	ctx context.Context, g *Grid, axis int, options ConjugateOptions,
) (*ConjugateResult, error) {
	plan, err := planInMemory(g, axis)
	if err != nil {
		return nil, err
	}
	plan.outLen, err = options.slopeCount(plan)
	if err != nil {
		return nil, err
	}
	size := grid.Size(plan.outShape())
	if err := checkInto(options.Into, size, g.Values); err != nil {
		return nil, err
	}
	need := 16*float64(len(g.Values)) + 8*float64(size) // with a copy of the input, turned or without its NaN
	if options.Argmax {
		need += 12 * float64(size)
	}
	if err := memory.Check("conjugates on a "+grid.FormatShape(plan.outShape())+" grid", need); err != nil {
		return nil, err
	}
	values := outputArray(options.Into, size)
	result, err := options.runAlong(ctx, e, linesInMemory{g, values}, plan)
	if err != nil {
		return nil, err
	}
	result.Grid.Values = values
	return result, nil
}

// slopeCount checks the options for a conjugate along one axis.
func (o ConjugateOptions) slopeCount(plan linePlan) (int, error) {
	if len(o.Slopes) > 1 || len(o.DualShape) > 1 {
		return 0, errors.New("a conjugate along one axis takes one list of slopes, or one number of them")
	}
	dualShape, err := o.dualShape([]int{len(plan.axes[plan.axis])})
	if err != nil {
		return 0, err
	}
	return dualShape[0], memory.Check("the list of slopes", 8*float64(dualShape[0]))
}

// runAlong returns a result without its values.
func (o ConjugateOptions) runAlong(
	ctx context.Context, e *Engine, source lineSource, plan linePlan,
) (*ConjugateResult, error) {
	how, dual := o.internal([]int{plan.outLen})
	plan.view.negated, plan.view.reversed[plan.axis] = o.Concave, grid.Descending(plan.axes[plan.axis])
	plan.outView.negated, plan.outView.reversed[plan.axis] = o.Concave, dual.reversed[0]
	plan.progress = o.Progress
	result := &ConjugateResult{}
	if o.Argmax {
		result.Argmax = make([]int, grid.Size(plan.outShape()))
	}
	var c along.Conjugates
	report, err := source.run(ctx, e, plan, func(b backend.Backend, lines sweep) error {
		c = along.Conjugates{Device: b, Axis: plan.axis, Slopes: how.Slopes[0]}
		if how.Estimate[0] {
			err := lines(0, func(block along.Block, _ []float64) error { return c.Survey(ctx, block) })
			if err != nil {
				return err
			}
		}
		return lines(plan.outLen, func(block along.Block, out []float64) error {
			return c.Compute(ctx, block, out, result.Argmax)
		})
	})
	if err != nil {
		return nil, err
	}
	if o.Argmax {
		reverseAxes(result.Argmax, plan.outShape(), plan.outView.reversed)
		shape := grid.Shape(plan.axes)
		for at, node := range result.Argmax {
			if node >= 0 {
				result.Argmax[at] = plan.view.node(node, shape)
			}
		}
	}
	result.Grid = &Grid{Axes: slices.Clone(plan.axes)}
	result.Grid.Axes[plan.axis] = dual.slopeAxes(how.Slopes)[0]
	result.Report, result.SkippedNodes, result.EmptyLines = report, c.SkippedNodes, c.EmptyLines
	result.Warnings = emptyGridWarning(c.EmptyLines, plan)
	if c.OnlyEndsAttain() {
		result.Warnings = o.otherKindWarnings([]int{plan.axis})
	}
	return result, nil
}
