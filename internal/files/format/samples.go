package format

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/grid"
)

// Samples says how a table held a labelled sample, such as a spectrum, in each row or in each column.
// The grid is the table as it stands: x runs down the rows, and y along the columns.
type Samples struct {
	// Axis is the one along which each sample runs: 1 if samples are rows, and 0 if they are columns.
	// The other axis counts the samples from 0.
	Axis int
	// Labels names each sample.
	Labels []string

	axis        []float64
	coordinates []float64 // the axis as the file has it
	order       []int     // the file's position for each node of the axis
	headers     []string  // the coordinates as written, if they are column names
	others      []Field   // the columns that hold no values: labels, groups, row numbers
}

// Reordered reports whether the file has the coordinates in another order than the grid.
func (t *Samples) Reordered() bool { return !slices.IsSorted(t.order) }

// sampleWords head a column that names samples, even if it does so by numbers.
var sampleWords = regexp.MustCompile(
	`(?i)^((sample|spectrum|specimen|plot|pixel|scan|file)s?[ _.]?(id|name|no\.?|number)?|id|name|label|class)$`)

// numberInName finds the coordinate in a column's name, such as 400, X400 or "400.5 nm".
var numberInName = regexp.MustCompile(`^(\D*?)(-?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)(\D*\d?\)?)$`)

const (
	// leastAffixed is how many names such as R400 it takes to be coordinates, and not variables such as x1 and x2.
	leastAffixed = 3
	// nearlyShare is the share of an axis's steps that must go one way, where spectrometers overlap.
	nearlyShare = 0.8
)

// readSamples returns nil, with the sheet unchanged, unless it has a labelled sample in each row or each column.
func readSamples(s *sheet.Sheet, o Options) (*Dataset, error) {
	if s.Lines == nil || o.Columns != nil || o.Layout != LayoutAuto {
		return nil, nil
	}
	if columns, coordinates := coordinatesInFirstRow(s); columns != nil {
		s.FirstRowAsNames()
		return samplesInRows(s, columns, coordinates, o)
	}
	if columns, coordinates := coordinatesInNames(s); columns != nil {
		return samplesInRows(s, columns, coordinates, o)
	}
	if columns := numericColumns(s); !s.Named && s.Columns[0].Labels && len(columns) > 2 {
		return samplesInRows(s, columns, nil, o)
	}
	if columns := sampleColumns(s); columns != nil {
		return samplesInColumns(s, columns[0], columns[1:], o)
	}
	return samplesInGroups(s, o)
}

// samplesInGroups takes a table of three named columns, for the label, the coordinate and the value, as if it had a
// sample in each row. It returns nil for any other table.
func samplesInGroups(s *sheet.Sheet, o Options) (*Dataset, error) {
	const mostEmpty = 4 // nodes of the grid for each row
	columns := numericColumns(s)
	labelColumn := slices.IndexFunc(s.Columns, func(c sheet.Column) bool { return c.Labels && c.Text != nil })
	if !s.Named || len(s.Columns) != 3 || len(columns) != 2 || labelColumn < 0 || s.Fault(columns...) != nil {
		return nil, nil
	}
	t, numbers, x := &Samples{Axis: 1}, map[string]int{}, s.Column(columns[0])
	for _, label := range s.Columns[labelColumn].Text {
		if _, seen := numbers[label]; !seen {
			numbers[label], t.Labels = len(t.Labels), append(t.Labels, label)
		}
	}
	axis := slices.Compact(slices.Sorted(slices.Values(x)))
	size := len(axis) * len(t.Labels)
	if grid.CheckAxes([][]float64{axis}) != nil || len(t.Labels) == s.Rows || size > mostEmpty*s.Rows && size > 1<<20 {
		return nil, nil
	}
	values := s.Column(columns[1])
	if err := ApplyNaNRule(o.NaN, values, func(row int) string { return s.Place(row, columns[1]) }); err != nil {
		return nil, err
	}
	d := &Dataset{
		Names:  []string{s.Columns[labelColumn].Name, s.Columns[columns[0]].Name, s.Columns[columns[1]].Name},
		Values: slices.Repeat([]float64{math.Inf(1)}, size), HasCoordinates: true,
		Reading: Reading{Warnings: s.Warnings},
		layout:  "one row for each value of a labelled sample",
	}
	listed := make([]bool, size)
	for row, label := range s.Columns[labelColumn].Text {
		node, _ := slices.BinarySearch(axis, x[row])
		node += numbers[label] * len(axis)
		if listed[node] {
			return nil, fmt.Errorf("%s: sample %.40q has a value at %g already", s.Line(row), label, x[row])
		}
		d.Values[node], listed[node] = values[row], true
	}
	t.setAxis(d, axis)
	return d, nil
}

