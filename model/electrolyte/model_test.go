package electrolyte

import (
	"math"
	"strings"
	"testing"

	"example.org/fenchel/internal/testcase/compare"
	"pgregory.net/rapid"
)

func ions(first, second int, sigma float64) Parameters {
	return Parameters{Valences: [2]int{first, second}, Sigma: sigma}
}

func mustModel(t testing.TB, p Parameters) *Model {
	t.Helper()
	m, err := New(p)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

type reporter interface {
	Helper()
	Errorf(format string, args ...any)
}

// near requires a relative error of at most tolerance.
func near(t reporter, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.10g, want %.10g to %g", what, got, want, tolerance)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got the error %v, want one with %q", err, text)
	}
}

func TestKnownValues(t *testing.T) {
	m := mustModel(t, ions(2, -2, 0.2))
	near(t, "the Bjerrum length", m.BjerrumLength(), 0.711371, 1e-6)
	near(t, "λ", m.lambda, 0.111865, 5e-6)
	near(t, "f", m.FreeEnergy(Pair{1, 2}), -29.1264398, 2e-9)
	near(t, "μ₊", m.ChemicalPotential(Pair{1, 2})[0], -10.24512267, 1e-9)
	near(t, "μ₋", m.ChemicalPotential(Pair{1, 2})[1], -9.55197549, 1e-9)
	near(t, "f of 3:-1", mustModel(t, ions(3, -1, 0.17)).FreeEnergy(Pair{100, 50}), -2363.444915, 1e-9)
}

func TestDerivativesMatchDifferences(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, _ := New(Parameters{
			Valences:     [2]int{rapid.IntRange(1, 4).Draw(t, "first"), rapid.IntRange(-4, 2).Draw(t, "second")},
			Sigma:        rapid.Float64Range(0.1, 1).Draw(t, "sigma"),
			Temperature:  rapid.Float64Range(250, 600).Draw(t, "temperature"),
			Permittivity: rapid.Float64Range(20, 100).Draw(t, "permittivity"),
			Steric:       Steric(rapid.IntRange(0, 1).Draw(t, "steric")),
		})
		total := math.Exp(rapid.Float64Range(-40, -0.2).Draw(t, "packing")) / m.volume
		share := rapid.Float64Range(0.05, 0.95).Draw(t, "share")
		c := Pair{total * share, total * (1 - share)}
		mu, hessian := m.ChemicalPotential(c), m.Hessian(c)
		for i := range m.species {
			var unit Pair
			unit[i] = 1e-5 * total
			up, down := along(c, 1, unit), along(c, -1, unit)
			slope := (m.FreeEnergy(up) - m.FreeEnergy(down)) / (2 * unit[i])
			if compare.Difference(slope, mu[i]) > 1e-7*(10+math.Abs(mu[i])) {
				t.Errorf("μ[%d] is %v, and f has slope %v", i, mu[i], slope)
			}
			for j := range m.species {
				slope := (m.ChemicalPotential(up)[j] - m.ChemicalPotential(down)[j]) / (2 * unit[i])
				if compare.Difference(slope, hessian[i][j]) > 1e-6*(1/total+math.Abs(slope)) {
					t.Errorf("H[%d][%d] is %v, and μ has slope %v", i, j, hessian[i][j], slope)
				}
			}
		}
	})
}

func TestEndsOfTheDomain(t *testing.T) {
	m := mustModel(t, ions(3, -1, 0.3))
	for _, c := range []float64{1e-20, 1e-60, 1e-150} {
		kappa := math.Sqrt(9 * c / m.lambda)
		near(t, "the excess against Debye–Hückel's −κ³/12π", m.excess(Pair{c}), -kappa*kappa*kappa/(12*math.Pi), 1e-8)
	}
	f, mu := m.FreeEnergy(Pair{}), m.ChemicalPotential(Pair{1, 0})
	if f != 0 || !math.IsInf(mu[1], -1) || math.IsInf(mu[0], 0) {
		t.Errorf("at zero, f is %v and μ is %v", f, mu)
	}
	full := 6 / (math.Pi * 0.027)
	for _, c := range []Pair{{0.5001 * full, 0.5 * full}, {-1e-9, 1}, {math.NaN(), 1}, {math.Inf(1), 0}} {
		f, mu, h := m.FreeEnergy(c), m.ChemicalPotential(c), m.Hessian(c)
		if !math.IsInf(f, 1) || !math.IsInf(mu[0], 1) || !math.IsInf(h[0][1], 1) {
			t.Errorf("at %v, f is %v, μ is %v and H is %v", c, f, mu, h)
		}
	}
	if f := m.FreeEnergy(Pair{0.9999 * full}); math.IsInf(f, 0) {
		t.Error("f is infinite short of close packing")
	}
}

func TestThreshold(t *testing.T) {
	for _, c := range []struct {
		valences          [2]int
		plain, hard, warm float64 // the last two are from table 1.1 for equal valences
	}{
		{[2]int{1, -1}, 0.0559, 0.0560, 0.0606}, {[2]int{2, -2}, 0.2236, 0.2239, 0.2424},
		{[2]int{3, -3}, 0.5031, 0.5039, 0.5454},
		{[2]int{2, -1}, 0.2236, 0.2239, 0.2424}, {[2]int{3, -1}, 0.5031, 0.5039, 0.5454},
		{[2]int{1, -3}, 0.5031, 0.5039, 0.5454},
		{[2]int{3}, 0.5031, 0.5039, 0.5454},
	} {
		for want, p := range map[float64]Parameters{
			c.plain: {Valences: c.valences},
			c.hard:  {Valences: c.valences, Steric: HardSphere},
			c.warm:  {Valences: c.valences, Steric: HardSphere, Temperature: 350, Permittivity: 62},
		} {
			if got, err := Threshold(p); err != nil || compare.Difference(got, want) > 5e-5 {
				t.Errorf("%+v: got %v, %v; want %v", p, got, err, want)
			}
		}
	}
}

