package electrolyte

import "math"

// march lays elements from the centre outwards, until the field is that of the wall. The centre's φ lies in
// stretch k, at the distances behind from its start and ahead from its end.
func (s *slit) march(route *path, k int, behind, ahead, grain float64) *profile {
	p := &profile{phi: route.stretches[k].from + behind, salt: route.salt}
	// Work is λφ′²/2, whose derivative by φ is the charge density.
	work, wallWork := 0.0, s.lambda*s.wallField*s.wallField/2
	for ; work < wallWork && k < len(route.stretches); k++ {
		part := &route.stretches[k]
		if len(p.layers) > 0 {
			behind, ahead = 0, part.span
		}
		if k == len(route.stretches)-1 {
			ahead = math.Inf(1)
		}
		hint := part.first.logStrength
		if behind > 0.1 {
			hint = s.stable(s.potentials(part.from+behind-1e-9, route.salt)).logStrength
		}
		here, charge := s.visit(part, behind, route.salt, hint)
		l := layer{states: []state{here}}
		for ahead > 0 && work < wallWork {
			field, capacity := math.Sqrt(2*work/s.lambda), s.capacity(&here)
			pace := s.pace(&here, &l.states[0])
			reach := grain / (math.Sqrt(max(capacity, charge*pace)/s.lambda) + field*pace)
			left := wallWork - work
			toWall := 2 * left / (charge + math.Sqrt(charge*charge+2*capacity*left))
			rise := min(reach*(field+reach*charge/(2*s.lambda)), ahead, toWall)
			if !(rise > 0) {
				return p
			}
			behind, ahead = behind+rise, ahead-rise
			next, nextCharge := s.visit(part, behind, route.salt, here.logStrength)
			work += rise * (charge + nextCharge) / 2
			if rise == toWall || work > wallWork {
				work = wallWork
			}
			l.add(2*rise/(field+math.Sqrt(2*work/s.lambda)), rise, next)
			here, charge = next, nextCharge
		}
		p.layers = append(p.layers, l)
	}
	return p
}

// pace is the relative change of a state per unit of φ. Co-ions count less as they
// die out, and near close packing the free volume is what changes.
func (s *slit) pace(here, first *state) float64 {
	slope := apply(here.response, s.z)
	pace := math.Abs(slope[0]) / max(here.c[0], 1e-300)
	if s.steric == CarnahanStarling {
		pace /= 1 - s.Packing(here.c)
	}
	if here.c[1] > 1e-300 {
		pace = max(pace, math.Abs(slope[1])/here.c[1]*math.Exp(min(here.logC[1]-first.logC[1], 0)/4))
	}
	return pace
}
