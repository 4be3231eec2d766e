package electrolyte

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand"
	"slices"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/testcase/compare"
	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/integrate/quad"
)

// unitCharge is one elementary charge per nm², in C/m².
const unitCharge = 0.1602176634

// contactPressure is how far the pressure at a wall exceeds that at the centre.
func contactPressure(m *Model, surfaceCharge float64) float64 {
	density := surfaceCharge / unitCharge
	return density * density / (2 * m.lambda)
}

func channel(p Parameters, charge, salt, width float64) ChannelProblem {
	return ChannelProblem{Parameters: p, SurfaceCharge: charge, Salt: salt, Width: width}
}

func solve(t testing.TB, problem ChannelProblem) *ChannelResult {
	t.Helper()
	result, err := Channel(t.Context(), nil, problem)
	if err != nil || !result.Converged {
		t.Fatalf("%+v did not converge: %v", problem, err)
	}
	return result
}

func (r *ChannelResult) at(j int) Pair { return Pair{r.Concentration[0][j], r.Concentration[1][j]} }

// checkMeans checks the number of each ion, and that they balance the walls.
func checkMeans(t *testing.T, problem ChannelProblem, r *ChannelResult) {
	t.Helper()
	half := len(r.X)/2 + 1
	z := Pair{math.Abs(float64(problem.Valences[0])), math.Abs(float64(problem.Valences[1]))}
	wall, salt := problem.SurfaceCharge/unitCharge, problem.Salt*Molar*problem.Width/2
	counter := integrate.Trapezoidal(r.X[:half], r.Concentration[0][:half])
	co := integrate.Trapezoidal(r.X[:half], r.Concentration[1][:half])
	near(t, "the counter-ions' number", counter, wall/z[0]+salt, 1e-6)
	near(t, "the co-ions' charge", z[1]*co, z[0]*salt, 1e-6)
	near(t, "the positive charge", z[0]*counter, wall+z[1]*co, 1e-7)
	if r.X[0] != 0 || r.X[len(r.X)-1] != problem.Width {
		t.Errorf("x runs from %v to %v", r.X[0], r.X[len(r.X)-1])
	}
}

// checkEquilibrium checks a sharp profile against the equations, through f and μ alone.
func checkEquilibrium(t *testing.T, problem ChannelProblem, r *ChannelResult) {
	t.Helper()
	checkMeans(t, problem, r)
	if problem.Salt == 0 {
		problem.Valences[1] = 0
	}
	m := mustModel(t, problem.Parameters)
	psi := func(j int) float64 { return r.Potential[j] / m.millivolts }
	mu := func(c Pair) Pair { return m.ChemicalPotential(Pair{c[0], max(c[1], 1e-300)}) }
	pressure := func(j int) float64 { return dot(mu(r.at(j)), r.at(j)) - m.FreeEnergy(r.at(j)) }
	wallWork := contactPressure(m, problem.SurfaceCharge)
	level := along(mu(r.Wall), psi(0), m.valence)
	for j := 0; j < len(r.X)/2 && !r.Mixed[j] && !t.Failed(); j += 7 {
		c := r.at(j)
		for i := range m.species {
			got := mu(c)[i] + m.valence[i]*psi(j)
			if min(c[i], r.Wall[i]) > 1e-290 && compare.Difference(got, level[i]) > 1e-7*(1+math.Abs(psi(0))) {
				t.Errorf("at x = %v, electrochemical potential %d is %v, and at the wall %v", r.X[j], i, got, level[i])
			}
		}
		if h := r.X[j+1] - r.X[j]; h > 0 {
			field, noise := (psi(j+1)-psi(j))/h, 1e-15*math.Abs(psi(j))/h
			change := h * dot(m.valence, blend(c, r.at(j+1), 0.5)) / m.lambda // of the field, by Gauss's law
			integral := (pressure(j)+pressure(j+1))/2 - m.lambda*(field*field+change*change/4)/2
			slack := 1e-4*wallWork + 1e-10*m.total(r.Wall) + m.lambda*noise*(noise+math.Abs(field))
			if want := pressure(0) - wallWork; compare.Difference(integral, want) > slack {
				t.Errorf("at x = %v the first integral is %v, and at the wall %v", r.X[j], integral, want)
			}
		}
		// No state lies below the tangent plane, so the node is outside the unstable region.
		if j%28 == 0 && c[m.species-1] > 1e-290 {
			if lead := m.stable(mu(c)).pressure - pressure(j); lead > 1e-8*(m.total(r.Wall)+math.Abs(pressure(j))) {
				t.Errorf("at x = %v the state %v is unstable by %v", r.X[j], c, lead)
			}
		}
	}
}

