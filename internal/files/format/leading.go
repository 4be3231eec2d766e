package format

import (
	"math"
	"slices"
	"strings"

	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/grid"
)

// numericColumns returns the columns that could be coordinates and the value: all but
// labels and spacers.
func (r *reading) numericColumns() []int { return r.numericColumnsFrom(0) }

func (r *reading) numericColumnsFrom(first int) []int {
	var columns []int
	for i, c := range r.Sheet.Columns {
		if i >= first && isNumeric(c) && len(columns) <= grid.MaxDims+1 {
			columns = append(columns, i)
		}
	}
	return columns
}

// allNumericColumns is numericColumns without its limit, which is that of a grid.
func (r *reading) allNumericColumns() []int {
	return slices.DeleteFunc(firstColumns(r.width()), func(i int) bool { return !isNumeric(r.Sheet.Columns[i]) })
}

func isNumeric(c sheet.Column) bool { return (!c.Empty || c.Name != "") && !c.Labels }

// fewRows is too few to tell a curve from a cloud of points.
const fewRows = 12

// leadingColumns is what the first three or more columns of numbers say about the coordinates.
type leadingColumns struct {
	columns   []int    // without those that only number the rows or nodes
	lattice   *lattice // of as many as list the nodes best; nil if the first cannot be a coordinate
	reordered []int    // if not nil, an order in which all but the last fill a grid

	// The rest is set if the lattice has one axis.
	few            bool // there are under fewRows rows
	sorted, ruled  bool // the first column is monotone; its values are evenly spaced
	replicates     bool // most rows repeat a value of the first column
	smooth         bool // the second column follows the first
	namedY, namedZ bool // the second is called y; the third z
	plainHeader    bool // there is a header, and nothing in it hints at a second axis
}

func (r *reading) lead() *leadingColumns {
	if r.cachedLead != nil {
		return r.cachedLead
	}
	l := &leadingColumns{columns: r.skipIndices(r.numericColumns())}
	r.cachedLead = l
	l.lattice = r.bestLattice(l.columns)
	if l.lattice == nil || len(l.lattice.axes) == 1 && !l.lattice.axes[0].monotone {
		l.reordered = r.valueElsewhere(l.columns)
	}
	if l.lattice == nil || len(l.lattice.axes) > 1 {
		return l
	}
	x := l.lattice.axes[0]
	l.few, l.sorted, l.ruled = r.Rows < fewRows, x.monotone, isLattice(x.values)
	l.replicates = l.lattice.distinct < r.Rows/2
	l.smooth = r.follows(l.columns[1], x)
	l.namedY, l.namedZ = r.isNamed(l.columns[1], "y"), r.isNamed(l.columns[2], "z")
	l.plainHeader = r.Named && !l.namedY && !r.hasNumberedNames(l.columns[1:])
	return l
}

// isCurveWithTies reports first two columns that share enough values to pass for a grid, but fill
// under half of it, and either climb like a staircase or are too few to be anything but a curve.
func (r *reading) isCurveWithTies() bool {
	lead := r.lead()
	l, err := r.lattice(lead.columns[:2])
	if err != nil || len(lead.lattice.axes) > 2 || r.isNamed(lead.columns[1], "y") || l.distinct == 0 ||
		l.fill() >= 0.5 {
		return false
	}
	x, y := l.axes[0], l.axes[1]
	if x.isSorted() && y.isSorted() {
		return !x.monotone && !y.monotone
	}
	return lead.few && l.shared() && !r.Scattered
}

