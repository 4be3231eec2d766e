package pairs

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
)

// direction is a change of the iterate.
type direction struct {
	u             []float64
	q             []r3.Vec
	lambda, slack []float64
}

func (d *direction) resize(nodes, rows int) {
	d.u, d.q, d.lambda, d.slack = resize(d.u, nodes+1), resize(d.q, nodes), resize(d.lambda, rows), resize(d.slack, rows)
}

// system solves, with H the Hessian of the Lagrangian and A the gradients of the rows,
//
//	H·dz + Aᵀ·dλ = −force,  A·dz − dλ/weight = −residual.
type system interface {
	factor(rowsChanged bool) error
	solve(d *direction, forceU []float64, forceQ []r3.Vec, residual []float64)
}

// softness is the inverse of the largest weight. Capping the weights keeps the normal equations
// solvable; it damps the change of the multipliers but leaves their limit alone. The cap
// follows β, which alone holds a rigid cluster of points in place, within reach of α.
func (n *newton) softness() float64 {
	var beta float64
	for j := range n.nodes {
		beta += n.nodes[j].Beta / float64(len(n.nodes))
	}
	both := n.energy / (float64(len(n.nodes)) * n.scale * n.scale)
	if n.dim == 1 {
		return 1e-30 / both
	}
	return 1 / max(1e13*beta, 1e9*both)
}

// weigh sets the Hessians in q and the weights of the rows.
func (n *newton) weigh() {
	n.hessians, n.weights = resize(n.hessians, len(n.nodes)), resize(n.weights, len(n.set.rows))
	softness := n.softness()
	for j := range n.nodes {
		node := &n.nodes[j]
		var bend, round float64
		for l := n.set.start[j]; l < n.set.start[j+1]; l++ {
			r := &n.set.rows[l]
			bend, round = bend+r.lambda*r.bend, round+r.lambda*r.round
			n.weights[l] = 1 / (r.slack/r.lambda + softness)
		}
		n.hessians[j] = scalar(node.Alpha + round)
		n.hessians[j].addScaled(bend, &n.roots[j].hessian)
		if n.kinks != nil {
			n.hessians[j].addScaled(bend, &n.kinks[j])
		}
	}
}

// aim finds the direction that lowers each slack·λ by its excess, and how far it can be followed.
func (n *newton) aim(d *direction) float64 {
	rows := n.set.rows
	for l := range rows {
		n.residual[l] = n.values[l] + rows[l].slack - n.excess[l]/rows[l].lambda
	}
	n.solve(d, n.forceU, n.forceQ, n.residual)
	return n.complete(d)
}

// complete sets the change of the slacks, and returns the step at which a slack or a multiplier vanishes.
func (n *newton) complete(d *direction) float64 {
	steepest := 1e-3
	for l := range n.set.rows {
		r := &n.set.rows[l]
		change := d.lambda[l] / r.lambda
		d.slack[l] = -n.excess[l]/r.lambda - r.slack*change
		if -change > steepest {
			steepest = -change
		}
		if -d.slack[l] > steepest*r.slack {
			steepest = -d.slack[l] / r.slack
		}
	}
	return 1 / steepest
}

// refine corrects the step for the rounding of the factors, while that matters to the gap and gets better.
func (n *newton) refine() {
	d, last := &n.step, math.Inf(1)
	for range 5 {
		missed := n.measureError()
		if missed < 1e-3*n.gapGoal() || missed > last/2 {
			return
		}
		last = missed
		clear(n.residual)
		n.solve(&n.trial, n.errorU, n.errorQ, n.residual)
		for j := range n.nodes {
			d.u[j], d.q[j] = d.u[j]+n.trial.u[j], r3.Add(d.q[j], n.trial.q[j])
		}
		floats.Add(d.lambda, n.trial.lambda)
		n.level()
	}
}

// measureError finds the force that a full step would leave, and returns its part in the gap.
func (n *newton) measureError() (missed float64) {
	d := &n.step
	n.errorU, n.errorQ = append(n.errorU[:0], n.forceU...), resize(n.errorQ, len(n.nodes))
	for j := range n.nodes {
		n.errorU[j] += n.nodes[j].Beta * d.u[j]
		force := r3.Add(n.forceQ[j], n.hessians[j].apply(d.q[j]))
		for l := n.set.start[j]; l < n.set.start[j+1]; l++ {
			n.errorU[n.set.rows[l].plus] += d.lambda[l]
			n.errorU[n.set.rows[l].minus] -= d.lambda[l]
			force = along(force, d.lambda[l], n.gradients[l])
		}
		n.errorQ[j], missed = force, missed+r3.Norm2(force)/n.nodes[j].Alpha
	}
	for j, give := range n.give {
		missed += n.errorU[j] * n.errorU[j] * give
	}
	return missed / 2
}

