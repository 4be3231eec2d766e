// Package format reads and writes grids and tables. Its subpackages decode single
// file formats; this one tells them apart and finds the grid in what they return.
package format

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// Dataset is fenchel.Dataset, which documents it, with Axes and Values in place of Grid.
type Dataset struct {
	Axes, Points   [][]float64
	Values         []float64
	Names          []string
	Fields         []Field
	HasCoordinates bool
	Description    string
	Warnings       []string
}

// Field has the layout of fenchel.Field, which documents it.
type Field struct {
	Name       string
	Data       any
	Components int
	Shape      []int
}

// Table has the layout of fenchel.Table, which documents it.
type Table struct {
	Names       []string
	Columns     [][]float64
	Description string
	Warnings    []string
}

// Options mirrors fenchel.ReadOptions, which documents it.
type Options struct {
	Array                   string
	Columns                 []string
	Layout                  Layout
	Dims                    int
	Domain                  [][2]float64
	NaN                     NaNRule
	Repeats                 RepeatRule
	Scattered, Extras, Even bool
	Decimal                 rune
	Encoding                string
	Threads                 int
}

// Layout mirrors fenchel.Layout.
type Layout int

// The layouts.
const (
	LayoutAuto Layout = iota
	LayoutMatrix
	LayoutBordered
	LayoutNodes
)

// RepeatRule mirrors fenchel.RepeatRule.
type RepeatRule int

// The rules for repeated nodes.
const (
	RepeatsRefuse RepeatRule = iota
	RepeatsLowest
	RepeatsHighest
)

// NaNRule mirrors fenchel.NaNRule.
type NaNRule int

// The rules for NaN.
const (
	NaNRefuse NaNRule = iota
	NaNOutside
	NaNMissing
	NaNUnchecked
)

// Apply enforces the rule on values. place names a position for an error message.
func (rule NaNRule) Apply(values []float64, place func(i int) string) error {
	if rule == NaNUnchecked {
		return nil
	}
	for i, v := range values {
		switch {
		case v >= -math.MaxFloat64:
		case v < 0:
			return fmt.Errorf("%s is -Inf; values must be finite, or +Inf for outside the domain", place(i))
		case rule == NaNOutside:
			values[i] = math.Inf(1)
		case rule == NaNRefuse:
			return fmt.Errorf("%s is NaN; if such nodes are outside the domain, pass --nan outside", place(i))
		}
	}
	return nil
}

// ErrDomain is wrapped by errors in Options.Domain.
var ErrDomain = errors.New("--domain")

// DomainAxes spreads each axis evenly over its range. One range serves all axes, and none means 0, 1, 2, …
func DomainAxes(shape []int, domain [][2]float64) ([][]float64, error) {
	if len(domain) > 1 && len(domain) != len(shape) {
		return nil, fmt.Errorf("%w has %d ranges, and the grid is %d-D (%s)", ErrDomain, len(domain), len(shape), grid.FormatShape(shape))
	}
	axes := make([][]float64, len(shape))
	for a, n := range shape {
		span := [2]float64{0, float64(n - 1)}
		if len(domain) > 0 {
			span = domain[a%len(domain)]
		}
		axes[a] = grid.Linspace(span[0], span[1], n)
	}
	err := grid.CheckAxes(axes)
	if err != nil && len(domain) > 0 {
		err = fmt.Errorf("%w: %w", ErrDomain, err)
	}
	return axes, err
}

// CheckGridMemory refuses a shape if that many copies of its values, with its axes, exceed the memory limit.
func CheckGridMemory(shape []int, copies int) error {
	nodes, coordinates := 1.0, 0.0
	for _, n := range shape {
		nodes, coordinates = nodes*float64(n), coordinates+float64(n)
	}
	return memory.Check("a "+grid.FormatShape(shape)+" grid", 8*(float64(copies)*nodes+coordinates))
}

// DefaultNames returns x, y, … and then f.
func DefaultNames(dims int) []string {
	return append(strings.Split("xyzw"[:dims], ""), "f")
}

// DescribeGrid gives the shape and the ranges: "3x4 grid, x from 0 to 1, y from 0 to 2". names may be nil.
func DescribeGrid(axes [][]float64, names []string) string {
	if names == nil {
		names = DefaultNames(len(axes))
	}
	text := grid.FormatShape(grid.Shape(axes)) + " grid"
	if len(axes) == 1 {
		text = count(len(axes[0]), "node")
	}
	for a, axis := range axes {
		text += fmt.Sprintf(", %s from %.7g to %.7g", names[a], axis[0], axis[len(axis)-1])
	}
	return text
}

// count writes "1 node" or "3 nodes".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

func (d *Dataset) warnf(format string, args ...any) {
	d.Warnings = append(d.Warnings, fmt.Sprintf(format, args...))
}
