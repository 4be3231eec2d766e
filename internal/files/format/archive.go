package format

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// archive is the arrays of a .npy, .npz or .mat file, or of Octave's text.
type archive struct {
	arrays   []*array
	matlab   bool
	keepText bool // vectors of text are columns too
}

// find prefers the exact name to one in another case.
func (ar *archive) find(name string) *array {
	i := slices.IndexFunc(ar.arrays, func(a *array) bool { return a.name == name })
	if i < 0 {
		i = slices.IndexFunc(ar.arrays, func(a *array) bool { return strings.EqualFold(a.name, name) })
	}
	if i < 0 {
		return nil
	}
	return ar.arrays[i]
}

func (ar *archive) list() string {
	var names []string
	for _, a := range ar.arrays {
		names = append(names, a.String())
	}
	return abridge(names)
}

// abridge joins a list for a message.
func abridge(items []string) string {
	const most = 12
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}

// value picks the array of values: the one named, or f, or the only one that is not an axis or a scalar.
func (ar *archive) value(name string) (*array, error) {
	switch {
	case len(ar.arrays) == 0:
		return nil, errors.New("it holds no arrays")
	case name != "" && ar.find(name) == nil:
		return nil, fmt.Errorf("there is no array %q; it has %s", name, ar.list())
	case name != "":
		return ar.find(name), nil
	case ar.find("f") != nil:
		return ar.find("f"), nil
	case len(ar.arrays) == 1:
		return ar.arrays[0], nil
	}
	var axes []*array
	for a := 0; a < grid.MaxDims && ar.find(grid.AxisName(a)) != nil; a++ {
		axes = append(axes, ar.find(grid.AxisName(a)))
	}
	others := slices.DeleteFunc(slices.Clone(ar.arrays), func(a *array) bool {
		return a.fault != nil || grid.Size(a.shape) <= 1 || slices.Contains(axes, a) || ar.isMesh(a)
	})
	switch last := len(axes) - 1; {
	case len(others) == 1 && (last < 1 || len(others[0].shape) > last || len(axes[last].shape) == 1):
		return others[0], nil
	case len(others) == 0 && last > 0:
		return axes[last], nil // z over x and y
	}
	return nil, advice.Errorf("no array is called f; pick one with %s: %s", optionArray, ar.list())
}

// isMesh reports X or Y, where a whole workspace was saved with x, y and the meshgrid X, Y.
func (ar *archive) isMesh(a *array) bool {
	x, y := ar.find("X"), ar.find("Y")
	return (a == x || a == y) && x != ar.find("x") && y != ar.find("y") && len(x.shape) > 1 &&
		slices.Equal(x.shape, y.shape)
}

// axisArrays returns x, y, … as far as they go, up to the array of values.
func (ar *archive) axisArrays(value *array) []*array {
	var axes []*array
	for a := range grid.MaxDims {
		axis := ar.find(grid.AxisName(a))
		mesh := ar.find(strings.ToUpper(grid.AxisName(a)))
		if mesh != nil && mesh != value && ar.isMesh(mesh) && slices.Equal(mesh.shape, value.shape) {
			axis = mesh // it also tells which index the axis runs along
		}
		if axis == nil || axis == value || axis.fault == nil && len(axis.shape) == 0 && !ar.matlab {
			break
		}
		axes = append(axes, axis)
	}
	return axes
}

func (ar *archive) dataset(ctx context.Context, o Options) (*Dataset, error) {
	if o.Columns != nil || o.Layout == LayoutNodes || o.Layout == LayoutBordered {
		s, err := ar.sheet(ctx, o)
		if err != nil {
			return nil, err
		}
		return interpret(s, o)
	}
	if o.Scattered && o.Array == "" && ar.find("x5") != nil && ar.find("f") != nil { // points in many dimensions
		o.Layout = LayoutNodes
		return ar.dataset(ctx, o)
	}
	value, err := ar.value(o.Array)
	if err != nil {
		return nil, err
	}
	if dims := len(value.shape); value.fault == nil && (dims < 1 || dims > grid.MaxDims) {
		return nil, value.blame(fmt.Errorf("the array has %d dimensions; 1 to %d are supported", dims, grid.MaxDims))
	}
	axes := ar.axisArrays(value)
	if len(value.shape) == 1 && len(axes) > 1 && slices.Equal(axes[0].shape, value.shape) &&
		slices.Equal(axes[1].shape, value.shape) {
		return ar.listedNodes(ctx, axes, value, o)
	}
	d := &Dataset{Names: DefaultNames(len(value.shape)), layout: value.kind}
	if value.name != "" {
		d.layout = fmt.Sprintf("array %q, %s", value.name, value.kind)
	}
	if value.fortran && !ar.matlab {
		d.layout += ", Fortran order"
	}
	d.Values, err = value.load(ctx, o.Threads)
	if err != nil {
		return nil, err
	}
	axes = axes[:min(len(axes), len(value.shape))]
	swapped, err := ar.readAxes(ctx, d, axes, value, o)
	if err == nil && o.Extras {
		err = ar.readExtras(ctx, d, append(axes, value), value.shape, swapped, o)
	}
	if err != nil {
		return nil, err
	}
	if !value.regular {
		err = ApplyNaNRule(o.NaN, d.Values, (&grid.Grid{Axes: d.Axes}).DescribeNode)
	}
	return d, err
}

