package format

import (
	"errors"
	"fmt"
	"slices"

	"example.org/fenchel/internal/grid"
)

// numericColumns returns the columns that could be coordinates and the value: all but
// labels and spacers.
func (r *reading) numericColumns() []int {
	var columns []int
	for i, c := range r.Sheet.Columns {
		if (!c.Empty || c.Name != "") && !c.Labels && len(columns) <= grid.MaxDims+1 {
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
	best := r.bestLattice(columns)
	if best == nil || len(best.axes) == 1 && !best.axes[0].monotone {
		if reordered := r.valueElsewhere(columns); reordered != nil {
			r.warn(fmt.Sprintf("column %s was taken for the value, since the others form a grid; --columns settles this", listColumns(r.Sheet, reordered[len(reordered)-1:])))
			return r.nodes(reordered)
		}
	}
	named := func(i int, name string) bool { return slices.Equal(findColumn(r.Sheet, name), columns[i:i+1]) }
	dims := 0
	switch {
	case best != nil && len(best.axes) > 1:
		dims = len(best.axes)
	case best != nil && (isLattice(best.axes[0].values) || best.axes[0].monotone && !named(1, "y") || best.distinct < r.Rows/2):
		dims = 1
	case best == nil:
		if _, err := r.coordinate(columns[0]); err != nil {
			return nil, err
		}
		fallthrough
	case len(columns) == 3, named(1, "y") && !named(2, "z"):
		dims = 2
	case named(1, "y") && named(2, "z"):
		dims = 3
	default:
		return nil, fmt.Errorf("%s: the points are on no grid, so it is unclear how many columns are coordinates; pick them and the value with --columns, from %s (or pass --layout matrix)",
			r.Place(0, 0), listColumns(r.Sheet, firstColumns(r.width())))
	}
	d, err := r.nodes(columns[:dims+1])
	if err == nil && len(columns) > dims+1 && len(d.Values) > 1 && !slices.ContainsFunc(d.Values, func(v float64) bool { return v != d.Values[0] }) {
		d.warnf("the value, column %s, is the same everywhere; --columns picks another", listColumns(r.Sheet, columns[dims:dims+1]))
	}
	return d, err
}

// valueElsewhere looks for a value column before the last, with all the others forming a full grid.
func (r *reading) valueElsewhere(columns []int) []int {
	for i := 0; i < len(columns)-1 && len(columns) <= grid.MaxDims+1; i++ {
		reordered := append(slices.Delete(slices.Clone(columns), i, i+1), columns[i])
		if l := r.bestLattice(reordered); l != nil && len(l.axes) == len(columns)-1 && slices.Min(l.shape()) > 1 && l.unique()*l.fill() == 1 {
			return reordered
		}
	}
	return nil
}
