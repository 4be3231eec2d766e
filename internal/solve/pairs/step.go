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
	d.u = resize(d.u, nodes+1)
	d.q = resize(d.q, nodes)
	d.lambda = resize(d.lambda, rows)
	d.slack = resize(d.slack, rows)
}

// system solves, with H the Hessian of the Lagrangian and A the gradients of the rows,
//
//	H·dz + Aᵀ·dλ = −force,  A·dz − dλ/weight = −residual.
type system interface {
	// factor prepares for the current Hessians and weights. If rowsChanged, the pattern is new too.
	factor(rowsChanged bool) error
	solve(d *direction, forceU []float64, forceQ []r3.Vec, residual []float64)
}

// softness is the inverse of the cap on the rows' weights. The weight of an active row grows without end, and
// would round away β, which is all that holds a rigid cluster of points in place. The cap keeps the linear
// system solvable. It slows the change of the multipliers, but leaves their limit alone.
func (n *newton) softness() float64 {
	var alpha, beta float64
	for j := range n.nodes {
		alpha += n.nodes[j].Alpha / float64(len(n.nodes))
		beta += n.nodes[j].Beta / float64(len(n.nodes))
	}
	shortest := min(n.sides.X, n.sides.Y, n.sides.Z)
	both := beta + alpha/(shortest*shortest)
	if n.dim == 1 {
		return lineSoftness / both
	}
	return 1 / max(capOverBeta*beta, capOverBoth*both)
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
			closeness := 1.0
			if n.isPair(r) {
				closeness = min(n.span(r.normal)/closeSpan, 1)
			}
			n.weights[l] = 1 / (r.slack/r.lambda + closeness*softness)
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
	steepest := leastSteepness // the fastest relative fall of any slack or multiplier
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

// refine is iterative refinement: it solves again for the forces that rounding in the factors has left unbalanced.
// It stops once they no longer matter to the gap, or no longer halve.
func (n *newton) refine() {
	d, last := &n.step, math.Inf(1)
	for count := 0; count < mostRefinements && n.ctx.Err() == nil; count++ {
		missed := n.measureError()
		if missed < refinedShare*n.gapGoal() || missed > last/2 {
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

// level shifts all of the step's u by the constant that balances the net force. Only β and the bounds on u resist
// such a shift, so it is the first thing that rounding spoils in the factors, where the pairs weigh far more.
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
func (n *newton) advance() error {
	rows, d := n.set.rows, &n.step
	d.resize(len(n.nodes), len(rows))
	n.trial.resize(len(n.nodes), len(rows))
	n.excess, n.residual = resize(n.excess, len(rows)), resize(n.residual, len(rows))
	for l := range rows {
		n.excess[l] = rows[l].slack * rows[l].lambda
	}
	// The predictor aims all products at 0. How far it gets decides the corrector's target.
	size, mu, predicted := min(n.aim(d), 1), n.mu(), 0.0
	for l := range rows {
		predicted += n.product(l, size) / float64(len(rows))
	}
	// Going far below the goal would only make it harder to take in new rows.
	target := max(mu*math.Pow(min(predicted/mu, 1), centringPower), lowestTarget*n.gapGoal()/float64(len(rows)))
	for l := range rows {
		n.excess[l] += size*d.slack[l]*d.lambda[l] - target
	}
	if n.ctx.Err() == nil {
		n.recentre(n.aim(d), target)
		n.refine()
	}
	if err := n.ctx.Err(); err != nil {
		return err
	}
	size = min(boundaryShare*n.complete(d), 1)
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
	return nil
}

// recentre lengthens a short step by Gondzio's correctors, which pull the outlying
// products of a longer one towards the target. Each costs a solve and no factorisation.
func (n *newton) recentre(size, target float64) {
	for count := 0; count < mostCorrectors && size < longEnough && n.ctx.Err() == nil; count++ {
		n.savedExcess = append(n.savedExcess[:0], n.excess...)
		for l := range n.excess {
			product := n.product(l, min(stretchFactor*size+stretchBonus, 1))
			wanted := min(max(product, lowProduct*target), highProduct*target)
			n.excess[l] -= max(wanted-product, -highProduct*target)
		}
		longer := n.aim(&n.trial)
		if longer < leastGain*size {
			n.excess, n.savedExcess = n.savedExcess, n.excess
			return
		}
		size, n.step, n.trial = longer, n.trial, n.step
	}
}

// noteKink makes a secant update of node j's extra curvature. On steep data g_b is nearly a cone: its Hessian is
// small on both sides of the tip, and Newton's method would jump to and fro across it. The turn of the gradient
// over a step shows the curvature that the Hessian at its end hides, and later steps are given that too.
func (n *newton) noteKink(j int, step r3.Vec) {
	after := n.valuation.Root(&n.nodes[j].Site, r3.Add(n.q[j], step))
	turn := r3.Sub(after.Gradient, n.roots[j].Gradient)
	secant := r3.Dot(turn, step)
	var kink symmetric
	kink.addScaled(kinkMemory, &n.kinks[j])
	hidden := secant - 2*r3.Dot(step, after.hessian.apply(step))
	if hidden > 0 && norm(turn) > leastTurn*norm(after.Gradient) {
		kink.addProduct(hidden/(2*secant*secant), turn, turn)
	}
	n.kinks[j] = kink
}