// readAxes sets the axes from vectors, or from the full arrays of meshgrid or ndgrid.
// If x runs along the second index, as meshgrid has it, the first two axes are swapped.
func (ar *archive) readAxes(
	ctx context.Context, d *Dataset, arrays []*array, value *array, o Options,
) (swapped bool, err error) {
	shape := value.shape
	if len(arrays) == 0 {
		ar.warnOfLostCoordinates(d, value, o)
		d.Axes, err = DomainAxes(shape, o.Domain)
		return false, err
	}
	if len(arrays) < len(shape) {
		return false, fmt.Errorf("%s needs an array %s for its coordinates, to go with %s",
			value, grid.AxisName(len(arrays)), arrays[0].name)
	}
	d.HasCoordinates = true
	along := make([]int, len(arrays)) // the index that each coordinate runs along, or -1 if it does not tell
	for a, source := range arrays {
		axis, err := source.load(ctx, o.Threads)
		if err != nil {
			return false, err
		}
		along[a] = -1
		if len(source.shape) > 1 {
			axis, along[a] = profile(axis, source.shape)
			if axis == nil {
				return false, fmt.Errorf("%s varies along more than one index, "+
					"so the points are on no rectangular grid", source)
			}
		}
		d.Axes = append(d.Axes, axis)
	}
	if len(shape) > 1 {
		if runsAlong(arrays[0], 1) && runsAlong(arrays[1], 0) { // a sparse meshgrid
			along[0], along[1] = 1, 0
		}
		fitsSwapped := shape[0] != shape[1] && len(d.Axes[0]) == shape[1] && len(d.Axes[1]) == shape[0]
		swapped = along[0] == 1 || along[0] < 0 && fitsSwapped
		if ar.matlab && along[0] < 0 && shape[0] == shape[1] {
			d.warnf("x was taken to run down the rows of %s, as with ndgrid; "+
				"if it was made with meshgrid, save its transpose, or the full X and Y", value.name)
		}
	}
	if swapped {
		d.Values = swapFirstAxes(d.Values, shape)
		shape = slices.Concat([]int{shape[1], shape[0]}, shape[2:])
		d.warnf("x runs along the second index of %s, as with meshgrid; it was transposed, and results have x first",
			value.name)
	}
	for a, axis := range d.Axes {
		if len(axis) != shape[a] || along[a] >= 0 && along[a] != a && (!swapped || along[a] != 1-a) {
			return false, fmt.Errorf("%s does not fit axis %d of %s", arrays[a], a+1, value)
		}
	}
	return swapped, grid.CheckAxes(d.Axes)
}

// runsAlong reports an array of 2 or more dimensions that is long in one index alone.
func runsAlong(a *array, index int) bool {
	return len(a.shape) > 1 && a.shape[index] > 1 && a.shape[index] == grid.Size(a.shape)
}

// warnOfLostCoordinates speaks up when values without axes look as if they came with some.
func (ar *archive) warnOfLostCoordinates(d *Dataset, value *array, o Options) {
	if o.Domain != nil || o.Dims > 0 || o.Layout == LayoutMatrix {
		return
	}
	var vectors []string
	for _, a := range ar.arrays {
		if a != value && a.fault == nil && len(a.shape) == 1 && a.shape[0] > 1 &&
			slices.Contains(value.shape, a.shape[0]) {
			vectors = append(vectors, a.String())
		}
	}
	switch shape := value.shape; {
	case vectors != nil:
		d.warnf("the coordinates are 0, 1, 2, …, since no array is called x; "+
			"if they are among %s, save them as x, y, …, or list vectors with %s (%s silences this)", abridge(vectors),
			optionColumns, optionDomain)
	case len(shape) == 2 && shape[1] > 1 && shape[1] <= grid.MaxDims && shape[0] > 2*shape[1]:
		d.warnf("the %s array was read as a matrix of values; if it has one row per node, pass %s (%s silences this)",
			grid.FormatShape(shape), asNodes, asMatrix)
	case len(shape) == 2 && shape[0] > 1 && shape[0] <= grid.MaxDims && shape[1] > 2*shape[0] &&
		monotone(d.Values[:shape[1]]):
		d.warnf("the %s array was read as a matrix of values; "+
			"if its first row is the coordinate, save it transposed and pass %s (%s silences this)",
			grid.FormatShape(shape), asNodes, asMatrix)
	}
}

// profile returns the entries of an array along the only index that it depends on, or nil.
func profile(values []float64, shape []int) (axis []float64, along int) {
	if slices.Max(shape) == len(values) {
		return values, -1 // a row or a column
	}
	for a, n := range shape {
		stride := grid.Size(shape[a+1:])
		axis, fits := make([]float64, n), true
		for i := range axis {
			axis[i] = values[i*stride]
		}
		for node := 0; node < len(values) && fits; node++ {
			fits = values[node] == axis[node/stride%n]
		}
		if fits {
			return axis, a
		}
	}
	return nil, 0
}

