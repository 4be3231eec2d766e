package format

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
)

// writeSamples writes a grid as the table of samples that it came from, with an empty cell where it has no value.
// If the samples' axis has changed, as in a conjugate, the table gets the new coordinates.
func writeSamples(w io.Writer, extension string, d *Dataset, names []string) error {
	s := d.Samples
	if len(d.Axes) != 2 || s.Axis < 0 || s.Axis > 1 || len(d.Axes[1-s.Axis]) != len(s.Labels) {
		return fmt.Errorf("the grid is not one of the %d samples that it has labels for", len(s.Labels))
	}
	if slices.ContainsFunc(d.Fields, func(f Field) bool { return f.Shape == nil }) {
		return errors.New("a table of samples holds one value for each node, and no extras; use .npz")
	}
	axis := d.Axes[s.Axis]
	coordinates, headers, sameAxis := s.coordinates, s.headers, slices.Equal(axis, s.axis)
	nodes := make([]int, len(axis)) // for each position in the table, the node of the axis
	for node := range nodes {
		nodes[node] = node
	}
	if sameAxis {
		for node, position := range s.order {
			nodes[position] = node
		}
	} else {
		coordinates, headers = axis, nil
	}
	value := func(sample, position int) float64 {
		at := sample*len(axis) + nodes[position]
		if s.Axis == 0 {
			at = nodes[position]*len(s.Labels) + sample
		}
		if math.IsInf(d.Values[at], 1) {
			return math.NaN()
		}
		return d.Values[at]
	}
	t := textTable{notes: scalarNotes(d.Fields)}
	if s.Axis == 0 {
		t.rows = len(axis)
		t.add(Field{Name: names[0], Data: coordinates})
		for sample, label := range s.Labels {
			t.addComputed(label, func(position int) float64 { return value(sample, position) })
		}
		if sameAxis {
			t.add(s.others...)
		}
		return t.write(w, extension)
	}
	t.rows = len(s.Labels)
	t.add(s.labelColumns(names[0])...)
	for position, x := range coordinates {
		name := string(appendNumber(nil, x))
		if headers != nil && !isNumberWithComma(headers[position]) {
			name = headers[position]
		}
		t.addComputed(name, func(sample int) float64 { return value(sample, position) })
		_, err := strconv.ParseFloat(name, 64)
		t.columns[len(t.columns)-1].nameIsNumber = err == nil
	}
	return t.write(w, extension)
}

// isNumberWithComma reports a name such as 400,5, which is written with a point, as the values are.
func isNumberWithComma(name string) bool {
	parts := numberInName.FindStringSubmatch(name)
	return parts != nil && parts[2] == name && slices.Contains([]byte(name), ',')
}

// labelColumns returns the columns that come before the values in a table with a sample in each row.
func (s *Samples) labelColumns(name string) []Field {
	if len(s.others) == 0 {
		return []Field{{Name: name, Data: s.Labels}}
	}
	columns := slices.Clone(s.others)
	columns[0].Name = cmp.Or(columns[0].Name, name)
	return columns
}

func (t *textTable) addComputed(name string, element func(row int) float64) {
	t.columns = append(t.columns, textColumn{name: name, element: element, blank: true, stride: 1})
}
