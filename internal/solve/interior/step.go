package interior

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// direction is a change of the iterate.
type direction struct{ x, slack, lambda []float64 }

func (d *direction) resize(unknowns, rows int) {
	d.x, d.slack, d.lambda = resize(d.x, unknowns), resize(d.slack, rows), resize(d.lambda, rows)
}

// advance takes one predictor-corrector step.
func (s *solver) advance(ctx context.Context) error {
	rows, d := float64(max(len(s.slack), 1)), &s.step
	s.step.resize(len(s.x), len(s.slack))
	s.trial.resize(len(s.x), len(s.slack))
	floats.DivTo(s.weight, s.lambda, s.slack)
	ridge := energyRidge * s.gapGoal() / (float64(len(s.x)) * s.Size * s.Size)
	if err := s.factor(ctx, s.weight, ridge); err != nil {
		return err
	}

	// The predictor aims all products at 0. How far it gets decides the corrector's target.
	floats.MulTo(s.excess, s.slack, s.lambda)
	size, predicted := min(s.aim(d), 1), 0.0
	for l := range s.slack {
		predicted += s.product(l, size) / rows
	}
	target := max(s.mu*math.Pow(min(predicted/s.mu, 1), centringPower), lowestTarget*s.gapGoal()/rows)
	for l := range s.excess {
		s.excess[l] += size*d.slack[l]*d.lambda[l] - target
	}
	s.recentre(ctx, s.aim(d), target)
	s.refine(ctx)
	if err := ctx.Err(); err != nil {
		return err
	}
	size = min(boundaryShare*s.reach(d), 1)
	floats.AddScaled(s.x, size, d.x)
	floats.AddScaled(s.slack, size, d.slack)
	floats.AddScaled(s.lambda, size, d.lambda)
	return nil
}

// aim finds the direction that balances the forces, removes the rows' misses and lowers each slack·λ by its
// excess, to first order. It returns how far that can be followed.
func (s *solver) aim(d *direction) float64 {
	for l, excess := range s.excess {
		s.byRow[l] = (excess - s.lambda[l]*s.miss[l]) / s.slack[l]
	}
	s.multiply(d.x, s.transposed, s.byRow)
	floats.Sub(d.x, s.force)
	s.Solve(d.x)
	s.multiply(d.slack, s.Rows.matrix, d.x)
	for l, change := range d.slack {
		d.slack[l] = -s.miss[l] - change
		d.lambda[l] = s.weight[l]*change - s.byRow[l]
	}
	return s.reach(d)
}

// reach is the step at which a slack or a multiplier vanishes, but at most 2.
func (s *solver) reach(d *direction) float64 {
	size := 2.0
	for l, slack := range s.slack {
		if slack+size*d.slack[l] < 0 {
			size = -slack / d.slack[l]
		}
		if s.lambda[l]+size*d.lambda[l] < 0 {
			size = -s.lambda[l] / d.lambda[l]
		}
	}
	return size
}

// product is a row's slack·λ after a step of the given size.
func (s *solver) product(l int, size float64) float64 {
	return (s.slack[l] + size*s.step.slack[l]) * (s.lambda[l] + size*s.step.lambda[l])
}

// recentre lengthens a short step by Gondzio's correctors, which pull the outlying
// products of a longer one towards the target. Each costs a solve and no factorisation.
func (s *solver) recentre(ctx context.Context, size, target float64) {
	for count := 0; count < mostCorrectors && size < longEnough && ctx.Err() == nil; count++ {
		s.savedExcess = append(s.savedExcess[:0], s.excess...)
		hoped := min(stretchFactor*size+stretchBonus, 1)
		for l := range s.excess {
			switch product := s.product(l, hoped); {
			case product < lowProduct*target:
				s.excess[l] -= lowProduct*target - product
			case product > highProduct*target:
				s.excess[l] += min(product-highProduct*target, highProduct*target)
			}
		}
		longer := s.aim(&s.trial)
		if longer < leastGain*size {
			s.excess, s.savedExcess = s.savedExcess, s.excess
			return
		}
		size, s.step, s.trial = longer, s.trial, s.step
	}
}

// refine is iterative refinement: it solves again for the forces that rounding in the factors has left unbalanced.
// It stops once they no longer matter to the gap, or no longer halve.
func (s *solver) refine(ctx context.Context) {
	d, left, last := &s.step, s.trial.x, math.Inf(1)
	for count := 0; count < mostRefinements && ctx.Err() == nil; count++ {
		s.multiply(left, s.transposed, d.lambda)
		floats.Add(left, s.force)
		if s.Quadratic != nil {
			s.multiply(s.byUnknown, s.Quadratic, d.x)
			floats.Add(left, s.byUnknown)
		}
		cost := s.Size * floats.Norm(left, 1)
		if cost < refinedShare*s.gapGoal() || cost > last/2 {
			return
		}
		last = cost
		s.Solve(left)
		floats.Sub(d.x, left)
		s.multiply(s.byRow, s.Rows.matrix, left)
		for l, change := range s.byRow {
			d.slack[l] += change
			d.lambda[l] -= s.weight[l] * change
		}
	}
}
