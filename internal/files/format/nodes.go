package format

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// ErrNoGrid matches the errors for rows that are scattered points.
var ErrNoGrid = errors.New("the points are on no grid")

type noGridError struct{ error }

func (e noGridError) Unwrap() []error { return []error{e.error, ErrNoGrid} }

// nodes reads one row per node. columns are the coordinates and then the value.
func (r *reading) nodes(columns []int) (*Dataset, error) {
	dims, value := len(columns)-1, columns[len(columns)-1]
	most := grid.MaxDims
	if r.Scattered {
		most = MaxPointDims
	}
	if dims > most {
		return nil, noGridError{fmt.Errorf("the columns make %d dimensions; 1 to %d are supported", dims, most)}
	}
	if err := r.Fault(columns...); err != nil {
		return nil, err
	}
	d := &Dataset{Names: DefaultNames(max(dims, 1)), Values: r.Column(value), HasCoordinates: dims > 0}
	for i, column := range slices.Backward(columns) {
		name := &d.Names[len(d.Names)-len(columns)+i]
		*name = cmp.Or(r.Sheet.Columns[column].Name, *name)
	}
	d.ValueColumn = r.Sheet.Columns[value].Number
	for _, column := range columns[:dims] {
		d.CoordinateColumns = append(d.CoordinateColumns, r.Sheet.Columns[column].Number)
	}
	for column, c := range r.Sheet.Columns {
		switch {
		case c.Empty || slices.Contains(columns, column):
		case c.Labels:
			d.LabelColumns = append(d.LabelColumns, columnName(r.Sheet, column))
		default:
			d.UnusedColumns = append(d.UnusedColumns, columnName(r.Sheet, column))
		}
		if r.Extras && c.Fault == nil && (!c.Empty || c.Name != "") && !slices.Contains(columns, column) {
			d.Fields = append(d.Fields, Field{Name: columnName(r.Sheet, column), Data: r.Column(column)})
		}
	}
	if dims == 0 {
		d.layout = "values in column " + listColumns(r.Sheet, columns)
		return r.finishBare(d, []int{r.Rows}, func(row int) string { return r.Place(row, value) })
	}
	d.layout = fmt.Sprintf("one row per node, coordinates in %s, value in column %s of %d",
		r.nameColumns(columns[:dims]), listColumns(r.Sheet, columns[dims:]), r.Sheet.Columns[r.width()-1].Number)
	l, err := r.lattice(columns[:dims])
	if err != nil {
		return nil, err
	}
	if !l.isGrid() && !r.Scattered {
		return nil, noGridError{advice.Errorf("%s: the %d points are on no grid, "+
			"and this command needs one: %s take %s different values; "+
			"pass %s if the coordinates are in other columns, or %s if all are values", r.Place(0, columns[0]), r.Rows,
			r.nameColumns(columns[:dims]), grid.FormatShape(l.shape()), optionColumns, asMatrix)}
	}
	place := func(row int) string {
		return r.Place(row, value) + ": " + r.describeRow(row, columns[:dims], d.Names)
	}
	if err := ApplyNaNRule(r.NaN, d.Values, place); err != nil {
		return nil, err
	}
	if dims > grid.MaxDims ||
		r.Scattered && (l.distinct < l.rows && r.Repeats == RepeatsRefuse || l.distinct < l.size && !l.isRegion()) {
		for _, column := range columns[:dims] {
			d.Points = append(d.Points, r.Column(column))
		}
		return d, nil
	}
	r.warnOfJoinedCurves(d, l)
	return d, r.place(d, l, columns)
}

