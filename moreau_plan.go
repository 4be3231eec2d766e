package fenchel

import (
	"context"
	"slices"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/transform"
	"example.org/fenchel/internal/sys/memory"
)

// MoreauPlan repeats a Moreau envelope on one grid, as an optimal-transport loop or a Hopf–Lax evolution does.
// On the CPU it allocates nothing after its first use of each call; on a GPU it allocates no arrays.
//
// Apply works on the caller's arrays. Load, Transform, CTransform and Store keep one function on the device.
// The rules of a [Plan] hold for it.
type MoreauPlan struct {
	plan Plan // both of its sides are the grid
	side Side // the one that holds the function on the device
}

// NewMoreauPlan returns a plan for the envelope with the given lambda on a grid with these axes. Close it when done.
func (e *Engine) NewMoreauPlan(axes [][]float64, lambda float64) (*MoreauPlan, error) {
	if err := grid.CheckAxes(axes); err != nil {
		return nil, err
	}
	shape := grid.Shape(axes)
	need, _ := transform.ConjugateCost(shape, shape, false)
	if err := memory.Check("the plan", need); err != nil {
		return nil, err
	}
	passes, _, err := MoreauOptions{}.passes(axes, lambda)
	if err != nil {
		return nil, err
	}
	if e == nil {
		e = &Engine{}
	}
	p := &MoreauPlan{plan: Plan{engine: e, sizes: [2]int{grid.Size(shape), grid.Size(shape)}, build: passes.NewPlan}}
	for _, axis := range axes {
		p.plan.sides[PrimalSide] = append(p.plan.sides[PrimalSide], slices.Clone(axis))
	}
	p.plan.sides[DualSide] = p.plan.sides[PrimalSide]
	return p, nil
}

// Apply writes the envelope of src to dst.
func (p *MoreauPlan) Apply(ctx context.Context, dst, src []float64) error {
	return p.plan.Conjugate(ctx, PrimalSide, dst, src)
}

// Load copies a function to the device.
func (p *MoreauPlan) Load(ctx context.Context, values []float64) error {
	return p.plan.Load(ctx, p.side, values)
}

// Transform replaces the function on the device with its envelope.
func (p *MoreauPlan) Transform(ctx context.Context) error { return p.advance(ctx, false) }

// CTransform replaces the function φ on the device with min over y of |x − y|²/(2·lambda) − φ(y),
// the c-transform of optimal transport. Nodes at +Inf stay out of the minimum.
func (p *MoreauPlan) CTransform(ctx context.Context) error { return p.advance(ctx, true) }

func (p *MoreauPlan) advance(ctx context.Context, negated bool) error {
	err := p.plan.run(ctx, func() error { return p.plan.plan.Transform(ctx, int(p.side), negated) })
	if err == nil {
		p.side = 1 - p.side
	}
	return err
}

// Store copies the function from the device.
func (p *MoreauPlan) Store(ctx context.Context, values []float64) error {
	return p.plan.Store(ctx, p.side, values)
}

// Close frees the plan's arrays.
func (p *MoreauPlan) Close() error { return p.plan.Close() }