func TestChannelKnownValues(t *testing.T) {
	r := solve(t, channel(ions(3, 0, 0.45), 0.1, 0, 1))
	near(t, "the mean", r.Mean[0], 0.416101, 1e-5)
	near(t, "the centre", r.Centre[0], 0.00701112, 1e-3)
	near(t, "the wall", r.Wall[0], 2.81334, 1e-3)
	near(t, "the interface", r.Interfaces[0].Distance, 0.129462, 1e-3)
	if slices.ContainsFunc(r.Concentration[0], func(c float64) bool { return c > 0.00806319 && c < 0.889885 }) {
		t.Error("a node is between the coexisting concentrations")
	}
	r = solve(t, channel(ions(3, 0, 0.3), 0.1, 0, 1))
	near(t, "the wall", r.Wall[0], 10.1502, 1e-3)
	near(t, "the interface", r.Interfaces[0].Distance, 0.022480, 1e-3)
}

// With one species the first integral gives the dense layer as a quadrature over c.
func TestDenseLayerAgainstQuadrature(t *testing.T) {
	for _, c := range []struct{ sigma, charge float64 }{{0.45, 0.1}, {0.3, 0.1}, {0.17, 0.1}, {0.17, 1e-3}, {0.2, 2}} {
		m, r := mustModel(t, ions(3, 0, c.sigma)), solve(t, channel(ions(3, 0, c.sigma), c.charge, 0, 1))
		pressure := func(c float64) float64 { return c*m.ChemicalPotential(Pair{c})[0] - m.FreeEnergy(Pair{c}) }
		dense, centre := r.Interfaces[0].WallSide[0], pressure(r.Centre[0])
		near(t, "the contact theorem's pressure", pressure(r.Wall[0])-centre, contactPressure(m, c.charge), 1e-5)
		// In terms of the field E, dx = λ dE / (Z c).
		field := func(c float64) float64 { return math.Sqrt(2 * max(pressure(c)-centre, 0) / m.lambda) }
		thickness := quad.Fixed(func(e float64) float64 {
			lo, hi := dense, r.Wall[0]*1.001
			for range 50 {
				if middle := (lo + hi) / 2; field(middle) < e {
					lo = middle
				} else {
					hi = middle
				}
			}
			return m.lambda / (3 * lo)
		}, field(r.Interfaces[0].CentreSide[0]), c.charge/unitCharge/m.lambda, 40, nil, 0)
		near(t, "the layer's thickness", r.Interfaces[0].Distance, thickness, 1e-5)
	}
}

// Far from the threshold the ions are ideal, and ψ ∝ ln cos(Kx) with K tan(K/2) = ZΣ/2.
func TestIdealCounterIons(t *testing.T) {
	p := Parameters{Valences: [2]int{1}, Sigma: 1e-4, Permittivity: 1e8}
	m, k := mustModel(t, p), 0.002
	r := solve(t, channel(p, 2*k*math.Tan(k*500)*m.lambda*unitCharge, 0, 1000))
	near(t, "the centre", r.Centre[0], 2*m.lambda*k*k, 1e-5)
	near(t, "the wall", r.Wall[0], 2*m.lambda*k*k/math.Pow(math.Cos(k*500), 2), 1e-5)
}

func TestChannelCases(t *testing.T) {
	for name, c := range map[string]struct {
		problem            ChannelProblem
		interfaces, phases int // phases of the core
	}{
		"figure 6.1":            {channel(ions(3, 0, 0.45), 0.1, 0, 1), 1, 0},
		"figure 6.2":            {channel(ions(2, -2, 0.22), 0.2, 0.1, 1), 1, 0},
		"figure 6.3":            {channel(ions(3, -1, 0.45), 0.1, 0.1, 1), 1, 0},
		"3:-1 at 0.4":           {channel(ions(3, -1, 0.4), 0.1, 0.1, 1), 1, 2},
		"3:-1 at 0.3":           {channel(ions(3, -1, 0.3), 0.1, 0.1, 1), 1, 2},
		"3:-1 at 0.2":           {channel(ions(3, -1, 0.2), 0.1, 0.1, 1), 1, 2},
		"positive walls":        {channel(ions(-3, 1, 0.45), 0.1, 0.1, 1), 1, 0},
		"convex":                {channel(ions(1, -1, 0.4), 0.1, 0.1, 1e4), 0, 0},
		"separating bulk":       {channel(ions(2, -2, 0.2), 0.1, 3, 20), 1, 0},
		"nearly full":           {channel(ions(2, -3, 0.8), 0.5, 0.2, 1), 0, 0},
		"co-ions condense":      {channel(ions(2, -3, 0.2), 0.3, 3, 4), 2, 2},
		"neutral precipitate":   {channel(ions(4, -3, 0.18), 0.02, 0.4, 1e6), 1, 2},
		"precipitate, reversed": {channel(ions(3, -4, 0.2), 0.013, 0.002, 3e4), 2, 2},
		"triple point":          {channel(ions(2, -4, 0.08), 0.11, 0.16, 1.7), 1, 3},
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && c.problem.Width != 1 {
				t.Skip("a long case")
			}
			r := solve(t, c.problem)
			checkEquilibrium(t, c.problem, r)
			var phases []Pair
			if r.Core != nil {
				for _, phase := range r.Core.Phases {
					phases = append(phases, phase.Concentration)
				}
				checkCoexistence(t, mustModel(t, c.problem.Parameters), phases...)
			}
			if len(r.Interfaces) != c.interfaces || len(phases) != c.phases ||
				slices.Contains(r.Mixed, true) != (c.phases > 0) {
				t.Errorf("got the interfaces %v and the core %v", r.Interfaces, r.Core)
			}
			if sign := float64(c.problem.Valences[0]); sign*r.Potential[0] >= 0 {
				t.Errorf("the walls are at %v mV", r.Potential[0])
			}
		})
	}
}

