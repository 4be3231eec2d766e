package fenchel

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/transform"
	"example.org/fenchel/internal/sys/memory"
)

// Side is one of a Plan's two grids.
type Side int

// The sides of a Plan.
const (
	PrimalSide Side = iota // the nodes
	DualSide               // the slopes
)

// planRepeats is how often a plan is assumed to run when its backend is chosen.
const planRepeats = 100

var errNoPlan = errors.New("the plan was not made by Engine.NewPlan or Engine.NewMoreauPlan")

// Plan repeats Legendre–Fenchel transforms between two fixed grids, in either
// direction, as an optimal-transport loop does. On the CPU it allocates nothing after
// its first use of each call; on a GPU it allocates no arrays.
//
// Conjugate works on the caller's arrays. Load, Transform and Store keep one array for
// each side on the device, so that a chain of transforms moves no data. Those arrays
// do not survive a device fault or Engine.Close: load them again.
// A Plan serves one goroutine at a time. It does not centre or scale its data, so
// with 32-bit precision both should be of order 1.
type Plan struct {
	engine   *Engine
	sides    [2][][]float64
	sizes    [2]int
	build    func(transform.Device) *transform.Plan
	plan     *transform.Plan
	device   backend.Backend // where plan lives
	fellBack bool
}

// NewPlan returns a plan between the grid with the given axes and the one with the given
// slopes. All must increase strictly. Close it when done.
func (e *Engine) NewPlan(axes, slopes [][]float64) (*Plan, error) {
	if len(axes) != len(slopes) {
		return nil, fmt.Errorf("slopes are given for %d axes, and the grid has %d", len(slopes), len(axes))
	}
	if e == nil {
		e = &Engine{}
	}
	p := &Plan{engine: e}
	p.build = func(device transform.Device) *transform.Plan { return transform.NewPlan(device, p.sides) }
	for side, given := range [][][]float64{axes, slopes} {
		name := []string{"axes", "slopes"}[side]
		if err := grid.CheckAxes(given); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		for a, axis := range given {
			if grid.Descending(axis) {
				return nil, fmt.Errorf("%s: axis %s decreases, and a plan needs increasing ones",
					name, grid.AxisName(a))
			}
			p.sides[side] = append(p.sides[side], slices.Clone(axis))
		}
		p.sizes[side] = grid.Size(grid.Shape(given))
	}
	need, _ := transform.ConjugateCost(grid.Shape(axes), grid.Shape(slopes), false)
	if err := errors.Join(transform.CheckPlan(p.sides), memory.Check("the plan", need)); err != nil {
		return nil, err
	}
	return p, nil
}

// Conjugate writes the conjugate of src, which lives on side from, to dst on the other side.
func (p *Plan) Conjugate(ctx context.Context, from Side, dst, src []float64) error {
	if err := p.checkValues(from, src); err != nil {
		return err
	}
	if err := p.checkValues(1-from, dst); err != nil {
		return err
	}
	if err := checkInto(dst, len(dst), src); err != nil {
		return err
	}
	err := p.run(ctx, func() error { return p.plan.Conjugate(ctx, int(from), dst, src) })
	if err != nil {
		return nameBadValue(err, &Grid{Axes: p.sides[from], Values: src})
	}
	return nil
}

// Load copies values to a side's array on the device.
func (p *Plan) Load(ctx context.Context, side Side, values []float64) error {
	if err := p.checkValues(side, values); err != nil {
		return err
	}
	return p.run(ctx, func() error { return p.plan.Load(int(side), values) })
}

// Transform sets the other side's array on the device to the conjugate of this side's.
func (p *Plan) Transform(ctx context.Context, from Side) error {
	if err := checkSide(from); err != nil {
		return err
	}
	return p.run(ctx, func() error { return p.plan.Transform(ctx, int(from), false) })
}

// Store copies a side's array on the device to values.
func (p *Plan) Store(ctx context.Context, side Side, values []float64) error {
	if err := p.checkValues(side, values); err != nil {
		return err
	}
	return p.run(ctx, func() error { return p.plan.Store(int(side), values) })
}

// Close frees the plan's arrays.
func (p *Plan) Close() error {
	if p.plan == nil {
		return nil
	}
	_, err := p.engine.runner().RunOnCPU(context.Background(), func(backend.Backend, int) error {
		p.release() // as a job, since a backend serves one call at a time
		return nil
	})
	return err
}

func checkSide(side Side) error {
	if side != PrimalSide && side != DualSide {
		return fmt.Errorf("side %d is neither PrimalSide nor DualSide", side)
	}
	return nil
}

func (p *Plan) checkValues(side Side, values []float64) error {
	if err := checkSide(side); err != nil {
		return err
	}
	if p.engine == nil {
		return errNoPlan
	}
	if len(values) != p.sizes[side] {
		return fmt.Errorf("an array holds %d values, and its side of the plan has %d nodes", len(values), p.sizes[side])
	}
	return nil
}

func (p *Plan) release() {
	if p.plan != nil {
		p.plan.Release()
	}
	p.plan, p.device = nil, nil
}

// run calls action with the plan on the engine's device. After a fault it stays on the CPU.
func (p *Plan) run(ctx context.Context, action func() error) (err error) {
	if p.engine == nil {
		return errNoPlan
	}
	job := func(b backend.Backend, _ int) error {
		if b != p.device {
			p.fellBack = p.device != nil && p.device.Info().Kind == backend.GPU && b.Info().Kind == backend.CPU
			p.release()
			p.plan, p.device = p.build(b), b
		}
		return action()
	}
	if p.fellBack {
		_, err = p.engine.runner().RunOnCPU(ctx, job)
	} else {
		work := planRepeats * float64(len(p.sides[0])) * float64(max(p.sizes[0], p.sizes[1]))
		moved := planRepeats * float64(p.sizes[0]+p.sizes[1])
		_, err = p.engine.runner().RunTransform(ctx, work, moved, job)
	}
	return err
}
