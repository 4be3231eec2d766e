package electrolyte

import "slices"

// hull is the convex envelope f** at one node.
type hull struct {
	energy   float64
	gradient Pair
	hessian  [2]Pair
	mixed    bool
	// mix is the phases into which the node splits, and fractionSlope is the gradient in c of
	// the dense one's share. Both are zero unless mixed.
	mix           mixture
	fractionSlope Pair
}

// hullAt evaluates f** at c. last and neighbours are its values at nearby points, whose tie lines
// serve as first guesses; they save time and do not change the answer.
func (m *Model) hullAt(c Pair, last *hull, neighbours ...*hull) (hull, error) {
	h := hull{mixed: true}
	fits := func(hint *hull) bool { return hint.mixed && m.follow(&h, hint.mix, c) }
	found := fits(last)
	if !found && m.isStable(c) {
		return hull{energy: m.FreeEnergy(c), gradient: m.ChemicalPotential(c), hessian: m.Hessian(c)}, nil
	}
	if !found && !slices.ContainsFunc(neighbours, fits) {
		mix, err := m.separate(c)
		if err != nil {
			return h, err
		}
		if !m.follow(&h, mix, c) {
			h.mix, h.hessian = mix, [2]Pair{}
		}
	}
	dilute, dense := &h.mix.dilute, &h.mix.dense
	h.gradient = dense.mu
	h.energy = dot(dense.mu, c) - (1-h.mix.fraction)*dilute.pressure - h.mix.fraction*dense.pressure
	if rise := dot(m.eta, along(dense.c, -1, dilute.c)); rise > 0 && h.mix.third == nil {
		pull := blend(apply(dilute.response, m.eta), apply(dense.response, m.eta), h.mix.fraction)
		h.fractionSlope = along(Pair{}, 1/rise, along(m.eta, -1, apply(h.hessian, pull)))
	}
	return h, nil
}

// follow moves a nearby mixture onto c, and reports whether the result is the stable one.
func (m *Model) follow(h *hull, near mixture, c Pair) bool {
	candidates := []mixture{near}
	if near.third != nil {
		if shares := near.shares(c); min(shares[0], shares[1], shares[2]) >= 0 {
			h.mix, h.hessian = near, [2]Pair{}
			return true
		}
		candidates = []mixture{
			{dilute: near.dilute, dense: near.dense, fraction: 0.5},
			{dilute: near.dilute, dense: *near.third, fraction: 0.5},
			{dilute: *near.third, dense: near.dense, fraction: 0.5},
		}
	}
	for _, mix := range candidates {
		if mix.dilute.logStrength > mix.dense.logStrength {
			mix.dilute, mix.dense = mix.dense, mix.dilute
		}
		hessian, ok := m.slide(&mix, c)
		if !ok || mix.fraction < 0 || mix.fraction > 1 {
			continue
		}
		if winner := m.stable(mix.dense.mu); !distinct(&winner, &mix.dilute) || !distinct(&winner, &mix.dense) {
			h.mix, h.hessian = mix, hessian
			return true
		}
	}
	return false
}
