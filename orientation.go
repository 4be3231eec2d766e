package fenchel

import (
	"errors"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// orientation maps the caller's grid to the form that the algorithms take: increasing
// axes and, for an upper envelope, negated values. It is its own inverse.
type orientation struct {
	reversed [grid.MaxDims]bool
	negated  bool
}

func orientationOf(axes [][]float64, negated bool) orientation {
	o := orientation{negated: negated}
	for a, axis := range axes {
		o.reversed[a] = grid.Descending(axis)
	}
	return o
}

func (o orientation) isIdentity() bool { return o == orientation{} }

// axes returns the axes with the reversed ones copied.
func (o orientation) axes(axes [][]float64) [][]float64 {
	axes = slices.Clone(axes)
	for a := range axes {
		if o.reversed[a] {
			axes[a] = slices.Clone(axes[a])
			slices.Reverse(axes[a])
		}
	}
	return axes
}

// grid returns g itself if nothing changes, and otherwise a copy.
func (o orientation) grid(g *Grid) *grid.Grid {
	if o.isIdentity() {
		return g.internal()
	}
	values := memory.Floats(len(g.Values))
	copy(values, g.Values)
	o.apply(values, g.Shape())
	return &grid.Grid{Axes: o.axes(g.Axes), Values: values}
}

// apply maps function values in place. +Inf keeps meaning outside the domain.
func (o orientation) apply(values []float64, shape []int) {
	reverseAxes(values, shape, o.reversed)
	if o.negated {
		grid.NegateFinite(values)
	}
}

// node maps a row-major position.
func (o orientation) node(node int, shape []int) int { return grid.Mirror(node, shape, o.reversed) }

// reverseAxes reverses a row-major array along the marked axes, in place.
// Each node may hold several consecutive elements.
func reverseAxes[T any](values []T, shape []int, reversed [grid.MaxDims]bool) {
	slab := len(values)
	for a, n := range shape {
		inner := slab / n
		for start := 0; reversed[a] && start < len(values); start += slab {
			if inner == 1 {
				slices.Reverse(values[start : start+slab])
				continue
			}
			for i := range n / 2 {
				front, back := values[start+i*inner:][:inner], values[start+(n-1-i)*inner:][:inner]
				for k := range front {
					front[k], back[k] = back[k], front[k]
				}
			}
		}
		slab = inner
	}
}

// nameBadValue replaces a kernel's report of NaN or −Inf with one that names the node.
func nameBadValue(err error, g *Grid) error {
	if errors.Is(err, backend.ErrBadValue) {
		if named := g.internal().CheckValues(); named != nil {
			return named
		}
	}
	return err
}
