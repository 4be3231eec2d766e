package format

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"example.org/fenchel/internal/grid"
)

// MaxVTKDims is the most dimensions that a VTK file holds.
const MaxVTKDims = 3

// writeVTK writes a binary legacy file: a rectilinear grid, or vertices for scattered points.
// The first field is the value.
func writeVTK(out io.Writer, d *Dataset, fields []Field) error {
	dims := max(len(d.Axes), len(d.Points))
	if dims > MaxVTKDims {
		return fmt.Errorf("VTK holds at most %d dimensions, and the data have %d; use .npz", MaxVTKDims, dims)
	}
	w := vtkWriter{bufio.NewWriterSize(out, 1<<18)} // which keeps the first error for Flush
	title := strings.Join(append([]string{"fenchel"}, scalarNotes(fields)...), "; ")
	fmt.Fprintf(w, "# vtk DataFile Version 3.0\n%.200s\nBINARY\n", title)
	var eachNode func(visit func(node int))
	if d.Axes != nil {
		eachNode = w.rectilinearGrid(d.Axes)
	} else {
		eachNode = w.vertices(d.Points)
	}
	array := func(f Field, width int) {
		element := f.element()
		eachNode(func(node int) {
			for k := range f.width() {
				w.number(element(node*f.width() + k))
			}
			for range width - f.width() {
				w.number(0)
			}
		})
		fmt.Fprintln(w)
	}
	names := vtkNames{}
	fmt.Fprintf(w, "POINT_DATA %d\nSCALARS %s double 1\nLOOKUP_TABLE default\n",
		len(d.Values), names.add(fields[0].Name))
	array(fields[0], 1)
	extras := slices.DeleteFunc(slices.Clone(fields[1:]), func(f Field) bool { return f.Shape != nil || f.isText() })
	if len(extras) > 0 {
		fmt.Fprintf(w, "FIELD extras %d\n", len(extras))
	}
	for _, f := range extras {
		width := f.width()
		if width == 2 && dims == 2 {
			width = 3 // ParaView draws arrows only for vectors of three components
		}
		fmt.Fprintf(w, "%s %d %d double\n", names.add(f.Name), width, len(d.Values))
		array(f, width)
	}
	return w.Flush()
}

type vtkWriter struct{ *bufio.Writer }

func (w vtkWriter) number(v float64) {
	_, _ = w.Write(binary.BigEndian.AppendUint64(w.AvailableBuffer(), math.Float64bits(v)))
}

// rectilinearGrid writes the geometry and returns VTK's order of the nodes: x runs
// fastest, and every axis ascends.
func (w vtkWriter) rectilinearGrid(axes [][]float64) func(visit func(node int)) {
	axes = append(slices.Clip(axes), []float64{0}, []float64{0})[:3]
	shape := grid.Shape(axes)
	fmt.Fprintf(w, "DATASET RECTILINEAR_GRID\nDIMENSIONS %d %d %d\n", shape[0], shape[1], shape[2])
	origin, step := 0, [3]int{shape[1] * shape[2], shape[2], 1}
	for a, axis := range axes {
		if grid.Descending(axis) {
			origin, step[a] = origin+step[a]*(len(axis)-1), -step[a]
		}
		fmt.Fprintf(w, "%c_COORDINATES %d double\n", "XYZ"[a], len(axis))
		for _, x := range slices.Sorted(slices.Values(axis)) {
			w.number(x)
		}
		fmt.Fprintln(w)
	}
	return func(visit func(node int)) {
		for k := range shape[2] {
			for j := range shape[1] {
				for i := range shape[0] {
					visit(origin + i*step[0] + j*step[1] + k*step[2])
				}
			}
		}
	}
}

func (w vtkWriter) vertices(points [][]float64) func(visit func(node int)) {
	n := len(points[0])
	eachNode := func(visit func(node int)) {
		for node := range n {
			visit(node)
		}
	}
	fmt.Fprintf(w, "DATASET POLYDATA\nPOINTS %d double\n", n)
	eachNode(func(node int) {
		for _, coordinate := range points {
			w.number(coordinate[node])
		}
		for range 3 - len(points) {
			w.number(0)
		}
	})
	fmt.Fprintf(w, "\nVERTICES %d %d\n", n, 2*n)
	eachNode(func(node int) { // a cell is two int32: its size, 1, and its point
		_, _ = w.Write(binary.BigEndian.AppendUint64(w.AvailableBuffer(), 1<<32|uint64(node)))
	})
	fmt.Fprintln(w)
	return eachNode
}

// vtkNames keeps names apart, because an array replaces an earlier one of the same name in ParaView.
type vtkNames map[string]bool

func (taken vtkNames) add(name string) string {
	escaped := vtkName(name)
	for k := 2; taken[escaped]; k++ {
		escaped = fmt.Sprintf("%.240s_%d", vtkName(name), k)
	}
	taken[escaped] = true
	return escaped
}

// vtkName escapes a name as VTK's own writer does, within the 255 bytes that its reader takes.
func vtkName(name string) string {
	var escaped []byte
	for _, c := range []byte(cmp.Or(name, "unnamed")) {
		if len(escaped) > 250 {
			break
		}
		if c <= ' ' || c > '~' || c == '"' || c == '%' {
			escaped = fmt.Appendf(escaped, "%%%02X", c)
		} else {
			escaped = append(escaped, c)
		}
	}
	return string(escaped)
}
