package body

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/advice"
	"gonum.org/v1/gonum/floats"
)

// TableOptions settles what a table leaves open.
type TableOptions struct {
	// Points takes the rows for points x, y[, z], and the target for their convex hull.
	Points bool
	// Space keeps a third coordinate that is 0 throughout.
	Space bool
	// InOrder takes the columns as they stand, the direction and then the value, whatever their names.
	InOrder bool
	// Angles is "radians" or "degrees". Otherwise the header decides, or else an angle past 2π means degrees.
	Angles string
}

// TableReading says how a table was understood.
type TableReading struct {
	Notes    []string
	Warnings []fenchel.Message
}

// The names by which FromTable knows the columns of an earlier result and of its input.
const (
	SupportColumn = "support"
	TargetColumn  = "target"
)

var optionColumns, optionPoints = advice.Named("Columns"), advice.Named("Points")

type tableReader struct {
	TableOptions
	TableReading
}

func (s *tableReader) warnf(format string, args ...any) {
	s.Warnings = append(s.Warnings, advice.Sprintf(format, args...))
}

// FromTable makes a target of what fenchel.ReadTable returns: a mesh, points, or a support
// function with the columns x, y, z, value or x, y, value or angle, value.
func FromTable(table *fenchel.Table, options TableOptions) (*Target, TableReading, error) {
	if table == nil || len(table.Columns) == 0 || len(table.Names) != len(table.Columns) {
		return nil, TableReading{}, errors.New("the table needs columns, each with a name")
	}
	for _, column := range table.Columns {
		if len(column) != len(table.Columns[0]) {
			return nil, TableReading{}, errors.New("the columns of the table differ in length")
		}
	}
	s := &tableReader{TableOptions: options}
	read := s.fromColumns
	if table.Triangles != nil {
		read = s.fromMesh
	}
	target, err := read(table)
	return target, s.TableReading, err
}

// fromMesh takes the hull of a mesh's vertices.
func (s *tableReader) fromMesh(table *fenchel.Table) (*Target, error) {
	points, used := tableRows(table.Columns), map[int]bool{}
	for _, t := range table.Triangles {
		used[t[0]], used[t[1]], used[t[2]] = true, true, true
	}
	for i := range points {
		if !used[i] && len(used) > 0 {
			s.warnf("vertex %d belongs to no face, but counts for the hull like all others", i+1)
			break
		}
	}
	return Hull(s.flattened(points))
}

// flattened drops a third coordinate that is always 0.
func (s *tableReader) flattened(rows [][]float64) [][]float64 {
	if s.Space || slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != 3 || row[2] != 0 }) {
		return rows
	}
	s.Notes = append(s.Notes, "every z is 0, so the body lies in the plane")
	for i := range rows {
		rows[i] = rows[i][:2]
	}
	return rows
}

func tableRows(columns [][]float64) [][]float64 {
	rows := make([][]float64, len(columns[0]))
	for i := range rows {
		for _, column := range columns {
			rows[i] = append(rows[i], column[i])
		}
	}
	return rows
}

var (
	sphericalName = regexp.MustCompile(`(?i)^(theta|phi|θ|φ|azim|elev|lon|lat|polar)`)
	angleName     = regexp.MustCompile(`(?i)^(angle|theta|phi|θ|φ|azim)`)
	// A component may carry a prefix, as in nx or dir_x, and a unit, as in "x (mm)".
	componentName = regexp.MustCompile(`(?i)^(?:[nud]|dir|direction|normal)?[ _.]?([xyz])(?: *[(\[].*)?$`)
	degreesName   = regexp.MustCompile(`(?i)deg|°`)
	radiansName   = regexp.MustCompile(`(?i)(^|[^a-z])rad(ians?)?($|[^a-z])`)
)

// axisOf returns 0, 1 or 2 for the name of an x, y or z, and otherwise −1.
func axisOf(name string) int {
	if match := componentName.FindStringSubmatch(name); match != nil {
		return strings.Index("xyz", strings.ToLower(match[1]))
	}
	return -1
}

