package pairs

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Site is a point X, with F = f(X) and Tilt = ∇f(X).
type Site struct {
	X, Tilt r3.Vec
	F       float64
}

// Root is g_b(x, q) with its derivatives in q. That is g(y) for the product y at which
// ∇ₓb(x, y) = q, and so the root λ of equation 4.3, λ = g(q − λ∇f(x)).
type Root struct {
	Value    float64
	Gradient r3.Vec
	hessian  symmetric
}

// Valuation is b(x, y) = x·y + f(x)g(y), for which Γ(x′, x, q) = (x′−x)·q + D_f(x′, x)·g_b(x, q).
// Γ is how much more the product that x picks is worth to x′. A nil Valuation is the bilinear one, x·y.
// The paper's assumption (B1) is that f and g are convex, g ≥ 0, and κ = inf ∇f·∇g > −1.
type Valuation interface {
	Site(x r3.Vec) Site
	// Check returns an error if ∇f(x)·∇g(y) reaches −1 for some y.
	Check(at *Site) error
	// Bend returns the Bregman divergence D_f(to, from): how far f at to lies above its tangent at from.
	Bend(to, from *Site) float64
	Root(at *Site, q r3.Vec) Root
	// Err returns the first breach of (B1) that the other methods have met.
	Err() error
}

// Perturbed has f(x) = √(1+|x|²) and g(y) = √(1+|y|²), where all is in closed form.
type Perturbed struct{}

// Site implements Valuation.
func (Perturbed) Site(x r3.Vec) Site {
	f := math.Sqrt(1 + r3.Norm2(x))
	return Site{X: x, Tilt: r3.Scale(1/f, x), F: f}
}

// farthest bounds |x|. There 1+κ is 5e-13, and y_b, which grows as q/(1+κ), keeps four digits.
const farthest = 1e6

// Check implements Valuation. Here κ = −max |∇f|.
func (Perturbed) Check(at *Site) error {
	if norm(at.X) > farthest {
		return fmt.Errorf("κ = −|∇f| cannot be told from −1 where |x| > %g, and (B1) needs κ > −1; move the "+
			"coordinates nearer to 0", farthest)
	}
	return nil
}

// Bend implements Valuation. Lagrange's identity avoids the cancellation in f′ − f − ∇f·(x′−x).
func (Perturbed) Bend(to, from *Site) float64 {
	step, inner := r3.Sub(to.X, from.X), 1+r3.Dot(to.X, from.X)
	if inner < 0 {
		return to.F - inner/from.F
	}
	return (r3.Norm2(step) + r3.Norm2(r3.Cross(from.X, step))) / (from.F * (to.F*from.F + inner))
}

// Root implements Valuation: it solves kg² + 2tg = 1 + |q|², with k = 1 − |∇f|² and t = q·∇f.
func (Perturbed) Root(at *Site, q r3.Vec) (root Root) {
	k, t, length := 1/(at.F*at.F), r3.Dot(q, at.Tilt), 1+r3.Norm2(q)
	r := math.Sqrt(t*t + k*length)
	if t > 0 {
		root.Value = length / (r + t)
	} else {
		root.Value = (r - t) / k
	}
	r = 1 / r
	root.Gradient = r3.Scale(r, along(q, -root.Value, at.Tilt))
	root.hessian = scalar(r)
	root.hessian.addProduct(-r, along(at.Tilt, k/2, root.Gradient), root.Gradient)
	return root
}

// Err implements Valuation.
func (Perturbed) Err() error { return nil }
