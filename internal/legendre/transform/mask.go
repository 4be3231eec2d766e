package transform

import (
	"math"

	"example.org/fenchel/internal/sys/parallel"
)

// sweepNodes is a thread's share of the rows at a time, in nodes.
const sweepNodes = 1 << 16

// SweepMask does the first pass of the envelope of a mask, whose function is 0 where it is true and +Inf elsewhere.
// It writes that pass's result to out, and returns the envelope that remains to be taken of out.
//
// With all values equal the pass needs no hull: a node's minimiser is the nearest true node on its left or right.
func (m *Moreau) SweepMask(out []float64, mask []bool, threads int) *Moreau {
	first := m.steps[0] // along the last axis, whose lines are the rows
	n, curvature := len(first.x), 0.5/first.lambda
	parallel.For(threads, len(mask)/n, max(sweepNodes/n, 1), func(_, lo, hi int) {
		for row := lo; row < hi; row++ {
			sweepRow(out[row*n:][:n], mask[row*n:][:n], first.x, curvature)
		}
	})
	return &Moreau{shape: m.shape, steps: m.steps[1:]}
}

// sweepRow measures from left to right, and at each true node goes back over the nodes that are nearer to it.
func sweepRow(out []float64, mask []bool, x []float64, curvature float64) {
	x, out = x[:len(mask)], out[:len(mask)]
	left := math.Inf(-1)
	for i, set := range mask {
		if !set {
			distance := x[i] - left
			out[i] = curvature * (distance * distance)
			continue
		}
		left, out[i] = x[i], 0
		for k := i - 1; k >= 0; k-- {
			distance := left - x[k]
			value := curvature * (distance * distance)
			if value >= out[k] {
				break
			}
			out[k] = value
		}
	}
}
