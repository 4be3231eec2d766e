// Package regress finds the values nearest to some data that belong to a convex function, and proves it
// by a dual bound. Values u at the places x belong to one exactly if each place has a slope g such that
//
//	u[j] ≥ u[i] + g[i]·(x[j] − x[i])   for every pair i, j.
//
// Few of these n² rows matter. The solver is a primal-dual interior-point method on a working set of them:
//
//  1. Each place starts with its nearest neighbours (cloud.go, tree.go), from a strictly convex bowl (start.go).
//  2. A predictor-corrector step follows (newton.go). Its linear system (system.go) has a part for
//     the data and their bounds (samples.go) and one for the pairs, whose slopes are eliminated (pairs.go).
//     Each row is relaxed by an amount that vanishes as the solve ends (relax.go).
//  3. A scan finds the pairs that the step violates, and the worst join the working set (grow.go).
//  4. The greatest of the planes is a convex function, whatever the step did. The multipliers give a
//     lower bound on the optimum (loss.go). The solver ends when the two meet (certify.go).
//
// A list of linear rows may stand in for the pairs, as the second differences along a stencil do.
// support.go finds planes that support given values, and says which points lie outside a cloud.
package regress

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/solve/stop"
	"example.org/fenchel/internal/sparse"
)

// Problem has a node at each place of a cloud, and samples that observe the nodes.
type Problem struct {
	Cloud *Cloud
	// Sample has a row for each sample, whose entries are positive and sum to 1.
	Sample *sparse.Matrix
	Loss   Loss
	// Rows, if not nil, replaces convexity and the cloud's trends by Rows·u ≥ 0. Each row sums to 0.
	Rows *sparse.Matrix
}

// Options steers a solve. The zero value is a good default.
type Options struct {
	// Tolerance is the relative duality gap to aim for; 0 means DefaultTolerance, and the most is Promise.
	Tolerance float64
	// MaxIterations of 0 means DefaultMaxIterations.
	MaxIterations int
	Threads       int
	Progress      func(Status)
}

const (
	// Promise is the relative duality gap within which a fit counts as converged.
	Promise = 1e-3
	// DefaultTolerance goes further, since the last digits cost few steps. Rounding may end the solve before it.
	DefaultTolerance = 1e-8
	// DefaultMaxIterations is several times what hard problems take.
	DefaultMaxIterations = 500
)

// Status describes an iterate.
type Status struct {
	Iterations int
	// Violation is the most by which the iterate breaks a constraint, relative to the
	// data's range. Gap is the duality gap, relative to the objective.
	Violation, Gap float64
}

// Result is the best iterate. Its Iterations counts all that were run.
type Result struct {
	// Values are at the nodes. Unless the problem has Rows, they belong to a
	// convex function whatever Stop says, and Slopes holds a slope for each, side by side.
	Values, Slopes []float64
	// LowerBound is at most the least objective.
	LowerBound float64
	Status
	Stop stop.Reason
}

// solver works on values that have lost their median, and have been divided by unit.
type solver struct {
	ctx     context.Context
	options Options
	cloud   *Cloud
	loss    Loss

	median, unit, weightUnit float64
	// reach is how far the data are from their best affine function, which is the scale of a step.
	reach float64

	system
	newton
	growth
	certificate
}

// Solve returns the best iterate, even together with ctx's error.
func Solve(ctx context.Context, p *Problem, options Options) (*Result, error) {
	options.Tolerance = min(cmp.Or(options.Tolerance, DefaultTolerance), Promise)
	options.MaxIterations = cmp.Or(options.MaxIterations, DefaultMaxIterations)
	options.Threads = max(options.Threads, 1)
	s := &solver{ctx: ctx, options: options, cloud: p.Cloud}
	s.bestMerit = math.Inf(1)
	s.normalise(&p.Loss)
	s.build(p, &s.loss, options.Threads)
	s.start()
	reason, err := s.run()
	if err != nil && reason != stop.Interrupted {
		return nil, err
	}
	result := s.best
	result.Stop, result.Iterations = reason, s.steps
	s.restore(&result)
	return &result, err
}

