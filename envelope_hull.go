package fenchel

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// ErrOutsideHull is wrapped by the error of [Hull.At] for a point where the envelope is +Inf.
var ErrOutsideHull = errors.New("outside the convex hull of the finite nodes")

// Hull is the exact envelope of a grid between the nodes as well as at them.
// It refers to the input grid, which must not change while the hull is in use.
// Its methods may be called concurrently.
type Hull struct {
	facets facets
	input  *Grid
	view   orientation
}

// Split is the envelope at one point.
type Split struct {
	Point []float64
	Value float64
	// The plane Gradient·x + Intercept supports the envelope at Point.
	Gradient  []float64
	Intercept float64
	// Parts are the contact nodes that Point splits into (the ends of a tie line), at most one more
	// than there are axes, heaviest first.
	// Their weights sum to 1 and average their places to Point
	// and their values to Value (the lever rule).
	Parts []SplitPart
}

// SplitPart is one node of a [Split].
type SplitPart struct {
	// Node is a position in the grid's Values.
	Node          int
	Point         []float64
	Value, Weight float64
}

// At evaluates the envelope at a point. In 2-D the first call builds an index, and in 3-D and 4-D
// a call triangulates the place if no earlier one has. Otherwise the time is proportional to the side of the grid.
func (h *Hull) At(point ...float64) (*Split, error) {
	if h == nil || h.input == nil {
		return nil, errors.New("there is no hull; set EnvelopeOptions.Hull")
	}
	if len(point) != len(h.input.Axes) {
		return nil, fmt.Errorf("the point %v has %d coordinates, and the grid has %d dimensions", point, len(point),
			len(h.input.Axes))
	}
	if slices.ContainsFunc(point, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
		return nil, fmt.Errorf("the point %v is not finite", point)
	}
	found, inside, err := h.facets.at(point)
	if err != nil {
		return nil, err
	}
	if !inside {
		return nil, fmt.Errorf("the point %v is %w", point, ErrOutsideHull)
	}
	s := &Split{Point: slices.Clone(point), Value: found.Value, Gradient: found.Gradient}
	if h.view.negated {
		s.Value = 0 - s.Value
	}
	h.view.slopes(s.Gradient)
	s.Intercept = s.Value
	for a, x := range point {
		s.Intercept -= s.Gradient[a] * x
	}
	for k, node := range found.Nodes {
		node = h.view.node(node, h.input.Shape())
		part := SplitPart{Node: node, Point: h.input.point(node), Value: h.input.Values[node], Weight: found.Weights[k]}
		s.Parts = append(s.Parts, part)
	}
	slices.SortStableFunc(s.Parts, func(a, b SplitPart) int { return cmp.Compare(b.Weight, a.Weight) })
	return s, nil
}
