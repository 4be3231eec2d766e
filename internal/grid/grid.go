// Package grid holds the array type that the algorithms and file formats share.
package grid

import (
	"errors"
	"fmt"
	"math"
	"strings"
)

// MaxDims is the largest number of axes.
const MaxDims = 4

// MaxAxis is the largest number of nodes on one axis: kernels index lines with int32.
const MaxAxis = 1 << 30

// ErrAllOutside reports a function with an empty domain.
var ErrAllOutside = errors.New("every node is +Inf (outside the domain), so there is nothing to compute")

// Grid has the layout of fenchel.Grid, so pointers to the two convert freely.
type Grid struct {
	Axes   [][]float64
	Values []float64
}

// AxisName returns x, y, z or w.
func AxisName(axis int) string { return "xyzw"[axis : axis+1] }

// Shape returns the length of each axis.
func Shape(axes [][]float64) []int {
	shape := make([]int, len(axes))
	for a, axis := range axes {
		shape[a] = len(axis)
	}
	return shape
}

// Size returns the number of nodes of a shape, saturating at math.MaxInt.
func Size(shape []int) int {
	size := 1
	for _, n := range shape {
		if n > 0 && size > math.MaxInt/n {
			return math.MaxInt
		}
		size *= n
	}
	return size
}

// FormatShape writes a shape as 3x4x5.
func FormatShape(shape []int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", "x")
}

// Unravel returns the index along each axis of a row-major position.
func Unravel(shape []int, node int) []int {
	index := make([]int, len(shape))
	for a := len(shape) - 1; a >= 0; a-- {
		index[a], node = node%shape[a], node/shape[a]
	}
	return index
}

// DescribeNode names a node for an error message: "node (1, 2) at x=0.5, y=3".
func (g *Grid) DescribeNode(node int) string {
	var index, place []string
	for a, i := range Unravel(Shape(g.Axes), node) {
		index = append(index, fmt.Sprint(i))
		place = append(place, fmt.Sprintf("%s=%g", AxisName(a), g.Axes[a][i]))
	}
	name := strings.Join(index, ", ")
	if len(index) > 1 {
		name = "(" + name + ")"
	}
	return fmt.Sprintf("node %s at %s", name, strings.Join(place, ", "))
}

// CheckLayout checks the axes and the number of values, but not the values.
func (g *Grid) CheckLayout() error {
	if g == nil {
		return errors.New("the grid is nil")
	}
	if err := CheckAxes(g.Axes); err != nil {
		return err
	}
	if shape := Shape(g.Axes); Size(shape) != len(g.Values) {
		return fmt.Errorf("the axes make a %s grid, but there are %d values", FormatShape(shape), len(g.Values))
	}
	return nil
}

// BadValue is the error for NaN or -Inf at a node.
func (g *Grid) BadValue(node int, v float64) error {
	return fmt.Errorf("%s is %v; values must be finite, or +Inf for outside the domain", g.DescribeNode(node), v)
}

// NegateFinite negates values in place, but +Inf keeps meaning outside the domain.
func NegateFinite(values []float64) {
	for node, v := range values {
		if !math.IsInf(v, 0) {
			values[node] = 0 - v // unlike -v, never a negative zero
		}
	}
}

// Mirror returns where a row-major position goes when the marked axes are reversed.
func Mirror(node int, shape []int, reversed [MaxDims]bool) int {
	stride := 1
	for a := len(shape) - 1; a >= 0; a-- {
		if reversed[a] {
			node += (shape[a] - 1 - 2*(node/stride%shape[a])) * stride
		}
		stride *= shape[a]
	}
	return node
}

// CheckValues names the first NaN or -Inf, and refuses a grid with no finite node.
func (g *Grid) CheckValues() error {
	anyFinite := false
	for node, v := range g.Values {
		if !(v >= -math.MaxFloat64) {
			return g.BadValue(node, v)
		}
		anyFinite = anyFinite || v <= math.MaxFloat64
	}
	if !anyFinite {
		return ErrAllOutside
	}
	return nil
}

// EachNode visits the nodes in row-major order. point is reused between calls.
func EachNode(axes [][]float64, visit func(node int, point []float64)) {
	index, point := make([]int, len(axes)), make([]float64, len(axes))
	for a, axis := range axes {
		point[a] = axis[0]
	}
	for node := range Size(Shape(axes)) {
		visit(node, point)
		for a := len(axes) - 1; a >= 0; a-- {
			index[a]++
			if index[a] < len(axes[a]) {
				point[a] = axes[a][index[a]]
				break
			}
			index[a], point[a] = 0, axes[a][0]
		}
	}
}
