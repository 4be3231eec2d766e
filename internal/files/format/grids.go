package format

import (
	"fmt"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/files/format/gridfile"
	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/grid"
)

// openGrids is for formats that state their own grid, and may hold several.
func openGrids(kind string, read func([]byte) ([]*gridfile.Grid, error)) func([]byte, *request) (*contents, error) {
	return func(text []byte, q *request) (*contents, error) {
		grids, err := read(text)
		if err != nil {
			return nil, fmt.Errorf("as a file in %s format, %w", kind, err)
		}
		var titles []string
		for _, g := range grids {
			titles = append(titles, g.Title)
		}
		set, warnings, err := sheet.PickSet(titles, q.Array)
		if err != nil {
			return nil, err
		}
		g := grids[set]
		d := &Dataset{
			Axes: g.Axes, Values: g.Values, Names: DefaultNames(len(g.Axes)), HasCoordinates: true, layout: g.Note,
		}
		for i, name := range g.Names {
			if name != "" {
				d.Names[i] = name
			}
		}
		d.Warnings = warnings
		if g.Warning != "" {
			d.warnf("%s", g.Warning)
		}
		c := &contents{kind: kind, grid: d}
		if len(grids) > 1 {
			c.notes = append(c.notes, advice.Sprintf("data set %d of %d", set+1, len(grids)))
		}
		return c, grid.CheckAxes(d.Axes)
	}
}

// gridSheet has one row for each node.
func gridSheet(d *Dataset) (*sheet.Sheet, error) {
	shape := grid.Shape(d.Axes)
	if err := CheckGridMemory(shape, 2*len(shape)+2); err != nil {
		return nil, err
	}
	var columns [][]float64
	for a, axis := range d.Axes {
		column, stride := make([]float64, len(d.Values)), grid.Size(shape[a+1:])
		for node := range column {
			column[node] = axis[node/stride%len(axis)]
		}
		columns = append(columns, column)
	}
	s := sheetOfColumns(d.Names, append(columns, d.Values))
	s.Warnings = d.Warnings
	return s, nil
}
