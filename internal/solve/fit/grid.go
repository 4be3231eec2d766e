package fit

import (
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// Grid describes the functions on a grid's nodes that are convex along a stencil.
// In more than one dimension its axes are taken to be evenly spaced.
type Grid struct {
	Axes    [][]float64
	Stencil int
	// Monotone is +1 for an axis along whose coordinate the function must not fall, and −1 if
	// it must not rise. It may be shorter than Axes.
	Monotone []int
}

// MaxStencil is the widest stencil.
const MaxStencil = 32

// Dims counts the axes that have more than one node.
func (g *Grid) Dims() (dims int) {
	for _, axis := range g.Axes {
		if len(axis) > 1 {
			dims++
		}
	}
	return dims
}

// Samples bounds the number of samples on all lines, and refuses a problem that is too large.
func (g *Grid) Samples() (float64, error) {
	const bytesPerSample, gridCopies = 17, 12
	shape := grid.Shape(g.Axes)
	nodes := grid.Size(shape)
	what := fmt.Sprintf("fitting a %s grid with stencil %d", grid.FormatShape(shape), g.Stencil)
	if nodes > math.MaxInt32 {
		return 0, fmt.Errorf("%s is too large: at most %d nodes are supported", what, math.MaxInt32)
	}
	samples := float64(nodes) * float64(len(Directions(shape, g.Stencil)))
	return samples, memory.Check(what, bytesPerSample*samples+gridCopies*8*float64(nodes))
}

// Model returns the cone for the given data.
func (g *Grid) Model(data *Data) *Model {
	shape := grid.Shape(g.Axes)
	model := &Model{N: len(data.Values), grid: g}
	var inside []bool
	if slices.Contains(data.Values, math.Inf(1)) {
		inside = make([]bool, model.N)
		for i := range inside {
			inside[i] = !data.outside(i)
		}
	}
	axes := make([][]float64, len(shape))
	for a, axis := range g.Axes {
		axes[a] = ascending(axis)
		if trend := g.trend(a, data.Concave); trend != 0 {
			model.add(monotoneBlock(shape, a, trend > 0, inside))
		} else {
			model.Coordinates = append(model.Coordinates, coordinate(axes[a], grid.Size(shape[a+1:])))
		}
	}
	for _, direction := range Directions(shape, g.Stencil) {
		lattice, offsets := Lines(shape, direction, inside, 3)
		convex := backend.Convex{Offsets: offsets}
		if axis := axes[g.longest()]; g.Dims() == 1 && !grid.Even(axis) {
			convex.Position = positions(lattice, offsets, coordinate(axis, lattice.Stride))
		}
		model.add(backend.Block{Map: lattice, Prox: convex})
	}
	return model
}

// longest returns the axis with the most nodes.
func (g *Grid) longest() int {
	shape := grid.Shape(g.Axes)
	return slices.Index(shape, slices.Max(shape))
}

// trend is +1 if the function that the solver sees must not fall as an axis's index grows, −1 if it must not
// rise, or 0.
func (g *Grid) trend(axis int, concave bool) int {
	switch {
	case axis >= len(g.Monotone) || g.Monotone[axis] == 0:
		return 0
	case (g.Monotone[axis] > 0) != grid.Descending(g.Axes[axis]) != concave:
		return 1
	}
	return -1
}

func (m *Model) add(block backend.Block) {
	if block.Rows(m.N) > 0 {
		m.Blocks = append(m.Blocks, block)
	}
}

// ascending mirrors a descending axis, and scales any into [−1, 1] by a power of two so that
// squares of its steps stay in range. Both keep convex functions convex.
func ascending(axis []float64) []float64 {
	_, exponent := math.Frexp(max(math.Abs(axis[0]), math.Abs(axis[len(axis)-1])))
	sign := 1.0
	if grid.Descending(axis) {
		sign = -1
	}
	scaled := make([]float64, len(axis))
	for i, x := range axis {
		scaled[i] = sign * math.Ldexp(x, -exponent)
	}
	return scaled
}

func coordinate(axis []float64, stride int) func(node int) float64 {
	return func(node int) float64 { return axis[node/stride%len(axis)] }
}

// NearlyEven reports whether every axis is evenly spaced, or was before it was rounded.
func (g *Grid) NearlyEven() bool {
	return !slices.ContainsFunc(g.Axes, func(axis []float64) bool { return !roundedFromEven(ascending(axis)) })
}

// roundedFromEven also accepts an even axis that went through float32 or a few decimals.
func roundedFromEven(axis []float64) bool {
	const slack = 1e-3 // of a step
	step := (axis[len(axis)-1] - axis[0]) / float64(len(axis)-1)
	for i, x := range axis {
		if math.Abs(x-axis[0]-float64(i)*step) > slack*step {
			return false
		}
	}
	return true
}

func positions(lattice backend.Lattice, offsets backend.Offsets, of func(node int) float64) []float64 {
	position := make([]float64, 0, offsets.Total())
	for line, first := range lattice.First {
		for k := range offsets.Len(line) {
			position = append(position, of(int(first)+k*lattice.Stride))
		}
	}
	return position
}

// monotoneBlock makes the function rise along an axis, forwards or backwards. A convex line
// that rises at first rises throughout, so the start of each line is enough.
func monotoneBlock(shape []int, axis int, forwards bool, inside []bool) backend.Block {
	direction := make([]int, len(shape))
	direction[axis] = -1
	if forwards {
		direction[axis] = 1
	}
	lattice, whole := Lines(shape, direction, inside, 2)
	starts := backend.Offsets{0}
	for line := range whole.Count() {
		starts = append(starts, starts[line]+int32(min(whole.Len(line), backend.MaxMonotone)))
	}
	return backend.Block{Map: lattice, Prox: backend.Monotone{Offsets: starts}}
}

// Points returns a grid's nodes, with a slice for each coordinate.
func Points(axes [][]float64) [][]float64 {
	points := make([][]float64, len(axes))
	grid.EachNode(axes, func(_ int, point []float64) {
		for a, x := range point {
			points[a] = append(points[a], x)
		}
	})
	return points
}