// arrangedByName moves the columns that are named as coordinates to the front,
// and drops the copy of the input from a table that body wrote.
func arrangedByName(table *fenchel.Table) *fenchel.Table {
	rank := func(column int) int {
		if axis := axisOf(table.Names[column]); axis >= 0 {
			return axis
		} else if angleName.MatchString(table.Names[column]) {
			return 0
		}
		return 3
	}
	ownOutput := slices.Contains(table.Names, SupportColumn) || slices.Contains(table.Names, "f") // as .npz calls it
	var order []int
	for column, name := range table.Names {
		if name != TargetColumn || !ownOutput {
			order = append(order, column)
		}
	}
	if slices.ContainsFunc(order, func(column int) bool { return rank(column) == 0 }) {
		slices.SortStableFunc(order, func(a, b int) int { return rank(a) - rank(b) })
	}
	arranged := &fenchel.Table{}
	for _, column := range order {
		arranged.Names = append(arranged.Names, table.Names[column])
		arranged.Columns = append(arranged.Columns, table.Columns[column])
	}
	return arranged
}

func (s *tableReader) fromColumns(table *fenchel.Table) (*Target, error) {
	named := 0 // leading columns that are x, y, z by name
	if !s.InOrder {
		table = arrangedByName(table)
		for named < len(table.Names) && axisOf(table.Names[named]) == named {
			named++
		}
	}
	columns := table.Columns
	switch {
	case s.Points && named >= 2:
		return Hull(s.flattened(tableRows(columns[:named])))
	case named >= 2 && len(columns) > named+1:
		return nil, advice.Errorf("any of the columns %q could be the value; "+
			"choose the direction and the value with %s, or pass %s", table.Names[named:], optionColumns, optionPoints)
	case named == len(columns) && s.anglesAreOpen() &&
		(named == 2 || named == 3 && notUnit(tableRows(columns[:2])) >= 0):
		s.warnf("the columns are coordinates and there is no value, so the rows are read as points; "+
			"%s reads a support function", optionColumns)
		fallthrough
	case s.Points:
		return Hull(s.flattened(tableRows(columns)))
	}
	coordinates, values := columns[:len(columns)-1], columns[len(columns)-1]
	switch {
	case len(columns) < 2 || len(columns) > 4:
		return nil, advice.Errorf("a support function needs 2 to 4 columns, not %d; "+
			"choose x, y, z, value or x, y, value or angle, value with %s", len(columns), optionColumns)
	case len(columns) == 2:
		return Table(s.fromAngles(coordinates[0], table.Names[0]), values)
	case sphericalName.MatchString(table.Names[0]) || angleName.MatchString(table.Names[0]):
		return nil, advice.Errorf("column %q looks like an angle, which goes with one column of values; "+
			"choose the two with %s, or give directions in space as x, y, z", table.Names[0], optionColumns)
	}
	directions := s.flattened(tableRows(coordinates))
	if i := notUnit(directions); i >= 0 {
		s.warnf("direction %d has length %.3g, so its value is divided by that; if the rows are points, "+
			"use %s", i+1, floats.Norm(directions[i], 2), optionPoints)
	}
	return Table(directions, values)
}

func (s *tableReader) anglesAreOpen() bool { return s.Angles != "radians" && s.Angles != "degrees" }

// notUnit returns the index of the first vector whose length is not near 1, or −1.
func notUnit(vectors [][]float64) int {
	return slices.IndexFunc(vectors, func(u []float64) bool { return math.Abs(floats.Norm(u, 2)-1) > 0.02 })
}

func (s *tableReader) fromAngles(angles []float64, header string) [][]float64 {
	const fullTurn = 6.4 // 2π, rounded up generously
	unit, name := 1.0, "radians"
	likelyDegrees := degreesName.MatchString(header) ||
		!radiansName.MatchString(header) && floats.Norm(angles, math.Inf(1)) > fullTurn
	if s.Angles == "degrees" || s.anglesAreOpen() && likelyDegrees {
		unit, name = math.Pi/180, "degrees"
	}
	s.Notes = append(s.Notes, "the first column is an angle in "+name)
	directions := make([][]float64, len(angles))
	for i, angle := range angles {
		directions[i] = []float64{math.Cos(unit * angle), math.Sin(unit * angle)}
	}
	return directions
}
