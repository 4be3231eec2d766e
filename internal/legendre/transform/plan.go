package transform

import (
	"context"
	"errors"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
)

// Plan repeats transforms between two fixed grids, sides 0 and 1, on one device.
// After its first use of each call it allocates nothing.
type Plan struct {
	chain    chain
	shape    [2][]int
	steps    [2][]step         // from a side to the other
	resident [2]backend.Buffer // the arrays of Load, Transform and Store
	loaded   [2]bool
	mirrors  [2]backend.Buffer // the caller's arrays in Conjugate
	first    [1]float64        // room for checkNotEmpty
}

// ErrNotLoaded reports a resident side that holds nothing.
var ErrNotLoaded = errors.New("that side of the plan holds no values on the device; load it or transform onto it first")

// CheckPlan refuses sides that cannot be transformed into each other.
func CheckPlan(sides [2][][]float64) error {
	for a := range sides[0] {
		if err := checkProducts(a, sides[0][a], sides[1][a]); err != nil {
			return err
		}
	}
	return nil
}

// NewPlan returns a plan between the axes of two sides.
func NewPlan(device Device, sides [2][][]float64) *Plan {
	p := &Plan{chain: chain{device: device}}
	for side, axes := range sides {
		p.shape[side], p.steps[side] = grid.Shape(axes), conjugateSteps(axes, sides[1-side])
	}
	return p
}

func (p *Plan) run(ctx context.Context, from int, buffers *[2]backend.Buffer, negated bool) error {
	e := ends{src: buffers[from], dst: buffers[1-from], check: true, last: buffers == &p.mirrors, negated: negated}
	if err := p.chain.run(ctx, p.shape[from], p.steps[from], e); err != nil {
		return err
	}
	return checkNotEmpty(p.chain.device, buffers[1-from], &p.first)
}

// Conjugate transforms host values on one side into host values on the other.
func (p *Plan) Conjugate(ctx context.Context, from int, dst, src []float64) (err error) {
	device := p.chain.device
	var hosts [2][]float64
	hosts[from], hosts[1-from] = src, dst
	for side, host := range hosts {
		mirror := &p.mirrors[side]
		if alias, ok := (*mirror).(backend.Alias); ok {
			alias.Realias(host)
		} else if *mirror == nil {
			*mirror, err = device.Mirror(host)
			if err != nil {
				return err
			}
		}
	}
	if err := device.Upload(p.mirrors[from], src); err != nil {
		return err
	}
	if err := p.run(ctx, from, &p.mirrors, false); err != nil {
		return err
	}
	return device.Download(dst, p.mirrors[1-from])
}

func (p *Plan) reserve(side int) (err error) {
	p.loaded[side] = false
	if p.resident[side] == nil {
		p.resident[side], err = p.chain.device.Alloc(grid.Size(p.shape[side]))
	}
	return err
}

// Load copies values to a side on the device.
func (p *Plan) Load(side int, values []float64) error {
	err := p.reserve(side)
	if err == nil {
		err = p.chain.device.Upload(p.resident[side], values)
	}
	p.loaded[side] = err == nil
	return err
}

// Transform replaces the other side with the conjugate of this one, on the device.
// If negated, it transforms minus the finite values.
func (p *Plan) Transform(ctx context.Context, from int, negated bool) error {
	if !p.loaded[from] {
		return ErrNotLoaded
	}
	err := p.reserve(1 - from)
	if err == nil {
		err = p.run(ctx, from, &p.resident, negated)
	}
	p.loaded[1-from] = err == nil
	return err
}

// Store copies a side from the device.
func (p *Plan) Store(side int, values []float64) error {
	if !p.loaded[side] {
		return ErrNotLoaded
	}
	return p.chain.device.Download(values, p.resident[side])
}

// Release frees the plan's buffers.
func (p *Plan) Release() {
	p.chain.release()
	for _, buffer := range append(p.resident[:], p.mirrors[:]...) {
		if buffer != nil {
			buffer.Release()
		}
	}
}
