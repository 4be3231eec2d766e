package format

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/grid"
)

// reading is the search for the function in a sheet.
type reading struct {
	*sheet.Sheet
	Options
	indexed  map[int]*coordinate
	lattices map[string]*lattice
}

// interpret finds the grid or the points in a sheet.
func interpret(s *sheet.Sheet, o Options) (*Dataset, error) {
	declared := readDeclaration(s)
	if declared.program != "" {
		s.Notes = append(s.Notes, declared.program+" header")
	}
	if declared.periodic != nil {
		s.Warnings = append(s.Warnings, fmt.Sprintf("periodic in %s, but the result is computed over this one cell, not over its repetitions", strings.Join(declared.periodic, " and ")))
	}
	if declared.dims == 0 {
		if dropDefaultLabels(s, o) && o.Layout == LayoutAuto {
			o.Layout = LayoutMatrix
		}
		dropRowNumbers(s, o)
	}
	r := &reading{s, o, map[int]*coordinate{}, map[string]*lattice{}}
	d, err := r.choose(declared)
	if err != nil {
		return nil, err
	}
	d.Warnings = append(s.Warnings, d.Warnings...)
	return d, nil
}

func (r *reading) width() int { return len(r.Sheet.Columns) }

// choose follows, in this order: the options, what the file declares, its header, and the look of its numbers.
func (r *reading) choose(declared declaration) (*Dataset, error) {
	switch {
	case r.width() == 0:
		return nil, errors.New("there are no numbers in it")
	case r.Layout == LayoutMatrix:
		return r.matrix()
	case r.Layout == LayoutBordered:
		return r.bordered()
	case r.Options.Columns != nil:
		columns, err := pickColumns(r.Sheet, r.Options.Columns)
		if err != nil {
			return nil, err
		}
		return r.nodes(columns)
	case declared.program == "Grace" && r.width() > 2: // it knows only curves, so GROMACS calls its grids that too
		if l := r.bestLattice(r.numericColumns()); l != nil && l.isFull() {
			return r.inferNodes()
		}
		fallthrough
	case declared.dims > 0:
		return r.nodes(firstColumns(declared.dims + 1))
	}
	switch conventional := r.conventionalColumns(); {
	case conventional != nil:
		return r.nodes(conventional)
	case r.width() == 1:
		return r.nodes([]int{0})
	case r.Layout == LayoutNodes || r.Named && !r.NamedByComment && !r.hasSerialNames():
		return r.inferNodes()
	case r.Rows == 1:
		return r.matrix()
	case r.width() == 2:
		return r.inferNodes()
	}
	return r.guess()
}

// hasSerialNames reports a header such as V1, V2, V3, which R and MATLAB put above a bare matrix.
func (r *reading) hasSerialNames() bool {
	stem := strings.TrimRight(r.Sheet.Columns[0].Name, "01")
	first := 1
	if strings.HasSuffix(r.Sheet.Columns[0].Name, "0") {
		first = 0
	}
	for i, c := range r.Sheet.Columns {
		if c.Name != fmt.Sprint(stem, first+i) {
			return false
		}
	}
	return true
}

// guess tells the layout of three or more columns without a header.
func (r *reading) guess() (*Dataset, error) {
	rows, width := r.Rows, r.width()
	x, y := r.Column(0), r.Row(0)
	tall, narrow := rows > 2*width, width <= grid.MaxDims+1
	// The first column, and the first row, continue the rest as values would.
	blends := edgeBlends(r.At, rows, width)
	bothBlend := blends && edgeBlends(func(i, j int) float64 { return r.At(j, i) }, width, rows)
	// Both could be axes; and both are evenly spaced too.
	framed := (rows > 2 || r.OpenCorner && r.NaN == NaNRefuse) && monotone(x[1:]) && monotone(y[1:])
	ruled := framed && isLattice(x[1:]) && isLattice(y[1:])
	doubtful := framed && (!bothBlend || ruled && (!monotone(x) || !monotone(y)))

	if framed && math.IsNaN(y[0]) && (ruled || !bothBlend || r.OpenCorner && r.NaN != NaNMissing && r.NaN != NaNOutside || r.CornerFault != nil) {
		return r.bordered()
	}
	if l := r.bestLattice(r.numericColumns()); l != nil && len(l.axes) > 1 && (l.convincing(width) || r.NamedByComment && l.unique()*l.fill() == 1) {
		return r.inferNodes()
	}
	if err := r.Fault(); err != nil && !tall {
		return nil, err
	}
	ambiguous := func(what string) (*Dataset, error) {
		return nil, fmt.Errorf("%s: %s could be coordinates or values; pass --layout matrix, --layout bordered or --layout nodes", r.Place(0, 0), what)
	}
	switch {
	case framed && y[0] == float64(width-1) && !monotone(x): // gnuplot counts the columns there
		return r.bordered()
	case monotone(x) && r.NamedByComment && rows > width, r.Dims == 1:
		return r.inferNodes()
	case tall && (narrow || !blends) && r.Dims == 0 && (!ruled || width == 3) && r.isLatticeColumn(0):
		r.warn("the first column was taken for the coordinate and the second for the value; --columns picks others, and --layout matrix reads a bare matrix")
		return r.nodes([]int{0, 1})
	case tall && narrow && r.Scattered:
		return r.inferNodes()
	case framed && math.IsNaN(y[0]), doubtful && (rows > 3 && width > 3 || y[0] == 0 && x[1] < x[2] && y[1] < y[2]): // any two numbers are monotone
		return ambiguous("the first row and column")
	case monotone(x) && (tall && narrow || rows > 2 && isLattice(x) && !blends):
		return ambiguous("the first column")
	case tall && narrow:
		return nil, fmt.Errorf("%s: as points, these %d rows are on no grid, and this command needs one; for a %dx%d matrix of values pass --layout matrix, or pick the coordinates and the value with --columns",
			r.Place(0, 0), rows, rows, width)
	case slices.Equal(y, grid.Linspace(0, float64(width-1), width)):
		r.warn("the first row, 0, 1, 2, …, was read as values; if it is a header, put a # before it (--layout matrix silences this)")
	case rows <= grid.MaxDims && width > 2*rows && monotone(y):
		r.warn("it was read as a bare matrix; if its first row is the coordinate, save it transposed, with one row per node (--layout matrix silences this)")
	case doubtful, rows > 2 && monotone(x) && isLattice(x), narrow && rows > width:
		r.warn("it was read as a bare matrix; if it has coordinates, pass --layout nodes or --layout bordered (--layout matrix silences this)")
	}
	return r.matrix()
}

