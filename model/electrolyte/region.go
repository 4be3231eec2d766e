package electrolyte

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/sys/parallel"
)

// markUnstable compares the gap with the rounding of f at each node. No one threshold
// would do: the gap next to the dilute phase is far below the rounding in the dense one.
func (m *Model) markUnstable(result *PhasesResult) *region {
	r := &region{inside: make([]bool, len(result.Gap))}
	r.x, r.y = plane(result.FreeEnergy.Axes)
	perIon := 2*max(m.eta[0], m.eta[1])*m.bjerrum/m.sigma + 1 // bounds the terms that can cancel in f
	for i, x := range r.x {
		for j, y := range r.y {
			node := i*len(r.y) + j
			rounding := 0x1p-49 * (math.Abs(result.FreeEnergy.Values[node]) + perIon*(x+y))
			if gap := result.Gap[node]; gap > rounding && !math.IsInf(gap, 1) {
				// Next to close packing, the free volume loses digits too.
				r.inside[node] = m.steric == HardSphere || gap*(1-m.volume*(x+y)) > rounding
			}
		}
	}
	result.Unstable = r.inside
	return r
}

// complete grows the region over the neighbouring nodes that the model itself finds
// unstable. The envelope of a grid misses them where f is much stiffer across the tie
// lines than along them, which would leave the boundary ragged.
func (m *Model) complete(ctx context.Context, r *region, threads int) error {
	var front []cell
	seen := make([]bool, len(r.inside))
	reach := func(at cell) {
		if node := at.i*len(r.y) + at.j; r.has(at) && !r.inside[node] && !seen[node] {
			front, seen[node] = append(front, at), true
		}
	}
	for _, l := range slices.Concat(r.outline()...) {
		reach(l.out)
	}
	// A region too thin to give any gap still meets an axis.
	for i := range r.x {
		reach(cell{i, 0})
	}
	for j := range r.y {
		reach(cell{0, j})
	}
	for len(front) > 0 && ctx.Err() == nil {
		wave := front
		front = nil
		parallel.For(threads, len(wave), 64, func(_, lo, hi int) {
			for _, at := range wave[lo:hi] {
				r.inside[at.i*len(r.y)+at.j] = m.separates(r.place(at))
			}
		})
		for _, at := range wave {
			if r.holds(at) {
				for _, next := range []cell{{at.i - 1, at.j}, {at.i + 1, at.j}, {at.i, at.j - 1}, {at.i, at.j + 1}} {
					reach(next)
				}
			}
		}
	}
	return ctx.Err()
}

// separates reports whether c is unstable by more than rounding. The ends of a tie line
// are not, and gradedAxis puts nodes on two of them.
func (m *Model) separates(c Pair) bool {
	if !m.inside(&c) || c == (Pair{}) {
		return false
	}
	total := m.total(c)
	if m.margin(along(Pair{}, 1/total, c), m.crowdingAt(m.Packing(c)), m.screeningAt(dot(m.eta, c))) < 0 {
		return true
	}
	if min(c[0], c[1]) > 1e-9*total {
		return !m.isStable(c)
	}
	return !m.isStable(along(c, 1e-9, c)) && !m.isStable(along(c, -1e-9, c))
}
