package format

import (
	"fmt"
	"strconv"
	"strings"

	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/grid"
)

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
			} else if strings.HasPrefix(words[1], "min_") && d.dims < len(s.Columns) &&
				s.Columns[d.dims].Name == words[1][4:] {
				d.program, d.dims = "PLUMED", d.dims+1
			}
		case line[0] == '@' && (words[0] == "xaxis" || words[0] == "yaxis") && words[1] == "label":
			d.program, d.dims = "Grace", 1
			name(int(words[0][0]-'x'), line)
		case line[0] == '@' && words[1] == "legend":
			// Each column after the first is a set of its own, unless & parts the sets.
			if set, _, ok := sheet.Legend(line); ok && (s.Sets == 1 || set == s.Set) {
				name(set-s.Set+1, line)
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
