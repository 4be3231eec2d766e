package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/format"
	"example.org/fenchel/internal/meshio"
	"example.org/fenchel/model/body"
	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"
)

// bodySource holds the flags that say what a body should come close to.
type bodySource struct {
	*input
	solid, angles string
	points, space bool
}

// gridOnlyFlags come with every INPUT, and mean nothing for a body.
var gridOnlyFlags = []string{"expr", "grid", "domain", "layout", "nan"}

func (s *bodySource) add(a *app, cmd *cobra.Command, defaultSolid string) {
	s.input = a.addInput(cmd, inputOptions{})
	flags := cmd.Flags()
	for _, name := range gridOnlyFlags {
		flags.Lookup(name).Hidden = true
	}
	flags.Lookup("columns").Usage = "the direction's columns and then the value column, by name or by number from 1, as a `LIST`"
	others := slices.DeleteFunc(body.SolidNames(), func(name string) bool { return name == defaultSolid })
	choiceVar(cmd, &s.solid, "solid", "a shape of edge 1 in place of INPUT; the last three lie in the plane", append([]string{defaultSolid}, others...)...)
	choiceVar(cmd, &s.angles, "angles", "the unit of a column of angles; auto reads degrees if one is past 2π", "auto", "radians", "degrees")
	flags.BoolVar(&s.points, "points", false, "read the table's rows as points x, y[, z], and take their convex hull")
	flags.BoolVar(&s.space, "space", false, "work in space even if every z of INPUT is 0")
}

func (s *bodySource) read(ctx context.Context, cmd *cobra.Command, args []string) (target *body.Target, err error) {
	if i := slices.IndexFunc(gridOnlyFlags, cmd.Flags().Changed); i >= 0 {
		return nil, usagef("--%s is for grids, not for bodies", gridOnlyFlags[i])
	}
	switch {
	case len(args) == 0:
		return body.Solid(s.solid)
	case len(args) > 1:
		return nil, usagef("give one INPUT, not %q", args)
	case cmd.Flags().Changed("solid"):
		return nil, usagef("give either INPUT (%s) or --solid, not both", args[0])
	}
	if extension := format.Extension(args[0]); extension == ".obj" || extension == ".stl" {
		return s.readMesh(args[0])
	}
	table, err := s.table(ctx, args)
	if err != nil {
		return nil, err
	}
	if target, err = s.fromTable(table); err != nil {
		return nil, fmt.Errorf("%s: %w", displayName(args[0]), err)
	}
	return target, nil
}

func (s *bodySource) readMesh(path string) (*body.Target, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	read := meshio.ReadOBJ
	if format.Extension(path) == ".stl" {
		read = meshio.ReadSTL
	}
	mesh, err := read(file)
	if err := errors.Join(err, file.Close()); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s.app.report.linef("read %s: %d vertices", path, len(mesh.Vertices))
	points := make([][]float64, len(mesh.Vertices))
	for i := range points {
		points[i] = mesh.Vertices[i][:]
	}
	return body.Hull(s.flattened(points))
}

// flattened drops a third coordinate that is always 0.
func (s *bodySource) flattened(rows [][]float64) [][]float64 {
	if s.space || slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != 3 || row[2] != 0 }) {
		return rows
	}
	s.app.report.linef("every z is 0, so the body lies in the plane")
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
	degreesName   = regexp.MustCompile(`(?i)deg|°`)
)

// arrangedByName moves the columns that are named as coordinates to the front,
// and drops the copy of the input from a table that body wrote.
func arrangedByName(table *fenchel.Table) *fenchel.Table {
	rank := func(column int) int {
		name := strings.ToLower(table.Names[column])
		if axis := slices.Index([]string{"x", "y", "z"}, name); axis >= 0 {
			return axis
		} else if strings.HasPrefix(name, "angle") {
			return 0
		}
		return 3
	}
	var order []int
	for column, name := range table.Names {
		if name != targetColumn || !slices.Contains(table.Names, supportColumn) {
			order = append(order, column)
		}
	}
	if slices.ContainsFunc(order, func(column int) bool { return rank(column) == 0 }) {
		slices.SortStableFunc(order, func(a, b int) int { return rank(a) - rank(b) })
	}
	arranged := &fenchel.Table{}
	for _, column := range order {
		arranged.Names, arranged.Columns = append(arranged.Names, table.Names[column]), append(arranged.Columns, table.Columns[column])
	}
	return arranged
}

func (s *bodySource) fromTable(table *fenchel.Table) (*body.Target, error) {
	if s.columns == nil {
		table = arrangedByName(table)
	}
	columns := table.Columns
	if s.points {
		return body.Hull(s.flattened(tableRows(columns)))
	}
	coordinates, values := columns[:len(columns)-1], columns[len(columns)-1]
	switch {
	case len(columns) < 2 || len(columns) > 4:
		return nil, fmt.Errorf("a support function needs 2 to 4 columns, not %d; choose x, y, z, value or x, y, value or angle, value with --columns", len(columns))
	case len(columns) == 2:
		return body.Table(s.fromAngles(coordinates[0], table.Names[0]), values)
	case len(columns) == 3 && sphericalName.MatchString(table.Names[0]):
		return nil, fmt.Errorf("column %q looks like an angle, but three columns are x, y, value; give directions in space as x, y, z", table.Names[0])
	}
	directions := s.flattened(tableRows(coordinates))
	if i := slices.IndexFunc(directions, func(u []float64) bool { return math.Abs(floats.Norm(u, 2)-1) > 0.02 }); i >= 0 {
		s.app.warnf("direction %d has length %.3g, so its value is divided by that; if the rows are points, use --points", i+1, floats.Norm(directions[i], 2))
	}
	return body.Table(directions, values)
}

func (s *bodySource) fromAngles(angles []float64, header string) [][]float64 {
	const fullTurn = 6.4 // 2π, rounded up generously
	unit, name := 1.0, "radians"
	if s.angles == "degrees" || s.angles == "auto" && (floats.Norm(angles, math.Inf(1)) > fullTurn || degreesName.MatchString(header)) {
		unit, name = math.Pi/180, "degrees"
	}
	s.app.report.linef("the first column is an angle in %s", name)
	directions := make([][]float64, len(angles))
	for i, angle := range angles {
		directions[i] = []float64{math.Cos(unit * angle), math.Sin(unit * angle)}
	}
	return directions
}
