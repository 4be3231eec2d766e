package cpu

import (
	"math"

	"example.org/fenchel/internal/backend"
)

// sweep is what one visit of all rows does. Between sweeps a block keeps only
// v − nextRelax·y, from which the next v follows without y.
type sweep struct {
	pull, relax, nextRelax float64
	restart                []float64
	// measure finds the residuals instead of stepping. It follows a sweep with nextRelax 0, and leaves that of 1.
	measure bool
}

// sweepScratch holds one worker's rows of one unit.
type sweepScratch struct{ mapped, v, y, origin []float64 }

// grow returns the first n values of a work array, whose contents it may drop.
func grow(array *[]float64, n int) []float64 {
	if cap(*array) < n {
		*array = make([]float64, n+n/8)
	}
	return (*array)[:n]
}

// stepUnit advances a unit's rows, and returns ρ(2y − v).
func (s *splitting) stepUnit(worker, b, unit int) []float64 {
	block, scratch, step := s.blocks[b], &s.scratch[worker], &s.sweep
	state, anchor := block.unit(unit)
	v, y := grow(&scratch.v, len(state)), grow(&scratch.y, len(state))

	block.rows.gather(v, s.x, unit)
	s.vector.combine(v, state, anchor, (1-step.pull)*step.relax, 1-step.pull, step.pull)
	penalty := block.penalty
	if penalty == 0 {
		penalty = step.restart[b]
	}
	block.prox.apply(worker, unit, y, v, penalty)
	if step.restart != nil {
		ratio := penalty / step.restart[b]
		s.vector.combine(v, y, y, ratio, 1-ratio, 0)
		copy(anchor, v)
		penalty = step.restart[b]
	}
	s.vector.reflect(v, state, y, step.nextRelax, penalty)
	return v
}

// measureUnit records a unit's residuals, and returns ρ(L x − y).
func (s *splitting) measureUnit(worker, b, unit int) []float64 {
	block, scratch := s.blocks[b], &s.scratch[worker]
	v, anchor := block.unit(unit)
	mapped, origin, y := grow(&scratch.mapped, len(v)), grow(&scratch.origin, len(v)), grow(&scratch.y, len(v))
	block.rows.gather(mapped, s.x, unit)
	block.rows.gather(origin, s.origin, unit)
	block.prox.apply(worker, unit, y, v, block.penalty)

	var maxGap, maxValue, gaps, multipliers, primalMove, dualMove float64
	for i := range v {
		gap, multiplier, moved := mapped[i]-y[i], v[i]-y[i], mapped[i]-origin[i]
		rest := v[i] - anchor[i] - moved
		if size := math.Abs(gap); size > maxGap {
			maxGap = size
		}
		if size := math.Abs(y[i]); size > maxValue {
			maxValue = size
		}
		gaps += gap * gap
		multipliers += multiplier * multiplier
		primalMove += moved * moved
		dualMove += rest * rest
		v[i], mapped[i] = multiplier, block.penalty*gap
	}
	block.residuals[unit] = backend.BlockResiduals{
		MaxGap: maxGap, MaxValue: maxValue, Gap: gaps, Multiplier: multipliers,
		PrimalMove: primalMove, DualMove: dualMove,
	}
	return mapped
}
