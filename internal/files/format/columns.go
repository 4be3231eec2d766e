package format

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/grid"
)

func columnName(s *sheet.Sheet, column int) string {
	if c := s.Columns[column]; c.Name != "" {
		return c.Name
	}
	return fmt.Sprintf("column %d", s.Columns[column].Number)
}

// listColumns writes `1 "phi", 2 "psi"`.
func listColumns(s *sheet.Sheet, columns []int) string {
	var items []string
	for _, column := range columns {
		c := s.Columns[column]
		items = append(items, strconv.Itoa(c.Number))
		if c.Name != "" {
			items[len(items)-1] += " " + strconv.Quote(c.Name)
		}
	}
	return abridge(items)
}

// firstColumns returns 0, 1, … n-1.
func firstColumns(n int) []int {
	columns := make([]int, n)
	for i := range columns {
		columns[i] = i
	}
	return columns
}

// findColumn looks for a name, then for it in any case, then for it without a unit after it.
// It returns every match of the first kind that has any.
func findColumn(s *sheet.Sheet, name string) []int {
	name = strings.TrimSpace(name)
	for _, matches := range []func(string) bool{
		func(have string) bool { return have == name },
		func(have string) bool { return strings.EqualFold(have, name) },
		func(have string) bool {
			unit := strings.IndexAny(have, "([")
			return unit > 0 && strings.EqualFold(strings.TrimSpace(have[:unit]), name)
		},
	} {
		var found []int
		for i, c := range s.Columns {
			if c.Name != "" && matches(c.Name) {
				found = append(found, i)
			}
		}
		if found != nil {
			return found
		}
	}
	return nil
}

// pickColumn resolves a name, or a number from 1.
func pickColumn(s *sheet.Sheet, name string) (int, error) {
	found := findColumn(s, name)
	if number, err := strconv.Atoi(strings.TrimSpace(name)); err == nil {
		if i := slices.IndexFunc(s.Columns, func(c sheet.Column) bool { return c.Number == number }); i >= 0 {
			found = []int{i}
		}
	}
	switch {
	case found == nil:
		return 0, fmt.Errorf("there is no column %q; the columns are %s",
			name, listColumns(s, firstColumns(len(s.Columns))))
	case len(found) > 1:
		return 0, fmt.Errorf("%q could be any of the columns %s; give its number", name, listColumns(s, found))
	}
	return found[0], nil
}

// pickColumns resolves Options.Columns.
func pickColumns(s *sheet.Sheet, wanted []string) ([]int, error) {
	var columns []int
	for _, name := range wanted {
		column, err := pickColumn(s, name)
		if err != nil {
			return nil, advice.Errorf("%s: %w", optionColumns, err)
		}
		if slices.Contains(columns, column) {
			return nil, advice.Errorf("%s: column %s is given twice", optionColumns, listColumns(s, []int{column}))
		}
		columns = append(columns, column)
	}
	return columns, nil
}

// numberedColumns finds the names that DefaultNames gives to points in many dimensions.
func (r *reading) numberedColumns() []int {
	for dims := MaxPointDims; dims > grid.MaxDims; dims-- {
		var columns []int
		for _, name := range DefaultNames(dims) {
			if found := findColumn(r.Sheet, name); len(found) == 1 {
				columns = append(columns, found[0])
			}
		}
		if len(columns) == dims+1 {
			return columns
		}
	}
	return nil
}

// conventionalColumns finds a header of x, y, … and f or value, in any order.
func (r *reading) conventionalColumns() []int {
	only := func(name string) int {
		if found := findColumn(r.Sheet, name); len(found) == 1 {
			return found[0]
		}
		return -1
	}
	var axes []int
	for a := 0; a < grid.MaxDims && only(grid.AxisName(a)) >= 0; a++ {
		axes = append(axes, only(grid.AxisName(a)))
	}
	value := only("f")
	if value < 0 {
		value = only("value")
	}
	if value < 0 && len(axes) == r.width() && len(axes) > 1 {
		return axes // z over x and y
	}
	if value < 0 || len(axes) == 0 {
		return nil
	}
	if value < slices.Min(axes) {
		return append(axes, value)
	}
	// In x, y, f, w the last column is a weight.
	axes = slices.DeleteFunc(axes, func(column int) bool { return column > value && column == only("w") })
	leading := slices.DeleteFunc(r.numericColumns(), func(column int) bool { return column >= value })
	others := slices.DeleteFunc(slices.Clone(leading), func(column int) bool { return slices.Contains(axes, column) })
	if len(others) == 0 {
		return append(axes, value)
	}
	// In t, x, f the first column is an axis, and in step, x, f it is not: x alone tells the rows apart.
	l, err := r.lattice(axes)
	if err != nil {
		return append(axes, value) // reading them reports the fault
	}
	if r.Sheet.Columns[value].Name == "F" && slices.Max(others) > slices.Max(axes) {
		return nil // x, U, F may be an energy and its force
	}
	apart := l.distinct == r.Rows
	indices := !slices.ContainsFunc(others, func(column int) bool { return !r.isIndex(column) })
	counter := indices && len(others) == 1 && len(r.indexed[others[0]].values) == r.Rows
	switch {
	case counter, apart && indices, l.isFull():
	case apart && (len(axes) > 1 || isLattice(l.axes[0].values)), len(leading) > grid.MaxDims, slices.Max(axes) > value:
		r.Warnf("%s played no part; %s settles which are the coordinates", r.nameColumns(others), optionColumns)
	case apart:
		r.Warnf("%s were taken for the coordinates; %s settles this", r.nameColumns(leading), optionColumns)
		fallthrough
	default:
		axes = leading
	}
	return append(axes, value)
}
