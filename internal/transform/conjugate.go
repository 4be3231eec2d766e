package transform

import (
	"context"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
)

// ConjugateOptions describes one transform.
type ConjugateOptions struct {
	// Slopes holds each axis's slopes, already of their final length.
	Slopes [][]float64
	// Estimate marks the axes whose slopes are to be filled in.
	Estimate [grid.MaxDims]bool
	// Argmax, if not nil, receives for each slope the row-major position of a maximiser.
	Argmax   []int
	Progress func(done, total int)
}

// conjugateSteps factorises the transform (section 4.1). Each pass but the last
// stores minus its result, which is the next pass's input. The strided first axis
// comes last, so that a fresh output array is first written in order.
func conjugateSteps(axes, slopes [][]float64) []step {
	var steps []step
	for a := len(axes) - 1; a >= 0; a-- {
		steps = append(steps, step{axis: a, x: axes[a], slopes: slopes[a], negate: a > 0})
	}
	return steps
}

// Conjugate writes f*(s) = max over nodes of s·x − f(x) to dst.
func Conjugate(ctx context.Context, device Device, f Function, dst backend.Buffer, o ConjugateOptions) error {
	surveyed := false
	for a, slopes := range o.Slopes {
		if o.Estimate[a] {
			s, err := f.survey(ctx, device, a)
			if err != nil {
				return err
			}
			fillEstimate(slopes, s, f.Axes[a])
			surveyed = true
		}
		if err := checkProducts(a, f.Axes[a], slopes); err != nil {
			return err
		}
	}
	steps, shape := conjugateSteps(f.Axes, o.Slopes), grid.Shape(f.Axes)
	if o.Argmax != nil {
		for k, s := range steps {
			shape[s.axis] = len(s.slopes)
			steps[k].argmax = make([]int32, grid.Size(shape))
		}
	}
	progress := counter{total: len(steps), report: o.Progress}
	c := chain{device: device, afterPass: progress.tick}
	defer c.release()
	if err := c.run(ctx, grid.Shape(f.Axes), steps, ends{src: f.Values, dst: dst, check: !surveyed, last: true}); err != nil {
		return err
	}
	if err := checkNotEmpty(device, dst, new([1]float64)); err != nil {
		return err
	}
	if o.Argmax != nil {
		traceArgmax(o.Argmax, steps)
	}
	return nil
}

// checkNotEmpty uses the fact that only an empty function has an infinite conjugate.
func checkNotEmpty(device Device, conjugate backend.Buffer, first *[1]float64) error {
	if err := device.Download(first[:], conjugate); err != nil {
		return err
	}
	if math.IsInf(first[0], 1) {
		return grid.ErrAllOutside
	}
	return nil
}

// traceArgmax follows the passes backwards: the last names the maximiser's first
// index, which selects the line of the pass before it, and so on.
func traceArgmax(argmax []int, steps []step) {
	for at := range argmax {
		node, rest := 0, len(argmax)
		for k := len(steps) - 1; k >= 0; k-- {
			i := steps[k].argmax[node*rest+at%rest]
			node, rest = node*len(steps[k].x)+int(i), rest/len(steps[k].slopes)
		}
		argmax[at] = node
	}
}

// fillEstimate spreads slopes evenly over the range in which the conjugate bends.
// A range too narrow to hold distinct slopes, as for affine data, is widened.
func fillEstimate(slopes []float64, s backend.Survey, x []float64) {
	lo, hi := slopeRange(s, x)
	middle := lo + (hi-lo)/2
	if len(slopes) == 1 {
		slopes[0] = middle
		return
	}
	if hi-lo <= 0x1p-50*float64(len(slopes))*max(-lo, hi) {
		half := max(1, math.Abs(middle))
		lo, hi = middle-half, middle+half
	}
	grid.FillLinspace(slopes, lo, hi)
}

// ConjugateGrid is Conjugate from host memory to host memory.
func ConjugateGrid(ctx context.Context, device Device, g *grid.Grid, out []float64, o ConjugateOptions) error {
	if device.Info().Single {
		return conjugateNormalised(ctx, device, g, out, o)
	}
	return onDevice(device, g, out, func(f Function, dst backend.Buffer) error { return Conjugate(ctx, device, f, dst, o) })
}

// onDevice uploads g, computes, and downloads the result to out.
func onDevice(device Device, g *grid.Grid, out []float64, compute func(f Function, dst backend.Buffer) error) error {
	f, err := importGrid(device, g)
	if err != nil {
		return err
	}
	defer f.Values.Release()
	dst, err := device.Mirror(out)
	if err != nil {
		return err
	}
	defer dst.Release()
	if err := compute(f, dst); err != nil {
		return err
	}
	return device.Download(out, dst)
}