// level corrects the step's constant part. Only β and the bounds on u resist it, so
// the factors, which are dominated by the pairs, lose it first.
func (n *newton) level() {
	d := &n.step
	var force, stiffness float64
	for j := range n.nodes {
		if n.give[j] == 0 {
			return
		}
		force, stiffness = force+n.nodes[j].Beta*(n.u[j]+d.u[j]-n.nodes[j].U), stiffness+n.nodes[j].Beta
	}
	for l := range n.set.rows {
		if r := &n.set.rows[l]; n.rise(r) != 0 {
			force, stiffness = force+n.rise(r)*(r.lambda+d.lambda[l]), stiffness+n.weights[l]
		}
	}
	for j := range n.nodes {
		d.u[j] -= force / stiffness
	}
	for l := range n.set.rows {
		d.lambda[l] -= n.rise(&n.set.rows[l]) * n.weights[l] * force / stiffness
	}
}

// product is a row's slack·λ after a step of the given size.
func (n *newton) product(l int, size float64) float64 {
	r := &n.set.rows[l]
	return (r.slack + size*n.step.slack[l]) * (r.lambda + size*n.step.lambda[l])
}

// advance takes one predictor-corrector step with the current factors.
func (n *newton) advance() {
	rows, d := n.set.rows, &n.step
	d.resize(len(n.nodes), len(rows))
	n.trial.resize(len(n.nodes), len(rows))
	n.excess, n.residual = resize(n.excess, len(rows)), resize(n.residual, len(rows))
	for l := range rows {
		n.excess[l] = rows[l].slack * rows[l].lambda
	}
	size, mu, predicted := min(n.aim(d), 1), n.mu(), 0.0
	for l := range rows {
		predicted += n.product(l, size) / float64(len(rows))
	}
	// Going far below the goal would only make it harder to take in new rows.
	target := max(mu*math.Pow(min(predicted/mu, 1), 3), 0.1*n.gapGoal()/float64(len(rows)))
	for l := range rows {
		n.excess[l] += size*d.slack[l]*d.lambda[l] - target
	}
	n.recentre(n.aim(d), target)
	n.refine()
	size = min(0.99*n.complete(d), 1)
	for j := range n.kinks {
		n.noteKink(j, r3.Scale(size, d.q[j]))
	}
	for j := range n.nodes {
		n.u[j], n.q[j] = n.u[j]+size*d.u[j], along(n.q[j], size, d.q[j])
	}
	for l := range rows {
		rows[l].slack += size * d.slack[l]
		rows[l].lambda += size * d.lambda[l]
	}
}

// recentre lengthens a short step by Gondzio's correctors, which pull the outlying
// products of a longer one towards the target. Each costs a solve and no factorisation.
func (n *newton) recentre(size, target float64) {
	for count := 0; count < 3 && size < 0.9; count++ {
		n.savedExcess = append(n.savedExcess[:0], n.excess...)
		for l := range n.excess {
			product := n.product(l, min(1.5*size+0.2, 1))
			n.excess[l] -= max(min(max(product, 0.1*target), 10*target)-product, -10*target)
		}
		longer := n.aim(&n.trial)
		if longer < 1.01*size {
			n.excess, n.savedExcess = n.savedExcess, n.excess
			return
		}
		size, n.step, n.trial = longer, n.trial, n.step
	}
}

// noteKink remembers the curvature of g_b along a step that its Hessian at the far end does not
// show. On steep data g_b is nearly a cone, and without this q jumps to and fro across its tip.
func (n *newton) noteKink(j int, step r3.Vec) {
	after := n.valuation.Root(&n.nodes[j].Site, r3.Add(n.q[j], step))
	turn := r3.Sub(after.Gradient, n.roots[j].Gradient)
	secant := r3.Dot(turn, step)
	var kink symmetric
	kink.addScaled(0.3, &n.kinks[j])
	if hidden := secant - 2*r3.Dot(step, after.hessian.apply(step)); hidden > 0 && norm(turn) > 1e-6*norm(after.Gradient) {
		kink.addProduct(hidden/(2*secant*secant), turn, turn)
	}
	n.kinks[j] = kink
}