func TestThresholdSeparatesTheHessiansSigns(t *testing.T) {
	threshold, _ := Threshold(ions(3, -1, 0))
	for factor, want := range map[float64]bool{0.999: true, 1.001: false} {
		m, indefinite := mustModel(t, ions(3, -1, factor*threshold)), false
		for x := 1e-3; x < 10; x *= 1.02 {
			for y := 1e-9; y < 10; y *= 2 {
				h := m.Hessian(Pair{x, y})
				indefinite = indefinite || h[0][0]*h[1][1] < h[0][1]*h[0][1]
			}
		}
		if indefinite != want {
			t.Errorf("at %v of the threshold, an indefinite Hessian: %v", factor, indefinite)
		}
	}
}

var coexisting = []struct {
	valence              int
	sigma, dilute, dense float64
}{{2, 0.2, 0.0918447, 10.13635}, {3, 0.45, 0.00806318, 0.889886}, {3, 0.17, 8.83965e-9, 86.7573}}

func TestSplitOneSpecies(t *testing.T) {
	for _, c := range coexisting {
		phases, err := mustModel(t, ions(-1, c.valence, c.sigma)).Split(Pair{0, c.dense / 3})
		if err != nil || len(phases) != 2 {
			t.Fatal(phases, err)
		}
		near(t, "the dilute phase", phases[0].Concentration[1], c.dilute, 1e-6)
		near(t, "the dense phase", phases[1].Concentration[1], c.dense, 1e-6)
	}
}

// checkCoexistence requires the phases to share a tangent plane that lies below f.
func checkCoexistence(t *testing.T, m *Model, phases ...Pair) {
	t.Helper()
	densest := phases[len(phases)-1]
	mu := m.ChemicalPotential(densest)
	for i := range mu {
		if densest[i] == 0 {
			mu[i] = -1e4
		}
	}
	above := func(c Pair) float64 { return m.FreeEnergy(c) - m.FreeEnergy(densest) - dot(mu, along(c, -1, densest)) }
	slack := 1e-8 * (1 + math.Abs(mu[0])) * m.total(densest)
	for _, c := range phases {
		for i, got := range m.ChemicalPotential(c) {
			if c[i] > 0 && compare.Difference(got, mu[i]) > 1e-7*(1+math.Abs(mu[i])) ||
				compare.Difference(above(c), 0) > slack {
				t.Errorf("%v and %v do not coexist: μ %v and %v, height %v", c, densest, got, mu[i], above(c))
			}
		}
	}
	for x := 1e-9; x*m.volume < 1; x *= 1.4 {
		for y := 1e-9; y*m.volume < 1; y *= 1.4 {
			if above(Pair{x, y}) < -slack {
				t.Fatalf("f is below the plane of %v at %v, %v", phases, x, y)
			}
		}
	}
}

func TestSplitTwoSpecies(t *testing.T) {
	for _, c := range []struct {
		p      Parameters
		c      Pair
		phases int
	}{
		{ions(3, -1, 0.17), Pair{1, 1}, 2}, {ions(3, -1, 0.17), Pair{60, 280}, 2}, {ions(3, -2, 0.2), Pair{3, 5}, 2},
		{ions(3, -1, 0.6), Pair{0.1, 0.1}, 1}, {ions(2, -2, 0.2), Pair{0.01, 0.01}, 1},
		{ions(3, -1, 0.05), Pair{100, 500}, 3},
	} {
		m := mustModel(t, c.p)
		phases, err := m.Split(c.c)
		if err != nil || len(phases) != c.phases {
			t.Errorf("%+v splits into %v, %v", c, phases, err)
			continue
		}
		var mean Pair
		var ends []Pair
		for _, phase := range phases {
			mean, ends = along(mean, phase.Fraction, phase.Concentration), append(ends, phase.Concentration)
		}
		near(t, "the mean c₊", mean[0], c.c[0], 1e-8)
		near(t, "the mean c₋", mean[1], c.c[1], 1e-8)
		checkCoexistence(t, m, ends...)
	}
}

func TestBadParameters(t *testing.T) {
	for text, p := range map[string]Parameters{
		"first valence":      {Sigma: 1},
		"diameter is 0":      ions(1, -1, 0),
		"diameter is NaN":    ions(1, -1, math.NaN()),
		"temperature is -5":  {Valences: [2]int{1}, Sigma: 1, Temperature: -5},
		"permittivity is -1": {Valences: [2]int{1}, Sigma: 1, Permittivity: -1},
		"steric":             {Valences: [2]int{1}, Sigma: 1, Steric: 7},
	} {
		_, err := New(p)
		wantError(t, err, text)
	}
	_, err := new(Model).Split(Pair{1, 1})
	wantError(t, err, "make one with New")
	_, err = mustModel(t, ions(1, -1, 1)).Split(Pair{1, 1})
	wantError(t, err, "past close packing")
}
