package electrolyte

import (
	"errors"
	"fmt"
	"math"
)

// Molar is 1 mol/l in nm⁻³.
const Molar = 0.602214076

// Defaults for the zero fields of Parameters: water at room temperature.
const (
	DefaultTemperature  = 300.0
	DefaultPermittivity = 78.3
)

const (
	elementaryCharge   = 1.602176634e-19  // C
	boltzmann          = 1.380649e-23     // J/K
	vacuumPermittivity = 8.8541878128e-12 // F/m

	// maxCoupling bounds Z²·L_B/σ in the solvers. The dilute phase lies near
	// exp(−coupling), and its square has to be a float64.
	maxCoupling = 300
)

// Steric selects the excluded-volume term.
type Steric int

const (
	// CarnahanStarling is +Inf once the ions fill all space, at πσ³/6·Σc ≥ 1.
	CarnahanStarling Steric = iota
	// HardSphere is its first-order part, which is finite at every concentration.
	HardSphere
)

// Pair holds one value for each species, in the order of Parameters.Valences.
// With one species the second value is ignored, and returned as 0.
type Pair = [2]float64

// Parameters describe an electrolyte.
type Parameters struct {
	// Valences are the charge numbers, such as {3, -1}, or {3} for one species.
	Valences [2]int
	// Sigma is the ion diameter in nm.
	Sigma float64
	// Temperature is in K; zero means DefaultTemperature.
	Temperature float64
	// Permittivity is the solvent's, relative; zero means DefaultPermittivity.
	Permittivity float64
	Steric       Steric
}

// Model evaluates the bulk free energy. Make one with [New].
type Model struct {
	species int
	steric  Steric
	valence Pair
	eta     Pair // Z²/2: the ionic strength is eta·c

	sigma, bjerrum float64
	lambda         float64 // 1/(4π·bjerrum)
	volume         float64 // of one ion
	logCube        float64 // ln σ³
	millivolts     float64 // k_B·T/e
}

// New checks the parameters and returns their model.
func New(p Parameters) (*Model, error) {
	if p.Temperature == 0 {
		p.Temperature = DefaultTemperature
	}
	if p.Permittivity == 0 {
		p.Permittivity = DefaultPermittivity
	}
	if p.Valences[0] == 0 {
		return nil, errors.New("the first valence is 0; ions carry a charge, such as 3 or -1")
	}
	if p.Steric != CarnahanStarling && p.Steric != HardSphere {
		return nil, fmt.Errorf("unknown steric term %d", p.Steric)
	}
	if err := errors.Join(
		checkRange("the ion diameter", p.Sigma, 1e-6, 1e6, " nm"),
		checkRange("the temperature", p.Temperature, 1e-3, 1e9, " K"),
		checkRange("the relative permittivity", p.Permittivity, 1e-3, 1e9, ""),
	); err != nil {
		return nil, err
	}
	volts := boltzmann * p.Temperature / elementaryCharge
	m := &Model{steric: p.Steric, millivolts: 1e3 * volts}
	m.bjerrum = 1e9 * elementaryCharge / (4 * math.Pi * vacuumPermittivity * p.Permittivity * volts)
	m.lambda = 1 / (4 * math.Pi * m.bjerrum)
	for i, z := range p.Valences {
		if z != 0 {
			m.species++
			m.valence[i], m.eta[i] = float64(z), float64(z)*float64(z)/2
		}
	}
	return m.withSigma(p.Sigma), nil
}

func checkRange(name string, value, lo, hi float64, unit string) error {
	if !(value >= lo && value <= hi) {
		return fmt.Errorf("%s is %g%s; it must be between %g and %g%s", name, value, unit, lo, hi, unit)
	}
	return nil
}

// newSolvable is New for the solvers, which also have to represent the dilute phase.
func newSolvable(p Parameters) (*Model, error) {
	m, err := New(p)
	if err != nil {
		return nil, err
	}
	return m, m.checkCoupling()
}