func TestChannelSweep(t *testing.T) {
	count := 120
	if testing.Short() {
		count = 4
	}
	for seed := range count {
		random := rand.New(rand.NewSource(int64(seed)))
		between := func(lo, hi float64) float64 { return lo * math.Pow(hi/lo, random.Float64()) }
		problem := channel(ions(1+random.Intn(4), -1-random.Intn(4), between(0.13, 0.6)), between(1e-4, 0.5),
			between(1e-3, 2), between(0.8, 100))
		problem.Temperature = between(270, 500)
		problem.Permittivity = between(40, 100)
		problem.Steric = Steric(random.Intn(2))
		switch seed % 6 {
		case 0:
			problem.Salt = between(1e-30, 1e-3)
		case 1:
			problem.SurfaceCharge = between(1e-12, 1e-4)
		case 2:
			problem.Valences[1] = max(problem.Valences[1], -3)
			problem.Width, problem.Salt = between(100, 1e7), between(1e-3, 0.1)
		case 3:
			problem.Width, problem.Salt = between(20, 100), between(1e-5, 1e-3)
			threshold, _ := Threshold(problem.Parameters)
			problem.Sigma = threshold * (1 - between(1e-6, 0.1))
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) { checkEquilibrium(t, problem, solve(t, problem)) })
	}
}

func TestVanishingSalt(t *testing.T) {
	for _, sigma := range []float64{0.45, 0.3} {
		want := solve(t, channel(ions(3, 0, sigma), 0.1, 0, 1))
		for _, salt := range []float64{1e-12, 1e-90, 0} {
			got := solve(t, channel(ions(3, -1, sigma), 0.1, salt, 1))
			near(t, "the wall", got.Wall[0], want.Wall[0], 1e-5)
			near(t, "the centre", got.Centre[0], want.Centre[0], 1e-5)
			near(t, "the interface", got.Interfaces[0].Distance, want.Interfaces[0].Distance, 1e-5)
		}
	}
}

// Co-ions that condense gather in a core, here far thinner than the rounding of x.
func TestTraceOfCondensingCoIons(t *testing.T) {
	r := solve(t, channel(ions(1, -4, 0.1), 0.05, 1e-21, 2))
	near(t, "the co-ions in the core", r.Core.Width*r.Centre[1], 2*r.Mean[1], 1e-6)
	near(t, "the wall", r.Wall[0], solve(t, channel(ions(1, 0, 0.1), 0.05, 0, 2)).Wall[0], 1e-5)
}

func TestUnchargedWalls(t *testing.T) {
	for salt, mixed := range map[float64]bool{0.01: false, 3: true} {
		problem := channel(ions(2, -2, 0.2), 0, salt, 1)
		r := solve(t, problem)
		checkMeans(t, problem, r)
		if r.Wall != r.Centre || r.Potential[0] != 0 || (r.Core != nil) != mixed {
			t.Errorf("got %+v", r)
		}
	}
}

func TestRefinementConverges(t *testing.T) {
	problem := channel(ions(2, -2, 0.22), 0.2, 0.1, 1)
	usual := solve(t, problem)
	problem.Refinement = 128
	fine := solve(t, problem)
	near(t, "the wall", usual.Wall[0], fine.Wall[0], 1e-5)
	near(t, "the interface", usual.Interfaces[0].Distance, fine.Interfaces[0].Distance, 1e-5)
}

