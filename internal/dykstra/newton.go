package dykstra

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
	grown, idle, lastMu, lastMerit, lastGap := true, 0, n.mu(), s.bestMerit, math.Inf(1)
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
		// On graded points μ stands still for long, while the gap falls from a height that no best iterate has.
		if (grown && mu < 10*lastMu) || mu < lastMu/2 || s.bestMerit < lastMerit/2 || s.status.Gap < lastGap/2 {
			idle, lastMu, lastMerit, lastGap = 0, min(mu, lastMu), s.bestMerit, min(s.status.Gap, lastGap)
		}
	}
	return nil
}

// start moves to a point where every pair has room to spare, and centres the rows there. From the
// sweeps' iterate, which lies on or outside many constraints, it takes several times as many steps.
func (n *newton) start() {
	// A steep bowl raises g_b, and the curvature that b demands, by more than it supplies.
	steepest := 5 * n.scale / (n.length * n.length)
	curvature := steepest
	for !n.moveToBowl(curvature) {
		if curvature /= 4; curvature < 1e-12*steepest {
			curvature = steepest
			n.moveToBowl(curvature)
			break
		}
	}
	mu := 0.3 * n.energy / float64(len(n.set.rows))
	for l := range n.set.rows {
		r, room := &n.set.rows[l], n.scale
		if n.isPair(r) {
			room = curvature * r3.Norm2(r.normal) / 2
		}
		r.slack = max(math.Abs(n.values[l]), room)
		r.lambda = mu / r.slack
	}
}

// moveToBowl sets u to b(x, 0) plus a paraboloid, shifted clear of its bounds as far
// as may be. It reports whether the pairs of points that are not pinned hold.
func (n *newton) moveToBowl(curvature float64) bool {
	count := float64(len(n.nodes))
	var centre r3.Vec
	for j := range n.nodes {
		centre = along(centre, 1/count, n.nodes[j].X)
	}
	var g float64
	if n.valuation != nil {
		g = n.valuation.Root(&Site{F: 1}, r3.Vec{}).Value // g(0), as there is no tilt
	}
	lo, hi, shift := math.Inf(-1), math.Inf(1), 0.0
	for j := range n.nodes {
		node := &n.nodes[j]
		step := r3.Sub(node.X, centre)
		n.u[j], n.q[j] = curvature*r3.Norm2(step)/2+g*node.F, along(r3.Scale(curvature, step), g, node.Tilt)
		lo, hi = max(lo, node.Lower-n.u[j]), min(hi, node.Upper-n.u[j])
		shift += (node.clamp(node.U) - n.u[j]) / count
	}
	shift = min(max(shift, lo+n.scale), hi-n.scale)
	for j := range n.nodes {
		if n.u[j] += shift; n.give[j] == 0 {
			n.u[j] = n.nodes[j].Lower
		}
	}
	n.linearize()
	for l := range n.set.rows {
		if r := &n.set.rows[l]; r.bend > 0 && n.give[r.plus] > 0 && n.give[r.minus] > 0 && n.values[l] > 1e-12*n.scale {
			return false
		}
	}
	return true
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
