package transform

import (
	"context"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
)

// Device is the part of a backend that transforms need.
type Device interface {
	Info() backend.Info
	backend.Memory
	backend.Transformer
}

// step is one pass along an axis: a conjugate from x onto slopes, or a hull if slopes is nil.
type step struct {
	axis      int
	x, slopes []float64
	lambda    float64 // if positive, a Moreau envelope at the points in slopes
	negate    bool
	argmax    []int32
}

// ends says how a chain of steps meets its input and output.
type ends struct {
	src, dst backend.Buffer
	check    bool           // src may hold NaN or −Inf
	negated  bool           // the first step reads minus the finite values of src
	merge    bool           // keep the larger of the result and dst
	ceiling  backend.Buffer // or nil
	last     bool           // dst is downloaded next
}

// chain runs steps one after another, with the data on the device throughout.
// It keeps its work buffers, so a repeated run allocates nothing.
type chain struct {
	device    Device
	afterPass func()
	work      [2]backend.Buffer
	pass      backend.Pass
}

// lineBytes is what a pass holds beside its arrays, in padded coordinates and one line's
// hull. It is most of the memory on a grid of a few long lines.
func lineBytes(longest int) float64 { return 10 * 8 * float64(longest) }

func linesAlong(shape []int, axis int, x []float64) backend.Lines {
	return backend.Lines{Outer: grid.Size(shape[:axis]), Inner: grid.Size(shape[axis+1:]), X: x}
}

func (s step) keepsLength() bool { return s.slopes == nil || len(s.slopes) == len(s.x) }

func (c *chain) run(ctx context.Context, inputShape []int, steps []step, e ends) error {
	var storage [grid.MaxDims]int
	shape := append(storage[:0], inputShape...)
	current := e.src
	for k, s := range steps {
		if err := ctx.Err(); err != nil {
			return err
		}
		c.pass = backend.Pass{
			Lines: linesAlong(shape, s.axis, s.x), Slopes: s.slopes, Src: current,
			Lambda: s.lambda, Negate: s.negate, Argmax: s.argmax, Check: e.check && k == 0,
		}
		c.pass.Upper = e.negated && k == 0
		shape[s.axis] = c.pass.OutLen()
		resizesLater := slices.ContainsFunc(steps[k+1:], func(s step) bool { return !s.keepsLength() })
		// A result goes to dst once it has dst's shape. Until then it stays in its work buffer, or takes the other.
		switch {
		case k == len(steps)-1:
			c.pass.Dst, c.pass.Merge, c.pass.Cap, c.pass.Last = e.dst, e.merge, e.ceiling, e.last
		case !e.merge && !resizesLater:
			c.pass.Dst = e.dst
		case k > 0 && s.keepsLength():
			c.pass.Dst = current
		default:
			spare, err := c.spare(current, grid.Size(shape))
			if err != nil {
				return err
			}
			c.pass.Dst = spare
		}
		if err := c.device.Pass(ctx, &c.pass); err != nil {
			return err
		}
		current = c.pass.Dst
		if c.afterPass != nil {
			c.afterPass()
		}
	}
	return nil
}

// spare returns a work buffer of at least n values that is not busy.
func (c *chain) spare(busy backend.Buffer, n int) (backend.Buffer, error) {
	slot := &c.work[0]
	if *slot == busy {
		slot = &c.work[1]
	}
	if *slot != nil && (*slot).Len() < n {
		(*slot).Release()
		*slot = nil
	}
	if *slot == nil {
		buffer, err := c.device.Alloc(n)
		if err != nil {
			return nil, err
		}
		*slot = buffer
	}
	return *slot, nil
}

func (c *chain) release() {
	for i, buffer := range c.work {
		if buffer != nil {
			buffer.Release()
		}
		c.work[i] = nil
	}
}

// counter turns finished passes into progress reports.
type counter struct {
	done, total int
	report      func(done, total int)
}

func (c *counter) tick() {
	c.done++
	if c.report != nil {
		c.report(c.done, c.total)
	}
}
