// Package domain finds the nodes that lie in the convex hull of a grid's finite
// nodes, which is where the convex envelope is finite.
package domain

import (
	"math"
	"slices"

	"example.org/fenchel/internal/geom/monotone"
	"example.org/fenchel/internal/geom/predicate"
	"example.org/fenchel/internal/grid"
)

// Span is the columns Lo ≤ j < Hi of one row.
type Span struct{ Lo, Hi int }

// Empty reports whether the span has no column.
func (s Span) Empty() bool { return s.Lo >= s.Hi }

// Finite returns the span from a row's first finite value to its last.
func Finite(row []float64) Span {
	lo, hi := 0, len(row)
	for lo < hi && row[lo] > math.MaxFloat64 {
		lo++
	}
	if lo == hi {
		return Span{}
	}
	for row[hi-1] > math.MaxFloat64 {
		hi--
	}
	return Span{lo, hi}
}

// Mask sets the row to +Inf outside the span.
func (s Span) Mask(row []float64) {
	for _, outside := range [2][]float64{row[:s.Lo], row[s.Hi:]} {
		for j := range outside {
			outside[j] = math.Inf(1)
		}
	}
}

// Coordinates returns the coordinates in which geometry on an ascending axis is
// decided: 0, 1, 2, … if it is even, so that nodes collinear on paper stay so
// whatever the rounding of the axis, and otherwise the axis itself.
func Coordinates(axis []float64) []float64 {
	if grid.Even(axis) {
		return grid.Linspace(0, float64(len(axis)-1), len(axis))
	}
	return axis
}

// Of returns, for each row of a 2-D grid on ascending axes, the columns in the
// convex hull of the finite nodes. A 1-D grid is one row.
func Of(g *grid.Grid) []Span {
	if len(g.Axes) == 1 {
		return []Span{Finite(g.Values)}
	}
	columns := len(g.Axes[1])
	finite := make([]Span, len(g.Axes[0]))
	for i := range finite {
		finite[i] = Finite(g.Values[i*columns:][:columns])
	}
	return Hull(g.Axes[0], g.Axes[1], finite)
}

// Hull is Of for a grid known only by its ascending axes and the Finite span of each row.
func Hull(xAxis, yAxis []float64, finite []Span) []Span {
	if !slices.ContainsFunc(finite, func(s Span) bool { return s != Span{0, len(yAxis)} }) {
		return slices.Clone(finite)
	}
	x, y := Coordinates(xAxis), Coordinates(yAxis)
	inside := make([]Span, len(x))
	trace(x, y, finite, 1, func(s Span) int { return s.Lo }, func(i, j int) { inside[i].Lo = j })
	trace(x, y, finite, -1, func(s Span) int { return s.Hi - 1 }, func(i, j int) { inside[i].Hi = j + 1 })
	for i, s := range inside {
		if s.Empty() {
			inside[i] = Span{}
		}
	}
	return inside
}

// trace follows the hull's low side (inward = 1) or high side (inward = −1), and
// reports the outermost column of each row that is not beyond it.
func trace(x, y []float64, finite []Span, inward int, end func(Span) int, report func(i, j int)) {
	side := func(a, b, i, j int) int {
		return inward * predicate.Orient(x[a], y[end(finite[a])], x[b], y[end(finite[b])], x[i], y[j])
	}
	empty := func(i int) bool { return finite[i].Empty() }
	bendsInward := func(a, b, c int) bool { return side(a, b, c, end(finite[c])) > 0 }
	corners := monotone.Lower(nil, len(finite), empty, bendsInward)
	for k, b := range corners {
		report(b, end(finite[b]))
		if k == 0 {
			continue
		}
		a := corners[k-1]
		j := end(finite[a])
		for i := a + 1; i < b; i++ {
			for side(a, b, i, j) < 0 {
				j += inward
			}
			for out := j - inward; out >= 0 && out < len(y) && side(a, b, i, out) >= 0; out -= inward {
				j = out
			}
			report(i, j)
		}
	}
}