// leadingNodes takes the first dims columns for the coordinates and the next for the value.
// It warns if that choice is doubtful, or if its outcome makes it so.
func (r *reading) leadingNodes(dims int, doubtful bool) (*Dataset, error) {
	columns := r.lead().columns
	d, err := r.nodes(columns[:dims+1])
	if err != nil {
		return nil, err
	}
	value, more := listColumns(r.Sheet, columns[dims:dims+1]), len(columns) > dims+1
	differs := func(v float64) bool { return v != d.Values[0] }
	switch {
	case doubtful, more && r.isNamed(columns[dims], "x"):
		d.warnf("column %s was taken for the value, as a function of %s; %s settles this, and %s reads a bare matrix",
			value, r.nameColumns(columns[:dims]), optionColumns, asMatrix)
	case more && len(d.Values) > 1 && !slices.ContainsFunc(d.Values, differs):
		d.warnf("the value, column %s, is the same everywhere; %s picks another", value, optionColumns)
	}
	return d, nil
}

func (r *reading) isNamed(column int, name string) bool {
	return slices.Equal(findColumn(r.Sheet, name), []int{column})
}

// follows reports whether a column is a function of x, rather than a coordinate of its
// own: among rows that are neighbours in x it has under half of its whole variance.
func (r *reading) follows(column int, x *coordinate) bool {
	span := int32(1) // values of x in a group
	if 2*len(x.values) > r.Rows {
		span = 2
	}
	groups := make([]moments, len(x.values)/int(span)+1)
	var all moments
	for row, i := range x.index {
		v := r.At(row, column)
		if !(math.Abs(v) <= math.MaxFloat64) {
			return true // no coordinate is missing or infinite
		}
		all.add(v)
		groups[i/span].add(v)
	}
	var squares, freedom float64
	for _, g := range groups {
		squares, freedom = squares+g.squares, freedom+max(g.count-1, 0)
	}
	return 2*squares*(all.count-1) <= all.squares*freedom
}

// moments sums squared deviations from the mean, by Welford's update.
type moments struct{ count, mean, squares float64 }

func (m *moments) add(v float64) {
	step := v - m.mean
	m.count++
	m.mean += step / m.count
	m.squares += step * (v - m.mean)
}

// hasNumberedNames reports names such as p=1, p=2, which may be a matrix's second axis.
func (r *reading) hasNumberedNames(columns []int) bool {
	return !slices.ContainsFunc(columns, func(column int) bool {
		return !strings.ContainsAny(r.Sheet.Columns[column].Name, "0123456789")
	})
}

// skipIndices drops leading columns that only number the rows or the nodes, as in
// i, j, x, y, E, if a full grid or the names x and y follow them.
func (r *reading) skipIndices(columns []int) []int {
	for k := 1; k+2 < len(columns) && r.isIndex(columns[k-1]); k++ {
		if indices, err := r.lattice(columns[:k]); err != nil || indices.distinct < r.Rows {
			continue
		}
		rest := r.numericColumnsFrom(columns[k])
		if l := r.bestLattice(rest); l != nil && (l.isFull() || r.isNamed(rest[0], "x") && r.isNamed(rest[1], "y")) {
			r.Notef("%s skipped as indices", r.nameColumns(columns[:k]))
			return rest
		}
		break
	}
	return columns
}

// isIndex reports a column that holds every whole number from 0 or 1 to its largest.
func (r *reading) isIndex(column int) bool {
	c, err := r.coordinate(column)
	if err != nil || c.values[0] != 0 && c.values[0] != 1 {
		return false
	}
	for i, v := range c.values {
		if v != c.values[0]+float64(i) {
			return false
		}
	}
	return true
}

// valueElsewhere looks for a value column before the last, with all the others forming a full grid.
func (r *reading) valueElsewhere(columns []int) []int {
	for i := 0; i < len(columns)-1 && len(columns) <= grid.MaxDims+1; i++ {
		reordered := append(slices.Delete(slices.Clone(columns), i, i+1), columns[i])
		// Values that lie close together would pass for one coordinate printed in several ways.
		if l := r.bestLattice(reordered); l != nil && len(l.axes) == len(columns)-1 && l.isFull() && !l.merged {
			return reordered
		}
	}
	return nil
}
