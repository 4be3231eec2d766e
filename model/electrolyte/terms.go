package electrolyte

import "math"

// The terms of f, written so that nothing cancels as the concentrations vanish.

func (m *Model) ideal(c float64) float64 {
	if c == 0 {
		return 0
	}
	return c * (math.Log(c) + m.logCube - 1)
}

func (m *Model) excess(c Pair) float64 {
	total := c[0] + c[1]
	return total*m.crowdingAt(m.volume*total).energy + m.screeningAt(dot(m.eta, c)).energy
}

// screening is the MSA term F = 2Γ at an ionic strength I.
type screening struct {
	energy    float64 // F
	potential float64 // F′
	softness  float64 // −I·F″
	pressure  float64 // I·F′ − F
}

func (m *Model) screeningAt(strength float64) screening {
	kappa := math.Sqrt(2 * strength / m.lambda)
	upsilon := kappa / (1 + math.Sqrt(1+2*m.sigma*kappa))
	y := m.sigma * upsilon
	pressure := -upsilon * upsilon * upsilon * (1 / (3 * math.Pi))
	activity := m.bjerrum * upsilon / (1 + y)
	return screening{
		energy: pressure * (2 + 3*y), potential: -2 * activity, softness: activity / (1 + 2*y), pressure: pressure,
	}
}

// crowding is the steric term Γ at a total concentration u.
type crowding struct {
	energy    float64 // Γ/u
	potential float64 // Γ′
	stiffness float64 // u·Γ″
}

func (m *Model) crowdingAt(packing float64) crowding {
	if m.steric == HardSphere {
		return hardSphere(packing)
	}
	return carnahanStarling(packing / (1 - packing))
}

func hardSphere(packing float64) crowding { return crowding{4 * packing, 8 * packing, 8 * packing} }

// carnahanStarling takes the ratio of filled to free volume, in which it is a polynomial.
func carnahanStarling(w float64) crowding {
	return crowding{energy: w * (4 + w), potential: w * (8 + w*(7+2*w)), stiffness: w * (1 + w) * (8 + w*(14+6*w))}
}

// packAt solves ln r + Γ′ = b for the packing fraction r, and returns ln r.
// The left side is convex in q (ln r, or the log of filled over free volume), so
// Newton's method needs no safeguard.
func (m *Model) packAt(b float64) (float64, crowding) {
	q := b
	if b > -3 {
		w := (b + 3.4) / 10
		if w > 1 && m.steric == CarnahanStarling {
			w = math.Cbrt(w)
		}
		q = math.Log(w)
	}
	for done, iteration := false, 0; ; iteration++ {
		w := math.Exp(q)
		logPacking, free, crowd := q, 1.0, hardSphere(w)
		if m.steric == CarnahanStarling {
			logPacking, free, crowd = q-math.Log1p(w), 1/(1+w), carnahanStarling(w)
		}
		step := (logPacking + crowd.potential - b) / ((1 + crowd.stiffness) * free)
		if done || math.Abs(step) < 1e-16 {
			return logPacking, crowd
		}
		q -= step
		done = math.Abs(step) < 1e-8 || iteration == 100
	}
}

// compliance returns the inverse Hessian of the ideal and steric terms, divided by
// the total concentration, for mole fractions x.
func compliance(x Pair, crowd crowding) [2]Pair {
	exchange, squeeze := x[0]*x[1], 1/(1+crowd.stiffness)
	cross := exchange * (squeeze - 1)
	return [2]Pair{{exchange + x[0]*x[0]*squeeze, cross}, {cross, exchange + x[1]*x[1]*squeeze}}
}

func apply(matrix [2]Pair, v Pair) Pair { return Pair{dot(matrix[0], v), dot(matrix[1], v)} }

// margin tells how safely convex f is at mole fractions x. It is 1 at infinite dilution, and positive exactly
// where ∇²f is positive definite: the MSA term lowers the Hessian of the rest by a matrix of rank one.
func (m *Model) margin(x Pair, crowd crowding, screen screening) float64 {
	return 1 - screen.softness*dot(m.eta, apply(compliance(x, crowd), m.eta))/dot(m.eta, x)
}
