package fenchel

import (
	"cmp"
	"math"
	"slices"
)

// commonTangents returns the edges between neighbouring contact points that leave a curve: those whose ends share
// no phase, and those that pass under a point of every phase that the ends share. phases may be nil.
func commonTangents(x, f []float64, contact []bool, phases []string) []Tangent {
	phaseOf := func(i int32) string {
		if phases == nil {
			return ""
		}
		return phases[i]
	}
	tangents := []Tangent{}
	var left, right []int32     // the contact points at the last place that had any, and at this place
	passed := map[string]bool{} // the phases that have a point in between
	order := finiteInOrder(x, f)
	for len(order) > 0 {
		n := 1
		for n < len(order) && x[order[n]] == x[order[0]] {
			n++
		}
		here := order[:n]
		order, right = order[n:], right[:0]
		for _, i := range here {
			if contact[i] && !slices.ContainsFunc(right, func(j int32) bool { return phaseOf(j) == phaseOf(i) }) {
				right = append(right, i)
			}
		}
		if len(right) == 0 {
			for _, i := range here {
				passed[phaseOf(i)] = true
			}
			continue
		}
		followsCurve := slices.ContainsFunc(left, func(a int32) bool {
			samePhase := func(b int32) bool { return phaseOf(a) == phaseOf(b) }
			return !passed[phaseOf(a)] && slices.ContainsFunc(right, samePhase)
		})
		if len(left) > 0 && !followsCurve {
			a, b := int(left[0]), int(right[0])
			slope := (f[b] - f[a]) / (x[b] - x[a])
			tangents = append(tangents, Tangent{
				Nodes: [2]int{a, b}, X: [2]float64{x[a], x[b]}, F: [2]float64{f[a], f[b]},
				Slope: slope, Intercept: f[a] - slope*x[a],
			})
		}
		left, right = right, left
		clear(passed)
	}
	return tangents
}

// Regions returns the stretches under the Tangents, largest first. Their nodes are the distinct places strictly between
// a tangent's ends, each with the least gap of its points. A tangent that passes under no point has no region.
func (r *PointEnvelope) Regions() (regions []Region) {
	if len(r.Tangents) == 0 {
		return nil
	}
	var places, gaps []float64
	x := r.Hull.coordinates[0]
	for _, i := range finiteInOrder(x, r.Hull.values) {
		if last := len(places) - 1; last >= 0 && places[last] == x[i] {
			gaps[last] = min(gaps[last], r.Gap[i])
		} else {
			places, gaps = append(places, x[i]), append(gaps, r.Gap[i])
		}
	}
	for _, t := range r.Tangents {
		left, _ := slices.BinarySearch(places, t.X[0])
		right, _ := slices.BinarySearch(places, t.X[1])
		inside := gaps[left+1 : right]
		if len(inside) == 0 {
			continue
		}
		lo, hi, maxGap := places[left+1], places[right-1], slices.Max(inside)
		regions = append(regions, Region{
			Nodes: len(inside), Area: (hi+t.X[1])/2 - (t.X[0]+lo)/2, Lo: []float64{lo}, Hi: []float64{hi},
			MaxGap: maxGap, Deepest: []float64{places[left+1+slices.Index(inside, maxGap)]},
		})
	}
	slices.SortStableFunc(regions, func(a, b Region) int { return cmp.Compare(b.Area, a.Area) })
	return regions
}

// finiteInOrder lists the points whose value is finite, by ascending x.
func finiteInOrder(x, f []float64) []int32 {
	order := make([]int32, 0, len(x))
	for i, v := range f {
		if v <= math.MaxFloat64 {
			order = append(order, int32(i))
		}
	}
	slices.SortFunc(order, func(i, j int32) int { return cmp.Or(cmp.Compare(x[i], x[j]), int(i-j)) })
	return order
}