// numericColumns lists all but the columns of labels and those with nothing in them, not even a name.
func numericColumns(s *sheet.Sheet) (columns []int) {
	for i, c := range s.Columns {
		if !c.Labels && (!c.Empty || c.Name != "") {
			columns = append(columns, i)
		}
	}
	return columns
}

// nearlyMonotone reports whether finite numbers could be an axis, once sorted.
func nearlyMonotone(x []float64) bool {
	var up, down float64
	for i, v := range x {
		switch {
		case math.IsNaN(v - v):
			return false
		case i > 0 && v > x[i-1]:
			up++
		case i > 0 && v < x[i-1]:
			down++
		}
	}
	return len(x) > 1 && max(up, down) >= nearlyShare*float64(len(x)-1)
}

// coordinatesInFirstRow recognises a header such as "sample, site, 400, 410", which the sheet has kept as a row.
// A matrix with numbers on both borders is left to the ordinary rules.
func coordinatesInFirstRow(s *sheet.Sheet) (columns []int, coordinates []float64) {
	if s.Named && !s.NamedByComment || s.Rows < 2 {
		return nil, nil
	}
	for i, v := range s.Row(0) {
		if !math.IsNaN(v) {
			columns, coordinates = append(columns, i), append(coordinates, v)
		}
	}
	if len(columns) < 2 || columns[0] == 0 {
		return nil, nil
	}
	if sampleWords.MatchString(s.Columns[0].First) {
		return columns, coordinates
	}
	labelled, second := false, make([]float64, len(columns))
	for i := range columns[0] {
		labelled = labelled || s.Columns[i].Text != nil && math.IsNaN(s.At(1, i))
	}
	for k, i := range columns {
		second[k] = s.At(1, i)
	}
	// Beside labels, the first row might be a sample like the rest. It is not if it alone rises or falls throughout.
	standsOut := startsWithNumericHeader(s) || len(columns) > 2 && !nearlyMonotone(second)
	if labelled && standsOut && nearlyMonotone(coordinates) {
		return columns, coordinates
	}
	return nil, nil
}

// coordinatesInNames recognises a header whose names differ only in a number, such as "id, R400, R410, R420".
func coordinatesInNames(s *sheet.Sheet) (columns []int, coordinates []float64) {
	numeric := numericColumns(s)
	if !s.Named || len(numeric) == 0 {
		return nil, nil
	}
	pattern := func(name string) (affixes string, number float64) {
		parts := numberInName.FindStringSubmatch(name)
		if parts == nil {
			return "", 0
		}
		number, _ = strconv.ParseFloat(strings.Replace(parts[2], ",", ".", 1), 64) // too large a one is +Inf
		return parts[1] + "0" + parts[3], number
	}
	common, _ := pattern(s.Columns[numeric[len(numeric)/2]].Name)
	for _, i := range numeric {
		if affixes, number := pattern(s.Columns[i].Name); common != "" && affixes == common {
			columns, coordinates = append(columns, i), append(coordinates, number)
		}
	}
	if !nearlyMonotone(coordinates) {
		return nil, nil
	}
	first := s.Columns[0]
	// "nm, leaf1, leaf2, leaf3" has samples in its columns, and "phase, x1, x2, x3, G" is a table of points.
	labelled := first.Labels || sampleWords.MatchString(first.Name) || columns[0] == 0 ||
		common == "0" && columns[0] > 1 || isNameless(first.Name) && columns[0] == 1 && startsWithRowNumbers(s)
	toTheEnd := columns[len(columns)-1] == numeric[len(numeric)-1] || len(columns) > 2*grid.MaxDims
	if labelled && (common == "0" || len(columns) >= leastAffixed && toTheEnd) {
		return columns, coordinates
	}
	return nil, nil
}

// sampleColumns recognises named columns of which the first is an axis, and returns them. In a table with one row
// for each node of a grid, the first column would repeat itself.
func sampleColumns(s *sheet.Sheet) []int {
	columns := numericColumns(s)
	if s.Named && len(columns) > 0 && columns[0] == 0 && isNameless(s.Columns[0].Name) && startsWithRowNumbers(s) {
		columns = columns[1:]
	}
	if !s.Named || len(columns) < 3 || strings.EqualFold(s.Columns[columns[1]].Name, "y") && len(columns) == 3 &&
		strings.EqualFold(s.Columns[columns[2]].Name, "f") {
		return nil
	}
	x := s.Column(columns[0])
	distinct := len(slices.Compact(slices.Sorted(slices.Values(x))))
	if !nearlyMonotone(x) || float64(distinct) < nearlyShare*float64(len(x)) {
		return nil
	}
	return columns
}

