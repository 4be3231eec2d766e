package interior

import (
	"context"
	"errors"
	"math"
	"slices"

	"example.org/fenchel/internal/solve/effort"
	"example.org/fenchel/internal/solve/stop"
	"example.org/fenchel/internal/sys/progress"
	"gonum.org/v1/gonum/floats"
)

// solver holds an iterate. Each row has a slack, with G x + slack = h in the limit, and a multiplier λ.
type solver struct {
	normal
	options       Options
	x             []float64
	slack, lambda []float64

	// force is the gradient of the Lagrangian, P x + q + Gᵀλ, and miss is G x + slack − h.
	force, miss []float64
	status      Status
	mu          float64 // the mean of slack·λ

	weight      []float64 // λ/slack
	step, trial direction
	// excess is by how much a step should lower each row's slack·λ.
	excess, savedExcess []float64
	byRow, byUnknown    []float64 // work space
}

// Solve minimises. Stopping short is no error. If ctx ends the solve, the best iterate comes with ctx's error.
func Solve(ctx context.Context, problem *Problem, options Options) (*Result, error) {
	n := len(problem.Linear)
	s := &solver{
		normal: normal{Problem: problem, threads: options.Threads}, options: options,
		x: slices.Clone(problem.Start), force: make([]float64, n), byUnknown: make([]float64, n),
	}
	best := &Result{X: slices.Clone(s.x), Status: Status{Violation: math.Inf(1), Gap: math.Inf(1)}}
	var err error
	best.Stop, err = s.run(ctx, best)
	best.Iterations = s.status.Iterations
	if err != nil && !errors.Is(err, ctx.Err()) {
		return nil, err
	}
	return best, err
}

// run steps until there is a reason to stop, and keeps the best iterate.
func (s *solver) run(ctx context.Context, best *Result) (stop.Reason, error) {
	s.mu = s.startShare() * s.Energy / float64(max(s.Rows.Len(), 1))
	recent := headway{marks: [...]float64{math.Inf(1), math.Inf(1), math.Inf(1)}}
	for {
		if s.More != nil && s.status.Iterations > 0 {
			if err := s.More(s.x); err != nil {
				return stop.Interrupted, err
			}
		}
		if s.Rows.Len() > len(s.slack) || s.transposed == nil {
			s.admit()
			if err := effort.Wait(ctx, s.analyze); err != nil {
				return stop.Interrupted, err
			}
		}
		s.measure()
		if !isFinite(s.status.worst()) {
			return stop.Stalled, nil
		}
		if s.status.worst() < best.worst() {
			best.Status = s.status
			copy(best.X, s.x)
		}
		if s.options.Progress != nil && s.status.Iterations > 0 {
			s.options.Progress(progress.Step{
				Done: s.status.Iterations, Total: s.options.MaxIterations, Primal: s.status.Violation,
				Dual: s.status.Gap,
			})
		}
		switch {
		case s.status.worst() <= s.options.Tolerance:
			return stop.Converged, nil
		case ctx.Err() != nil:
			return stop.Interrupted, ctx.Err()
		case s.status.Iterations >= s.options.MaxIterations:
			return stop.IterationLimit, nil
		case recent.stalled(s.mu, s.status.Gap, s.status.Violation):
			return stop.Stalled, nil
		}
		if err := s.advance(ctx); err != nil {
			return stop.Interrupted, err
		}
		s.status.Iterations++
	}
}

// admit gives each new row a slack of at least its room, and the multiplier that makes their product μ.
func (s *solver) admit() {
	known, rows := len(s.slack), s.Rows.Len()
	for _, list := range []*[]float64{&s.slack, &s.lambda, &s.miss, &s.weight, &s.excess, &s.byRow} {
		*list = resize(*list, rows)
	}
	s.Rows.matrix.MulRows(s.byRow, s.x, known, rows)
	for l := known; l < rows; l++ {
		s.slack[l] = max(math.Abs(s.Rows.bound[l]-s.byRow[l]), s.startShare()*s.Rows.room[l])
		s.lambda[l] = s.mu / s.slack[l]
	}
}

// measure finds the iterate's status. For any feasible z, by convexity of the Lagrangian,
//
//	objective(z) ≥ objective(x) + Σ λ·(G x − h) + force·(z − x),
//
// and the last term is bounded through Size.
func (s *solver) measure() {
	s.multiply(s.force, s.transposed, s.lambda)
	floats.Add(s.force, s.Linear)
	s.status.Objective = s.Constant + floats.Dot(s.Linear, s.x)
	if s.Quadratic != nil {
		s.multiply(s.byUnknown, s.Quadratic, s.x)
		floats.Add(s.force, s.byUnknown)
		s.status.Objective += floats.Dot(s.byUnknown, s.x) / 2
	}
	s.multiply(s.byRow, s.Rows.matrix, s.x)
	var violation, slackness float64
	for l, value := range s.byRow {
		value -= s.Rows.bound[l]
		s.miss[l] = value + s.slack[l]
		violation = max(violation, value/s.Rows.room[l])
		slackness += s.lambda[l] * math.Abs(value)
	}
	s.mu = floats.Dot(s.slack, s.lambda) / float64(max(len(s.slack), 1))
	s.status.Violation = violation
	s.status.Gap = (slackness + s.Size*floats.Norm(s.force, 1)) / s.objectiveSize()
}

// objectiveSize is what the gap is relative to. The cap keeps a large constant from hiding the gap.
func (s *solver) objectiveSize() float64 {
	return min(math.Abs(s.status.Objective), s.Energy) + s.Floor
}

// gapGoal is the gap that would do, in the units of the objective.
func (s *solver) gapGoal() float64 { return s.options.Tolerance * s.objectiveSize() }

// headway tells whether the steps still get anywhere. It holds each measure as of its last good fall.
type headway struct {
	marks [3]float64
	idle  int
}

func (h *headway) stalled(measures ...float64) bool {
	h.idle++
	for k, measure := range measures {
		if measure < goodFall*h.marks[k] {
			h.marks[k], h.idle = measure, 0
		}
	}
	return h.idle >= patience
}
