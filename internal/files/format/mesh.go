package format

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/files/meshio"
)

// ErrNotForMesh is wrapped by the error for options that mean nothing to a mesh.
var ErrNotForMesh = advice.Errorf("%s, %s and %s are not for a mesh", optionDomain, optionColumns, optionArray)

func openMesh(kind string, read func(io.Reader) (*meshio.Mesh, error)) func([]byte, *request) (*contents, error) {
	return func(data []byte, _ *request) (*contents, error) {
		mesh, err := read(bytes.NewReader(data))
		return &contents{kind: kind + " mesh", mesh: mesh}, err
	}
}

func openBinaryGmsh(_ context.Context, in *source, _ *request) (*contents, error) {
	data, err := in.all()
	if err != nil {
		return nil, err
	}
	mesh, err := meshio.ReadBinaryGmsh(data)
	return &contents{kind: "binary Gmsh mesh", mesh: mesh}, err
}

// ReadMesh reads a file that must be a mesh.
func ReadMesh(ctx context.Context, r io.Reader) (*meshio.Mesh, error) {
	c, err := decode(ctx, r, &request{Options: &Options{}})
	if err != nil {
		return nil, err
	}
	if c.mesh == nil {
		return nil, fmt.Errorf("this is %s, and not a mesh in OBJ, Gmsh or STL format", c.kind)
	}
	return c.mesh, nil
}

// meshDataset takes a mesh for the graph of a function of x and y.
func meshDataset(mesh *meshio.Mesh, o Options) (*Dataset, error) {
	if o.Domain != nil || o.Columns != nil || o.Array != "" && len(mesh.Views) == 0 {
		return nil, ErrNotForMesh
	}
	d := &Dataset{Points: make([][]float64, 2), Names: DefaultNames(2), HasCoordinates: true}
	view, err := d.pickView(mesh, o.Array)
	if err != nil {
		return nil, err
	}
	vertices, triangles, values := mesh.Graph(view)
	for _, p := range vertices {
		d.Points[0], d.Points[1] = append(d.Points[0], p[0]), append(d.Points[1], p[1])
	}
	d.Values, d.Triangles = values, append([][3]int{}, triangles...)
	source := "z"
	if view != nil {
		source = view.Section
	} else if slices.Min(values) == slices.Max(values) {
		d.warnf("the mesh has no values: z is %g at every vertex, and there is no $NodeData or $ElementNodeData "+
			"with one number a node", values[0])
	}
	d.layout = fmt.Sprintf("%d vertices and %d triangles, with values from %s", len(vertices), len(triangles), source)
	place := func(v int) string { return fmt.Sprint("the vertex at ", vertices[v]) }
	if err := ApplyNaNRule(o.NaN, values, place); err != nil {
		return nil, err
	}
	if o.Meshes {
		return d, nil
	}
	return d.withoutTriangles(o)
}

// pickView returns nil if z holds the values.
func (d *Dataset) pickView(mesh *meshio.Mesh, wanted string) (*meshio.View, error) {
	if len(mesh.Views) == 0 {
		return nil, nil
	}
	var names []string
	for _, view := range mesh.Views {
		names = append(names, view.Name)
	}
	i, warnings, err := sheet.PickSet(names, wanted)
	if err != nil {
		return nil, err
	}
	d.Warnings = append(d.Warnings, warnings...)
	view := mesh.Views[i]
	if view.Jump > 0 {
		d.warnf("the elements around a node differ by up to %.3g in their value there, and their mean was taken",
			view.Jump)
	}
	return view, nil
}

// withoutTriangles reads the vertices of a mesh as a table with one row per node.
func (d *Dataset) withoutTriangles(o Options) (*Dataset, error) {
	s := sheetOfColumns(d.Names, append(d.Points, d.Values))
	o.Layout, o.NaN = LayoutNodes, NaNUnchecked
	r := newReading(s, o)
	if l, err := r.lattice([]int{0, 1}); err == nil && !o.Scattered && (l.distinct < l.size && !l.isRegion()) {
		return nil, noGridError{errors.New("this is a mesh whose vertices are on no grid, and this command needs one")}
	}
	nodes, err := r.nodes([]int{0, 1, 2})
	if err != nil {
		return nil, err
	}
	nodes.layout, nodes.Warnings = d.layout, append(d.Warnings, nodes.Warnings...)
	return nodes, nil
}

// graphSheet turns the contents from a mesh into rows of x, y and the value.
func (c *contents) graphSheet(o Options) error {
	d, err := meshDataset(c.mesh, Options{Array: o.Array, NaN: NaNUnchecked, Meshes: true})
	if err != nil {
		return err
	}
	c.mesh, c.sheet = nil, sheetOfColumns(d.Names, append(d.Points, d.Values))
	c.sheet.Warnings = d.Warnings
	c.sheet.Notef("%s", d.layout)
	return nil
}

// meshSheet has x, y and z of every vertex.
func meshSheet(mesh *meshio.Mesh) *sheet.Sheet {
	columns := make([][]float64, 3)
	for _, p := range mesh.Vertices {
		for a, x := range p {
			columns[a] = append(columns[a], x)
		}
	}
	return sheetOfColumns([]string{"x", "y", "z"}, columns)
}

func sheetOfColumns(names []string, columns [][]float64) *sheet.Sheet {
	s := &sheet.Sheet{Rows: len(columns[0]), Cells: make([]float64, len(columns)*len(columns[0])), Named: true}
	for i, column := range columns {
		for row, v := range column {
			s.Cells[row*len(columns)+i] = v
		}
		s.Columns = append(s.Columns, sheet.Column{Name: names[i], Number: i + 1})
	}
	return s
}