// samplesInRows takes the values from some columns, which have the given coordinates or none.
func samplesInRows(s *sheet.Sheet, columns []int, coordinates []float64, o Options) (*Dataset, error) {
	t := &Samples{Axis: 1, others: otherColumns(s, columns)}
	d := &Dataset{Names: []string{"sample", "y", "f"}, HasCoordinates: coordinates != nil}
	d.layout = "a sample in each row, with the coordinates in the header"
	if coordinates == nil {
		axes, err := DomainAxes([]int{len(columns)}, o.Domain[max(len(o.Domain)-1, 0):])
		if err != nil {
			return nil, err
		}
		coordinates, d.layout = axes[0], "a sample in each row, and no header"
		if monotone(s.Row(0)[columns[0]:]) {
			d.warnf("the first row is read as a sample; if it holds the coordinates, start it with the word \"sample\"")
		}
	}
	for k, i := range columns {
		if math.IsInf(coordinates[k], 0) {
			return nil, fmt.Errorf("column %d is headed %.40q; coordinates must be finite",
				s.Columns[i].Number, s.Columns[i].Name)
		}
		if d.HasCoordinates {
			t.headers = append(t.headers, s.Columns[i].Name)
		}
	}
	for k, other := range t.others {
		if k > 0 && !other.isText() && !sampleWords.MatchString(other.Name) {
			d.warnf("the column %.40q has numbers, and no coordinate for a name, so it is carried along as it is",
				other.Name)
		}
	}
	t.Labels = rowLabels(s, t.others)
	if len(t.others) > 0 && s.Named && !isNameless(t.others[0].Name) {
		d.Names[0] = t.others[0].Name
	}
	t.setAxis(d, coordinates)
	return d, t.fill(d, s, columns, o, func(node int) (row, column int) {
		return node / len(columns), columns[t.order[node%len(columns)]]
	})
}

// samplesInColumns takes the coordinates from one column, and the values from others.
func samplesInColumns(s *sheet.Sheet, first int, columns []int, o Options) (*Dataset, error) {
	t := &Samples{Axis: 0, others: otherColumns(s, append([]int{first}, columns...))}
	d := &Dataset{Names: []string{cmp.Or(s.Columns[first].Name, "x"), "sample", "f"}, HasCoordinates: true}
	d.layout = fmt.Sprintf("a sample in each column, with the coordinates in column %d", s.Columns[first].Number)
	for _, i := range columns {
		t.Labels = append(t.Labels, columnName(s, i))
	}
	t.setAxis(d, s.Column(first))
	return d, t.fill(d, s, columns, o, func(node int) (row, column int) {
		return t.order[node/len(columns)], columns[node%len(columns)]
	})
}

func otherColumns(s *sheet.Sheet, used []int) (others []Field) {
	isUsed := make([]bool, len(s.Columns))
	for _, i := range used {
		isUsed[i] = true
	}
	for i, c := range s.Columns {
		switch {
		case isUsed[i] || c.Empty && c.Name == "":
		case c.Text != nil:
			others = append(others, Field{Name: c.Name, Data: c.Text})
		default:
			others = append(others, Field{Name: c.Name, Data: s.Column(i), Blank: true})
		}
	}
	return others
}

// rowLabels takes the first column that has a name or text, and otherwise numbers the rows from 1.
func rowLabels(s *sheet.Sheet, others []Field) []string {
	numbers := grid.Linspace(1, float64(s.Rows), s.Rows)
	for _, column := range others {
		if column.isText() {
			return column.Data.([]string)
		}
		if !isNameless(column.Name) {
			numbers = column.Data.([]float64)
			break
		}
	}
	labels := make([]string, s.Rows)
	for row, number := range numbers {
		labels[row] = string(appendNumber(nil, number))
	}
	return labels
}

func (t *Samples) setAxis(d *Dataset, coordinates []float64) {
	var reordered bool
	t.coordinates = coordinates
	t.axis, t.order, reordered = grid.Order(coordinates)
	if reordered {
		d.warnf("its coordinates are out of order or repeated, so they are sorted; " +
			"a table that is written has them as the input does")
	}
	d.Samples, d.Axes = t, make([][]float64, 2)
	d.Axes[t.Axis] = slices.Clone(t.axis)
	d.Axes[1-t.Axis] = grid.Linspace(0, float64(len(t.Labels)-1), len(t.Labels))
}

// fill copies the values. cell says where a node stands in the sheet.
func (t *Samples) fill(
	d *Dataset, s *sheet.Sheet, columns []int, o Options, cell func(node int) (row, column int),
) error {
	if err := s.Fault(columns...); err != nil {
		return err
	}
	d.Warnings = slices.Concat(s.Warnings, d.Warnings)
	d.Values = make([]float64, len(t.axis)*len(t.Labels))
	for node := range d.Values {
		d.Values[node] = s.At(cell(node))
	}
	return ApplyNaNRule(o.NaN, d.Values, func(node int) string { return s.Place(cell(node)) })
}