// isLatticeColumn reports a column of evenly spaced values in any order, few of them repeated.
func (r *reading) isLatticeColumn(column int) bool {
	c, err := r.coordinate(column)
	return err == nil && 4*len(c.values) >= 3*r.Rows && isLattice(c.values)
}

func (r *reading) warn(message string) { r.Warnings = append(r.Warnings, message) }

// edgeBlends reports whether the first column of a matrix continues the others as
// values would: the step to the second is not much larger than the steps after it.
func edgeBlends(at func(i, j int) float64, rows, width int) bool {
	if width < 3 {
		return true // too few to tell
	}
	var edge, inner float64
	for i := 1; i < rows; i += 1 + rows/1000 {
		a, b := math.Abs(at(i, 0)-at(i, 1)), math.Abs(at(i, 1)-at(i, 2))
		if !math.IsNaN(a+b) && !math.IsInf(a+b, 0) {
			edge, inner = edge+a, inner+b
		}
	}
	return edge <= 3.5*inner
}

// monotone reports finite values that strictly rise or strictly fall.
func monotone(values []float64) bool { return grid.CheckAxes([][]float64{values}) == nil }

func (r *reading) matrix() (*Dataset, error) {
	if err := r.Fault(); err != nil {
		return nil, err
	}
	if r.Corner != "" && r.Layout == LayoutAuto && r.Rows > 1 {
		if err := grid.CheckAxes([][]float64{r.Column(0)[1:], r.Row(0)[1:]}); err != nil {
			return nil, fmt.Errorf("%w; or, if x runs down the first column and y along the first row, %w", r.CornerFault, err)
		}
	}
	if r.CornerFault != nil {
		return nil, r.CornerFault
	}
	shape := []int{r.Rows, r.width()}
	d := &Dataset{Values: r.Cells, Description: "a bare matrix, with x down the rows"}
	if r.Rows == 1 || r.width() == 1 {
		shape, d.Description = []int{len(r.Cells)}, "a list of values"
	}
	return r.finishBare(d, shape, func(i int) string { return r.Place(i/r.width(), i%r.width()) })
}

// finishBare gives coordinates to values that came without.
func (r *reading) finishBare(d *Dataset, shape []int, place func(i int) string) (_ *Dataset, err error) {
	if r.EmptyRows > 0 {
		skipped := count(r.EmptyRows, "empty row") + " skipped"
		if d.Description += ", " + skipped; r.NaN != NaNRefuse {
			d.warnf("%s; write nan for a value that is missing", skipped)
		}
	}
	if r.EmptyEdges && r.NaN != NaNRefuse && slices.ContainsFunc(d.Values, math.IsNaN) {
		d.warnf("empty rows or columns at the edges were dropped; if they are nodes, write nan in them")
	}
	if d.Names == nil {
		d.Names = DefaultNames(len(shape))
	}
	if d.Axes, err = DomainAxes(shape, r.Domain); err != nil {
		return nil, err
	}
	return d, r.applyNaNRule(d, place)
}

// applyNaNRule names a refused value by its place in the file, and by its node.
func (r *reading) applyNaNRule(d *Dataset, place func(i int) string) error {
	return r.NaN.Apply(d.Values, func(i int) string {
		return place(i) + ": " + (&grid.Grid{Axes: d.Axes}).DescribeNode(i)
	})
}

func (r *reading) bordered() (*Dataset, error) {
	if r.Rows < 2 || r.width() < 2 {
		return nil, fmt.Errorf("a bordered matrix needs 2 rows and 2 columns of numbers, and this is %dx%d", r.Rows, r.width())
	}
	if err := r.Fault(); err != nil {
		return nil, err
	}
	d := &Dataset{
		Axes: [][]float64{r.Column(0)[1:], slices.Clone(r.Row(0)[1:])}, Names: DefaultNames(2), HasCoordinates: true,
	}
	if down, across, ok := strings.Cut(r.Corner, `\`); ok && down != "" && across != "" {
		d.Names[0], d.Names[1] = strings.TrimSpace(down), strings.TrimSpace(across)
	}
	d.Description = fmt.Sprintf("a matrix with %s in its first column and %s in its first row", d.Names[0], d.Names[1])
	if err := grid.CheckAxes(d.Axes); err != nil {
		return nil, fmt.Errorf("%s: with x down the first column and y along the first row, %w", r.Line(0), err)
	}
	d.Values = r.Cells[:0]
	for row := 1; row < r.Rows; row++ {
		d.Values = append(d.Values, r.Row(row)[1:]...)
	}
	return d, r.applyNaNRule(d, func(i int) string { return r.Place(1+i/(r.width()-1), 1+i%(r.width()-1)) })
}
