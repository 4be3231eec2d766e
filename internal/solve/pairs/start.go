package pairs

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// leastRoom, by dimension and relative to the scale, is the least slack of a pair at the start.
// Two points that all but coincide would otherwise get multipliers that swamp all others.
var leastRoom = [...]float64{1: 1e-9, 2: 1e-4, 3: 1e-4}

// start moves to a point where every pair has room to spare, and centres the rows there. From the
// sweeps' iterate, which lies on or outside many constraints, it takes several times as many steps.
func (n *newton) start() {
	// A steep bowl raises g_b, and the curvature that b demands, by more than it supplies.
	steepest := 5 * n.scale / (n.length * n.length)
	curvature, energy := steepest, n.energy
	if hung, ok := n.hangBowl(steepest); ok {
		curvature, energy = hung, max(energy, n.objective)
	} else {
		for !n.moveToBowl(curvature, false) {
			if curvature /= 4; curvature < 1e-12*steepest {
				curvature = steepest
				n.moveToBowl(curvature, false)
				break
			}
		}
	}
	mu := 0.3 * energy / float64(len(n.set.rows))
	for l := range n.set.rows {
		r, room := &n.set.rows[l], n.scale
		if n.isPair(r) {
			room = max(curvature*r3.Norm2(r.normal)/2, leastRoom[n.dim]*n.scale)
		}
		r.slack = max(math.Abs(n.values[l]), room)
		r.lambda = mu / r.slack
	}
}

// hangBowl looks for a bowl between the pinned ends of a line that is deep enough to meet all bounds.
// From one that crosses them, the steps would push it back only a few points at a time.
func (n *newton) hangBowl(curvature float64) (_ float64, ok bool) {
	if last := len(n.nodes) - 1; n.dim > 1 || last == 0 || n.give[0] > 0 || n.give[last] > 0 {
		return 0, false
	}
	for count := 0; count < 30 && n.moveToBowl(curvature, true); count++ {
		if curvature *= 2; n.workingViolation <= 1e-12*n.scale {
			return curvature, n.moveToBowl(curvature, true)
		}
	}
	return 0, false
}

// moveToBowl sets u to b(x, y) plus a paraboloid. If hung, that passes through the pinned ends of a
// line; otherwise y is 0, and it is shifted clear of its bounds as far as may be. It reports
// whether the pairs of points that are not pinned hold.
func (n *newton) moveToBowl(curvature float64, hung bool) bool {
	count := float64(len(n.nodes))
	var centre, y r3.Vec
	for j := range n.nodes {
		centre = along(centre, 1/count, n.nodes[j].X)
	}
	bowl := func(node *Node) float64 { return curvature * r3.Norm2(r3.Sub(node.X, centre)) / 2 }
	first, last := &n.nodes[0], &n.nodes[len(n.nodes)-1]
	if hung {
		y.X = n.productRising(first, last, (last.Lower-bowl(last))-(first.Lower-bowl(first)))
	}
	g := n.cost(y)
	lo, hi, shift := math.Inf(-1), math.Inf(1), 0.0
	for j := range n.nodes {
		node := &n.nodes[j]
		step := r3.Sub(node.X, centre)
		n.u[j], n.q[j] = bowl(node)+r3.Dot(step, y)+g*node.F, along(along(y, curvature, step), g, node.Tilt)
		lo, hi = max(lo, node.Lower-n.u[j]), min(hi, node.Upper-n.u[j])
		shift += (node.clamp(node.U) - n.u[j]) / count
	}
	if shift = min(max(shift, lo+n.scale), hi-n.scale); hung {
		shift = first.Lower - n.u[0]
	}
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

// cost is g(y), which is g_b where there is no tilt.
func (s *solver) cost(y r3.Vec) float64 {
	if s.valuation == nil {
		return 0
	}
	return s.valuation.Root(&Site{F: 1}, y).Value
}

// productRising returns the y for which b(·, y) rises by the given amount between
// two points of a line. By (B1) that rise increases with y.
func (s *solver) productRising(from, to *Node, rise float64) float64 {
	length := to.X.X - from.X.X
	excess := func(y float64) float64 { return y*length + (to.F-from.F)*s.cost(r3.Vec{X: y}) - rise }
	y := rise / length
	step := math.Abs(excess(y)) / length
	for count := 0; count < 60 && (excess(y-step) > 0 || excess(y+step) < 0); count++ {
		step *= 2
	}
	for range 60 {
		step /= 2
		y -= math.Copysign(step, excess(y))
	}
	return y
}
