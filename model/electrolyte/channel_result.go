package electrolyte

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate"
)

// node is a point of a finished half profile, which runs from the wall to the centre.
type node struct {
	distance, phi float64
	c             Pair
	energy        float64 // density, without the field's
	mixed         bool
}

// flatten lists the nodes of p, and records its interfaces and core.
func (s *slit) flatten(p *profile, result *ChannelResult) []node {
	var half []node
	var distance, phi float64
	visit := func(next node, startsLayer bool) {
		next.distance, next.phi = min(distance, s.halfWidth), phi
		if startsLayer && len(half) > 0 {
			result.Interfaces = append(result.Interfaces, Interface{distance, half[len(half)-1].c, next.c})
		}
		half = append(half, next)
	}
	for _, l := range slices.Backward(p.layers) {
		for j := len(l.lengths); j >= 0; j-- {
			at := &l.states[j]
			visit(node{c: at.c, energy: dot(at.mu, at.c) - at.pressure}, j == len(l.lengths))
			if j > 0 {
				distance, phi = distance+l.lengths[j-1], phi-l.rises[j-1]
			}
		}
	}
	if len(p.core) > 0 {
		inner := profile{core: p.core}
		length, ions := inner.totals()
		result.Core = &Core{Width: 2 * length}
		for _, part := range p.core {
			result.Core.Phases = append(result.Core.Phases, Phase{part.c, part.length / length})
		}
		if length < distance { // a thin core would be lost in the rounding of the sum
			distance = s.halfWidth - length
			for j := len(half) - 1; j >= 0 && (j == len(half)-1 || half[j].distance > distance); j-- {
				half[j].distance = distance
			}
		}
		mean := along(Pair{}, 1/length, ions)
		mixed := node{c: mean, energy: dot(p.core[0].mu, mean) - p.core[0].pressure, mixed: true}
		visit(mixed, true)
		visit(mixed, false)
	}
	half[len(half)-1].distance = s.halfWidth
	return half
}

// uncharged fills in the uniform profile between neutral walls.
func (s *slit) uncharged(result *ChannelResult) error {
	phases, err := s.Split(s.mean)
	if err != nil {
		return err
	}
	wall := node{c: s.mean, mixed: len(phases) > 1}
	for _, phase := range phases {
		wall.energy += phase.Fraction * s.FreeEnergy(phase.Concentration)
	}
	if wall.mixed {
		result.Core = &Core{Width: 2 * s.halfWidth, Phases: phases}
	}
	centre := wall
	centre.distance = s.halfWidth
	s.mirror([]node{wall, centre}, result)
	return nil
}

// mirror writes the profile across the whole channel, in physical units.
func (s *slit) mirror(half []node, result *ChannelResult) {
	last := len(half) - 1
	result.Wall, result.Centre = half[0].c, half[last].c
	for j := range 2*last + 1 {
		at := half[min(j, 2*last-j)]
		if j > last {
			at.distance = 2*s.halfWidth - at.distance
		} else if j > 0 && at.distance > half[j-1].distance {
			h, rise := at.distance-half[j-1].distance, at.phi-half[j-1].phi
			result.FreeEnergy += h*(at.energy+half[j-1].energy) + s.lambda*rise*rise/h
		}
		result.X = append(result.X, at.distance)
		result.Potential = append(result.Potential, -math.Copysign(s.millivolts, s.valence[0])*at.phi)
		result.Mixed = append(result.Mixed, at.mixed)
		for i := range 2 {
			result.Concentration[i] = append(result.Concentration[i], at.c[i])
		}
	}
	floats.AddConst(-integrate.Trapezoidal(result.X, result.Potential)/(2*s.halfWidth), result.Potential)
}
