package fenchel

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/parallel"
)

// DistanceOptions configures [Engine.DistanceTransform].
type DistanceOptions struct {
	// Squared gives the squares of the distances, which are exact on integer coordinates.
	Squared bool
	// Argmin asks for each node's nearest node of the mask.
	Argmin bool
	// Into, if not nil, receives the values in place of a new array.
	Into     []float64
	Progress func(Progress)
}

// nodesPerChunk is a thread's share of a loop that does little for each node.
const nodesPerChunk = 1 << 16

// DistanceTransform returns the Euclidean distance from each node of a grid to the nearest node at which mask is
// true. mask is row-major, as a [Grid]'s values are. It is [Engine.Moreau] with Mask, from a byte a node.
func (e *Engine) DistanceTransform(
	ctx context.Context, axes [][]float64, mask []bool, options DistanceOptions,
) (*MoreauResult, error) {
	if err := grid.CheckAxes(axes); err != nil {
		return nil, err
	}
	if shape := grid.Shape(axes); len(mask) != grid.Size(shape) {
		return nil, fmt.Errorf("the mask holds %d values, and the axes make %s", len(mask), grid.FormatShape(shape))
	}
	if err := checkInto(options.Into, len(mask), nil); err != nil {
		return nil, err
	}
	const squaring = 0.5 // the lambda at which |x − y|²/(2·lambda) is the square itself
	how := MoreauOptions{
		Mask: true, Distance: !options.Squared, Argmin: options.Argmin, Into: options.Into, Progress: options.Progress,
	}
	return e.moreau(ctx, axes, squaring, how, func(job *moreauJob) error {
		if !options.Argmin {
			job.passes = job.passes.SweepMask(job.values, mask, job.threads)
			return nil
		}
		parallel.For(job.threads, len(mask), nodesPerChunk, func(_, lo, hi int) {
			for node := lo; node < hi; node++ {
				job.values[node] = indicator(mask[node])
			}
		})
		return nil
	})
}

// indicator is 0 in a set and +Inf outside. It takes no branch, since a mask may be random.
func indicator(set bool) float64 {
	bits := math.Float64bits(math.Inf(1))
	if set {
		bits = 0
	}
	return math.Float64frombits(bits)
}

// readSet writes the indicator of the set that values describe. They are those of a grid, from position first on.
func (o MoreauOptions) readSet(out, values []float64, first int, axes [][]float64, threads int) error {
	unfit := func(v float64) bool {
		if o.Mask {
			return math.IsNaN(v) || math.IsInf(v, -1)
		}
		return v != 0 && !math.IsInf(v, 1)
	}
	var failed atomic.Bool
	parallel.For(threads, len(values), nodesPerChunk, func(_, lo, hi int) {
		for node := lo; node < hi; node++ {
			if unfit(values[node]) {
				failed.Store(true)
				return
			}
			out[node] = indicator((values[node] != 0) == o.Mask && !math.IsInf(values[node], 1))
		}
	})
	if !failed.Load() {
		return nil
	}
	node := slices.IndexFunc(values, unfit)
	place := (&grid.Grid{Axes: axes}).DescribeNode(first + node)
	if o.Mask {
		return fmt.Errorf("the mask is %g at %s", values[node], place)
	}
	return advice.Errorf("a distance needs values of 0 and +Inf, and the one at %s is %g; "+
		"to measure to the nodes that are not zero, use %s", place, values[node], advice.Named("Mask"))
}

// takeRoots turns squared distances, in the given unit of length, into distances.
func takeRoots(values []float64, unit float64, threads int) {
	parallel.For(threads, len(values), nodesPerChunk, func(_, lo, hi int) {
		part := values[lo:hi]
		for node, square := range part {
			part[node] = unit * math.Sqrt(square)
		}
	})
}