// readExtras keeps the other arrays that have a number or a vector for each node.
func (ar *archive) readExtras(
	ctx context.Context, d *Dataset, used []*array, shape []int, swapped bool, o Options,
) error {
	held := 8 * float64(len(d.Values))
	for _, a := range ar.arrays {
		if slices.Contains(used, a) || a.fault != nil || len(a.shape) < len(shape) || len(a.shape) > len(shape)+1 ||
			!slices.Equal(a.shape[:len(shape)], shape) || slices.Contains(a.shape, 0) {
			continue
		}
		held += 8 * float64(grid.Size(a.shape))
		if err := memory.Check("the grid with its extras", held); err != nil {
			return err
		}
		values, err := a.load(ctx, o.Threads)
		if err != nil {
			return err
		}
		if swapped {
			values = swapFirstAxes(values, shape)
		}
		field := Field{Name: a.name, Data: values}
		if len(a.shape) > len(shape) {
			field.Components = a.shape[len(shape)]
		}
		d.Fields = append(d.Fields, field)
	}
	return nil
}

// listedNodes reads vectors of equal length as the columns of a table with a row per node.
func (ar *archive) listedNodes(ctx context.Context, axes []*array, value *array, o Options) (*Dataset, error) {
	for _, a := range append(axes, value) {
		if slices.Equal(a.shape, value.shape) {
			o.Columns = append(o.Columns, a.name)
		}
	}
	s, err := ar.vectorsAsSheet(ctx, value.shape[0], o)
	if err != nil {
		return nil, err
	}
	d, err := interpret(s, o)
	if err == nil && len(d.Points) == 2 && o.Array == "" && value != ar.find("f") && value != ar.find("z") {
		d.warnf("array %q was taken for the value over x and y; %s silences this, and %s reads y over x",
			value.name, optionArray, optionColumns.To("x,y"))
	}
	return d, err
}

// sheet reads a matrix as rows and columns, or else vectors as named columns.
func (ar *archive) sheet(ctx context.Context, o Options) (*sheet.Sheet, error) {
	if len(o.Columns) > 0 {
		if a := ar.find(o.Columns[0]); a != nil && ar.rows(a) > 0 {
			return ar.vectorsAsSheet(ctx, ar.rows(a), o)
		}
	}
	a, err := ar.value(o.Array)
	if err != nil && o.Array == "" && len(ar.arrays) > 0 && ar.rows(ar.arrays[0]) > 0 {
		return ar.vectorsAsSheet(ctx, ar.rows(ar.arrays[0]), o)
	}
	switch {
	case err != nil:
		return nil, err
	case len(a.shape) == 1:
		return ar.vectorsAsSheet(ctx, a.shape[0], o)
	case len(a.shape) != 2 && a.fault == nil:
		return nil, a.blame(fmt.Errorf("the array has %d dimensions, and a table needs 2", len(a.shape)))
	}
	cells, err := a.load(ctx, o.Threads)
	if err != nil {
		return nil, err
	}
	if err := memory.Check("a table with "+count(a.shape[1], "column"), 100*float64(a.shape[1])); err != nil {
		return nil, err
	}
	s := &sheet.Sheet{Rows: a.shape[0], Cells: cells, Columns: make([]sheet.Column, a.shape[1])}
	for i := range s.Columns {
		s.Columns[i].Number = i + 1
	}
	return s, nil
}

// rows returns the length of an array that can be a column, and 0 for others.
func (ar *archive) rows(a *array) int {
	if a.readText != nil && ar.keepText {
		return a.textRows
	}
	if a.fault != nil || len(a.shape) != 1 {
		return 0
	}
	return a.shape[0]
}

// column returns the values of a vector, which are NaN for text.
func (a *array) column(ctx context.Context, threads int) ([]float64, sheet.Column, error) {
	c := sheet.Column{Name: a.name}
	if a.readText == nil {
		values, err := a.load(ctx, threads)
		return values, c, err
	}
	text, err := a.readText()
	c.Text, c.Labels, c.Fault = text, true, a.blame(a.fault)
	return slices.Repeat([]float64{math.NaN()}, len(text)), c, a.blame(err)
}

func (ar *archive) vectorsAsSheet(ctx context.Context, rows int, o Options) (*sheet.Sheet, error) {
	vectors := slices.DeleteFunc(slices.Clone(ar.arrays), func(a *array) bool {
		return ar.rows(a) != rows || rows == 0
	})
	if len(vectors) == 0 {
		return nil, fmt.Errorf("there are no real vectors among %s", ar.list())
	}
	if err := CheckGridMemory([]int{rows, len(vectors)}, 2); err != nil {
		return nil, err
	}
	s := &sheet.Sheet{Rows: rows, Cells: make([]float64, rows*len(vectors)), Named: vectors[0].name != ""}
	for column, a := range vectors {
		values, c, err := a.column(ctx, o.Threads)
		if err != nil {
			return nil, err
		}
		for row, v := range values {
			s.Cells[row*len(vectors)+column] = v
		}
		c.Number = column + 1
		s.Columns = append(s.Columns, c)
	}
	return s, nil
}
