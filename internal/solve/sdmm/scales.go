package sdmm

import (
	"cmp"
	"math"

	"example.org/fenchel/internal/backend"
	"gonum.org/v1/gonum/floats"
)

// scales are what the residuals are relative to.
type scales struct {
	// value is a floor under the largest |y|, for problems whose solution is near zero.
	value float64
	// force is the size of the objective's gradient, in the Euclidean norm.
	force float64
}

func newScales(p *backend.SplitProblem, options *Options) scales {
	s := scales{force: floats.Norm(p.Linear, 2)}
	for _, block := range p.Blocks {
		mapped := options.Start
		if matrix, ok := block.Map.(backend.Sparse); ok {
			mapped = matrix.Apply(mapped)
		}
		s.value = max(s.value, floats.Norm(mapped, math.Inf(1)))
		if distance, ok := block.Prox.(backend.Distance); ok {
			s.force = max(s.force, distanceForce(distance))
		}
	}
	s.force = cmp.Or(options.Force, s.force)
	return s
}

func distanceForce(d backend.Distance) float64 {
	squares := 0.0
	for i, target := range d.Target {
		force := 1.0
		if d.Weight != nil {
			force = d.Weight[i]
		}
		switch d.Norm {
		case backend.L2:
			force *= target
		case backend.LInf:
			force /= float64(len(d.Target))
		}
		squares += force * force
	}
	return math.Sqrt(squares)
}

// relative returns the primal residual, max |L x − y| over max |y|, and the dual
// residual, the norm of the net force on x over that of the objective's own.
func (s *scales) relative(residuals backend.Residuals, penalty []float64) (primal, dual float64) {
	var gap, value, multipliers float64
	for b, block := range residuals.Blocks {
		gap, value = max(gap, block.MaxGap), max(value, block.MaxValue)
		multipliers += penalty[b] * penalty[b] * block.Multiplier
	}
	if s.force == 0 { // only the constraints push, so their first push sets the scale
		s.force = math.Sqrt(max(multipliers, residuals.Imbalance))
	}
	if s.value == 0 {
		const vanished = 1e-3
		s.value = vanished * max(value, gap)
	}
	return ratio(gap, max(value, s.value)), ratio(math.Sqrt(residuals.Imbalance), s.force)
}

// ratio is a/b, with 0/0 = 0.
func ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a / b
}
