package fenchel

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/sys/atomicfile"
)

// Dataset is a function as files hold it: on a grid or at scattered points, with names and extras.
type Dataset struct {
	// Grid is nil for points on no grid.
	Grid *Grid
	// Points has one slice for each coordinate if Grid is nil, and Values the value
	// at each point. After reading a grid, Values is Grid.Values.
	Points [][]float64
	Values []float64
	// Names labels the axes and then the value. Nil stands for x, y, z, w and f.
	Names []string
	// Fields are the extras, such as a gradient.
	Fields []Field

	// Reading sets the rest. HasCoordinates is false if the axes come from
	// ReadOptions.Domain or count 0, 1, 2, … Description says how the file was read.
	HasCoordinates bool
	Description    string
	Warnings       []string
	Reading        Reading
	// CoordinateColumns and ValueColumn say where a table with one row per node has these, counting from 1.
	CoordinateColumns []int
	ValueColumn       int
	// Cube is set for an ENVI file, and Samples for a table of samples. Give either to the dataset of a result,
	// and that is written in the same form, if its format allows.
	Cube    *Cube
	Samples *Samples
	// UnusedColumns names the other columns of numbers in such a table, and LabelColumns those of text.
	UnusedColumns, LabelColumns []string
	// Triangles is not nil for a mesh that was read with ReadOptions.Meshes. It refers to Points.
	Triangles [][3]int
}

// ErrNoGrid matches the error for a table whose rows are scattered points. [Rows.Cloud] reads those.
var ErrNoGrid = format.ErrNoGrid

// Reading is the description and the warnings of a file that was read, with the options that they name as data.
type Reading struct {
	Description Message
	Warnings    []Message
}

// Field is a named array: an extra of a Dataset, or a column of a table.
type Field struct {
	Name string
	// Data is a []float64, []int32, []int64, []int, []bool or []string. Reading gives []float64.
	// Text is left out of .vtk files and of the matrix in a .npy file.
	Data any
	// Components, if not zero, makes each node's entry a vector of that many adjacent elements.
	Components int
	// Shape, if not nil, makes this a free array that is not tied to the nodes; an empty
	// shape is a scalar. Only .npz files hold these, but .dat and .vtk note scalars.
	Shape []int
	// Blank writes NaN as an empty cell in .csv and .tsv files.
	Blank bool
}

// Table is plain columns of numbers, with NaN for an empty cell.
type Table struct {
	// Names has the header of each column, or "column 3" and so on if there is none.
	Names   []string
	Columns [][]float64
	// Triangles is not nil for a mesh, whose rows are x, y and z of its vertices.
	Triangles [][3]int
	// Description says how the file was read.
	Description string
	Warnings    []string
	Reading     Reading
}

// ReadFile reads a .npy, .npz, .mat, .xlsx, mesh or text file, gzipped or not, or an ENVI cube. The format is told
// from the contents. Errors name the place and the cause, and any option that would settle a doubt; see ErrorOptions.
func ReadFile(ctx context.Context, path string, options ReadOptions) (*Dataset, error) {
	return fromPath(ctx, path, options, Read)
}

// Read is ReadFile for a stream.
func Read(ctx context.Context, r io.Reader, options ReadOptions) (*Dataset, error) {
	d, err := format.Read(ctx, r, options.internal())
	if err != nil {
		return nil, err
	}
	return publicDataset(d), nil
}

func publicDataset(d *format.Dataset) *Dataset {
	out := &Dataset{
		Cube: d.Cube, Samples: d.Samples,
		Points: d.Points, Values: d.Values, Names: d.Names, HasCoordinates: d.HasCoordinates,
		Description: d.Description.String(), Warnings: advice.Texts(d.Warnings), Reading: Reading(d.Reading),
		CoordinateColumns: d.CoordinateColumns, ValueColumn: d.ValueColumn, Triangles: d.Triangles,
		UnusedColumns: d.UnusedColumns, LabelColumns: d.LabelColumns,
	}
	if d.Axes != nil {
		out.Grid = &Grid{Axes: d.Axes, Values: d.Values}
	}
	for _, field := range d.Fields {
		out.Fields = append(out.Fields, Field(field))
	}
	return out
}

// ReadTableFile reads a file as columns, without looking for a grid in them.
// Unless Columns picks some, it returns all but row numbers and labels.
func ReadTableFile(ctx context.Context, path string, options ReadOptions) (*Table, error) {
	return fromPath(ctx, path, options, ReadTable)
}

// ReadTable is ReadTableFile for a stream.
func ReadTable(ctx context.Context, r io.Reader, options ReadOptions) (*Table, error) {
	t, err := format.ReadTable(ctx, r, options.internal())
	if err != nil {
		return nil, err
	}
	return &Table{
		Names: t.Names, Columns: t.Columns, Triangles: t.Triangles,
		Description: t.Description.String(), Warnings: advice.Texts(t.Warnings), Reading: Reading(t.Reading),
	}, nil
}

func fromPath[T any](
	ctx context.Context, path string, options ReadOptions,
	read func(context.Context, io.Reader, ReadOptions) (*T, error),
) (*T, error) {
	var result *T
	file, err := os.Open(path)
	if err == nil {
		defer file.Close()
		result, err = read(ctx, file, options)
	}
	if fault, ok := errors.AsType[*fs.PathError](err); ok {
		err = fault.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return result, nil
}

// WriteFile writes d in the format of the path's extension; see Write. The file is
// replaced whole, so a failure leaves an earlier version as it was.
// A path that ends in .hdr gets an ENVI header, and the values go to a file beside it.
func WriteFile(ctx context.Context, path string, d *Dataset) error {
	if format.Extension(path) == format.ENVIExtension {
		return writeENVI(ctx, path, d)
	}
	return atomicfile.Write(ctx, path, func(w io.Writer) error { return Write(w, format.Extension(path), d) })
}

// Write writes d in the format of an extension:
//
//	.npy         the values alone
//	.npz         the values as f, the axes as x, y, z and w, and each field under its name
//	.csv, .tsv   a header, then one row per node
//	.dat, .txt   the same with spaces, in gnuplot's blocks
//	.vtk         binary legacy VTK for ParaView, in up to three dimensions
//
// Text holds every float64 exactly, and is gzipped if the extension goes on with .gz.
func Write(w io.Writer, extension string, d *Dataset) error {
	if d == nil {
		return errors.New("the dataset is nil")
	}
	out := &format.Dataset{Points: d.Points, Values: d.Values, Names: d.Names, Fields: internalFields(d.Fields)}
	if d.Grid != nil {
		if err := d.Grid.internal().CheckLayout(); err != nil {
			return err
		}
		out.Axes, out.Values, out.Points, out.Samples = d.Grid.Axes, d.Grid.Values, nil, d.Samples
	}
	return format.Write(w, extension, out)
}

// WriteTable writes columns of equal length in any format of Write but .vtk.
// A .npy file gets one matrix, with a row for each row of the table.
func WriteTable(w io.Writer, extension string, columns []Field) error {
	return format.WriteTable(w, extension, internalFields(columns))
}

func internalFields(fields []Field) []format.Field {
	out := make([]format.Field, len(fields))
	for i, field := range fields {
		out[i] = format.Field(field)
	}
	return out
}
