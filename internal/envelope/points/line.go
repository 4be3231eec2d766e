package points

import (
	"cmp"
	"slices"
	"sort"

	"example.org/fenchel/internal/geom/monotone"
	"example.org/fenchel/internal/geom/predicate"
)

// line is the lower hull of a cloud that spans one dimension, or none. Facet k joins corners k and k+1.
type line struct {
	cloud
	corners []int32
}

// newLine sorts the hull's points.
func newLine(h *Hull) *line {
	order := identity(h.size())
	slices.SortFunc(order, func(i, j int32) int { return cmp.Or(slices.Compare(h.point(i), h.point(j)), int(i-j)) })
	h.reorder(order)
	if h.Span() == 0 {
		return &line{h.cloud, []int32{0}}
	}
	l, p := &line{cloud: h.cloud}, h.data
	repeats := func(i int) bool { return i > 0 && p[2*i] == p[2*i-2] }
	turnsLeft := func(a, b, c int) bool {
		return predicate.Orient(p[2*a], p[2*a+1], p[2*b], p[2*b+1], p[2*c], p[2*c+1]) > 0
	}
	for _, corner := range monotone.Lower(nil, h.size(), repeats, turnsLeft) {
		l.corners = append(l.corners, int32(corner))
	}
	return l
}

func (l *line) vertices() []int32 { return slices.Clone(l.corners) }

func (l *line) near([]float64) int32 { return 0 }

func (l *line) split(place []float64, _, facet int32, a *answer) (int32, bool) {
	if len(l.corners) == 1 {
		a.add(l.corners[0], 1)
		return 0, true
	}
	x := place[0]
	position := func(k int) float64 { return l.data[2*l.corners[k]] }
	k := int(facet)
	if x < position(k) || x > position(k+1) {
		k = sort.Search(len(l.corners)-2, func(k int) bool { return x <= position(k+1) })
	}
	left, right := position(k), position(k+1)
	if x < left || x > right {
		return int32(k), false
	}
	a.slope[0] = (l.height(l.corners[k+1]) - l.height(l.corners[k])) / (right - left)
	if x < right {
		a.add(l.corners[k], (right-x)/(right-left))
	}
	if x > left {
		a.add(l.corners[k+1], (x-left)/(right-left))
	}
	return int32(k), true
}
