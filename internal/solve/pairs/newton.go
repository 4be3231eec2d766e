package pairs

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// errBreakdown reports an iterate that rounding or overflow has spoilt.
var errBreakdown = errors.New("the iteration overflowed; rescale the values, coordinates or weights")

// patience is how many Newton steps in a row may bring nothing.
const patience = 40

// newton is Mehrotra's interior-point method on value + slack = 0, slack·λ = μ → 0.
type newton struct {
	*solver
	system
	hessians    []symmetric
	kinks       []symmetric // add to the Hessians of g_b
	weights     []float64
	step, trial direction
	// excess is by how much a step should lower slack·λ.
	excess, savedExcess []float64
	residual, errorU    []float64
	errorQ              []r3.Vec
}

// runNewton steps until the iterate converges, the limit is reached or progress stops.
func (s *solver) runNewton() error {
	n := &newton{solver: s}
	if n.system = (&chain{newton: n}); s.dim > 1 {
		n.system = &schur{newton: n}
	}
	if s.valuation != nil {
		n.kinks = make([]symmetric, len(s.nodes))
	}
	n.start()
	grown, idle, lastMu, lastMerit := true, 0, n.mu(), s.bestMerit
	lastGap, lastViolation := math.Inf(1), math.Inf(1)
	for ; s.iterations() < s.options.MaxIterations && idle < patience; idle++ {
		if grown {
			s.linearize()
		}
		n.weigh()
		if err := n.factor(grown); err != nil {
			return err
		}
		n.advance()
		s.status.NewtonSteps++
		if err := s.measure(); err != nil || s.best.Converged {
			return err
		}
		mu := n.mu()
		grown = s.grow(func(j int, r *row, value float64) bool { return n.admit(j, r, value, mu) })
		if (grown && mu < 10*lastMu) || mu < lastMu/2 || s.bestMerit < lastMerit/2 {
			idle, lastMu, lastMerit = 0, min(mu, lastMu), s.bestMerit
		}
		// While the steps are short, μ stands still and the iterate is far from the best, but these two fall.
		if s.status.Gap < lastGap/2 {
			idle, lastGap = 0, s.status.Gap
		}
		if s.status.Violation < 0.8*lastViolation {
			idle, lastViolation = 0, s.status.Violation
		}
	}
	return nil
}

// mu is the mean of slack·λ.
func (n *newton) mu() (mu float64) {
	for l := range n.set.rows {
		mu += n.set.rows[l].slack * n.set.rows[l].lambda
	}
	return mu / float64(len(n.set.rows))
}

// admit centres a violated pair, with at least the slack, for its length, of its owner's tightest one.
func (n *newton) admit(j int, r *row, value, mu float64) bool {
	if value <= 0.1*n.options.Tolerance*n.scale {
		return false
	}
	tightest, rows := math.Inf(1), n.set.of(j)
	for k := range rows {
		if n.isPair(&rows[k]) {
			tightest = min(tightest, rows[k].slack/r3.Norm2(rows[k].normal))
		}
	}
	r.slack = max(2*value, tightest*r3.Norm2(r.normal))
	r.lambda = mu / r.slack
	return true
}
