package sdmm

import (
	"cmp"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
)

// schedule chooses the batches. Steps are full reflections (Peaceman–Rachford), made to
// converge by Halpern's pull towards an anchor, which is renewed as the residual falls.
type schedule struct {
	penalty, firstPenalty []float64
	pull                  float64 // the pull at age k is pull/(k+1)
	total, age            int     // steps in all, and since the anchor was set
	restrain              bool
	restart               bool
	atAnchor, previous    float64 // the merit then, and after the last batch
}

const (
	// A quadratic term damps the iteration by itself, and a full pull would hold it back.
	linearPull, quadraticPull = 1, 0.25

	// A batch is this share of the steps so far, within bounds, so that measuring costs little.
	batchShare, leastBatch, longestBatch = 16, 10, 100

	// The anchor is renewed when the merit has fallen to deepFall of its first value,
	// or to someFall and rises again, or when the anchor has served for oldAge of all steps.
	deepFall, someFall, oldAge = 0.2, 0.8, 0.2

	// penaltyBias favours feasibility, and sharedMove ties a block that hardly moves to the rest.
	penaltyBias, sharedMove = 1.3, 0.01
	// A penalty changes by at most largestChange at once, and largestDrift in all.
	largestChange, largestDrift = 10.0, 1e10
)

func newSchedule(p *backend.SplitProblem, options *Options) *schedule {
	s := &schedule{
		pull: linearPull, restrain: options.Restrain,
		restart: true, atAnchor: math.Inf(1), penalty: make([]float64, len(p.Blocks)),
	}
	if p.Quadratic != nil || p.Diagonal != nil {
		s.pull = quadraticPull
	}
	for b, block := range p.Blocks {
		s.penalty[b] = options.Penalty * cmp.Or(block.Weight, 1)
		if distance, ok := block.Prox.(backend.Distance); ok && distance.Norm == backend.L2 {
			s.pull = quadraticPull
		}
	}
	s.firstPenalty = slices.Clone(s.penalty)
	return s
}

// next returns a batch of at most the given number of steps.
func (s *schedule) next(most int) backend.Batch {
	steps := min(max(s.total/batchShare, leastBatch), longestBatch, most)
	batch := backend.Batch{Pull: make([]float64, steps)}
	if s.restart {
		batch.Restart, s.age = s.penalty, 0
	}
	for k := range batch.Pull {
		if s.age > 0 {
			batch.Pull[k] = s.pull / float64(s.age+1)
		}
		s.age++
	}
	s.total += steps
	return batch
}

// observe decides whether the next batch restarts, and with which penalties.
func (s *schedule) observe(residuals backend.Residuals, status Status) {
	merit := s.merit(residuals)
	s.restart = merit <= deepFall*s.atAnchor ||
		merit <= someFall*s.atAnchor && merit > s.previous ||
		float64(s.age) >= oldAge*float64(s.total)
	s.previous = merit
	if s.restart {
		s.rebalance(residuals, status)
		s.atAnchor = s.merit(residuals)
	}
}

// merit is the length of a step, in the norm in which steps are non-expansive.
func (s *schedule) merit(residuals backend.Residuals) float64 {
	sum := 0.0
	for b, block := range residuals.Blocks {
		sum += s.penalty[b] * block.Gap
	}
	return math.Sqrt(sum)
}

// rebalance moves each penalty halfway, on a log scale, to the one at which the block's values and
// its multipliers would have moved equally far since the last restart. The number of steps still
// needed is bounded by ρ·(the values' distance to go)² + (the multipliers' distance to go)²/ρ, which is
// least when the two terms are equal; the last moves stand in for those distances. Units play no part.
func (s *schedule) rebalance(residuals backend.Residuals, status Status) {
	var allPrimal, allDual float64
	for b, block := range residuals.Blocks {
		allPrimal += s.penalty[b] * block.PrimalMove
		allDual += s.penalty[b] * block.DualMove
	}
	if allPrimal == 0 && allDual == 0 {
		return
	}
	ceiling := math.Inf(1)
	if s.restrain && status.Dual > status.Primal {
		ceiling = math.Pow(status.Primal/status.Dual, 0.25)
	}
	for b, block := range residuals.Blocks {
		primal := s.penalty[b]*block.PrimalMove + sharedMove*allPrimal
		dual := s.penalty[b]*block.DualMove + sharedMove*allDual
		halfway := math.Sqrt(penaltyBias * math.Sqrt(dual/primal))
		change := within(min(halfway, ceiling), 1, largestChange)
		s.penalty[b] = within(s.penalty[b]*change, s.firstPenalty[b], largestDrift)
	}
}

// within keeps a value within a factor of a centre.
func within(value, centre, factor float64) float64 {
	return min(max(value, centre/factor), centre*factor)
}