func (m *Model) checkCoupling() error {
	if m.species == 0 {
		return errors.New("the model is empty; make one with New")
	}
	if coupling := 2 * max(m.eta[0], m.eta[1]) * m.bjerrum / m.sigma; coupling > maxCoupling {
		return fmt.Errorf("the ions attract too strongly to compute with: valence² × Bjerrum length / diameter "+
			"is %.4g, and the limit is %d; the diameter must be at least %.4g nm",
			coupling, maxCoupling, m.sigma*coupling/maxCoupling)
	}
	return nil
}

func (m *Model) withSigma(sigma float64) *Model {
	resized := *m
	resized.sigma, resized.logCube = sigma, 3*math.Log(sigma)
	resized.volume = math.Pi / 6 * sigma * sigma * sigma
	return &resized
}

// alone returns the model of one species without the other.
func (m *Model) alone(i int) *Model {
	single := *m
	single.species, single.valence, single.eta = 1, Pair{m.valence[i]}, Pair{m.eta[i]}
	return &single
}

// BjerrumLength returns the distance in nm at which two unit charges have energy k_B·T.
func (m *Model) BjerrumLength() float64 { return m.bjerrum }

// Packing returns the fraction of space that the ions fill.
func (m *Model) Packing(c Pair) float64 { return m.volume * m.total(c) }

func (m *Model) total(c Pair) float64 {
	if m.species == 1 {
		return c[0]
	}
	return c[0] + c[1]
}

// inside reports whether c is in the domain of f, and clears an absent species.
func (m *Model) inside(c *Pair) bool {
	if m.species == 1 {
		c[1] = 0
	}
	limit := 1.0
	if m.steric == HardSphere {
		limit = math.Inf(1)
	}
	return c[0] >= 0 && c[1] >= 0 && m.Packing(*c) < limit
}

// FreeEnergy returns f(c) in k_B·T/nm³, and +Inf outside its domain.
func (m *Model) FreeEnergy(c Pair) float64 {
	if !m.inside(&c) {
		return math.Inf(1)
	}
	return m.ideal(c[0]) + m.ideal(c[1]) + m.excess(c)
}

// ChemicalPotential returns ∇f(c) in k_B·T: −Inf for a species at concentration 0,
// and +Inf outside the domain of f.
func (m *Model) ChemicalPotential(c Pair) Pair {
	var mu Pair
	inside := m.inside(&c)
	steric, coulomb := m.crowdingAt(m.Packing(c)).potential, m.screeningAt(dot(m.eta, c)).potential
	for i := range m.species {
		mu[i] = math.Inf(1)
		if inside {
			mu[i] = math.Log(c[i]) + m.logCube + steric + m.eta[i]*coulomb
		}
	}
	return mu
}

// Hessian returns ∇²f(c) in k_B·T·nm³. A diagonal entry is +Inf for a species at
// concentration 0, and every entry is outside the domain of f.
func (m *Model) Hessian(c Pair) [2]Pair {
	var h [2]Pair
	inside := m.inside(&c)
	steric, coulomb := 8*m.volume, math.Inf(-1)
	if strength := dot(m.eta, c); strength > 0 {
		steric = m.crowdingAt(m.Packing(c)).stiffness / m.total(c)
		coulomb = -m.screeningAt(strength).softness / strength
	}
	for i := range m.species {
		for j := range m.species {
			switch {
			case !inside || (i == j && c[i] == 0):
				h[i][j] = math.Inf(1)
			case i == j:
				h[i][j] = 1/c[i] + steric + coulomb*m.eta[i]*m.eta[i]
			default:
				h[i][j] = steric + coulomb*m.eta[0]*m.eta[1]
			}
		}
	}
	return h
}

func dot(a, b Pair) float64 { return a[0]*b[0] + a[1]*b[1] }

// along returns a + s·b.
func along(a Pair, s float64, b Pair) Pair { return Pair{a[0] + s*b[0], a[1] + s*b[1]} }

// blend returns (1 − s)·a + s·b.
func blend(a, b Pair, s float64) Pair { return Pair{(1-s)*a[0] + s*b[0], (1-s)*a[1] + s*b[1]} }
