package main

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/model/body"
	"gonum.org/v1/gonum/floats"
)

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
	ownOutput := slices.Contains(table.Names, supportColumn) || slices.Contains(table.Names, "f") // as .npz calls it
	var order []int
	for column, name := range table.Names {
		if name != targetColumn || !ownOutput {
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

func (s *bodySource) fromTable(table *fenchel.Table) (*body.Target, error) {
	named := 0 // leading columns that are x, y, z by name
	if s.Columns == nil {
		table = arrangedByName(table)
		for named < len(table.Names) && axisOf(table.Names[named]) == named {
			named++
		}
	}
	columns := table.Columns
	switch {
	case s.points && named >= 2:
		return body.Hull(s.flattened(tableRows(columns[:named])))
	case named >= 2 && len(columns) > named+1:
		return nil, fmt.Errorf("any of the columns %q could be the value; "+
			"choose the direction and the value with --columns, or pass --points", table.Names[named:])
	case named == len(columns) && s.angles == "auto" &&
		(named == 2 || named == 3 && notUnit(tableRows(columns[:2])) >= 0):
		s.app.Warnf("the columns are coordinates and there is no value, so the rows are read as points; " +
			"--columns reads a support function")
		fallthrough
	case s.points:
		return body.Hull(s.flattened(tableRows(columns)))
	}
	coordinates, values := columns[:len(columns)-1], columns[len(columns)-1]
	switch {
	case len(columns) < 2 || len(columns) > 4:
		return nil, fmt.Errorf("a support function needs 2 to 4 columns, not %d; choose x, y, z, value or x, y, "+
			"value or angle, value with --columns", len(columns))
	case len(columns) == 2:
		return body.Table(s.fromAngles(coordinates[0], table.Names[0]), values)
	case sphericalName.MatchString(table.Names[0]) || angleName.MatchString(table.Names[0]):
		return nil, fmt.Errorf("column %q looks like an angle, which goes with one column of values; "+
			"choose the two with --columns, or give directions in space as x, y, z", table.Names[0])
	}
	directions := s.flattened(tableRows(coordinates))
	if i := notUnit(directions); i >= 0 {
		s.app.Warnf("direction %d has length %.3g, so its value is divided by that; if the rows are points, "+
			"use --points", i+1, floats.Norm(directions[i], 2))
	}
	return body.Table(directions, values)
}

// notUnit returns the index of the first vector whose length is not near 1, or −1.
func notUnit(vectors [][]float64) int {
	return slices.IndexFunc(vectors, func(u []float64) bool { return math.Abs(floats.Norm(u, 2)-1) > 0.02 })
}

func (s *bodySource) fromAngles(angles []float64, header string) [][]float64 {
	const fullTurn = 6.4 // 2π, rounded up generously
	unit, name := 1.0, "radians"
	likelyDegrees := degreesName.MatchString(header) ||
		!radiansName.MatchString(header) && floats.Norm(angles, math.Inf(1)) > fullTurn
	if s.angles == "degrees" || s.angles == "auto" && likelyDegrees {
		unit, name = math.Pi/180, "degrees"
	}
	s.app.Report.Linef("the first column is an angle in %s", name)
	directions := make([][]float64, len(angles))
	for i, angle := range angles {
		directions[i] = []float64{math.Cos(unit * angle), math.Sin(unit * angle)}
	}
	return directions
}
