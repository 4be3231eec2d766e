package transform

import (
	"cmp"
	"context"
	"math"
	"slices"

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

// passOrder lists the axes that shrink most first, so that no array between two passes
// is larger than both ends. Among equals the strided first axis comes last, so that
// a fresh output array is first written in order.
func passOrder(shape, dualShape []int) []int {
	order := make([]int, len(shape))
	for k := range order {
		order[k] = len(shape) - 1 - k
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(dualShape[a]*shape[b], dualShape[b]*shape[a]) // of dualShape/shape, without dividing
	})
	return order
}

// conjugateSteps factorises the transform (section 4.1). Each pass but the last
// stores minus its result, which is the next pass's input.
func conjugateSteps(axes, slopes [][]float64) []step {
	var steps []step
	for k, a := range passOrder(grid.Shape(axes), grid.Shape(slopes)) {
		steps = append(steps, step{axis: a, x: axes[a], slopes: slopes[a], negate: k < len(axes)-1})
	}
	return steps
}

// ConjugateCost returns the bytes held at once, at most, input and output included,
// and the node visits of all passes.
func ConjugateCost(shape, dualShape []int, argmax bool) (bytes, work float64) {
	nodes, order := float64(grid.Size(shape)), passOrder(shape, dualShape)
	bytes = 8*nodes + lineBytes(max(slices.Max(shape), slices.Max(dualShape)))
	for k, a := range order {
		after := nodes / float64(shape[a]) * float64(dualShape[a])
		work, nodes = work+max(nodes, after), after
		bytes += 8 * float64(dualShape[a])
		if k == len(order)-1 || slices.ContainsFunc(order[k+1:], func(b int) bool { return shape[b] != dualShape[b] }) {
			bytes += 8 * nodes
		}
		if argmax {
			bytes += 4 * nodes
		}
	}
	if argmax {
		bytes += 8 * nodes
	}
	return bytes, work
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
	e := ends{src: f.Values, dst: dst, check: !surveyed, last: true}
	if err := c.run(ctx, grid.Shape(f.Axes), steps, e); err != nil {
		return err
	}
	if err := checkNotEmpty(device, dst, new([1]float64)); err != nil {
		return err
	}
	if o.Argmax != nil {
		traceArgmax(o.Argmax, steps, grid.Shape(o.Slopes))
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

// traceArgmax follows the passes backwards: the last names the maximiser's index on
// its axis, which selects the line of the pass before it, and so on.
func traceArgmax(argmax []int, steps []step, dualShape []int) {
	var slope, sizes [grid.MaxDims]int
	dims := copy(sizes[:], dualShape)
	for at := range argmax {
		index, shape, node := slope, sizes, at
		for k := len(steps) - 1; k >= 0; k-- {
			s := &steps[k]
			index[s.axis], shape[s.axis], node = int(s.argmax[node]), len(s.x), 0
			for a := range dims {
				node = node*shape[a] + index[a]
			}
		}
		argmax[at] = node
		for a := dims - 1; a >= 0; a-- { // on to the next slope, in row-major order
			slope[a]++
			if slope[a] < sizes[a] {
				break
			}
			slope[a] = 0
		}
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
	return onDevice(device, g, out, func(f Function, dst backend.Buffer) error {
		return Conjugate(ctx, device, f, dst, o)
	})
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
