// Package format reads and writes grids and tables. Its subpackages decode single
// file formats; this one tells them apart and finds the function in what they return.
//
// Reading takes these steps:
//
//  1. The contents tell the format (detect.go, foreign.go), after any gzip is undone (source.go).
//  2. The file is decoded (read.go) into one of four things. Named arrays (containers.go, octave.go, array.go)
//     are searched for the values and their axes (archive.go). Some formats state their grid (grids.go),
//     and some are meshes (mesh.go). Text and worksheets give a rectangle of numbers (package sheet),
//     which rows.go returns as it is, and which otherwise goes on to the next steps.
//  3. Comments may declare the columns (declaration.go). Row and column numbers are dropped (labels.go).
//  4. Ordered lists of rules decide how the rectangle holds the function: rules.go first, then
//     rules_headerless.go and rules_nodes.go. They weigh names (columns.go), what the first columns
//     look like (leading.go), and whether those form a grid (coordinate.go, lattice.go, even.go).
//  5. The values are put on their grid (matrix.go, nodes.go).
//
// Tables with a labelled sample in each row or column have rules of their own (samples.go), and ENVI cubes come
// in two files (envi.go). write.go and the write_*.go files write.
package format

import (
	"fmt"
	"math"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/files/format/envi"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// Dataset is fenchel.Dataset, which documents it, with Axes and Values in place of Grid.
type Dataset struct {
	Axes, Points      [][]float64
	Values            []float64
	Names             []string
	Fields            []Field
	HasCoordinates    bool
	CoordinateColumns []int
	ValueColumn       int
	UnusedColumns     []string
	LabelColumns      []string
	Triangles         [][3]int
	Cube              *envi.Header
	Samples           *Samples
	Reading

	layout string // how the file holds the values, for the description
}

// Reading has the layout of fenchel.Reading, which documents it.
type Reading struct {
	Description advice.Message
	Warnings    []advice.Message
}

// Field has the layout of fenchel.Field, which documents it.
type Field struct {
	Name       string
	Data       any
	Components int
	Shape      []int
	Blank      bool
}

// Table is fenchel.Table, which documents it.
type Table struct {
	Names     []string
	Columns   [][]float64
	Triangles [][3]int
	Reading
}

// ApplyNaNRule enforces a rule on values. place names a position for an error message.
func ApplyNaNRule[Rule ~int](rule Rule, values []float64, place func(i int) string) error {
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
			return advice.Errorf("%s is NaN; if such nodes are outside the domain, pass %s", place(i), nanOutside)
		}
	}
	return nil
}

// ErrDomain is wrapped by errors in Options.Domain.
var ErrDomain = advice.Errorf("%s", optionDomain)

// DomainAxes spreads each axis evenly over its range. One range serves all axes, and none means 0, 1, 2, …
func DomainAxes(shape []int, domain [][2]float64) ([][]float64, error) {
	if len(domain) > 1 && len(domain) != len(shape) {
		return nil, fmt.Errorf("%w has %d ranges, and the grid is %d-D (%s)",
			ErrDomain, len(domain), len(shape), grid.FormatShape(shape))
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

// MaxPointDims is the most coordinates that scattered points may have.
const MaxPointDims = 12

// DefaultNames returns x, y, … and then f. More coordinates than a grid can have are x1, x2, …
func DefaultNames(dims int) []string {
	names := make([]string, dims, dims+1)
	for a := range names {
		if dims <= grid.MaxDims {
			names[a] = grid.AxisName(a)
		} else {
			names[a] = fmt.Sprint("x", a+1)
		}
	}
	return append(names, "f")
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

func (r *Reading) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, advice.Sprintf(format, args...))
}
