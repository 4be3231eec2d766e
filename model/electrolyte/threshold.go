package electrolyte

import "math"

// Threshold returns the least ion diameter, in nm, at which f is convex.
// It ignores p.Sigma.
func Threshold(p Parameters) (float64, error) {
	p.Sigma = 1
	m, err := New(p)
	if err != nil {
		return 0, err
	}
	// One species has its threshold near 0.08·Z²·L_B.
	guess := math.Log(0.16 * max(m.eta[0], m.eta[1]) * m.bjerrum)
	found, err := findRoot(func(logSigma float64) float64 {
		return m.withSigma(math.Exp(logSigma)).leastMargin()
	}, guess, 0.1, tolerance{x: 1e-13})
	return math.Exp(found.best), err
}

// leastMargin is the minimum of margin over all states.
func (m *Model) leastMargin() float64 {
	atComposition := func(second float64) float64 {
		_, least := m.softest(Pair{1 - second, second})
		return least
	}
	if m.species == 1 {
		return atComposition(0)
	}
	_, least := minimise(atComposition, 0, 1, 16)
	return least
}

// softest returns the least stable state with mole fractions x, and its margin.
func (m *Model) softest(x Pair) (Pair, float64) {
	logPacking, least := minimise(func(logPacking float64) float64 {
		packing := math.Exp(logPacking)
		return m.margin(x, m.crowdingAt(packing), m.screeningAt(dot(m.eta, x)*packing/m.volume))
	}, -20, -0.1, 20)
	return along(Pair{}, math.Exp(logPacking)/m.volume, x), least
}
