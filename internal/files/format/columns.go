package format

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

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
		if items = append(items, strconv.Itoa(c.Number)); c.Name != "" {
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

// pickColumns resolves the names and numbers of --columns.
func pickColumns(s *sheet.Sheet, wanted []string) ([]int, error) {
	var columns []int
	for _, name := range wanted {
		found := findColumn(s, name)
		if number, err := strconv.Atoi(strings.TrimSpace(name)); err == nil {
			if i := slices.IndexFunc(s.Columns, func(c sheet.Column) bool { return c.Number == number }); i >= 0 {
				found = []int{i}
			}
		}
		switch {
		case found == nil:
			return nil, fmt.Errorf("--columns: there is no column %q; the columns are %s", name, listColumns(s, firstColumns(len(s.Columns))))
		case len(found) > 1:
			return nil, fmt.Errorf("--columns: %q could be any of the columns %s; give its number", name, listColumns(s, found))
		case slices.Contains(columns, found[0]):
			return nil, fmt.Errorf("--columns: column %s is given twice", listColumns(s, found))
		}
		columns = append(columns, found[0])
	}
	return columns, nil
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
		r.warn(fmt.Sprintf("%s played no part; --columns settles which are the coordinates", r.nameColumns(others)))
	case apart:
		r.warn(fmt.Sprintf("%s were taken for the coordinates; --columns settles this", r.nameColumns(leading)))
		fallthrough
	default:
		axes = leading
	}
	return append(axes, value)
}

// declaration is what the comments of PLUMED, Colvars, Grace and our own files say about the columns.
type declaration struct {
	program  string
	dims     int
	periodic []string
}

// readDeclaration also names the columns of an .xvg file.
func readDeclaration(s *sheet.Sheet) declaration {
	var d declaration
	name := func(column int, line string) {
		if _, label, ok := strings.Cut(line, `"`); ok && column < len(s.Columns) {
			s.Columns[column].Name = strings.TrimSuffix(label, `"`)
		}
	}
	for i, line := range s.Comments {
		words := append(strings.Fields(strings.TrimLeft(line, "#!@")), "", "", "")
		switch {
		case strings.HasPrefix(line, "#!") && words[0] == "SET":
			if variable, ok := strings.CutPrefix(words[1], "periodic_"); ok && words[2] == "true" {
				d.periodic = append(d.periodic, variable)
			} else if strings.HasPrefix(words[1], "min_") && d.dims < len(s.Columns) && s.Columns[d.dims].Name == words[1][4:] {
				d.program, d.dims = "PLUMED", d.dims+1
			}
		case line[0] == '@' && (words[0] == "xaxis" || words[0] == "yaxis") && words[1] == "label":
			d.program, d.dims = "Grace", 1
			name(int(words[0][0]-'x'), line)
		case line[0] == '@' && words[1] == "legend" && strings.HasPrefix(words[0], "s"):
			if set, err := strconv.ParseUint(words[0][1:], 10, 16); err == nil {
				name(int(set)+1, line)
			}
		case line[0] == '@' && strings.EqualFold(words[0], "TYPE") && words[1] != "xyz":
			d.program, d.dims = "Grace", 1
		case words[0] == "fenchel:":
			if _, err := fmt.Sscanf(line, dimensionsComment, &d.dims); err == nil {
				d.program = "fenchel"
			}
		case i == 0 && len(words) == 4:
			d = readColvars(s.Comments, words[0])
		}
	}
	if d.dims == 0 {
		d.dims = dimsOfResult(s)
	}
	if d.dims >= len(s.Columns) {
		return declaration{}
	}
	return d
}

// dimsOfResult knows our own CSV files by the first extra, which follows the value. It returns 0 for others.
func dimsOfResult(s *sheet.Sheet) int {
	name := func(i int) string { return s.Columns[min(i, len(s.Columns)-1)].Name }
	for dims := 1; dims <= grid.MaxDims && dims+1 < len(s.Columns) && !isNameless(name(0)); dims++ {
		if name(dims+1) == "argmax" || name(dims+1) == "gap" && name(dims+2) == "contact" {
			return dims
		}
		if name(dims) == "f" {
			break
		}
	}
	return 0
}

// readColvars reads "# DIMS" and then "# LOWER WIDTH NODES PERIODIC" for each axis.
func readColvars(comments []string, first string) declaration {
	dims, err := strconv.Atoi(first)
	if err != nil || dims < 1 || dims >= len(comments) {
		return declaration{}
	}
	d := declaration{program: "Colvars", dims: dims}
	for a, line := range comments[1 : 1+dims] {
		var lower, width float64
		var nodes, periodic int
		if _, err := fmt.Sscanf(line, "# %g %g %d %d", &lower, &width, &nodes, &periodic); err != nil {
			return declaration{}
		}
		if periodic != 0 && a < grid.MaxDims {
			d.periodic = append(d.periodic, grid.AxisName(a))
		}
	}
	return d
}
