package pairs

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// projectCurved projects onto one pair whose constraint is curved in q, as in section 7.2. The point to
// be projected has the gradient target and the values û, with rise = û_j − û_i, and give = 1/β_i + 1/β_j.
// It returns the new q and the multiplier λ, which is the root of the decreasing
//
//	l′(λ) = rise − give·λ + Γ(q(λ))
//
// by Newton's method from the row's last multiplier, and bisects if a step leaves the bracket.
func (s *solver) projectCurved(r *row, node *Node, target r3.Vec, rise, give float64) (r3.Vec, float64) {
	root := s.valuation.Root(&node.Site, target)
	excess := rise + r3.Dot(r.normal, target) + r.bend*root.Value
	if excess <= 0 {
		return target, 0
	}
	noise := valueRounding * (math.Abs(rise) + norm(r.normal)*norm(target) + r.bend*root.Value)
	q, lambda := r3.Sub(target, r.push), max(r.lambda, 0)
	lo, hi := 0.0, math.Inf(1)
	for range mostMultiplierSteps {
		q = s.proximal(r, node, &root, target, q, lambda)
		excess = rise - give*lambda + r3.Dot(r.normal, q) + r.bend*root.Value
		if excess > 0 {
			lo = lambda
		} else {
			hi = lambda
		}
		if math.Abs(excess) <= noise || hi-lo <= valueRounding*lo {
			break
		}
		hessian := scalar(node.Alpha)
		hessian.addScaled(lambda*r.bend, &root.hessian)
		factor, gradient := hessian.factor(node.Alpha), r.gradient(q, &root)
		drift := factor.solve(gradient) // −dq/dλ
		next := lambda + excess/(give+r3.Dot(gradient, drift))
		if !(lo <= next && next <= hi) {
			next = (lo + hi) / 2
		}
		settled := math.Abs(next-lambda)*norm(drift) <= settledStep*norm(q)
		q, lambda = along(q, lambda-next, drift), next
		if settled {
			break
		}
	}
	return q, lambda
}

// proximal solves equation 7.3, α(q − target) + λ∇Γ(q) = 0, by Newton's method from q.
// Steps are halved until they shrink the residual. It leaves g_b of the solution in root.
func (s *solver) proximal(r *row, node *Node, root *Root, target, q r3.Vec, lambda float64) r3.Vec {
	residualAt := func(q r3.Vec) r3.Vec {
		*root = s.valuation.Root(&node.Site, q)
		return along(r3.Scale(node.Alpha, r3.Sub(q, target)), lambda, r.gradient(q, root))
	}
	residual := residualAt(q)
	noise := forceRounding * (node.Alpha*(norm(q)+norm(target)) + lambda*(norm(r.normal)+r.bend*norm(root.Gradient)))
	for count := 0; count < mostProximalSteps && norm(residual) > noise; count++ {
		hessian := scalar(node.Alpha)
		hessian.addScaled(lambda*r.bend, &root.hessian)
		factor := hessian.factor(node.Alpha)
		step, size, before := factor.solve(residual), 1.0, norm(residual)
		for {
			residual = residualAt(along(q, -size, step))
			if norm(residual) <= (1-size/4)*before {
				break
			}
			size /= 2
			if size < shortestStep {
				residualAt(q)
				return q
			}
		}
		q = along(q, -size, step)
	}
	return q
}

// projectBall projects onto the ball of a row with round > 0.
func projectBall(r *row, node *Node, target r3.Vec) (r3.Vec, float64) {
	ratio := norm(target) / node.Radius
	if ratio <= 1 {
		return target, 0
	}
	return r3.Scale(1/ratio, target), node.Alpha * (ratio - 1) / r.round
}