func TestRegularisedTendsToSharp(t *testing.T) {
	problems := []ChannelProblem{
		channel(ions(3, 0, 0.45), 0.1, 0, 1), channel(ions(2, -2, 0.22), 0.2, 0.1, 1),
		channel(ions(3, -1, 0.45), 0.1, 0.1, 1), channel(ions(3, -1, 0.3), 0.1, 0.1, 1),
	}
	if testing.Short() {
		problems = problems[:1]
	}
	for _, problem := range problems {
		sharp, lastError := solve(t, problem), 1.0
		var smooth *ChannelResult
		for _, problem.Regularisation = range []float64{1e-5, 1e-8, 1e-17} {
			smooth = solve(t, problem)
			checkMeans(t, problem, smooth)
			wallError := math.Abs(smooth.Wall[0]/sharp.Wall[0] - 1)
			if wallError > lastError/2 || wallError == 0 {
				t.Errorf("%+v: the error at the wall went from %v to %v", problem, lastError, wallError)
			}
			lastError = wallError
		}
		near(t, "the wall", smooth.Wall[0], sharp.Wall[0], 1e-4)
		near(t, "the centre", smooth.Centre[0], sharp.Centre[0], 1e-4)
		near(t, "the free energy", smooth.FreeEnergy, sharp.FreeEnergy, 1e-5)
		near(t, "the interface", smooth.Interfaces[0].Distance, sharp.Interfaces[0].Distance, 1e-3)
	}
}

// Where no phases mix, the profile obeys μ + Zψ − εc″ = const.
func TestRegularisedEquation(t *testing.T) {
	problem := channel(ions(1, 0, 0.4), 0.1, 0, 1)
	problem.Regularisation = 1e-3
	m, r := mustModel(t, problem.Parameters), solve(t, problem)
	level := func(j int) float64 {
		c, x := r.Concentration[0], r.X
		curvature := 2 * ((c[j+1]-c[j])/(x[j+1]-x[j]) - (c[j]-c[j-1])/(x[j]-x[j-1])) / (x[j+1] - x[j-1])
		return m.ChemicalPotential(r.at(j))[0] + r.Potential[j]/m.millivolts - problem.Regularisation*curvature
	}
	for j := 20; j < len(r.X)/2; j += 20 {
		near(t, "the potential", level(j), level(len(r.X)/2), 1e-6)
	}
}

func TestImpossibleChannels(t *testing.T) {
	for text, problem := range map[string]ChannelProblem{
		"more ions than fit":  channel(ions(1, 0, 0.6), 1, 0, 1),
		"no ions":             channel(ions(1, -1, 0.4), 0, 0, 1),
		"opposite sign, such": channel(ions(3, 0, 0.4), 0.1, 0.1, 1),
		"must be positive":    channel(ions(-3, 0, 0.4), -0.1, 0, 1),
		"width is -1":         channel(ions(3, 0, 0.4), 0.1, 0, -1),
		"concentration is -1": channel(ions(3, -1, 0.4), 0.1, -1, 1),
		"too strongly":        channel(ions(3, 0, 0.01), 0.1, 0, 1),
		"refinement is 999":   {Parameters: ions(3, 0, 0.4), SurfaceCharge: 0.1, Refinement: 999},
	} {
		_, err := Channel(t.Context(), nil, problem)
		wantError(t, err, text)
	}
}

func TestChannelStopsWhenCancelled(t *testing.T) {
	for _, steps := range []int{1, 6} {
		ctx, cancel := context.WithCancel(t.Context())
		problem := channel(ions(3, 0, 0.45), 0.1, 0, 1)
		problem.Regularisation = 1e-6
		problem.Progress = func(p fenchel.Progress) {
			if p.Done == steps {
				cancel()
			}
		}
		if _, err := Channel(ctx, nil, problem); !errors.Is(err, context.Canceled) {
			t.Errorf("after %d steps: %v", steps, err)
		}
		cancel()
	}
}

func BenchmarkChannel(b *testing.B) {
	for _, problem := range []ChannelProblem{
		channel(ions(3, 0, 0.45), 0.1, 0, 1), channel(ions(2, -2, 0.22), 0.2, 0.1, 1),
		channel(ions(3, -1, 0.45), 0.1, 0.1, 1),
		channel(ions(3, -1, 0.4), 0.1, 0.1, 1), channel(ions(3, -1, 0.3), 0.1, 0.1, 1),
		channel(ions(3, -1, 0.2), 0.1, 0.1, 1),
		{Parameters: ions(2, -2, 0.22), SurfaceCharge: 0.2, Salt: 0.1, Regularisation: 1e-17},
	} {
		b.Run(fmt.Sprint(problem.Valences, problem.Sigma, problem.Regularisation), func(b *testing.B) {
			for b.Loop() {
				solve(b, problem)
			}
		})
	}
}
