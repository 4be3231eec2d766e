package electrolyte

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Phase is one of the parts into which a state separates.
type Phase struct {
	// Concentration is in nm⁻³.
	Concentration Pair
	// Fraction is the share of the volume.
	Fraction float64
}

// Split returns the phases of the bulk state c, by rising ionic strength: c itself if it
// is stable, or else two, or three at a triple point. It needs no grid and no window.
func (m *Model) Split(c Pair) ([]Phase, error) {
	if err := m.checkCoupling(); err != nil {
		return nil, err
	}
	if !m.inside(&c) {
		return nil, fmt.Errorf("the concentrations %v nm⁻³ are negative or past close packing", c)
	}
	switch {
	case m.species == 2 && c[1] == 0:
		return m.alone(0).Split(c)
	case m.species == 2 && c[0] == 0:
		phases, err := m.alone(1).Split(Pair{c[1]})
		for i := range phases {
			phases[i].Concentration = Pair{0, phases[i].Concentration[0]}
		}
		return phases, err
	case m.isStable(c):
		return []Phase{{c, 1}}, nil
	}
	mix, err := m.separate(c)
	if err != nil {
		return nil, err
	}
	if mix.third == nil {
		return []Phase{{mix.dilute.c, 1 - mix.fraction}, {mix.dense.c, mix.fraction}}, nil
	}
	shares := mix.shares(c)
	phases := []Phase{{mix.dilute.c, shares[0]}, {mix.dense.c, shares[1]}, {mix.third.c, shares[2]}}
	slices.SortFunc(phases, func(a, b Phase) int {
		return cmp.Compare(dot(m.eta, a.Concentration), dot(m.eta, b.Concentration))
	})
	return phases, nil
}

// isStable reports whether f touches its convex envelope at c, which is inside its domain.
func (m *Model) isStable(c Pair) bool {
	switch {
	case c == Pair{}:
		return true
	case m.species == 2 && c[0] == 0:
		return m.alone(1).isStable(Pair{c[1]})
	case m.species == 2 && c[1] == 0:
		return m.alone(0).isStable(c)
	}
	mu := m.ChemicalPotential(c)
	rounding := 1e-14 * math.Abs(mu[0]) // large next to close packing
	return math.Abs(m.stable(mu).logStrength-math.Log(dot(m.eta, c))) < 1e-6+rounding
}

// mixture is two coexisting phases, and the share of the volume in the dense one.
type mixture struct {
	dilute, dense state
	fraction      float64
	// third is not nil at a triple point, where fraction means nothing.
	third *state
}

// shares returns the barycentric coordinates of c in a triple point's triangle.
func (x *mixture) shares(c Pair) [3]float64 {
	a, b, offset := along(x.dense.c, -1, x.dilute.c), along(x.third.c, -1, x.dilute.c), along(c, -1, x.dilute.c)
	area := a[0]*b[1] - a[1]*b[0]
	dense, third := (offset[0]*b[1]-offset[1]*b[0])/area, (a[0]*offset[1]-a[1]*offset[0])/area
	return [3]float64{1 - dense - third, dense, third}
}

func (x *mixture) mean() Pair { return blend(x.dilute.c, x.dense.c, x.fraction) }

// separate finds the tie line through an unstable c by maximising the concave
// μ·c − f*(μ): along eta, which crosses every phase boundary, and then across it.
func (m *Model) separate(c Pair) (mixture, error) {
	var mix mixture
	var failure error
	mu, strength := m.ChemicalPotential(c), dot(m.eta, c)
	mismatch := func(shift float64) float64 {
		_, below, above, err := m.crossing(Pair{mu[0], mu[1] + shift}, m.eta, func(s *state) float64 {
			return s.logStrength - math.Log(strength)
		})
		if err != nil {
			failure = err
			return math.NaN()
		}
		mix = mixture{dilute: below, dense: above}
		if lo, hi := dot(m.eta, below.c), dot(m.eta, above.c); hi > lo {
			mix.fraction = min(max((strength-lo)/(hi-lo), 0), 1)
		}
		mean := mix.mean()
		return math.Log(mean[1]/c[1]) - math.Log(mean[0]/c[0])
	}
	var found bracket
	if m.species == 2 {
		var err error
		found, err = findRoot(mismatch, 0, 1, tolerance{x: 1e-13, value: 1e-11})
		if err != nil {
			return mix, err
		}
	}
	mismatch(found.lo)
	if found.residual > 1e-9 {
		// The mean jumps over c, so the tie lines on the two sides have three ends in all.
		before := mix
		mismatch(found.hi)
		for _, end := range []*state{&before.dilute, &before.dense} {
			if distinct(end, &mix.dilute) && distinct(end, &mix.dense) {
				mix.third = end
			}
		}
	}
	return mix, failure
}

// slide moves a nearby tie line onto c by Newton's method, and returns ∇²f** at c.
// It is a hundred times cheaper than separate, and reports whether it succeeded.
func (m *Model) slide(mix *mixture, c Pair) (hessian [2]Pair, ok bool) {
	for range 40 {
		chord := along(mix.dense.c, -1, mix.dilute.c)
		if !distinct(&mix.dilute, &mix.dense) {
			break
		}
		if m.species == 1 {
			mix.fraction = (c[0] - mix.dilute.c[0]) / chord[0]
			return hessian, true
		}
		// Equal pressures fix the step along the chord; the normal brings the line to c.
		fraction := min(max(mix.fraction, 0), 1)
		response := [2]Pair{
			blend(mix.dilute.response[0], mix.dense.response[0], fraction),
			blend(mix.dilute.response[1], mix.dense.response[1], fraction),
		}
		normal, offset := Pair{-chord[1], chord[0]}, along(c, -1, mix.dilute.c)
		give := dot(normal, apply(response, normal))
		step := along(Pair{}, (mix.dilute.pressure-mix.dense.pressure)/dot(chord, m.eta), m.eta)
		step = along(step, dot(normal, along(offset, -1, apply(response, step)))/give, normal)
		mix.fraction = dot(m.eta, along(offset, -1, apply(response, step))) / dot(m.eta, chord)
		size := max(math.Abs(step[0]), math.Abs(step[1]))
		if size < 1e-10+1e-13*math.Abs(mix.dense.mu[0]) {
			return [2]Pair{along(Pair{}, normal[0]/give, normal), along(Pair{}, normal[1]/give, normal)}, true
		}
		if math.IsNaN(size) || math.IsInf(size, 0) {
			break
		}
		mu := along(mix.dense.mu, min(1, math.Log1p(size)/size*1.5), step)
		mix.dilute, mix.dense = m.relax(mu, mix.dilute.logStrength), m.relax(mu, mix.dense.logStrength)
	}
	return hessian, false
}
