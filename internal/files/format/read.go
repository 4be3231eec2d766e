package format

import (
	"context"
	"fmt"
	"io"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/files/meshio"
	"example.org/fenchel/internal/grid"
)

// contents is a decoded file. One of arrays, sheet, grid and mesh is set.
type contents struct {
	kind     string // for the description
	notes    []advice.Message
	warnings []advice.Message
	arrays   *archive
	sheet    *sheet.Sheet
	grid     *Dataset
	mesh     *meshio.Mesh
}

// dataset finds the function in the contents.
func (c *contents) dataset(ctx context.Context, o Options) (*Dataset, error) {
	switch {
	case c.arrays != nil:
		return c.arrays.dataset(ctx, o)
	case c.mesh != nil:
		return meshDataset(c.mesh, o)
	case c.grid != nil && o.Columns == nil:
		return c.grid, ApplyNaNRule(o.NaN, c.grid.Values, (&grid.Grid{Axes: c.grid.Axes}).DescribeNode)
	}
	s, err := c.table(ctx, o)
	if err != nil {
		return nil, err
	}
	if o.Samples {
		if d, err := readSamples(s, o); d != nil || err != nil {
			return d, err
		}
	}
	return interpret(s, o)
}

// table returns the contents as rows and columns.
func (c *contents) table(ctx context.Context, o Options) (_ *sheet.Sheet, err error) {
	switch {
	case c.arrays != nil:
		c.sheet, err = c.arrays.sheet(ctx, o)
	case c.grid != nil:
		c.sheet, err = gridSheet(c.grid)
	case c.mesh != nil:
		c.sheet = meshSheet(c.mesh)
	}
	return c.sheet, err
}

// Read reads a grid, or points if the options allow them, from a file of any format.
func Read(ctx context.Context, r io.Reader, o Options) (*Dataset, error) {
	c, err := decode(ctx, r, &request{Options: &o, keepText: o.Samples})
	if err != nil {
		return nil, err
	}
	d, err := c.dataset(ctx, o)
	if err != nil {
		return nil, err
	}
	d.Warnings = append(d.Warnings, c.warnings...)
	if d.HasCoordinates && o.Domain != nil {
		d.warnf("it has its own coordinates, so %s is ignored", optionDomain)
	}
	if o.Even && d.HasCoordinates && len(d.Axes) > 1 {
		d.evenOutAxes()
	}
	summary := count(len(d.Values), "point") + fmt.Sprintf(" in %d-D", len(d.Points))
	if d.Axes != nil {
		summary = DescribeGrid(d.Axes, d.Names)
	}
	d.Description = advice.Sprintf("%s (%s; %s)", summary, c.describe(), d.layout)
	return d, nil
}

// ReadTable reads the columns of a file of any format.
func ReadTable(ctx context.Context, r io.Reader, o Options) (*Table, error) {
	c, err := decode(ctx, r, &request{Options: &o})
	if err != nil {
		return nil, err
	}
	s, err := c.table(ctx, o)
	if err != nil {
		return nil, err
	}
	dropDefaultLabels(s, o)
	dropRowNumbers(s, o)
	columns, err := pickColumns(s, o.Columns)
	if err != nil {
		return nil, err
	}
	for i, c := range s.Columns {
		if o.Columns == nil && c.Empty && c.Name == "" {
			continue // it only keeps others apart
		}
		if o.Columns == nil && (!c.Labels || hasNumber(s, i)) {
			columns = append(columns, i)
		} else if o.Columns == nil {
			s.Notef("column %d skipped as labels", c.Number)
		}
	}
	if err := s.Fault(columns...); err != nil {
		return nil, err
	}
	t := &Table{Reading: Reading{Warnings: append(s.Warnings, c.warnings...)}}
	t.Description = advice.Sprintf("%s of %s (%s)", count(s.Rows, "row"), count(len(columns), "column"), c.describe())
	if c.mesh != nil {
		t.Triangles = append([][3]int{}, c.mesh.Triangles...)
		t.Description = advice.Sprintf("%d vertices (%s)", s.Rows, c.describe())
	}
	for _, column := range columns {
		t.Names, t.Columns = append(t.Names, columnName(s, column)), append(t.Columns, s.Column(column))
	}
	return t, nil
}

func (c *contents) describe() advice.Message {
	parts := append([]advice.Message{advice.Sprintf("%s", c.kind)}, c.notes...)
	if c.sheet != nil {
		parts = append(parts, c.sheet.Notes...)
	}
	return advice.Join(parts, ", ")
}