// warnOfJoinedCurves speaks up if the only coordinate starts again after a gap in the lines, and nowhere else.
// One empty line may part several curves, or the sweeps of an instrument over one.
func (r *reading) warnOfJoinedCurves(d *Dataset, l *lattice) {
	x := l.axes[0].index
	if len(l.axes) > 1 || l.axes[0].monotone || r.Lines == nil || len(x) < 4 {
		return
	}
	rising, second, gaps := x[1] > x[0], 0, 0
	for row := 1; row < len(x); row++ {
		gap := r.Lines[row] > r.Lines[row-1]+1
		if gap {
			gaps++
		}
		if x[row] != x[row-1] && x[row] > x[row-1] != rising {
			if !gap {
				return
			}
			second = cmp.Or(second, row)
		}
	}
	if second > 0 && 2*gaps < len(x) {
		d.warnf("%s starts again after a gap, at %s; all rows were taken for one function, "+
			"so split the file if it holds several", d.Names[0], r.Line(second))
	}
}

func (r *reading) nameColumns(columns []int) string {
	if len(columns) == 1 {
		return "column " + listColumns(r.Sheet, columns)
	}
	return "columns " + listColumns(r.Sheet, columns)
}

// describeRow writes "the node at x=1, y=2".
func (r *reading) describeRow(row int, coordinates []int, names []string) string {
	text := "the node at"
	for a, column := range coordinates {
		if a > 0 {
			text += ","
		}
		text += fmt.Sprintf(" %s=%g", names[a], r.At(row, column))
	}
	return text
}

// place moves the values and fields of d from the order of the rows to that of the grid.
func (r *reading) place(d *Dataset, l *lattice, columns []int) error {
	if err := CheckGridMemory(l.shape(), 2+len(d.Fields)); err != nil {
		return err
	}
	for a, descending := range l.descending() {
		c := l.axes[a]
		d.Axes = append(d.Axes, c.values)
		if descending {
			slices.Reverse(c.values)
			for row, i := range c.index {
				c.index[row] = int32(len(c.values)) - 1 - i
			}
		}
	}
	source, err := r.chooseRows(d, l, columns)
	if err != nil {
		return err
	}
	gather := func(rows []float64, absent float64) []float64 {
		values := memory.Floats(l.size)
		for node, row := range source {
			values[node] = absent
			if row > 0 {
				values[node] = rows[row-1]
			}
		}
		return values
	}
	d.Values = gather(d.Values, math.Inf(1))
	for i, field := range d.Fields {
		d.Fields[i].Data = gather(field.Data.([]float64), 0)
	}
	if l.distinct < l.size {
		d.warnf("%s of %d not listed, and taken to be outside the domain", count(l.size-l.distinct, "node"), l.size)
	}
	return nil
}

// chooseRows returns for each node the row that gives its value, counted from 1, or 0 for none.
func (r *reading) chooseRows(d *Dataset, l *lattice, columns []int) ([]int32, error) {
	source := memory.Of[int32](l.size)
	example := ""
	for row, v := range d.Values {
		node := l.node(row)
		earlier := int(source[node]) - 1
		if earlier < 0 {
			source[node] = int32(row + 1)
			continue
		}
		kept := d.Values[earlier]
		conflict := r.Repeats == RepeatsRefuse && v != kept && !math.IsNaN(v) && !math.IsNaN(kept)
		if example == "" || conflict {
			example = fmt.Sprintf("%s repeats %s from %s",
				r.Line(row), r.describeRow(row, columns[:len(l.axes)], d.Names), r.Line(earlier))
		}
		switch {
		case conflict:
			return nil, advice.Errorf("%s, with %g in place of %g; "+
				"remove one, or pass %s or %s if the coordinates are elsewhere", example, v, kept, optionColumns,
				optionLayout)
		case math.IsNaN(kept), r.Repeats == RepeatsLowest && v < kept,
			r.Repeats == RepeatsHighest && !math.IsInf(v, 1) && (v > kept || math.IsInf(kept, 1)):
			source[node] = int32(row + 1)
		}
	}
	if example != "" {
		keeps := [...]string{RepeatsRefuse: "one", RepeatsLowest: "its lowest", RepeatsHighest: "its highest"}
		d.warnf("%s of a node already listed; each node keeps %s value (%s)",
			count(l.rows-l.distinct, "repeat"), keeps[r.Repeats], example)
	}
	return source, nil
}
