package scatter

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"example.org/fenchel/internal/geom/monotone"
	"example.org/fenchel/internal/geom/predicate"
)

// Envelope returns, at each point of the plane, the greatest convex function that is at
// most the values. Points of value +Inf are left out and stay +Inf. It returns nil if the
// others lie on one line.
func Envelope(x, y, values []float64) []float64 {
	h := &lowerHull{points: make([]predicate.Point, len(values)), fan: make([]int32, len(values))}
	var order []int32
	for i, f := range values {
		if h.points[i] = (predicate.Point{X: x[i], Y: y[i], F: f}); !math.IsInf(f, 1) {
			order = append(order, int32(i))
		}
	}
	slices.SortFunc(order, func(i, j int32) int {
		return cmp.Or(cmp.Compare(x[i], x[j]), cmp.Compare(y[i], y[j]), cmp.Compare(values[i], values[j]))
	})
	distinct := slices.CompactFunc(slices.Clone(order), func(i, j int32) bool { return x[i] == x[j] && y[i] == y[j] })
	corners := monotone.Hull(distinct, func(a, b, c int32) bool { return h.turn(a, b, c) > 0 })
	if len(corners) < 3 {
		return nil
	}
	h.start(corners)
	// Snake through strips, so that walks are short; insert coarse to fine, so that cavities are small.
	direction := 1
	for strip := range slices.Chunk(order, 1+int(math.Sqrt(float64(len(order))))) {
		slices.SortFunc(strip, func(i, j int32) int { return direction * cmp.Compare(y[i], y[j]) })
		direction = -direction
	}
	h.insert(order[0])
	for stride := 1 << bits.Len(uint(len(order))); stride > 0; stride /= 2 {
		for k := stride; k < len(order); k += 2 * stride {
			h.insert(order[k])
		}
	}
	envelope := slices.Clone(values)
	for _, i := range order {
		corner := h.facets[h.locate(i)].corner
		facet := [3]predicate.Point{h.points[corner[0]], h.points[corner[1]], h.points[corner[2]]}
		w := predicate.Weights(&facet, x[i], y[i])
		envelope[i] = min(values[i], w[0]*facet[0].F+w[1]*facet[1].F+w[2]*facet[2].F)
	}
	return envelope
}

// lowerHull grows a point at a time: the facets above the point give way to a fan around it.
type lowerHull struct {
	points  []predicate.Point
	facets  []facet
	fan     []int32 // the newest facet whose first corner is a point
	current int32   // where the next walk starts
}

// facet is anticlockwise. beyond[k] lies across the edge from corner k to the next, or is -1.
type facet struct {
	corner, beyond [3]int32
	removed        bool
}

func (h *lowerHull) turn(a, b, c int32) int {
	return predicate.Turn(&h.points[a], &h.points[b], &h.points[c])
}

func (h *lowerHull) start(corners []int32) {
	h.facets = []facet{{corner: [3]int32(corners), beyond: [3]int32{-1, -1, -1}}}
	for k := 3; k < len(corners); k++ {
		first := len(h.facets)
		h.dig(corners[0], corners[k-1], h.fan[corners[0]], corners[k]) // across the edge that closes the polygon so far
		h.link(first)
	}
}

// locate walks to the facet that holds a point.
func (h *lowerHull) locate(p int32) int32 {
	for k := 0; k < 3; k++ {
		if f := &h.facets[h.current]; h.turn(f.corner[k], f.corner[(k+1)%3], p) < 0 {
			h.current, k = f.beyond[k], -1
		}
	}
	return h.current
}

func (h *lowerHull) isAbove(t, p int32) bool {
	corner := h.facets[t].corner
	return predicate.Above(&h.points[corner[0]], &h.points[corner[1]], &h.points[corner[2]], &h.points[p]) < 0
}

func (h *lowerHull) insert(p int32) {
	if t := h.locate(p); h.isAbove(t, p) {
		first := len(h.facets)
		h.remove(t, p)
		h.link(first)
	}
}

func (h *lowerHull) remove(t, p int32) {
	h.facets[t].removed = true
	f := h.facets[t]
	for k, beyond := range f.beyond {
		h.dig(f.corner[k], f.corner[(k+1)%3], beyond, p)
	}
}

// dig joins p to the edge from a to b, unless the facet beyond that edge has to go too.
func (h *lowerHull) dig(a, b, beyond, p int32) {
	switch {
	case beyond >= 0 && h.facets[beyond].removed:
	case beyond >= 0 && h.isAbove(beyond, p):
		h.remove(beyond, p)
	case h.turn(a, b, p) > 0:
		h.current = int32(len(h.facets))
		h.facets, h.fan[a] = append(h.facets, facet{corner: [3]int32{a, b, p}, beyond: [3]int32{beyond, -1, -1}}), h.current
		if beyond >= 0 {
			f := &h.facets[beyond]
			f.beyond[slices.Index(f.corner[:], b)] = h.current
		}
	}
}

// link joins the facets of the newest fan to each other.
func (h *lowerHull) link(first int) {
	for t := first; t < len(h.facets); t++ {
		if next := h.fan[h.facets[t].corner[1]]; int(next) >= first {
			h.facets[t].beyond[1], h.facets[next].beyond[2] = next, int32(t)
		}
	}
}
