package pairs

import (
	"fmt"
	"math"

	"example.org/fenchel/internal/geom/cloud"
	"gonum.org/v1/gonum/spatial/r3"
)

// Function returns a value at x and stores the gradient there.
type Function func(x, gradient []float64) float64

// Custom is a valuation known only by the values and gradients of f and g. It serves one call at a time.
type Custom struct {
	Dim  int
	F, G Function

	in, out [3]float64
	err     error
}

func (c *Custom) call(f Function, x r3.Vec) (float64, r3.Vec) {
	c.in, c.out = [3]float64{x.X, x.Y, x.Z}, [3]float64{}
	value := f(c.in[:c.Dim:c.Dim], c.out[:c.Dim:c.Dim])
	return value, r3.Vec{X: c.out[0], Y: c.out[1], Z: c.out[2]}
}

func (c *Custom) show(v r3.Vec) string { return cloud.Format(v, c.Dim) }

func (c *Custom) fail(format string, args ...any) {
	if c.err == nil {
		c.err = fmt.Errorf("the valuation breaks (B1): "+format, args...)
	}
}

// Err implements Valuation.
func (c *Custom) Err() error { return c.err }

func finite(value float64, gradient r3.Vec) bool {
	return math.Abs(value)+math.Abs(gradient.X)+math.Abs(gradient.Y)+math.Abs(gradient.Z) <= math.MaxFloat64
}

// Site implements Valuation.
func (c *Custom) Site(x r3.Vec) Site {
	f, tilt := c.call(c.F, x)
	if !finite(f, tilt) {
		c.fail("f is %g with the gradient %s at x = %s", f, c.show(tilt), c.show(x))
	}
	return Site{X: x, Tilt: tilt, F: f}
}

// Check implements Valuation. As g is convex, ∇f·∇g(y) nears its infimum along the
// ray y = −t∇f, which is followed far out, or until g overflows.
func (c *Custom) Check(at *Site) error {
	for t := 1.0; t <= farthestProbe && at.Tilt != (r3.Vec{}); t *= probeGrowth {
		y := r3.Scale(-t, r3.Unit(at.Tilt))
		g, gradient := c.call(c.G, y)
		if !finite(g, gradient) {
			break
		}
		if kappa := r3.Dot(at.Tilt, gradient); kappa <= -1 {
			return fmt.Errorf("∇f(x)·∇g(y) is %.6g for y = %s, and (B1) needs κ > −1; scale f or g down",
				kappa, c.show(y))
		}
	}
	return nil
}

// Bend implements Valuation.
func (c *Custom) Bend(to, from *Site) float64 {
	rise := r3.Dot(from.Tilt, r3.Sub(to.X, from.X))
	bend := to.F - from.F - rise
	if bend < -convexitySlack*(math.Abs(to.F)+math.Abs(from.F)+math.Abs(rise)) {
		c.fail("f is not convex, or its gradient is wrong: at %s it is %.3g below its tangent at %s",
			c.show(to.X), -bend, c.show(from.X))
	}
	return max(bend, 0)
}

// Root implements Valuation. λ − g(q − λ∇f) is concave and increasing, and not positive
// at 0, so Newton's method climbs from there to the root without passing it.
func (c *Custom) Root(at *Site, q r3.Vec) (root Root) {
	for range mostRootSteps {
		y := along(q, -root.Value, at.Tilt)
		g, gradient := c.call(c.G, y)
		slope := 1 + r3.Dot(at.Tilt, gradient)
		switch {
		case !finite(g, gradient) || g < 0:
			c.fail("g must be finite and not negative, but is %g with the gradient %s at y = %s",
				g, c.show(gradient), c.show(y))
			return Root{}
		case slope <= 0:
			c.fail("∇f(x)·∇g(y) is %.6g at x = %s, y = %s, and κ > −1 is needed", slope-1, c.show(at.X), c.show(y))
			return Root{}
		}
		change := (g - root.Value) / slope
		root.Value += change
		if math.Abs(change)*slope <= rootRounding*(g+norm(gradient)*(norm(y)+norm(q))) {
			// With J = I − ∇f ∇g_bᵀ, the Hessian of g_b is Jᵀ ∇²g J / slope.
			root.Gradient = r3.Scale(1/slope, gradient)
			hessian := c.curvature(y)
			bent := hessian.apply(at.Tilt)
			hessian.addProduct(-1, along(bent, -r3.Dot(bent, at.Tilt)/2, root.Gradient), root.Gradient)
			root.hessian.addScaled(1/slope, &hessian)
			return root
		}
	}
	c.fail("equation 4.3 has no root at x = %s, q = %s, so g is not convex or its gradient is wrong",
		c.show(at.X), c.show(q))
	return Root{}
}

// curvature is ∇²g by central differences. It only steers Newton steps, so g need not be C².
func (c *Custom) curvature(y r3.Vec) (hessian symmetric) {
	step := differenceStep * (norm(y) + differenceFloor)
	for _, axis := range axes[:c.Dim] {
		_, ahead := c.call(c.G, along(y, step, axis))
		_, behind := c.call(c.G, along(y, -step, axis))
		change := r3.Sub(ahead, behind)
		if r3.Dot(change, axis) < -convexitySlack*(norm(ahead)+norm(behind)) {
			c.fail("g is not convex at y = %s", c.show(y))
		}
		hessian.addProduct(0.25/step, change, axis)
	}
	return hessian
}

var axes = [3]r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}
