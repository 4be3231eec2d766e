package electrolyte

import "math"

// The conjugate f*(μ) = max μ·c − f(c) is the pressure. The MSA term is concave, so
// it is the least of its tangents, and the rest of f is convex with a conjugate that
// packAt gives. That leaves a maximum over one number, the ionic strength at which the
// tangent is taken. Each local maximum is a phase.

// state is a phase at given chemical potentials.
type state struct {
	mu, c, logC Pair
	pressure    float64
	logStrength float64 // ln of the ionic strength at which the tangent is taken
	margin      float64 // positive where f is locally convex; see Model.margin
	response    [2]Pair // ∂c/∂μ
	// excess is ln(ionic strength of c) − logStrength, which is 0 in equilibrium.
	excess float64
}

// samePhase is the difference in logStrength below which two states at the same
// chemical potentials count as one.
const samePhase = 1e-3

func distinct(a, b *state) bool { return math.Abs(a.logStrength-b.logStrength) > samePhase }

// trial maximises μ·c − f(c) with the MSA term replaced by its tangent at logStrength.
func (m *Model) trial(mu Pair, logStrength float64) state {
	screen := m.screeningAt(math.Exp(min(logStrength, 200)))
	drive := along(mu, -screen.potential, m.eta)
	x, logX, logSum := Pair{1, 0}, Pair{0, math.Inf(-1)}, drive[0]
	if m.species == 2 {
		major, minor := 0, 1
		if drive[1] > drive[0] {
			major, minor = 1, 0
		}
		ratio := math.Exp(drive[minor] - drive[major])
		x[major], x[minor] = 1/(1+ratio), ratio/(1+ratio)
		logX[major] = -math.Log1p(ratio)
		logX[minor], logSum = logX[major]+drive[minor]-drive[major], drive[major]-logX[major]
	}
	const logSphere = -0.6470295833786549 // ln(π/6)
	logPacking, crowd := m.packAt(logSum + logSphere)
	logTotal := logPacking - logSphere - m.logCube
	total, meanEta := math.Exp(logTotal), dot(m.eta, x)
	s := state{
		mu: mu, c: along(Pair{}, total, x), logC: Pair{logTotal + logX[0], logTotal + logX[1]},
		pressure:    total*(1+crowd.potential-crowd.energy) + screen.pressure,
		logStrength: logStrength,
		margin:      m.margin(x, crowd, screen),
		excess:      logTotal + math.Log(meanEta) - logStrength,
	}
	// Sherman–Morrison; the floor keeps the response finite at a critical point.
	inverse := compliance(x, crowd)
	pull := apply(inverse, m.eta)
	gain := screen.softness / meanEta / max(s.margin, 1e-9)
	for i := range 2 {
		s.response[i] = along(Pair{}, total, along(inverse[i], gain*pull[i], pull))
	}
	return s
}

// relax returns the phase nearest to logStrength: a root of the trial's excess, by guarded Newton steps.
// The ionic strength that a trial yields rises with that of its tangent, so a step as long as the excess
// never passes a phase.
func (m *Model) relax(mu Pair, logStrength float64) state {
	const longestLeap = 0.5
	lo, hi := math.Inf(-1), math.Inf(1)
	var s state
	for last, iteration := false, 0; iteration < 200; iteration++ {
		s = m.trial(mu, logStrength)
		if last || !(math.Abs(s.excess) > 1e-14) {
			break
		}
		if s.excess > 0 {
			lo = logStrength
		} else {
			hi = logStrength
		}
		length := max(math.Abs(s.excess), longestLeap)
		if s.margin > 0 {
			length = min(length, math.Abs(s.excess)/s.margin)
		}
		logStrength += math.Copysign(length, s.excess)
		last = length < 1e-8*s.margin || hi-lo < 1e-13
		if !last && (logStrength <= lo || logStrength >= hi) {
			logStrength = (lo + hi) / 2
		}
	}
	return s
}

// contest returns the phase of highest pressure, which is f*(μ), and a rival: another
// phase at the same μ if there is one, or else the same.
func (m *Model) contest(mu Pair) (winner, rival state) {
	from := func(extreme float64) state {
		s := m.trial(mu, extreme)
		return m.relax(mu, s.logStrength+s.excess)
	}
	winner, rival = from(-200), from(200)
	lo, hi := winner.logStrength, rival.logStrength
	if rival.pressure > winner.pressure {
		winner, rival = rival, winner
	}
	// A third phase can lie between the thinnest and the densest, where screening is strong.
	lo = max(lo, math.Log(m.lambda/(m.bjerrum*m.bjerrum))-2*math.Log(8*max(m.eta[0], m.eta[1])))
	if m.species == 1 || m.eta[0] == m.eta[1] {
		return winner, rival
	}
	const shortestStride, longestStride = 0.03, 0.7
	for t, rising := lo+shortestStride, false; t < hi; {
		excess := m.trial(mu, t).excess
		if rising && excess <= 0 {
			if middle := m.relax(mu, t); middle.pressure > winner.pressure {
				winner, rival = middle, winner
			}
		}
		rising = excess > 0
		if !rising {
			excess = min(-excess, longestStride)
		}
		t += max(excess, shortestStride)
	}
	return winner, rival
}

// stable returns the phase of highest pressure.
func (m *Model) stable(mu Pair) state {
	winner, _ := m.contest(mu)
	return winner
}

// crossing follows μ = origin + s·direction to where a rising function of the stable
// phase reaches zero. If it jumps over zero, the two states are the coexisting phases.
func (m *Model) crossing(
	origin, direction Pair, rising func(*state) float64,
) (s float64, below, above state, err error) {
	found, err := findRoot(func(s float64) float64 {
		phase := m.stable(along(origin, s, direction))
		return rising(&phase)
	}, 0, 0.5, tolerance{x: 1e-14, value: 1e-14})
	if err != nil {
		return 0, below, above, err
	}
	return found.hi, m.stable(along(origin, found.lo, direction)), m.stable(along(origin, found.hi, direction)), nil
}
