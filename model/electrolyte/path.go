package electrolyte

import "math"

// In the channel the chemical potentials are μ(x) = (Z₁·φ(x), Z₂·φ(x) + salt), with
// Z₁ > 0 > Z₂. The reduced potential φ rises from the centre to the wall, and the
// constant salt is the multiplier that fixes the number of co-ions.

// slit is half a channel in reduced units, from the centre at 0 to the wall.
type slit struct {
	*Model
	z         Pair
	halfWidth float64
	wallField float64 // φ′ at the wall
	mean      Pair    // concentrations
}

func (s *slit) potentials(phi, salt float64) Pair { return along(Pair{0, salt}, phi, s.z) }

func (s *slit) charge(p *state) float64 { return dot(s.z, p.c) }

// capacity is the derivative of the charge density by φ.
func (s *slit) capacity(p *state) float64 { return dot(s.z, apply(p.response, s.z)) }

// stretch is a range of φ over which the stable phase changes smoothly.
type stretch struct {
	from, span float64
	first      state
	// nearNeutral says that the phase has no charge at φ = from − offset, close by.
	nearNeutral bool
	offset      float64
}

// path lists the phases that a profile can pass through at one value of salt.
type path struct {
	salt      float64
	stretches []stretch
	// partner, if not nil, coexists with the first state and has a negative charge density.
	partner       *state
	partnerCharge float64
}

func (p *path) endAt(phi float64) {
	last := &p.stretches[len(p.stretches)-1]
	last.span = phi - last.from
}

// visit returns the phase at some distance into a stretch, and its charge density.
func (s *slit) visit(part *stretch, distance, salt, hint float64) (state, float64) {
	here := s.relax(s.potentials(part.from+distance, salt), hint)
	if part.nearNeutral && part.offset+distance < 1e-6 {
		return here, (part.offset + distance) * s.capacity(&here) // the ions' charges cancel to rounding
	}
	return here, s.charge(&here)
}

// trace follows the stable phase from the lowest φ that the centre can have to
// beyond the highest that the wall can.
func (s *slit) trace(salt float64) (*path, error) {
	p := &path{salt: salt}
	phi := s.ChemicalPotential(s.mean)[0] / s.z[0]
	var start state
	if s.species == 1 {
		// Start from a φ that is surely below the centre's: that of a concentration under both the mean and the one
		// whose Debye length is the slit's half width, lowered by the most that attraction can give, and by a margin.
		thinnest := min(s.mean[0], s.lambda/(s.eta[0]*s.halfWidth*s.halfWidth))
		phi = (math.Log(thinnest) + s.logCube - 2*s.eta[0]*s.bjerrum/s.sigma - 10) / s.z[0]
		start = s.stable(s.potentials(phi, salt))
	} else {
		shift, below, above, err := s.crossing(s.potentials(phi, salt), s.z, func(p *state) float64 {
			return p.logC[0] - p.logC[1] + math.Log(-s.z[0]/s.z[1])
		})
		if err != nil {
			return nil, err
		}
		phi, start = phi+shift, above
		if distinct(&below, &above) {
			p.partner, p.partnerCharge = &below, s.charge(&below)
		}
	}
	p.stretches = []stretch{{from: phi, first: start, nearNeutral: s.species == 2 && p.partner == nil}}

	// The centre has less than the mean charge density, and the contact theorem
	// puts the wall's pressure λφ′²/2 above the centre's.
	ceiling := math.Inf(1)
	last := probe{state: start, phi: phi}
	for step := 1 / s.z[0]; last.pressure <= ceiling; step *= 2 {
		next := s.probe(last.phi+step, salt)
		if math.IsNaN(next.pressure) || math.IsInf(next.pressure, 0) {
			return nil, errNoRoot
		}
		s.findJumps(p, &last, &next)
		last = next
		if s.charge(&last.state)*s.halfWidth > s.lambda*s.wallField {
			ceiling = min(ceiling, last.pressure+s.lambda*s.wallField*s.wallField)
		}
	}
	p.endAt(last.phi)
	return p, nil
}

// probe is the stable phase at one φ.
type probe struct {
	state
	phi float64
	// lead is the derivative by φ of the pressure's lead over a rival phase.
	lead float64
}

func (s *slit) probe(phi, salt float64) probe {
	winner, rival := s.contest(s.potentials(phi, salt))
	p := probe{state: winner, phi: phi}
	if distinct(&winner, &rival) {
		p.lead = s.charge(&winner) - s.charge(&rival)
	}
	return p
}

// findJumps starts a new stretch at each change of phase between a and b.
func (s *slit) findJumps(p *path, a, b *probe) {
	change := (s.eta[0]*math.Abs(b.c[0]-a.c[0]) + s.eta[1]*math.Abs(b.c[1]-a.c[1])) /
		math.Exp(min(a.logStrength, b.logStrength))
	// A change of phase moves the ionic strength by at least about √margin of itself, so a smaller change is smooth.
	smooth := change <= max(0.7*math.Sqrt(max(min(a.margin, b.margin), 0)), samePhase)
	ideal := s.screeningAt(math.Exp(max(a.logStrength, b.logStrength))).potential*max(s.eta[0], s.eta[1]) > -0.5
	overtaking := a.lead < 0 && b.lead > 0 && b.phi-a.phi > 1e-7
	if ideal || (smooth && !overtaking) {
		return
	}
	if b.phi-a.phi > 1e-14*(1+math.Abs(a.phi)) {
		middle := s.probe((a.phi+b.phi)/2, p.salt)
		s.findJumps(p, a, &middle)
		s.findJumps(p, &middle, b)
		return
	}
	// Where two pressures agree to rounding the winner flickers; a true jump adds charge.
	current := &p.stretches[len(p.stretches)-1].first
	flicker := s.charge(&b.state) < s.charge(&a.state) ||
		(!distinct(current, &b.state) && b.phi-current.mu[0]/s.z[0] < 1e-5)
	if distinct(&a.state, &b.state) && !flicker {
		p.endAt(b.phi)
		p.stretches = append(p.stretches, stretch{from: b.phi, first: b.state})
	}
}
