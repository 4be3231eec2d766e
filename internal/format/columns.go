package format

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.org/fenchel/internal/format/sheet"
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
func conventionalColumns(s *sheet.Sheet) []int {
	only := func(name string) int {
		if found := findColumn(s, name); len(found) == 1 {
			return found[0]
		}
		return -1
	}
	var columns []int
	for a := 0; a < grid.MaxDims && only(grid.AxisName(a)) >= 0; a++ {
		columns = append(columns, only(grid.AxisName(a)))
	}
	value := only("f")
	if value < 0 {
		value = only("value")
	}
	if value < 0 && len(columns) == len(s.Columns) && len(columns) > 1 {
		return columns // z over x and y
	}
	if value < 0 || len(columns) == 0 {
		return nil
	}
	if value > slices.Min(columns) {
		// In x, y, f, w the last column is a weight, and in x, t, f the second is an axis.
		columns = slices.DeleteFunc(columns, func(column int) bool { return column > value && column == only("w") })
		if value > len(columns) {
			return nil
		}
	}
	return append(columns, value)
}

// dropRowNumbers removes the index that pandas and R put before the named columns.
func dropRowNumbers(s *sheet.Sheet, o Options) {
	if !s.Named || o.Columns != nil || len(s.Columns) < 2 || o.Layout == LayoutBordered {
		return
	}
	if !slices.Contains([]string{"", "unnamed: 0", "index", "id", "row", "no", "no."}, strings.ToLower(s.Columns[0].Name)) {
		return
	}
	seen := make(map[float64]bool, min(s.Rows, 1000))
	for row := range min(s.Rows, 1000) {
		v := s.At(row, 0)
		if v != float64(int64(v)) || v < 0 || seen[v] {
			return
		}
		seen[v] = true
	}
	if len(s.Columns) == 2 && s.Columns[0].Name != "" || len(s.Columns) == 2 && s.At(s.Rows-1, 0)-s.At(0, 0) != float64(s.Rows-1) {
		return // it is the only coordinate there is
	}
	s.Notes = append(s.Notes, fmt.Sprintf("column %d skipped as row numbers", s.Columns[0].Number))
	s.Keep(firstColumns(len(s.Columns))[1:])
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
	if d.dims >= len(s.Columns) {
		return declaration{}
	}
	return d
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
