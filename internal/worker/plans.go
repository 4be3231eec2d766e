package worker

import (
	"fmt"
	"io"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// planArguments serve every call on a plan. Python chooses the ID.
type planArguments struct {
	ID           int
	Axes, Slopes [][]float64
	Lambda       float64
	Side         fenchel.Side
	Values       []float64
}

// valuesReply is the result of a call that gives one array.
type valuesReply struct{ Values []float64 }

// conjugatePlan is a plan with the number of nodes on each side.
type conjugatePlan struct {
	*fenchel.Plan
	sizes [2]int
}

// registerMethod adds a call on a plan of type P.
func registerMethod[P io.Closer](name string, run func(c *call, plan P, a *planArguments) (any, error)) {
	register(name, func(c *call, a *planArguments) (any, error) {
		plan, found := c.plans[a.ID].(P)
		if !found {
			return nil, fmt.Errorf("%w: there is no plan %d", errInternal, a.ID)
		}
		return run(c, plan, a)
	})
}

// fetch returns the n values that write makes.
func (c *call) fetch(n int, write func(into []float64) error) (any, error) {
	into := c.into(n)
	if into == nil {
		into = memory.Floats(n)
	}
	return valuesReply{into}, write(into)
}

func nodes(axes [][]float64) int { return grid.Size(grid.Shape(axes)) }

func init() {
	register("nothing", func(*call, *planArguments) (any, error) { return nil, nil })
	register("drop", func(c *call, a *struct{ IDs []int }) (any, error) {
		for _, id := range a.IDs {
			if plan := c.plans[id]; plan != nil {
				_ = plan.Close() // nobody holds the plan, so nobody can act on a failure
				delete(c.plans, id)
			}
		}
		return nil, nil
	})

	register("plan", func(c *call, a *planArguments) (any, error) {
		plan, err := c.engine.NewPlan(a.Axes, a.Slopes)
		if err == nil {
			c.plans[a.ID] = conjugatePlan{plan, [2]int{nodes(a.Axes), nodes(a.Slopes)}}
		}
		return nil, err
	})
	registerMethod("plan.conjugate", func(c *call, p conjugatePlan, a *planArguments) (any, error) {
		return c.fetch(p.sizes[1-a.Side], func(into []float64) error {
			return p.Conjugate(c.ctx, a.Side, into, a.Values)
		})
	})
	registerMethod("plan.load", func(c *call, p conjugatePlan, a *planArguments) (any, error) {
		return nil, p.Load(c.ctx, a.Side, a.Values)
	})
	registerMethod("plan.transform", func(c *call, p conjugatePlan, a *planArguments) (any, error) {
		return nil, p.Transform(c.ctx, a.Side)
	})
	registerMethod("plan.store", func(c *call, p conjugatePlan, a *planArguments) (any, error) {
		return c.fetch(p.sizes[a.Side], func(into []float64) error { return p.Store(c.ctx, a.Side, into) })
	})
}