// The solver gives up after this many steps without progress, or fewer once it has kept the Promise.
const patience, patienceOnceProven = 50, 8

func (s *solver) run() (stop.Reason, error) {
	s.scan()
	s.certify()
	idle, lastMerit, lastMu := 0, s.merit, s.mu()
	lastViolation := math.Inf(1)
	for s.bestMerit > s.options.Tolerance {
		switch {
		case s.proven && (idle >= patienceOnceProven || s.steps >= s.options.MaxIterations):
			return stop.Converged, nil
		case s.steps >= s.options.MaxIterations:
			return stop.IterationLimit, nil
		case idle >= patience:
			return stop.Stalled, nil
		}
		s.admit()
		err := s.step()
		if s.ctx.Err() != nil {
			return stop.Interrupted, s.ctx.Err()
		}
		if err != nil {
			return stop.Stalled, err
		}
		s.scan()
		status := s.certify()
		s.steps++
		status.Iterations = s.steps
		if s.options.Progress != nil {
			s.options.Progress(status)
		}
		idle++
		if !s.proven && status.Violation < lastViolation/2 { // while the first steps are short, μ stands still
			idle, lastViolation = 0, status.Violation
		}
		if mu := s.mu(); s.merit < 0.7*lastMerit || !s.proven && mu < lastMu/2 {
			idle, lastMerit, lastMu = 0, min(s.merit, lastMerit), min(mu, lastMu)
		}
	}
	return stop.Converged, nil
}

// normalise sets the solver's copy of the loss. Both units are powers of two, so they cost no rounding.
func (s *solver) normalise(loss *Loss) {
	var targets, weights []float64
	for i, w := range loss.Weight {
		if w > 0 {
			targets, weights = append(targets, loss.Target[i]), append(weights, w)
		}
	}
	slices.Sort(targets)
	slices.Sort(weights)
	s.median = targets[len(targets)/2]
	spread := targets[len(targets)-1] - targets[0]
	for i := range loss.Target {
		spread = max(spread, loss.Lower[i]-s.median, s.median-loss.Upper[i])
	}
	s.unit, s.weightUnit = powerOfTwo(spread), powerOfTwo(weights[len(weights)/2])
	convert := func(values []float64, origin, unit float64) []float64 {
		converted := make([]float64, len(values))
		for i, value := range values {
			converted[i] = (value - origin) / unit
		}
		return converted
	}
	s.loss = Loss{
		Norm: loss.Norm, Weight: convert(loss.Weight, 0, s.weightUnit), Target: convert(loss.Target, s.median, s.unit),
		Lower: convert(loss.Lower, s.median, s.unit), Upper: convert(loss.Upper, s.median, s.unit),
	}
}

// restore puts a result into the caller's units.
func (s *solver) restore(r *Result) {
	for i, value := range r.Values {
		r.Values[i] = s.median + s.unit*value
	}
	for k, slope := range r.Slopes {
		r.Slopes[k] = slope * s.unit / s.cloud.unit[k%s.cloud.dims]
	}
	r.LowerBound = s.loss.Rescale(r.LowerBound, s.unit, s.weightUnit)
}

// powerOfTwo returns one within a factor of two of a size, or 1 for 0.
func powerOfTwo(size float64) float64 {
	if size == 0 {
		return 1
	}
	return math.Ldexp(1, math.Ilogb(size))
}

// resize returns n elements with any contents.
func resize[T any](values []T, n int) []T { return slices.Grow(values[:0], n)[:n] }

// dot is for vectors too short to repay a call to an assembly kernel.
func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for k, value := range a {
		sum += value * b[k]
	}
	return sum
}

// addScaled adds factor·from to a short vector.
func addScaled(to []float64, factor float64, from []float64) {
	from = from[:len(to)]
	for k := range to {
		to[k] += factor * from[k]
	}
}
