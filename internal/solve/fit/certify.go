package fit

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/regress"
	"gonum.org/v1/gonum/floats"
)

const (
	// nearbyTolerance is how far a node may be from meeting its constraints, relative to the values nearby.
	nearbyTolerance = 1e-4
	// leastNearby is the share of the data's scale that counts as the values nearby where those are all equal.
	leastNearby = 1e-9
	// The iterate is lowered at most mostPasses times, until a pass moves the
	// objective by less than settledShare of what the promise allows.
	mostPasses, settledShare = 24, 0.03
	// bandWidth is that of the band that holds the data, in the solver's units.
	bandWidth = 2
	// A weight is light if it is less than lightShare of the heaviest.
	lightShare = 0.01
)

// certifier decides whether an iterate of SDMM is within regress.Promise of the optimum. Small residuals do not
// show that: an iterate can gain much by breaking constraints a little, where values are small or weights large.
//
// So the iterate is lowered along the lattice lines until it is in the cone, and the objective
// of that function is held against the lower bound that the multipliers give.
type certifier struct {
	data    *Data
	model   *Model
	frame   *frame
	threads int

	// lowerBound is the best so far, in the data's units.
	lowerBound float64
	// unchanged is set if the accepted fit is the data themselves, but for rounding.
	unchanged bool
}

// check is sdmm.Options.Certify.
func (c *certifier) check(ctx context.Context, x []float64, state backend.Splitting) (bool, error) {
	c.frame.needTrend(c.data, c.model)
	box := boxOf(c.data, c.frame)
	loss := &regress.Loss{Norm: c.data.Norm, Lower: box.Lower, Upper: box.Upper}
	loss.Target, loss.Weight = targetsOf(c.data, c.frame)
	loss.Confine(x)

	force := make([]float64, len(x))
	if err := state.Force(len(c.model.Blocks), force); err != nil {
		return false, err
	}
	floats.Scale(-1, force) // now force·u ≥ 0 on the cone
	toData := loss.Rescale(1, c.frame.scale, c.frame.weight)
	lower := max(loss.Least(x, force, c.reach(loss))-floats.Dot(force, x), 0)
	c.lowerBound = max(c.lowerBound, loss.Rescale(lower, c.frame.scale, c.frame.weight))
	if toData > 0 && !math.IsInf(toData, 0) {
		lower = c.lowerBound / toData
	}
	rounding := loss.Rounding(func(i int) float64 {
		return math.Abs(loss.Target[i]+c.frame.trend[i]/c.frame.scale) + leastNearby
	})
	allowed := regress.Promise*lower + rounding

	lowering, before := newLatticeMinorant(c.threads), force
	objective := loss.Objective(x)
	for range mostPasses {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		copy(before, x)
		for _, block := range c.model.Blocks {
			lowering.lower(x, block)
		}
		last := objective
		held := c.isSmallNearby(loss, x, func(i int) float64 { return before[i] - x[i] }, nearbyTolerance)
		loss.Confine(x)
		objective = loss.Objective(x)
		if held && c.reproducesData(loss, x) {
			c.unchanged = true
			return true, nil
		}
		if objective > lower+allowed {
			return false, nil
		}
		if held && math.Abs(objective-last) <= settledShare*allowed {
			return objective >= lower-allowed, nil
		}
	}
	return false, nil
}

// reach is how far from the iterate the optimum is taken to be at most. Uneven steps can lever a light sample far.
func (c *certifier) reach(loss *regress.Loss) float64 {
	if !c.model.grid.NearlyEven() && floats.Min(loss.Weight) < lightShare*floats.Max(loss.Weight) {
		return regress.Farthest
	}
	return bandWidth
}

// reproducesData recognises convex data with missing nodes, whose optimum of 0 admits no relative gap. The
// missing values have to be found by iterating, so the others are only reproduced as closely as the constraints hold.
func (c *certifier) reproducesData(loss *regress.Loss, x []float64) bool {
	const closeness = nearbyTolerance / 100
	misfit := func(i int) float64 {
		if loss.Weight[i] == 0 {
			return 0
		}
		return math.Abs(x[i] - loss.Target[i])
	}
	return slices.Contains(loss.Weight, 0) && c.isSmallNearby(loss, x, misfit, closeness)
}

// isSmallNearby reports whether an error is within a tolerance at every node, relative to the values nearby:
// the node's misfit, and its steps to its neighbours along the axes. An offset in the data changes neither.
func (c *certifier) isSmallNearby(loss *regress.Loss, x []float64, at func(node int) float64, tolerance float64) bool {
	const rounding = 0x1p-48
	shape := grid.Shape(c.model.grid.Axes)
	value := func(i int) float64 { return x[i] + c.frame.trend[i]/c.frame.scale }
	misfit := func(i int) float64 { return math.Abs(x[i] - loss.Target[i]) }
	for i := range x {
		size := at(i) - rounding*(math.Abs(x[i])+math.Abs(value(i)))
		if size <= tolerance*(misfit(i)+leastNearby) {
			continue
		}
		nearby, stride := 0.0, 1
		for _, n := range slices.Backward(shape) {
			for _, k := range []int{max(i/stride%n-1, 0), min(i/stride%n+1, n-1)} {
				j := i + (k-i/stride%n)*stride
				nearby = max(nearby, math.Abs(value(j)-value(i))+misfit(j))
			}
			stride *= n
		}
		if !(size <= tolerance*nearby) {
			return false
		}
	}
	return true
}
