package fenchel

import (
	"context"
	"errors"
	"math"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/transform"
	"example.org/fenchel/internal/sys/memory"
)

// MoreauOptions configures [Engine.Moreau].
type MoreauOptions struct {
	// Mask reads the values as a set of nodes: f is 0 where they are finite and not zero, and +Inf elsewhere.
	Mask bool
	// Distance gives each node's distance to the set in place of the envelope, and does not use lambda.
	// Without Mask, every value must be 0 or +Inf.
	Distance bool
	// Argmin asks for the minimisers.
	Argmin bool
	// Into, if not nil, receives the values in place of a new array.
	Into     []float64
	Progress func(Progress)
}

// MoreauResult is a Moreau envelope or a distance transform.
type MoreauResult struct {
	// Grid has the input's axes.
	Grid *Grid
	// Argmin holds, for each node, the position in the input's Values of a node that attains the minimum:
	// the proximal point, or the nearest node of a mask. It is nil unless asked for.
	Argmin []int
	Report
}

// Moreau returns the Moreau envelope
//
//	M(x) = min over the nodes y of f(y) + |x − y|²/(2·lambda)
//
// at every node x, in linear time. Each value is evaluated at its minimiser, so it rounds as that one sum does.
// On values of 0 and +Inf, with lambda ½, it is the squared Euclidean distance transform.
func (e *Engine) Moreau(ctx context.Context, g *Grid, lambda float64, options MoreauOptions) (*MoreauResult, error) {
	if err := g.internal().CheckLayout(); err != nil {
		return nil, err
	}
	if err := checkInto(options.Into, len(g.Values), g.Values); err != nil {
		return nil, err
	}
	result, err := e.moreau(ctx, g.Axes, lambda, options, func(job *moreauJob) error {
		if !options.Mask && !options.Distance {
			job.values = g.Values
			return nil
		}
		return options.readSet(job.values, g.Values, 0, g.Axes, job.threads)
	})
	return result, nameBadValue(err, g)
}

// moreauJob is the input of the passes. Its values are at first the array of the result, to be filled or replaced.
type moreauJob struct {
	passes  *transform.Moreau
	values  []float64
	threads int
}

func (e *Engine) moreau(
	ctx context.Context, axes [][]float64, lambda float64, options MoreauOptions, prepare func(*moreauJob) error,
) (*MoreauResult, error) {
	shape := grid.Shape(axes)
	need, work := transform.ConjugateCost(shape, shape, options.Argmin)
	if err := memory.Check("a Moreau envelope of "+grid.FormatShape(shape)+" nodes", need); err != nil {
		return nil, err
	}
	passes, unit, err := options.passes(axes, lambda)
	if err != nil {
		return nil, err
	}
	result := &MoreauResult{}
	moved := 2 * float64(grid.Size(shape))
	report, err := e.runner().RunTransform(ctx, work, moved, func(b backend.Backend, threads int) error {
		out := outputArray(options.Into, grid.Size(shape))
		job := moreauJob{passes: passes, values: out, threads: threads}
		if err := prepare(&job); err != nil {
			return err
		}
		if options.Argmin {
			result.Argmin = make([]int, len(out))
		}
		f := &grid.Grid{Axes: axes, Values: job.values}
		if err := job.passes.RunGrid(ctx, b, f, out, result.Argmin, passProgress(options.Progress)); err != nil {
			return err
		}
		if options.Distance {
			takeRoots(out, unit, threads)
		}
		result.Grid = &Grid{Axes: axes, Values: out}
		return nil
	})
	if err != nil {
		return nil, options.explain(err)
	}
	result.Report = Report(report)
	return result, nil
}

// passes prepares the envelope. For a distance it gives the square, in a unit that keeps squares within range.
func (o MoreauOptions) passes(axes [][]float64, lambda float64) (passes *transform.Moreau, unit float64, err error) {
	if o.Distance {
		return transform.NewSquaredDistance(axes)
	}
	if !(lambda > 0) || math.IsInf(lambda, 1) {
		return nil, 0, advice.Errorf("%s is %g, and must be positive and finite", advice.Named("Lambda"), lambda)
	}
	passes, err = transform.NewMoreau(axes, lambda)
	return passes, 1, err
}

func (o MoreauOptions) explain(err error) error {
	if o.Mask && errors.Is(err, grid.ErrAllOutside) {
		return errors.New("no node of the mask is set, so there is nothing to measure a distance to")
	}
	return err
}
