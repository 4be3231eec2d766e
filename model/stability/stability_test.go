package stability_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/pointcase"
	"example.org/fenchel/model/stability"
)

func TestParseFormula(t *testing.T) {
	for formula, want := range map[string]string{
		"Fe2O3": "Fe2O3", "Ca(OH)2": "CaO2H2", "K4[Fe(CN)6]": "K4FeC6N6", "Li0.5CoO2": "Li0.5CoO2", "CO": "CO",
		"Fe2 O3": "Fe2O3", "Fe₂O₃": "Fe2O3", "CuSO4·5H2O": "CuSO9H10", "CH3COOH": "C2H4O2", "A2B": "A2B",
		"H2O(l)": "H2O", "Li0FePO4": "FePO4", "SiB1e-3": "SiB0.001", "Al(Si.5Ge.5)2": "AlSiGe",

		"": "ends too early", "Ca(OH": "ends too early", "Ca(OH]2": `wrong at "]2"`, "fe2O3": `wrong at "fe2O3"`,
		"Fe2O3_hex": `wrong at "_hex"`, "()": `wrong at ")"`, "Fe-1": `wrong at "-1"`, "O0": "0 atoms in all",
		"H1e999": "+Inf atoms", "2H2O": "wrong at", strings.Repeat("(", 1000): "wrong at",
	} {
		got, err := stability.ParseFormula(formula)
		isFault := strings.Contains(want, " ")
		if isFault && !strings.Contains(fmt.Sprint(err), want) || !isFault && got.String() != want {
			t.Errorf("%q: got %v, %v; want %s", formula, got, err, want)
		}
	}
}

func formula(t *testing.T, text string) stability.Composition {
	t.Helper()
	c, err := stability.ParseFormula(text)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// diagramOf takes pairs of a formula and an energy.
func diagramOf(t *testing.T, options stability.Options, table string) (*stability.Diagram, error) {
	var compounds []stability.Compound
	for pair := range slices.Chunk(strings.Fields(table), 2) {
		c := stability.Compound{Composition: formula(t, pair[0])}
		if _, err := fmt.Sscan(pair[1], &c.Energy); err != nil {
			t.Fatal(err)
		}
		compounds = append(compounds, c)
	}
	return stability.New(t.Context(), nil, compounds, options)
}

func TestBinaryByHand(t *testing.T) {
	// Per atom: A −1, B −2 (and a worse B), AB −2.5, A3B −1.55, AB3 on the line from AB to B.
	d, err := diagramOf(t, stability.Options{}, "A -1  B2 -4  B -1.9  AB -5  A3B -6.2  AB3 -9")
	if err != nil {
		t.Fatal(err)
	}
	var formation, above []float64
	for _, e := range d.Entries {
		formation, above = append(formation, e.FormationEnergy), append(above, e.AboveHull)
		if e.Stable != (e.AboveHull == 0) {
			t.Errorf("%+v", e)
		}
	}
	if !compare.Close(formation, []float64{0, 0, 0.1, -1, -0.3, -0.5}, 1e-14) ||
		!compare.Close(above, []float64{0, 0, 0.1, 0, 0.2, 0}, 1e-14) {
		t.Errorf("got %v and %v", formation, above)
	}
	at, err := d.At(t.Context(), formula(t, "BA7"))
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprintf("%.6v %.6v %v", at.Decomposition, at.Potentials, at.Unique); got !=
		"[{000000 0.75} {000003 0.25}] [{B -4 -2} {A -1 0}] true" {
		t.Errorf("got %s", got)
	}
	if at, err := d.At(t.Context(), formula(t, "A2B2")); err != nil || at.Unique || at.Energy != -2.5 {
		t.Errorf("at a stable compound: got %+v, %v", at, err)
	}
	if _, err := d.At(t.Context(), formula(t, "AZn")); !errors.Is(err, stability.ErrMissingElement) {
		t.Errorf("got %v", err)
	}
}

func TestMissingElements(t *testing.T) {
	const table = "Fe 0  Fe2O3 -8  FeO -2  LiF -6"
	_, err := diagramOf(t, stability.Options{}, table)
	if !errors.Is(err, stability.ErrMissingElement) ||
		!strings.Contains(err.Error(), "O, which Fe2O3 contains, nor for Li, F") {
		t.Errorf("got %v", err)
	}
	d, err := diagramOf(t, stability.Options{Formation: true}, table)
	if err != nil {
		t.Fatal(err)
	}
	if len(d.Entries) != 7 || compare.Difference(d.Entries[2].AboveHull, 1.0/3) > 1e-14 {
		t.Errorf("got %+v", d.Entries)
	}
}

func TestBadCompoundsAreRefused(t *testing.T) {
	iron := stability.Composition{{Element: "Fe", Atoms: 1}}
	for want, compounds := range map[string][]stability.Compound{
		"no compounds":    nil,
		"0 atoms":         {{}},
		"-1 atoms":        {{Composition: stability.Composition{{Element: "Fe", Atoms: -1}}}},
		"2 (Fe) has the ": {{Composition: iron}, {Composition: iron, Energy: math.NaN()}},
	} {
		_, err := stability.New(t.Context(), nil, compounds, stability.Options{})
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// TestSubsystemsMatchOneHull compares the small hulls with one over all elements, and checks each decomposition.
func TestSubsystemsMatchOneHull(t *testing.T) {
	for _, elements := range []int{3, 5, 11} {
		compounds := pointcase.Compounds(700, elements, min(elements, 7))
		d, err := stability.New(t.Context(), nil, compounds, stability.Options{})
		if err != nil {
			t.Fatal(err)
		}
		x, energies := make([][]float64, elements), []float64(nil)
		for _, e := range d.Entries {
			energies = append(energies, e.FormationEnergy)
			for k, element := range d.Elements {
				x[k] = append(x[k], e.Composition.Fraction(element))
			}
		}
		whole, err := new(fenchel.Engine).EnvelopePoints(t.Context(), x, energies, fenchel.PointOptions{})
		if err != nil {
			t.Fatal(err)
		}
		for i, e := range d.Entries {
			mixed, want := make([]float64, elements+1), []float64{e.FormationEnergy - whole.Gap[i]}
			for _, share := range e.Decomposition {
				mixed[0] += share.Fraction * d.Entries[share.Entry].FormationEnergy
				for k := range x {
					mixed[1+k] += share.Fraction * x[k][share.Entry]
				}
			}
			for k := range x {
				want = append(want, x[k][i])
			}
			if compare.Difference(e.AboveHull, whole.Gap[i]) > 1e-12 || !compare.Close(mixed, want, 1e-12) {
				t.Fatalf("%d elements: got %+v, want the gap %v", elements, e, whole.Gap[i])
			}
		}
	}
}

func TestTieLines(t *testing.T) {
	// One compound in the middle, and one on an edge at a fraction that rounds.
	d, err := diagramOf(t, stability.Options{PerAtom: true}, "A 0  B 0  C 0  ABC -1  B3C7 -0.2  AB 1")
	if err != nil {
		t.Fatal(err)
	}
	lines, err := d.TieLines(t.Context(), "A", "B", "C")
	want := [][2]int{{0, 1}, {0, 2}, {0, 3}, {1, 3}, {1, 4}, {2, 3}, {2, 4}, {3, 4}}
	if err != nil || !slices.Equal(lines, want) {
		t.Errorf("got %v, %v", lines, err)
	}
}

func BenchmarkDatabase(b *testing.B) {
	compounds := pointcase.Compounds(100_000, 85, 5)
	for b.Loop() {
		if _, err := stability.New(b.Context(), nil, compounds, stability.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
