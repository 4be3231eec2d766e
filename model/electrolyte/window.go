package electrolyte

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel"
)

// survey is what a few exact tie lines tell about the unstable region before a grid is chosen.
type survey struct {
	// reach is the largest concentration of each species on any of them.
	reach Pair
	// onAxis holds, if a species separates alone, the two phases and a state between them.
	onAxis  [2][]float64
	triples [][3]Pair
}

// survey splits the least stable state of each of many compositions.
func (m *Model) survey(ctx context.Context) (*survey, error) {
	s := &survey{}
	for i := range m.species {
		single := m.alone(i)
		c, _ := single.softest(Pair{1})
		phases, err := single.Split(c)
		if err != nil {
			return nil, err
		}
		if len(phases) > 1 {
			dilute, dense := phases[0].Concentration[0], phases[1].Concentration[0]
			s.onAxis[i], s.reach[i] = []float64{dilute, (dilute + dense) / 2, dense}, dense
		}
	}
	var last hull
	for logRatio := -16.0; m.species == 2 && logRatio <= 16 && ctx.Err() == nil; logRatio += 0.125 {
		c, margin := m.softest(Pair{1 / (1 + math.Exp(logRatio)), 1 / (1 + math.Exp(-logRatio))})
		if margin >= 0 {
			continue
		}
		next, err := m.hullAt(c, &last)
		if err != nil {
			return nil, err
		}
		if mix := &next.mix; mix.third != nil && last.mix.third == nil {
			s.triples = append(s.triples, [3]Pair{mix.dilute.c, mix.third.c, mix.dense.c})
		}
		last = next
		for i := range 2 {
			s.reach[i] = max(s.reach[i], last.mix.dilute.c[i], last.mix.dense.c[i])
		}
	}
	return s, ctx.Err()
}

// window returns ranges that hold the whole unstable region with room to spare.
// For a convex f they reach to a packing fraction of about a tenth.
func (m *Model) window(s *survey) [2]Pair {
	var window [2]Pair
	for i := range m.species {
		window[i][1] = 1.05 * max(s.reach[i], 1e-7*s.reach[1-i])
		if s.reach == (Pair{}) {
			window[i][1] = 0.1 / m.volume
		}
	}
	for range 200 { // tie lines between two dense phases can reach further
		axes := make([][]float64, m.species)
		for i := range axes {
			axes[i] = gradedAxis(window[i], 200, s.onAxis[i])
		}
		cut := m.cutEdges(axes)
		if cut == [2]bool{} {
			break
		}
		for i := range cut {
			if cut[i] {
				window[i][1] *= 1.15
			}
		}
	}
	return [2]Pair{{0, 1.15 * window[0][1]}, {0, 1.15 * window[1][1]}}
}

// cutEdges reports, for each species, whether an end of its axis other than 0 passes
// through the true unstable region. If none does, no tie line leaves the window.
func (m *Model) cutEdges(axes [][]float64) (cut [2]bool) {
	var sides [2][]float64
	sides[0], sides[1] = plane(axes)
	for i, axis := range axes {
		for _, end := range []float64{axis[0], axis[len(axis)-1]} {
			cut[i] = cut[i] || (end > 0 && slices.ContainsFunc(sides[1-i], func(other float64) bool {
				var c Pair
				c[i], c[1-i] = end, other
				return m.inside(&c) && !m.isStable(c)
			}))
		}
	}
	return cut
}

// gradedAxis returns n nodes that are evenly spaced in ln c at the low end of a range and
// in c at the high end. The marks, in rising order, become nodes, and the grading reaches below them.
func gradedAxis(span Pair, n int, marks []float64) []float64 {
	lo, hi := span[0], span[1]
	floor := 1e-4 * hi
	if len(marks) > 0 {
		floor = min(floor, marks[0]/10)
	}
	// The nodes are evenly spaced in position, which runs from 0 to 1. It blends ln(c + floor), with a share
	// of 2 in 5, and c itself. Its argument is ln((c + floor)/(lo + floor)).
	logRange := math.Log1p((hi - lo) / (lo + floor))
	position := func(logOffset float64) float64 {
		return 0.4*logOffset/logRange + 0.6*(lo+floor)*math.Expm1(logOffset)/(hi-lo)
	}
	axis := fenchel.Linspace(lo, hi, n)
	for i := 1; i < n-1; i++ {
		target := float64(i) / float64(n-1)
		found := narrow(func(x float64) float64 { return position(x) - target }, 0, -target, logRange, 1-target,
			tolerance{x: 1e-15, value: 1e-12})
		axis[i] = lo + (lo+floor)*math.Expm1(found.best)
	}
	taken := 0
	for k, mark := range marks {
		i, _ := slices.BinarySearch(axis, mark)
		if i == 0 || i == n || axis[i] == mark {
			continue
		}
		i = min(max(i, taken+1), n-1-len(marks)+k)
		if i > taken {
			axis[i], taken = mark, i
		}
	}
	slices.Sort(axis)
	return axis
}
