package pairs

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// errBreakdown reports an iterate that rounding or overflow has spoilt.
var errBreakdown = errors.New("the iteration overflowed; rescale the values, coordinates or weights")

// newton is Mehrotra's interior-point method. Each row gets a slack, with value + slack = 0, and
// a multiplier λ. Both stay positive, while their products slack·λ are driven to 0 together.
type newton struct {
	*solver
	system
	hessians    []symmetric // of the Lagrangian in each q
	kinks       []symmetric // extra curvature of g_b at each node; see noteKink
	weights     []float64   // λ/slack of each row, capped
	step, trial direction
	// excess is by how much a step should lower each row's slack·λ.
	excess, savedExcess []float64
	// residual is what a step must remove from each row's value.
	residual []float64
	// errorU and errorQ are the forces that a step leaves unbalanced, through rounding.
	errorU []float64
	errorQ []r3.Vec
}

// headway tells whether the steps still get anywhere. It holds each measure as of its last good fall.
type headway struct {
	mu, merit, gap, violation float64
	idle                      int // steps since any of them fell
}

func (h *headway) note(mu, merit float64, status Status, grown bool) {
	if (grown && mu < muRise*h.mu) || mu < goodFall*h.mu || merit < goodFall*h.merit {
		h.idle, h.mu, h.merit = 0, min(mu, h.mu), merit
	}
	// While the steps are short, μ stands still and the iterate is far from the best, but these two fall.
	if status.Gap < goodFall*h.gap {
		h.idle, h.gap = 0, status.Gap
	}
	if status.Violation < violationFall*h.violation {
		h.idle, h.violation = 0, status.Violation
	}
	h.idle++
}

// runNewton steps until the iterate converges, the limit is reached or progress stops.
func (s *solver) runNewton() error {
	n := &newton{solver: s}
	n.system = (&chain{newton: n})
	if s.dim > 1 {
		n.system = &schur{newton: n}
	}
	if s.valuation != nil {
		n.kinks = make([]symmetric, len(s.nodes))
	}
	n.start()
	grown := true
	progress := headway{mu: n.mu(), merit: s.bestMerit, gap: math.Inf(1), violation: math.Inf(1)}
	for s.iterations() < s.options.MaxIterations && progress.idle < patience {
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
		progress.note(mu, s.bestMerit, s.status, grown)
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

// admit decides whether a violated pair of node j joins the working set, and gives it a slack and a multiplier.
// Their product is μ, like that of the other rows. A small slack would make the new row far stiffer than those,
// and cut the next step short. A smooth u leaves a pair a slack in proportion to its squared length, so the new
// row gets at least the least slack per squared length among the node's pairs, and twice its own violation.
func (n *newton) admit(j int, r *row, value, mu float64) bool {
	if value <= admittedShare*n.options.Tolerance*n.scale {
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
