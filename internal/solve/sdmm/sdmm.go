package sdmm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/stop"
)

// Solve minimises the problem until both residuals meet the tolerance or the
// iterations run out. If ctx ends first, it returns the best iterate so far together with ctx's error.
func Solve(ctx context.Context, b backend.SplitStarter, p *backend.SplitProblem, options Options) (*Result, error) {
	if err := p.Check(); err != nil {
		return nil, err
	}
	if err := options.complete(p.N); err != nil {
		return nil, err
	}
	state, err := b.Split(p, options.Start)
	if err != nil {
		return nil, err
	}
	defer state.Release()

	result := &Result{Status: Status{Primal: math.Inf(1), Dual: math.Inf(1)}}
	stopped := iterate(ctx, state, p, &options, result)
	if stopped != nil && !errors.Is(stopped, ctx.Err()) {
		return nil, stopped
	}
	switch {
	case stopped != nil:
		result.Stop = stop.Interrupted
	case result.Converged:
		result.Stop = stop.Converged
	default:
		result.Stop = stop.IterationLimit
	}
	if result.X == nil {
		result.X = make([]float64, p.N)
		if err := state.Kept(result.X); err != nil {
			return nil, err
		}
	}
	return result, stopped
}

// patience is the factor by which the iterations grow before Options.Certify is asked again.
const patience = 1.2

// certify puts the kept iterate to Options.Certify, and makes it the result if it passes.
func certify(state backend.Splitting, n int, options *Options, result *Result) error {
	result.Converged = false
	x := make([]float64, n)
	if err := state.Kept(x); err != nil {
		return err
	}
	passed, err := options.Certify(x, state)
	if passed {
		result.X, result.Converged = x, true
	}
	return err
}

// Check reports a tolerance, penalty or limit that makes no sense.
func (o Options) Check() error {
	switch {
	case !(o.Tolerance >= 0) || math.IsInf(o.Tolerance, 0):
		return fmt.Errorf("the tolerance is %g; it must be positive", o.Tolerance)
	case !(o.Penalty >= 0) || math.IsInf(o.Penalty, 0):
		return fmt.Errorf("the penalty is %g; it must be positive", o.Penalty)
	case o.MaxIterations < 0:
		return fmt.Errorf("the iteration limit is %d; it must be positive", o.MaxIterations)
	}
	return nil
}

func (o *Options) complete(n int) error {
	if o.Start == nil {
		o.Start = make([]float64, n)
	}
	if len(o.Start) != n {
		return fmt.Errorf("the start has %d values for %d unknowns", len(o.Start), n)
	}
	o.Tolerance = cmp.Or(o.Tolerance, Plain.Tolerance)
	o.MaxIterations = cmp.Or(o.MaxIterations, DefaultMaxIterations)
	o.DualSlack = cmp.Or(o.DualSlack, 1)
	o.Penalty = cmp.Or(o.Penalty, 1)
	return o.Check()
}

// iterate keeps the first iterate that meets the tolerance, or else the one with the least score.
func iterate(
	ctx context.Context, state backend.Splitting, p *backend.SplitProblem, options *Options, result *Result,
) error {
	plan, scales := newSchedule(p, options), newScales(p, options)
	options.Start = nil // the backend has its own copy
	nextCertify := 0
	for result.Iterations < options.MaxIterations && !result.Converged {
		batch := plan.next(options.MaxIterations - result.Iterations)
		residuals, err := state.Iterate(ctx, batch)
		if err != nil {
			return err
		}
		result.Iterations += len(batch.Pull)
		status := Status{Iterations: result.Iterations}
		status.Primal, status.Dual = scales.relative(residuals, plan.penalty)
		if math.IsNaN(status.worst()) || math.IsInf(residuals.Imbalance, 0) {
			return errors.New("the solver overflowed: the problem is unbounded, or its numbers are too large")
		}
		eased := status.eased(options.DualSlack)
		result.Converged = eased.worst() <= options.Tolerance && result.Iterations >= nextCertify
		if result.Converged || eased.score() <= result.eased(options.DualSlack).score() {
			if err := state.Keep(); err != nil {
				return err
			}
			result.Status = status
		}
		if result.Converged && options.Certify != nil {
			if err := certify(state, p.N, options, result); err != nil {
				return err
			}
			nextCertify = min(int(patience*float64(result.Iterations)), options.MaxIterations)
		}
		result.History = append(result.History, status)
		if options.Progress != nil {
			options.Progress(status)
		}
		plan.observe(residuals, eased)
	}
	return nil
}

// eased takes the slack off the dual residual, so that one tolerance applies to both.
func (s Status) eased(dualSlack float64) Status {
	s.Dual /= dualSlack
	return s
}

func (s Status) worst() float64 { return max(s.Primal, s.Dual) }

// score is the geometric mean of the residuals, because a change of penalty trades one
// for the other. The smaller counts for at least a thousandth of the larger.
func (s Status) score() float64 {
	return math.Sqrt(s.worst() * max(min(s.Primal, s.Dual), s.worst()/1000))
}
