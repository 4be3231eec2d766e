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

	// These describe the last step: the μ that it reached, and whether rows were added after it.
	lastMu float64
	grown  bool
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
	n := s.newNewton()
	progress := headway{mu: n.mu(), merit: s.bestMerit, gap: math.Inf(1), violation: math.Inf(1)}
	for s.iterations() < s.options.MaxIterations && progress.idle < patience {
		if err := n.iterate(); err != nil || s.best.Converged {
			return err
		}
		progress.note(n.lastMu, s.bestMerit, s.status, n.grown)
	}
	return nil
}

func (s *solver) newNewton() *newton {
	n := &newton{solver: s, grown: true}
	n.system = &chain{newton: n}
	if s.dim > 1 {
		n.system = &schur{newton: n}
	}
	if s.valuation != nil {
		n.kinks = make([]symmetric, len(s.nodes))
	}
	n.start()
	return n
}

// iterate takes a step, measures it, and adds the pairs that it violates.
func (n *newton) iterate() error {
	if n.grown {
		n.linearize()
	}
	n.weigh()
	if err := n.factor(n.grown); err != nil {
		return err
	}
	if err := n.advance(); err != nil {
		return err
	}
	n.status.NewtonSteps++
	if err := n.measure(); err != nil || n.best.Converged {
		return err
	}
	n.lastMu = n.mu()
	n.grown = n.grow(n.admit)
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
func (n *newton) admit(j int, r *row, value float64) bool {
	if value <= admittedShare*n.options.Tolerance*n.scale {
		return false
	}
	tightest, rows := math.Inf(1), n.set.of(j)
	for k := range rows {
		if n.isPair(&rows[k]) {
			tightest = min(tightest, rows[k].slack/n.span(rows[k].normal))
		}
	}
	r.slack = max(2*value, tightest*n.span(r.normal))
	r.lambda = n.lastMu / r.slack
	return true
}
