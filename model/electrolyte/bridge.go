package electrolyte

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// bridge finds the profile with the right number of co-ions where that number jumps as a function of salt.
// short has too few and over too many, though their salt is the same to rounding. That happens when the centre
// can change its phases at no cost, or at a cost that a very dilute phase makes too small to see.
func (s *slit) bridge(ctx context.Context, short, over *profile, grain float64) (*profile, error) {
	_, few := short.totals()
	_, many := over.totals()
	wanted := s.mean[1] * s.halfWidth
	if many[1] < 1.01*few[1] && len(short.layers) == len(over.layers) && len(short.core) == len(over.core) {
		return over, nil // the number of co-ions is steep in salt, but has no jump
	}
	if s.eta[0] == s.eta[1] { // with equal valences both phases are neutral, and can lie side by side
		thinCentre(over, short.layers[0].states[0], many[1]-wanted)
		return over, nil
	}
	route, err := s.trace(short.salt)
	if err != nil {
		return nil, err
	}
	for k := range route.stretches {
		part := &route.stretches[k]
		if !part.nearNeutral && s.charge(&part.first) < 1e-3*s.capacity(&part.first) {
			return s.precipitate(ctx, route, k, grain/4)
		}
	}
	if len(over.core) == 0 {
		return over, nil
	}

	// Part of a dilute layer at the centre becomes a core, where it mixes with enough of a second phase to be neutral.
	first := &short.layers[0]
	width, partner, inner := floats.Sum(first.lengths), over.core[0].state, first.states[0]
	if len(short.core) == 0 || !distinct(&short.core[0].state, &partner) {
		ratio := -s.charge(&partner) / s.charge(&inner)
		length := (wanted - few[1]) / (partner.c[1] + ratio*inner.c[1])
		if rest := width - length*(1+ratio); rest > 0 && first.rises[0] < 1e-6*first.lengths[0]*s.wallField+1e-9 {
			first.resize(rest)
			short.core = mergeCores(short.core, []portion{{partner, length}, {inner, ratio * length}}, 1, 1)
			return short, nil
		}
	}

	// Otherwise this is a triple point, and the core holds all three phases.
	if len(short.layers) > len(over.layers) {
		short.core = append(short.core, portion{inner, width})
	}
	over.core = mergeCores(short.core, over.core, (many[1]-wanted)/(many[1]-few[1]), (wanted-few[1])/(many[1]-few[1]))
	return over, nil
}

// thinCentre replaces the neutral centre of p with a thinner neutral phase, so as to
// lose the surplus of co-ions.
func thinCentre(p *profile, thin state, surplus float64) {
	l := &p.layers[0]
	if !distinct(&thin, &l.states[0]) {
		return
	}
	room := surplus / (l.states[0].c[1] - thin.c[1])
	centre := layer{states: []state{thin}}
	centre.add(room, 0, thin)
	for len(l.lengths) > 1 && l.lengths[0] <= room {
		room -= l.lengths[0]
		*l = layer{l.lengths[1:], l.rises[1:], l.states[1:]}
	}
	l.lengths[0] = max(l.lengths[0]-room, 1e-6*l.lengths[0])
	p.layers = append([]layer{centre}, p.layers...)
}

// mergeCores adds two cores with the given weights. The last phase of b stays last.
func mergeCores(a, b []portion, weightA, weightB float64) []portion {
	for i := range b {
		b[i].length *= weightB
	}
	for _, part := range a {
		part.length *= weightA
		if i := slices.IndexFunc(b, func(other portion) bool { return !distinct(&part.state, &other.state) }); i >= 0 {
			b[i].length += part.length
		} else {
			b = append([]portion{part}, b...)
		}
	}
	return b
}

// precipitate handles a dense phase, stretch k, that is all but neutral and lies beside a very dilute one.
// As functions of φ, the dense phase's pressure is a parabola, and the dilute one's is a line that nearly touches
// it. The profile depends on where the two cross, but salt changes only with the square of that distance, which
// rounding hides. So the search runs over the distance itself, at a fixed salt.
func (s *slit) precipitate(ctx context.Context, route *path, k int, grain float64) (*profile, error) {
	dense, dilute := route.stretches[k], route.partner
	if k > 0 {
		dilute = &route.stretches[k-1].first
	}
	capacity := s.capacity(&dense.first)
	neutral := dense.from - s.charge(&dense.first)/capacity
	thin := s.relax(s.potentials(neutral, route.salt), dilute.logStrength)
	tangent := s.charge(&thin) / capacity
	family := func(closeness float64) (*profile, error) {
		distance := min(max(math.Abs(tangent)*math.Exp(-closeness), 1e-140), 1e-2)
		p := &path{salt: route.salt, stretches: slices.Clone(route.stretches[k:])}
		outer := &p.stretches[0]
		outer.nearNeutral, outer.offset = true, distance+2*max(tangent, 0)
		outer.from = neutral + outer.offset
		p.partner, p.partnerCharge = &thin, s.charge(&thin)
		if tangent > 0 {
			p.partner, p.partnerCharge = &dense.first, -capacity*distance
			p.stretches = slices.Insert(p.stretches, 0, stretch{
				from: neutral - distance, span: distance + outer.offset, first: thin,
			})
		}
		return s.fill(p, grain)
	}
	_, p, err := s.matchCoIons(ctx, family, 0, grain)
	if err != nil {
		return nil, err
	}
	p.pinned = len(p.core) > 0
	return p, nil
}
