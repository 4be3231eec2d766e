package worker

import "example.org/fenchel"

type moreauArguments struct {
	Grid    gridArgument
	Lambda  float64
	Options fenchel.MoreauOptions
}

type distanceArguments struct {
	Grid    gridArgument
	Options fenchel.DistanceOptions
}

func moreauReply(result *fenchel.MoreauResult, err error) (any, error) {
	if err != nil {
		return nil, err
	}
	values := result.Grid.Values
	result.Grid = nil
	return struct {
		Values []float64
		*fenchel.MoreauResult
	}{values, result}, nil
}

// moreauPlan is a plan with its number of nodes.
type moreauPlan struct {
	*fenchel.MoreauPlan
	size int
}

func init() {
	register("moreau", func(c *call, a *moreauArguments) (any, error) {
		g, err := a.Grid.grid()
		if err != nil {
			return nil, err
		}
		a.Options.Into = c.into(len(g.Values))
		return moreauReply(c.engine.Moreau(c.ctx, g, a.Lambda, a.Options))
	})
	register("distance", func(c *call, a *distanceArguments) (any, error) {
		g, err := a.Grid.grid()
		if err != nil {
			return nil, err
		}
		a.Options.Into = c.into(len(a.Grid.Mask))
		return moreauReply(c.engine.DistanceTransform(c.ctx, g.Axes, a.Grid.Mask, a.Options))
	})

	register("moreau_plan", func(c *call, a *planArguments) (any, error) {
		plan, err := c.engine.NewMoreauPlan(a.Axes, a.Lambda)
		if err == nil {
			c.plans[a.ID] = moreauPlan{plan, nodes(a.Axes)}
		}
		return nil, err
	})
	registerMethod("moreau_plan.apply", func(c *call, p moreauPlan, a *planArguments) (any, error) {
		return c.fetch(p.size, func(into []float64) error { return p.Apply(c.ctx, into, a.Values) })
	})
	registerMethod("moreau_plan.load", func(c *call, p moreauPlan, a *planArguments) (any, error) {
		return nil, p.Load(c.ctx, a.Values)
	})
	registerMethod("moreau_plan.transform", func(c *call, p moreauPlan, _ *planArguments) (any, error) {
		return nil, p.Transform(c.ctx)
	})
	registerMethod("moreau_plan.c_transform", func(c *call, p moreauPlan, _ *planArguments) (any, error) {
		return nil, p.CTransform(c.ctx)
	})
	registerMethod("moreau_plan.store", func(c *call, p moreauPlan, _ *planArguments) (any, error) {
		return c.fetch(p.size, func(into []float64) error { return p.Store(c.ctx, into) })
	})
}
