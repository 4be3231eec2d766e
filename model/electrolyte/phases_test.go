package electrolyte

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func diagram(t testing.TB, problem PhasesProblem) *PhasesResult {
	t.Helper()
	result, err := Phases(t.Context(), nil, problem)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestRegionMeetsTheAxis(t *testing.T) {
	cases := coexisting
	if testing.Short() {
		cases = cases[:1]
	}
	for _, c := range cases {
		for _, second := range []int{0, -1} {
			r := diagram(t, PhasesProblem{Parameters: ions(c.valence, second, c.sigma), Nodes: [2]int{120, 90}})
			var ends []float64
			for _, point := range slices.Concat(r.Boundary...) {
				if point[1] == 0 {
					ends = append(ends, point[0])
				}
			}
			if len(ends) != 2 || r.Coexistence[1] != nil {
				t.Fatalf("%v:%v meets the first axis at %v, and the second at %v",
					c.valence, second, ends, r.Coexistence[1])
			}
			near(t, "the boundary's dilute end", slices.Min(ends), c.dilute, 1e-6)
			near(t, "the boundary's dense end", slices.Max(ends), c.dense, 1e-6)
			near(t, "the tie line's dilute end", r.Coexistence[0].Dilute[0], c.dilute, 1e-6)
			near(t, "the tie line's dense end", r.Coexistence[0].Dense[0], c.dense, 1e-6)
		}
	}
}

// With equal valences the excess depends on c₊ + c₋ alone, so the region is a band.
func TestSymmetricRegionIsABand(t *testing.T) {
	for _, uniform := range []bool{false, true} {
		r := diagram(t, PhasesProblem{Parameters: ions(2, -2, 0.2), Nodes: [2]int{150, 131}, Uniform: uniform})
		x, y := plane(r.FreeEnergy.Axes)
		for node, got := range r.Unstable {
			total := x[node/len(y)] + y[node%len(y)]
			if depth := min(total/0.0918447-1, 1-total/10.13635); math.Abs(depth) > 1e-6 && got != (depth > 0) {
				t.Fatalf("a total of %v is unstable: %v", total, got)
			}
		}
		if len(r.Boundary) != 2 || len(r.TieLines) != DefaultTieLines {
			t.Errorf("got %d curves and %d tie lines", len(r.Boundary), len(r.TieLines))
		}
	}
}

func TestDiagrams(t *testing.T) {
	cases := []struct {
		p               Parameters
		curves, triples int
	}{
		{ions(3, -1, 0.17), 1, 0}, {ions(2, -1, 0.2), 1, 0}, {ions(3, -2, 0.5), 1, 0}, {ions(3, -2, 0.48), 1, 0},
		{ions(3, -2, 0.3), 1, 0}, {ions(3, -2, 0.225), 1, 0}, {ions(3, -2, 0.224), 1, 0}, {ions(3, -2, 0.2235), 2, 0},
		{ions(3, -2, 0.221), 2, 0}, {ions(3, -2, 0.2), 2, 0}, {ions(4, -2, 0.08), 2, 1},
	}
	if testing.Short() {
		cases = cases[1:2]
	}
	for _, c := range cases {
		t.Run(fmt.Sprint(c.p.Valences, c.p.Sigma), func(t *testing.T) {
			m, r := mustModel(t, c.p), diagram(t, PhasesProblem{Parameters: c.p, Nodes: [2]int{200, 200}, TieLines: 6})
			if len(r.Boundary) != c.curves || len(r.TriplePoints) != c.triples || len(r.TieLines) != 6 || r.Touches ||
				r.Truncated || r.Convex {
				t.Errorf("got %d curves, the triple points %v and %d tie lines; touches %v, truncated %v",
					len(r.Boundary), r.TriplePoints, len(r.TieLines), r.Touches, r.Truncated)
			}
			for _, tie := range r.TieLines {
				checkCoexistence(t, m, tie.Dilute, tie.Dense)
			}
			for _, phases := range r.TriplePoints {
				checkCoexistence(t, m, phases[:]...)
			}
			// The envelope and the conjugate are independent ways to tell stability.
			x, y := plane(r.FreeEnergy.Axes)
			unstable, withGap := 0, 0
			for node := 0; node < len(r.Unstable); node += 11 {
				c := Pair{x[node/len(y)], y[node%len(y)]}
				if want := m.separates(c); r.Unstable[node] != want {
					t.Fatalf("%v is unstable: %v, with gap %v", c, r.Unstable[node], r.Gap[node])
				}
				if r.Unstable[node] {
					unstable++
					if r.Gap[node] > 0 {
						withGap++
					}
				}
			}
			if withGap < unstable*85/100 {
				t.Errorf("the envelope finds %d of %d unstable nodes", withGap, unstable)
			}
		})
	}
}

// Figure 5.3: the region grows with the window.
func TestWindowsThatCutTheRegion(t *testing.T) {
	lowest := math.Inf(1)
	for _, side := range []float64{0.15, 2.5, 5, 17} {
		r := diagram(t, PhasesProblem{
			Parameters: ions(2, -2, 0.2), Window: [2]Pair{{0, side}, {0, side}}, Nodes: [2]int{150, 150},
		})
		if r.Truncated != (side < 17) || r.Touches != (side > 0.15 && side < 17) ||
			(len(r.TieLines) > 0) != (side > 0.15) {
			t.Fatalf("side %v: truncated %v, touches %v, %d tie lines", side, r.Truncated, r.Touches, len(r.TieLines))
		}
		if side > 0.15 {
			if dilute := r.Coexistence[0].Dilute[0]; dilute < lowest {
				lowest = dilute
			} else {
				t.Errorf("side %v: the region starts at %v, and in the last window at %v", side, dilute, lowest)
			}
		}
	}
	near(t, "the dilute phase", lowest, 0.0918447, 1e-6)
}

func TestRegionThinnerThanACell(t *testing.T) {
	if testing.Short() {
		t.Skip("a long case")
	}
	threshold, _ := Threshold(ions(3, -1, 0))
	r := diagram(t, PhasesProblem{Parameters: ions(3, -1, threshold*(1-1e-6)), Nodes: [2]int{20, 20}})
	tie := r.Coexistence[0]
	if r.Convex || tie == nil || tie.Dense[0] <= tie.Dilute[0] || tie.Dense[0] > 1.1*tie.Dilute[0] {
		t.Errorf("convex %v, with the tie line %v", r.Convex, tie)
	}
}

// With the hard-sphere term the region goes on far beyond its tie lines at low density.
func TestWindowFollowsTheRegion(t *testing.T) {
	if testing.Short() {
		t.Skip("a long case")
	}
	p := Parameters{Valences: [2]int{3, -1}, Sigma: 0.1, Steric: HardSphere}
	if r := diagram(t, PhasesProblem{Parameters: p, Nodes: [2]int{60, 60}}); r.Truncated || r.Touches {
		t.Errorf("truncated %v, touches %v", r.Truncated, r.Touches)
	}
}

func TestConvexDiagram(t *testing.T) {
	r := diagram(t, PhasesProblem{
		Parameters: ions(2, -1, 0.3), Window: [2]Pair{{0, 80}, {0, 80}}, Nodes: [2]int{200, 200},
	})
	if !r.Convex || slices.Contains(r.Unstable, true) || len(r.Boundary)+len(r.TieLines) > 0 || r.Touches ||
		r.Truncated {
		t.Errorf("convex %v, with the boundary %v", r.Convex, r.Boundary)
	}
}

func TestOutlineClosesRoundAnIsland(t *testing.T) {
	axis := []float64{0, 1, 2, 3}
	r := &region{x: axis, y: axis, inside: make([]bool, 16)}
	r.inside[5], r.inside[10] = true, true
	if chains := r.outline(); len(chains) != 1 || len(chains[0]) != 9 || chains[0][0] != chains[0][8] {
		t.Errorf("got %v", chains)
	}
}

func TestImpossibleDiagrams(t *testing.T) {
	p := ions(2, -2, 0.2)
	for text, problem := range map[string]PhasesProblem{
		"has 3 nodes":         {Parameters: p, Nodes: [2]int{3, 100}},
		"of memory":           {Parameters: p, Nodes: [2]int{1e7, 1e7}},
		"runs from -1":        {Parameters: p, Window: [2]Pair{{-1, 1}}},
		"runs from 2 to 1":    {Parameters: p, Window: [2]Pair{{2, 1}}},
		"past close packing":  {Parameters: p, Window: [2]Pair{{300, 400}}},
		"too narrow":          {Parameters: p, Window: [2]Pair{{1, 1 + 1e-15}}},
		"number of tie lines": {Parameters: p, TieLines: -1},
	} {
		_, err := Phases(t.Context(), nil, problem)
		wantError(t, err, text)
	}
}

func BenchmarkPhases(b *testing.B) {
	for _, p := range []Parameters{ions(2, -2, 0.2), ions(2, -1, 0.2), ions(3, -2, 0.2), ions(3, -1, 0.17)} {
		b.Run(fmt.Sprint(p.Valences, p.Sigma), func(b *testing.B) {
			for b.Loop() {
				diagram(b, PhasesProblem{Parameters: p, Nodes: [2]int{2000, 2000}})
			}
		})
	}
}

// On a coarse grid, neighbouring pieces of the boundary share an inner node.
func TestTieLinesAreDistinct(t *testing.T) {
	r := diagram(t, PhasesProblem{Parameters: Parameters{Valences: [2]int{3, -1}, Sigma: 0.17}, Nodes: [2]int{80, 60}})
	for k, tie := range r.TieLines {
		if slices.Index(r.TieLines, tie) != k {
			t.Errorf("tie line %d is repeated: %v", k, tie)
		}
	}
}
