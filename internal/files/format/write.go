package format

import (
	"archive/zip"
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/grid"
)

// The extensions that WriteTable takes, and those that Write takes.
var (
	TableExtensions = []string{
		".npy", ".npz", ".csv", ".tsv", ".dat", ".txt", ".csv.gz", ".tsv.gz", ".dat.gz", ".txt.gz",
	}
	GridExtensions = slices.Insert(slices.Clone(TableExtensions), 2, ".vtk")
)

// Extension returns the end of a path in lower case, such as ".npy" or ".csv.gz".
func Extension(path string) string {
	path = strings.ToLower(path)
	if plain, ok := strings.CutSuffix(path, ".gz"); ok {
		return filepath.Ext(plain) + ".gz"
	}
	return filepath.Ext(path)
}

// Write writes a grid or points in the format of an extension.
func Write(w io.Writer, extension string, d *Dataset) error {
	if err := d.checkWritable(extension); err != nil {
		return err
	}
	dims, shape := len(d.Points), []int{len(d.Values)}
	coordinates := d.Points
	if d.Axes != nil {
		dims, shape, coordinates = len(d.Axes), grid.Shape(d.Axes), d.Axes
	}
	names := d.Names
	if names == nil || extension == ".npz" {
		names = DefaultNames(dims)
	}
	if len(names) != dims+1 {
		return fmt.Errorf("there are %d names for %d axes and the value", len(names), dims)
	}
	fields := append([]Field{{Name: names[dims], Data: d.Values}}, d.Fields...)
	var leading []Field
	for a, values := range coordinates {
		leading = append(leading, Field{Name: names[a], Data: values, Shape: []int{len(values)}})
	}
	switch extension {
	case ".npy":
		return npy.Write(w, d.Values, shape)
	case ".npz":
		return writeNPZ(w, shape, slices.Insert(fields, 1, leading...))
	case ".vtk":
		return writeVTK(w, d, fields)
	}
	if d.Samples != nil {
		return writeSamples(w, extension, d, names)
	}
	t := textTable{rows: len(d.Values), dims: dims}
	for a, axis := range leading {
		t.add(Field{Name: axis.Name, Data: axis.Data})
		if d.Axes != nil {
			t.columns[a].repeat, t.block = grid.Size(shape[a+1:]), shape[a]
		}
	}
	t.add(fields...)
	return t.write(w, extension)
}

func (d *Dataset) checkWritable(extension string) error {
	if err := checkExtension(extension, GridExtensions); err != nil {
		return err
	}
	if d.Axes == nil && (len(d.Points) < 1 || len(d.Points) > MaxPointDims) {
		return fmt.Errorf("the dataset needs a grid, or points in 1 to %d dimensions", MaxPointDims)
	}
	for a, coordinate := range d.Points {
		if len(coordinate) != len(d.Values) {
			return fmt.Errorf("there are %d %s coordinates for %d values",
				len(coordinate), DefaultNames(len(d.Points))[a], len(d.Values))
		}
	}
	return checkFields(d.Fields, len(d.Values))
}

func checkExtension(extension string, known []string) error {
	if !slices.Contains(known, extension) {
		return fmt.Errorf("the format %q is unknown; use one of %s", extension, strings.Join(known, " "))
	}
	return nil
}

// width is the number of elements for each node.
func (f Field) width() int { return max(f.Components, 1) }

// length is the number of elements, or -1 if Data has a wrong type.
func (f Field) length() int {
	if texts, ok := f.Data.([]string); ok {
		return len(texts)
	}
	t, raw, ok := npy.Raw(f.Data)
	if !ok {
		return -1
	}
	return len(raw) / t.Size
}

// element returns a function that gives the element at a position, as a float64.
func (f Field) element() func(i int) float64 {
	switch data := f.Data.(type) {
	case []int32:
		return func(i int) float64 { return float64(data[i]) }
	case []int64:
		return func(i int) float64 { return float64(data[i]) }
	case []int:
		return func(i int) float64 { return float64(data[i]) }
	case []bool:
		return func(i int) float64 {
			if data[i] {
				return 1
			}
			return 0
		}
	}
	data := f.Data.([]float64)
	return func(i int) float64 { return data[i] }
}

func checkFields(fields []Field, nodes int) error {
	for _, f := range fields {
		want := grid.Size([]int{nodes, f.width()})
		if f.Shape != nil {
			want = grid.Size(f.Shape)
		}
		switch {
		case f.length() < 0:
			return fmt.Errorf("field %q is a %T; use a slice of float64, int32, int64, int, bool or string",
				f.Name, f.Data)
		case f.length() != want || slices.ContainsFunc(f.Shape, func(n int) bool { return n < 0 }):
			return fmt.Errorf("field %q has %d elements, and needs %d", f.Name, f.length(), want)
		}
	}
	return nil
}

// WriteTable writes columns of equal length in the format of an extension.
func WriteTable(w io.Writer, extension string, columns []Field) error {
	if err := checkExtension(extension, TableExtensions); err != nil {
		return err
	}
	first := slices.IndexFunc(columns, func(f Field) bool { return f.Shape == nil })
	if first < 0 {
		return errors.New("the table has no columns")
	}
	t := textTable{rows: columns[first].length() / columns[first].width()}
	if err := checkFields(columns, t.rows); err != nil {
		return err
	}
	if extension == ".npz" {
		return writeNPZ(w, []int{t.rows}, columns)
	}
	if extension != ".npy" {
		t.add(columns...)
		return t.write(w, extension)
	}
	t.add(slices.DeleteFunc(slices.Clone(columns), Field.isText)...)
	matrix := make([]float64, 0, t.rows*len(t.columns))
	for row := range t.rows {
		for _, c := range t.columns {
			matrix = append(matrix, c.at(row))
		}
	}
	return npy.Write(w, matrix, []int{t.rows, len(t.columns)})
}

// writeNPZ stores the arrays uncompressed, as numpy.savez does. shape is that of the nodes.
func writeNPZ(w io.Writer, shape []int, fields []Field) error {
	archive, seen := zip.NewWriter(w), map[string]bool{}
	for _, f := range fields {
		name := strings.NewReplacer("/", "_", `\`, "_", "\x00", "_").Replace(f.Name)
		if seen[name] {
			return fmt.Errorf("two arrays are called %q", name)
		}
		seen[name] = true
		if f.Shape == nil {
			f.Shape = shape
			if f.Components > 0 {
				f.Shape = append(slices.Clip(shape), f.Components)
			}
		}
		// A fixed date makes equal results equal files.
		date := time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)
		member, err := archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Modified: date})
		if err != nil {
			return err
		}
		if err := writeArray(member, f.Data, f.Shape); err != nil {
			return err
		}
	}
	return archive.Close()
}

func writeGzipped(w io.Writer, write func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(w, 1<<16)
	compressed, _ := gzip.NewWriterLevel(buffered, gzip.BestSpeed) // the level is valid
	if err := write(compressed); err != nil {
		return err
	}
	if err := compressed.Close(); err != nil {
		return err
	}
	return buffered.Flush()
}

// scalarNotes writes each free scalar as "name = value".
func scalarNotes(fields []Field) []string {
	var notes []string
	for _, f := range fields {
		if f.Shape != nil && len(f.Shape) == 0 {
			notes = append(notes, oneLine(f.Name)+" = "+oneLine(strings.Trim(fmt.Sprint(f.Data), "[]")))
		}
	}
	return notes
}
