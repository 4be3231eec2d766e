package pairs

import (
	"math"

	"example.org/fenchel/internal/geom/cloud"
	"gonum.org/v1/gonum/spatial/r3"
)

// start moves to a bowl, on which every pair holds with room to spare, and gives all rows the same product
// slack·λ. From the sweeps' iterate, which lies on or outside many rows, it takes several times as many steps.
func (n *newton) start() {
	// With a valuation, steep gradients raise the curvature that the pairs demand. So a bowl can be too steep.
	steepest := bowlCurvature * n.scale / float64(n.dim)
	curvature, energy := steepest, n.energy
	if hung, ok := n.hangBowl(steepest); ok {
		curvature, energy = hung, max(energy, n.objective)
	} else {
		for !n.moveToBowl(curvature, false) {
			curvature /= bowlFlattening
			if curvature < flattestBowl*steepest {
				curvature = steepest
				n.moveToBowl(curvature, false)
				break
			}
		}
	}
	mu := firstGapShare * energy / float64(len(n.set.rows))
	for l := range n.set.rows {
		r, room := &n.set.rows[l], n.scale
		if n.isPair(r) {
			room = max(curvature*n.span(r.normal)/2, leastRoom[n.dim]*n.scale)
		}
		r.slack = max(math.Abs(n.values[l]), room)
		r.lambda = mu / r.slack
	}
}

// hangBowl serves a 1-D problem whose two ends are pinned. It hangs a bowl between them, and deepens it until it
// meets all bounds. From a bowl that crosses them, the steps would push it back only a few points at a time.
func (n *newton) hangBowl(curvature float64) (_ float64, ok bool) {
	if last := len(n.nodes) - 1; n.dim > 1 || last == 0 || n.give[0] > 0 || n.give[last] > 0 {
		return 0, false
	}
	for count := 0; count < mostDeepenings && n.moveToBowl(curvature, true); count++ {
		curvature *= 2
		if n.workingViolation <= bowlViolation*n.scale {
			return curvature, n.moveToBowl(curvature, true)
		}
	}
	return 0, false
}

// moveToBowl sets u to b(x, y) plus a paraboloid, and q to its gradient. If hung, y is chosen so that u
// passes through the pinned ends of a line. Otherwise y is 0, and u is shifted as clear of its bounds as
// it can be. It reports whether the curved pairs hold, leaving out those with a pinned point.
func (n *newton) moveToBowl(curvature float64, hung bool) bool {
	count := float64(len(n.nodes))
	var centre, y r3.Vec
	for j := range n.nodes {
		centre = along(centre, 1/count, n.nodes[j].X)
	}
	bowl := func(node *Node) float64 { return curvature * n.span(r3.Sub(node.X, centre)) / 2 }
	first, last := &n.nodes[0], &n.nodes[len(n.nodes)-1]
	if hung {
		y.X = n.productRising(first, last, (last.Lower-bowl(last))-(first.Lower-bowl(first)))
	}
	g := n.cost(y)
	lo, hi, shift := math.Inf(-1), math.Inf(1), 0.0
	for j := range n.nodes {
		node := &n.nodes[j]
		step := r3.Sub(node.X, centre)
		n.u[j] = bowl(node) + r3.Dot(step, y) + g*node.F
		n.q[j] = along(along(y, curvature, cloud.Over(cloud.Over(step, n.sides), n.sides)), g, node.Tilt)
		lo, hi = max(lo, node.Lower-n.u[j]), min(hi, node.Upper-n.u[j])
		shift += (node.clamp(node.U) - n.u[j]) / count
	}
	shift = min(max(shift, lo+n.scale), hi-n.scale)
	if hung {
		shift = first.Lower - n.u[0]
	}
	for j := range n.nodes {
		n.u[j] += shift
		if n.give[j] == 0 {
			n.u[j] = n.nodes[j].Lower
		}
	}
	n.linearize()
	for l := range n.set.rows {
		r := &n.set.rows[l]
		free := n.give[r.plus] > 0 && n.give[r.minus] > 0
		if r.bend > 0 && free && n.values[l] > bowlViolation*n.scale {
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
	const mostHalvings = 60 // more than the bits of a float64
	for count := 0; count < mostHalvings && (excess(y-step) > 0 || excess(y+step) < 0); count++ {
		step *= 2
	}
	for range mostHalvings {
		step /= 2
		y -= math.Copysign(step, excess(y))
	}
	return y
}
