package fenchel

import (
	"errors"
	"fmt"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	"gonum.org/v1/gonum/mat"
)

// Grid is a function sampled on a product of 1 to 4 axes.
//
// Each axis is strictly monotone, in either direction, and need not be evenly
// spaced. Values is row-major: in 2-D, f(Axes[0][i], Axes[1][j]) is
// Values[i*len(Axes[1])+j]. +Inf means outside the domain.
type Grid struct {
	Axes   [][]float64
	Values []float64
}

// NewGrid checks that the axes fit the values and wraps both without copying.
func NewGrid(values []float64, axes ...[]float64) (*Grid, error) {
	g := &Grid{Axes: axes, Values: values}
	if err := g.internal().CheckLayout(); err != nil {
		return nil, err
	}
	return g, nil
}

// Sample evaluates f at every node. f must not keep or change its argument.
func Sample(f func(point []float64) float64, axes ...[]float64) (*Grid, error) {
	if f == nil {
		return nil, errors.New("the function to sample is nil")
	}
	g, err := zeroGrid(axes)
	if err != nil {
		return nil, err
	}
	grid.EachNode(axes, func(node int, point []float64) { g.Values[node] = f(point) })
	return g, nil
}

// zeroGrid allocates a grid on the axes, if they are valid and it fits in memory.
func zeroGrid(axes [][]float64) (*Grid, error) {
	if err := grid.CheckAxes(axes); err != nil {
		return nil, err
	}
	shape := grid.Shape(axes)
	if err := memory.Check("a "+grid.FormatShape(shape)+" grid", 8*float64(grid.Size(shape))); err != nil {
		return nil, err
	}
	return &Grid{Axes: axes, Values: memory.Floats(grid.Size(shape))}, nil
}

// Linspace returns n evenly spaced coordinates from lo to hi, both included.
func Linspace(lo, hi float64, n int) []float64 { return grid.Linspace(lo, hi, n) }

// Shape returns the length of each axis.
func (g *Grid) Shape() []int { return grid.Shape(g.Axes) }

// FromDense views m as a grid, with x along its rows' index and y along its
// columns'. A nil axis is 0, 1, 2, … The values are shared, unless m is a slice of
// a wider matrix, which is copied.
func FromDense(m *mat.Dense, x, y []float64) (*Grid, error) {
	if m == nil || m.IsEmpty() {
		return nil, errors.New("the matrix is empty")
	}
	raw := m.RawMatrix()
	if raw.Stride != raw.Cols {
		raw = mat.DenseCopyOf(m).RawMatrix()
	}
	if x == nil {
		x = Linspace(0, float64(raw.Rows-1), raw.Rows)
	}
	if y == nil {
		y = Linspace(0, float64(raw.Cols-1), raw.Cols)
	}
	if len(x) != raw.Rows || len(y) != raw.Cols {
		return nil, fmt.Errorf("the matrix is %dx%d, but the axes make %dx%d", raw.Rows, raw.Cols, len(x), len(y))
	}
	return NewGrid(raw.Data[:raw.Rows*raw.Cols], x, y)
}

// Dense views a 2-D grid as a matrix that shares its values.
func (g *Grid) Dense() (*mat.Dense, error) {
	if err := g.internal().CheckLayout(); err != nil {
		return nil, err
	}
	if len(g.Axes) != 2 {
		return nil, fmt.Errorf("a matrix needs 2 dimensions, and the grid has %d", len(g.Axes))
	}
	return mat.NewDense(len(g.Axes[0]), len(g.Axes[1]), g.Values), nil
}

func (g *Grid) internal() *grid.Grid { return (*grid.Grid)(g) }
