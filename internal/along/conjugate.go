package along

import (
	"context"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/legendre/transform"
)

// Conjugates gathers what is known of the conjugates of an array's lines, block by block. The axis increases.
type Conjugates struct {
	Device transform.Device
	// Axis is the number of the lines' axis.
	Axis   int
	Slopes []float64
	Census

	survey                         *backend.Survey
	concaveLine, interiorMaximiser bool
}

// Survey widens Slopes, keeping their number, to the range in which the conjugates of the blocks so far bend.
func (c *Conjugates) Survey(ctx context.Context, b Block) error {
	if _, err := b.screen(nil, transform.LargestValue(b.X)); err != nil {
		return err
	}
	s, err := transform.Batch{Lines: b.Lines, Values: b.Values}.Survey(ctx, c.Device)
	if err != nil {
		return err
	}
	if c.survey != nil {
		s = s.Join(*c.survey)
	}
	c.survey = &s
	transform.EstimateSlopes(c.Slopes, s, b.X)
	return nil
}

// Compute writes a block's conjugates to out. Unless argmax is nil, it receives the maximisers as positions
// in the whole array, and −1 on an empty line.
func (c *Conjugates) Compute(ctx context.Context, b Block, out []float64, argmax []int) error {
	census, err := b.screen(nil, transform.LargestValue(b.X))
	if err != nil {
		return err
	}
	c.Add(census)
	var indices []int32
	if argmax != nil {
		indices = make([]int32, len(out))
	}
	batch := transform.Batch{Lines: b.Lines, Values: b.Values}
	if err := batch.Conjugates(ctx, c.Device, c.Axis, c.Slopes, out, indices); err != nil {
		return err
	}
	for k := 0; argmax != nil && k < b.Count(); k++ {
		start, firstNode := b.Start(k, len(c.Slopes)), b.Node(k, 0)
		for j := range c.Slopes {
			at := start + j*b.Inner
			argmax[at] = -1
			if indices[at] >= 0 {
				argmax[at] = firstNode + int(indices[at])*b.ArrayInner
			}
		}
	}
	c.watchEnds(&b, out)
	return nil
}

// OnlyEndsAttain reports whether some line was concave, and no line had a maximiser but its first or last finite node.
func (c *Conjugates) OnlyEndsAttain() bool { return c.concaveLine && !c.interiorMaximiser }

// watchEnds stops for good at the first value that a line's ends do not attain.
func (c *Conjugates) watchEnds(b *Block, out []float64) {
	rounding := transform.Rounding(c.Device)
	line := make([]float64, len(b.X))
	for k := 0; k < b.Count() && !c.interiorMaximiser; k++ {
		b.Gather(line, b.Values, k)
		first, last := transform.FiniteEnds(line)
		if first < 0 {
			continue
		}
		c.concaveLine = c.concaveLine || transform.RisesAboveChord(b.X, line, rounding)
		start := b.Start(k, len(c.Slopes))
		size, reach := max(math.Abs(line[first]), math.Abs(line[last])), max(-b.X[first], b.X[last])
		for j, s := range c.Slopes {
			atEnds := max(s*b.X[first]-line[first], s*b.X[last]-line[last])
			if out[start+j*b.Inner] > atEnds+rounding*(size+math.Abs(s)*reach) {
				c.interiorMaximiser = true
				break
			}
		}
	}
}
