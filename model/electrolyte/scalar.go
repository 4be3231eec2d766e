package electrolyte

import (
	"errors"
	"math"
)

var errNoRoot = errors.New("no equilibrium state lies within the range of floating-point numbers")

// tolerance stops a search when |f| ≤ value or the bracket is within x·(1 + |root|).
type tolerance struct{ x, value float64 }

// bracket encloses the point where a rising function crosses or jumps over zero.
type bracket struct {
	lo, hi, best float64
	residual     float64 // |f(best)|
}

// findRoot brackets the root of a rising function by doubling steps, then narrows it.
func findRoot(f func(float64) float64, start, step float64, tol tolerance) (bracket, error) {
	a, fa := start, f(start)
	if fa > 0 {
		step = -step
	}
	for range 80 {
		if math.Abs(fa) <= tol.value {
			return bracket{a, a, a, math.Abs(fa)}, nil
		}
		b := a + step
		fb := f(b)
		if math.IsNaN(fa) || math.IsNaN(fb) {
			break
		}
		if (fa > 0) != (fb > 0) {
			return narrow(f, a, fa, b, fb, tol), nil
		}
		a, fa, step = b, fb, 2*step
	}
	return bracket{}, errNoRoot
}

// narrow is Chandrupatla's method: inverse quadratic interpolation where the last
// three points look smooth, and bisection elsewhere. Callers need both ends of the
// final bracket, since at a jump these are the two coexisting phases.
func narrow(f func(float64) float64, a, fa, b, fb float64, tol tolerance) bracket {
	t := 0.5
	for iteration := 0; ; iteration++ {
		x := a + t*(b-a)
		fx := f(x)
		c, fc := a, fa
		if (fx > 0) != (fa > 0) {
			c, fc, b, fb = b, fb, a, fa
		}
		a, fa = x, fx
		found := bracket{min(a, b), max(a, b), a, math.Abs(fa)}
		if math.Abs(fb) < math.Abs(fa) {
			found.best, found.residual = b, math.Abs(fb)
		}
		if found.residual <= tol.value {
			found.lo, found.hi = found.best, found.best
			return found
		}
		least := tol.x * (1 + math.Abs(found.best)) / (2 * math.Abs(b-a))
		if least >= 0.5 || iteration == 200 {
			return found
		}
		t = 0.5
		if xi, phi := (a-b)/(c-b), (fa-fb)/(fc-fb); phi*phi < xi && (1-phi)*(1-phi) < 1-xi {
			t = fa/(fb-fa)*fc/(fb-fc) + (c-a)/(b-a)*fa/(fc-fa)*fb/(fc-fb)
		}
		t = min(max(t, least), 1-least)
	}
}

// minimise samples [lo, hi] in equal cells and refines the best sample by golden section.
func minimise(f func(float64) float64, lo, hi float64, cells int) (at, least float64) {
	width := (hi - lo) / float64(cells)
	at, least = lo, f(lo)
	for i := 1; i <= cells; i++ {
		x := min(lo+float64(i)*width, hi)
		if value := f(x); value < least {
			at, least = x, value
		}
	}
	lo, hi = max(lo, at-width), min(hi, at+width)
	for hi-lo > 1e-7*width {
		far := lo
		if hi-at > at-lo {
			far = hi
		}
		x := at + (2-math.Phi)*(far-at)
		if value := f(x); value < least {
			at, x, least = x, at, value
		}
		if x < at {
			lo = x
		} else {
			hi = x
		}
	}
	return at, least
}
