package pairs

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// projectCurved is the elementary projection of section 7.2 for a pair with bend > 0.
// Given rise = û_j − û_i and give = 1/β_i + 1/β_j, it finds the root λ of the decreasing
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
	noise := 0x1p-48 * (math.Abs(rise) + norm(r.normal)*norm(target) + r.bend*root.Value)
	q, lambda, lo, hi := r3.Sub(target, r.push), max(r.lambda, 0), 0.0, math.Inf(1)
	for range 100 {
		q = s.proximal(r, node, &root, target, q, lambda)
		excess = rise - give*lambda + r3.Dot(r.normal, q) + r.bend*root.Value
		if excess > 0 {
			lo = lambda
		} else {
			hi = lambda
		}
		if math.Abs(excess) <= noise || hi-lo <= 0x1p-48*lo {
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
		// After so short a step, the error is of its square and so below rounding.
		settled := math.Abs(next-lambda)*norm(drift) <= 1e-8*norm(q)
		if q, lambda = along(q, lambda-next, drift), next; settled {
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
	noise := 0x1p-46 * (node.Alpha*(norm(q)+norm(target)) + lambda*(norm(r.normal)+r.bend*norm(root.Gradient)))
	for count := 0; count < 50 && norm(residual) > noise; count++ {
		hessian := scalar(node.Alpha)
		hessian.addScaled(lambda*r.bend, &root.hessian)
		factor := hessian.factor(node.Alpha)
		step, size, before := factor.solve(residual), 1.0, norm(residual)
		for {
			if residual = residualAt(along(q, -size, step)); norm(residual) <= (1-size/4)*before {
				break
			}
			if size /= 2; size < 1e-6 {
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
