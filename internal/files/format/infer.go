package format

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/fenchel/internal/grid"
)

// numericColumns returns the columns that could be coordinates and the value: all but
// labels and spacers.
func (r *reading) numericColumns() []int { return r.numericColumnsFrom(0) }

func (r *reading) numericColumnsFrom(first int) []int {
	var columns []int
	for i, c := range r.Sheet.Columns {
		if i >= first && (!c.Empty || c.Name != "") && !c.Labels && len(columns) <= grid.MaxDims+1 {
			columns = append(columns, i)
		}
	}
	return columns
}

// inferNodes finds how many of the leading columns are coordinates.
func (r *reading) inferNodes() (*Dataset, error) {
	columns := r.numericColumns()
	switch {
	case len(columns) == 0:
		return nil, errors.Join(r.Fault(), errors.New("no column holds numbers"))
	case len(columns) == 1 && r.Fault() != nil:
		return nil, fmt.Errorf("%w; to read the other column alone, pass --columns", r.Fault())
	case len(columns) <= 2:
		return r.nodes(columns)
	case r.Dims > 0 && r.Dims < len(columns):
		return r.nodes(columns[:r.Dims+1])
	}
	for _, column := range columns[:2] {
		if err := r.Fault(column); err != nil {
			return nil, err
		}
	}
	columns = r.skipIndices(columns)
	best := r.bestLattice(columns)
	if best == nil || len(best.axes) == 1 && !best.axes[0].monotone {
		if reordered := r.valueElsewhere(columns); reordered != nil {
			r.warn(fmt.Sprintf("column %s was taken for the value, since the others form a grid; --columns settles this", listColumns(r.Sheet, reordered[len(reordered)-1:])))
			return r.nodes(reordered)
		}
	}
	if best == nil {
		_, err := r.coordinate(columns[0])
		return nil, err
	}
	dims, doubtful := len(best.axes), false
	if dims == 1 {
		dims, doubtful = r.dimsOffGrid(columns, best)
	}
	if dims == 0 {
		return nil, fmt.Errorf("%s: the points are on no grid, so it is unclear how many columns are coordinates; pick them and the value with --columns, from %s (or pass --layout matrix)",
			r.Place(0, 0), listColumns(r.Sheet, firstColumns(r.width())))
	}
	d, err := r.nodes(columns[:dims+1])
	switch {
	case err != nil:
	case doubtful, len(columns) > dims+1 && r.isNamed(columns[dims], "x"):
		r.warnChoice(d, columns[:dims+1])
	case len(columns) > dims+1 && len(d.Values) > 1 && !slices.ContainsFunc(d.Values, func(v float64) bool { return v != d.Values[0] }):
		d.warnf("the value, column %s, is the same everywhere; --columns picks another", listColumns(r.Sheet, columns[dims:dims+1]))
	}
	return d, err
}

// warnChoice names the columns that were taken, where others would have done as well.
func (r *reading) warnChoice(d *Dataset, columns []int) {
	dims := len(columns) - 1
	d.warnf("column %s was taken for the value, as a function of %s; --columns settles this, and --layout matrix reads a bare matrix",
		listColumns(r.Sheet, columns[dims:]), r.nameColumns(columns[:dims]))
}

func (r *reading) isNamed(column int, name string) bool {
	return slices.Equal(findColumn(r.Sheet, name), []int{column})
}

// fewRows is too few to tell a curve from a cloud of points.
const fewRows = 12

// dimsOffGrid settles three or more columns whose first two form no grid: they hold a
// curve and more, or scattered points. line is the lattice of the first. 0 means unclear.
func (r *reading) dimsOffGrid(columns []int, line *lattice) (dims int, doubtful bool) {
	x, few := line.axes[0], r.Rows < fewRows
	y, z := r.isNamed(columns[1], "y"), r.isNamed(columns[2], "z")
	curve, ruled, replicates := r.follows(columns[1], x), isLattice(x.values), line.distinct < r.Rows/2
	plain := r.Named && !y && !r.hasNumberedNames(columns[1:]) // nothing in the header hints at a second axis
	switch {
	case ruled && line.distinct == r.Rows:
		return 1, !plain || !curve && !few || r.Rows == 1
	case curve && !few && !r.Scattered:
		return 1, !plain || !x.monotone
	case x.monotone && curve && !few, curve && (ruled || replicates):
		return 1, true
	case x.monotone && few && !r.Scattered, x.monotone && !y && (few || !r.Scattered):
		return 1, true
	case y && z && len(columns) > 3:
		return 3, false
	case len(columns) == 3, y:
		return 2, curve && !few || !y && (x.monotone || replicates)
	}
	return 0, false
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
	return !slices.ContainsFunc(columns, func(column int) bool { return !strings.ContainsAny(r.Sheet.Columns[column].Name, "0123456789") })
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
			r.Notes = append(r.Notes, r.nameColumns(columns[:k])+" skipped as indices")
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
