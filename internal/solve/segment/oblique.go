package segment

import (
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/fem"
	"example.org/fenchel/internal/sparse"
)

// nodeSlack is the part of a cell within which a coordinate counts as rounded from an even axis.
const nodeSlack = 0.02

// Oblique requires convexity of the multilinear interpolant on ascending, uneven axes
// along parallel segments, which start at the boundary in each direction. A direction is
// in mean steps of the axes. Samples are about two cells apart along every axis that
// moves, since closer ones would see the curvature of the interpolant itself.
// If inside is not nil, samples that depend on other nodes are left out.
func Oblique(axes [][]float64, directions [][]int, inside []bool) (backend.Block, error) {
	shape := grid.Shape(axes)
	nodes := grid.Size(shape)
	err := CheckSize("the segments of a "+grid.FormatShape(shape)+" grid", float64(nodes)*float64(len(directions)),
		float64(int(1)<<(len(axes)-1)))
	if err != nil {
		return backend.Block{}, err
	}
	t := tracer{
		interpolant: fem.NewMultilinear(axes), axes: axes, inside: inside, stride: 1,
		rows: sparse.New(nodes), lines: backend.Convex{Offsets: backend.Offsets{0}},
	}
	if slices.ContainsFunc(axes, func(axis []float64) bool { return !nearlyEven(axis) }) {
		t.stride = 2
	}
	for _, direction := range directions {
		velocity := make([]float64, len(axes))
		for a, axis := range axes {
			velocity[a] = float64(direction[a]) * meanStep(axis)
		}
		grid.EachNode(axes, func(node int, point []float64) {
			first := false
			for a := len(shape) - 1; a >= 0; a-- {
				before := node%shape[a] - t.stride*direction[a]
				first, node = first || before < 0 || before >= shape[a], node/shape[a]
			}
			if first {
				t.trace(point, velocity)
			}
		})
	}
	return backend.Block{Map: backend.Sparse{Matrix: t.rows}, Prox: t.lines}, nil
}

func meanStep(axis []float64) float64 {
	return (axis[len(axis)-1] - axis[0]) / float64(max(len(axis)-1, 1))
}

func nearlyEven(axis []float64) bool {
	step := meanStep(axis)
	for i, x := range axis {
		if math.Abs(x-axis[0]-float64(i)*step) > nodeSlack/2*step {
			return false
		}
	}
	return true
}

type tracer struct {
	interpolant *fem.Multilinear
	axes        [][]float64
	inside      []bool
	stride      int
	rows        *sparse.Matrix
	lines       backend.Convex
}

// trace adds the segment start + time·velocity, if it holds three samples.
func (t *tracer) trace(start, velocity []float64) {
	first, point := t.rows.Rows, slices.Clone(start)
	for time, more := 0.0, true; more; time, more = t.advance(point, start, velocity) {
		index, weight := t.interpolant.At(point)
		if t.inside == nil || !slices.ContainsFunc(index, func(node int32) bool { return !t.inside[node] }) {
			t.rows.AppendRow(index, weight)
			t.lines.Position = append(t.lines.Position, time)
		}
	}
	if t.rows.Rows-first < 3 {
		t.rows.Truncate(first)
		t.lines.Position = t.lines.Position[:first]
		return
	}
	t.lines.Offsets = append(t.lines.Offsets, int32(t.rows.Rows))
}

// advance moves point to the next sample, on a grid line of the axis that takes longest to reach one.
func (t *tracer) advance(point, start, velocity []float64) (time float64, within bool) {
	for a, axis := range t.axes {
		if velocity[a] == 0 {
			continue
		}
		cell, share := fem.Cell(axis, point[a])
		next := cell + int(math.Round(share)+math.Copysign(float64(t.stride), velocity[a]))
		if next < 0 || next >= len(axis) {
			return 0, false
		}
		time = max(time, (axis[next]-start[a])/velocity[a])
	}
	for a, axis := range t.axes {
		point[a] = start[a] + time*velocity[a]
		if _, share := fem.Cell(axis, point[a]); share < -nodeSlack || share > 1+nodeSlack {
			return 0, false
		}
	}
	return time, time > 0
}
