package electrolyte

import (
	"context"
	"math"
)

// The finite elements need to know which phases occur, in which order, and where to be
// small. The first integral f*(μ(φ)) − λφ′²/2 = const tells: it gives the distance
// between any two values of φ, however thin or wide the layer between them.

// layOut returns a rough profile, whose elements change the concentrations by about
// the factor 1 + grain.
func (s *slit) layOut(ctx context.Context, grain float64) (*profile, error) {
	atSalt := func(salt float64) (*profile, error) {
		route, err := s.trace(salt)
		if err != nil {
			return nil, err
		}
		return s.fill(route, grain)
	}
	if s.species == 1 {
		return atSalt(0)
	}
	// The number of co-ions rises with salt, since f* is convex.
	mu := s.ChemicalPotential(s.mean)
	short, over, err := s.matchCoIons(ctx, atSalt, mu[1]-mu[0]*s.z[1]/s.z[0], grain)
	if err != nil || short == over {
		return over, err
	}
	return s.bridge(ctx, short, over, grain)
}

// matchCoIons searches a family of profiles with ever more co-ions for the one with the
// right number, and returns it twice. If the number jumps, it returns the two sides.
func (s *slit) matchCoIons(
	ctx context.Context, family func(float64) (*profile, error), start, grain float64,
) (short, over *profile, err error) {
	var failure error
	var last *profile
	found, err := findRoot(func(parameter float64) float64 {
		failure = ctx.Err()
		if failure == nil {
			last, failure = family(parameter)
		}
		if failure != nil {
			return 0
		}
		_, ions := last.totals()
		surplus := math.Log(max(ions[1]/(s.mean[1]*s.halfWidth), 1e-300))
		if surplus > 0 {
			over = last
		} else {
			short = last
		}
		return surplus
	}, start, 1, tolerance{x: 1e-11, value: 1e-3 * grain * grain})
	if failure != nil {
		return nil, nil, failure
	}
	if found.lo == found.hi {
		return last, last, err
	}
	return short, over, err
}

// fill returns the profile along a route that spans the slit. The higher the centre's
// φ, the shorter the way to the wall.
func (s *slit) fill(route *path, grain float64) (*profile, error) {
	var p *profile
	k := len(route.stretches) - 1
	// slack is the log of the slit's half width over that of the profile that starts at a position in stretch k.
	// Positions run over all reals, through the logistic function, which resolves both ends to the last digit.
	slack := func(position float64) float64 {
		span := route.stretches[k].span
		p = s.march(route, k, span/(1+math.Exp(-position)), span/(1+math.Exp(position)), grain)
		length, _ := p.totals()
		return math.Log(s.halfWidth / length)
	}
	for k > 0 && slack(math.Inf(-1)) > 0 {
		k--
	}
	lowest := math.Inf(-1)
	if first := &route.stretches[0]; k == 0 && first.nearNeutral && first.offset == 0 {
		// The field decays towards the centre without end; stop where it no longer counts.
		linear := s.wallField * math.Sqrt(s.lambda/s.capacity(&first.first))
		lowest = math.Log(1e-7 * min(1, min(linear, 1)/first.span))
	}
	if k == 0 && s.species == 2 && slack(lowest) > 0 {
		s.pad(p, route)
		return p, nil
	}
	found, err := findRoot(func(position float64) float64 { return slack(max(position, lowest)) },
		0, 2, tolerance{x: 1e-14, value: 1e-5 * grain * grain})
	if err != nil {
		return nil, err
	}
	slack(max(found.best, lowest))
	return p, nil
}

// pad fills the rest of the slit with a field-free zone at the centre.
func (s *slit) pad(p *profile, route *path) {
	length, _ := p.totals()
	rest, first := s.halfWidth-length, &p.layers[0]
	if route.partner == nil {
		*first = layer{
			append([]float64{rest}, first.lengths...), append([]float64{0}, first.rises...),
			append([]state{first.states[0]}, first.states...),
		}
		return
	}
	inner, positive := s.visit(&route.stretches[0], 0, route.salt, first.states[0].logStrength)
	negative := route.partnerCharge
	p.core = []portion{
		{*route.partner, rest * positive / (positive - negative)},
		{inner, rest * negative / (negative - positive)},
	}
}
