package fenchel

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/files/heading"
)

// CloudOptions says which columns of a table hold points. Each is given by its name or its number from 1.
type CloudOptions struct {
	// Columns lists the coordinates and then the value. By default the value is the first column with a name such
	// as f, value or energy, or else the last, and the coordinates are the numeric columns before it.
	Columns []string
	// Phases is either one column of labels, or several columns of values; Columns then lists only the coordinates.
	// By default it is a column with a name such as phase, or columns with names such as G_melt and G_crystal.
	Phases []string
	// NaN may be NaNOutside, which takes an empty value for +Inf. Among several columns of values, an empty cell
	// always means that the phase does not exist there.
	NaN NaNRule
}

// Cloud is the points of a table, ready for [Engine.EnvelopePoints]. It has a point for each row, in order.
// With several columns of values, it has those for one column after those for another.
type Cloud struct {
	Coordinates [][]float64
	Values      []float64
	// Phases and Labels are nil, or have a text for each point.
	Phases, Labels []string
	// Names has those of the coordinates, and then that of the value.
	Names []string
	// ValueColumns has the names of the one or more columns of values, and Unused those of the other numbers.
	ValueColumns, Unused []string
	Description          string
}

// Phase returns the phase of a point, or "" if there are none.
func (c *Cloud) Phase(point int) string {
	if c.Phases == nil {
		return ""
	}
	return c.Phases[point]
}

// cloudColumns holds indices into Rows.Columns.
type cloudColumns struct {
	coordinates, values []int
	phase               int // −1 for none
}

// Cloud finds scattered points in the table.
func (r *Rows) Cloud(options CloudOptions) (*Cloud, error) {
	columns, err := r.chooseColumns(options)
	if err != nil {
		return nil, err
	}
	if err := r.checkCloud(columns); err != nil {
		return nil, err
	}
	c, copies := &Cloud{}, len(columns.values)
	for _, k := range columns.coordinates {
		c.Coordinates = append(c.Coordinates, repeated(r.Columns[k].Values, copies))
	}
	rule := options.NaN
	if copies > 1 {
		rule = NaNOutside
	}
	for _, k := range columns.values {
		c.Values = append(c.Values, r.Columns[k].Values...)
		place := func(row int) string { return r.Place(row, k) + ": the value" }
		if err := format.ApplyNaNRule(rule, c.Values[len(c.Values)-r.Len():], place); err != nil {
			return nil, err
		}
		if copies > 1 {
			c.Phases = append(c.Phases, slices.Repeat([]string{r.Columns[k].Name}, r.Len())...)
		}
	}
	if columns.phase >= 0 {
		c.Phases = r.Columns[columns.phase].texts()
	}
	for k, column := range r.Columns {
		switch {
		case k == columns.phase || slices.Contains(columns.coordinates, k) || slices.Contains(columns.values, k):
		case column.Labels && c.Labels == nil:
			c.Labels = repeated(column.Text, copies)
		case column.isNumeric():
			c.Unused = append(c.Unused, column.Name)
		}
	}
	r.describeCloud(c, columns)
	return c, nil
}

// repeated is slices.Repeat, but does not copy for once.
func repeated[T any](s []T, times int) []T {
	if times == 1 {
		return s
	}
	return slices.Repeat(s, times)
}

// isNumeric also holds for a column of energies that was taken for labels, so that its fault is reported.
func (c Column) isNumeric() bool {
	if c.Labels && heading.IsEnergy(c.Name) {
		return true
	}
	return !c.Labels && !c.Counter && slices.ContainsFunc(c.Values, func(v float64) bool { return !math.IsNaN(v) })
}

func (c Column) texts() []string {
	if c.Text != nil {
		return c.Text
	}
	texts := make([]string, len(c.Values))
	for row, v := range c.Values {
		texts[row] = fmt.Sprint(c.Name, " ", v)
	}
	return texts
}

func (r *Rows) findAll(names []string) (columns []int, err error) {
	for _, name := range names {
		k, err := r.Find(name)
		if err != nil {
			return nil, err
		}
		columns = append(columns, k)
	}
	return columns, nil
}

func (r *Rows) namesOf(columns []int) (names []string) {
	for _, k := range columns {
		names = append(names, r.Columns[k].Name)
	}
	return names
}

func (r *Rows) chooseColumns(options CloudOptions) (cloudColumns, error) {
	given, err := r.findAll(options.Columns)
	phases, phasesErr := r.findAll(options.Phases)
	if err := errors.Join(err, phasesErr); err != nil {
		return cloudColumns{}, err
	}
	c := cloudColumns{phase: -1}
	if len(phases) == 1 {
		c.phase = phases[0]
	} else {
		c.values = phases
	}
	var numeric []int
	for k, column := range r.Columns {
		if column.isNumeric() && k != c.phase {
			numeric = append(numeric, k)
		}
	}
	switch {
	case c.values != nil:
	case given != nil:
		c.values = given[len(given)-1:]
	case numeric == nil:
		return c, errors.New("there is no column of numbers")
	default:
		c.values = r.defaultValues(numeric, c.phase < 0)
	}
	isValue := func(k int) bool { return slices.Contains(c.values, k) }
	c.coordinates = slices.DeleteFunc(slices.Clone(given), isValue)
	if given == nil {
		if first := slices.IndexFunc(numeric, isValue); first > 0 {
			numeric = numeric[:first]
		}
		c.coordinates = slices.DeleteFunc(slices.Clone(numeric), isValue)
	}
	if phases == nil && len(c.values) == 1 {
		c.phase = slices.IndexFunc(r.Columns, func(column Column) bool { return r.holdsPhases(column, c.coordinates) })
	}
	return c, nil
}

func (r *Rows) defaultValues(numeric []int, mayBeSeveral bool) []int {
	names := r.namesOf(numeric)
	var values []int
	for _, k := range heading.Curves(names) {
		values = append(values, numeric[k])
	}
	if values != nil && mayBeSeveral {
		return values
	}
	if k := heading.Value(names); k >= 0 {
		return numeric[k : k+1]
	}
	return numeric[len(numeric)-1:]
}

// holdsPhases goes by the name of a column of labels. Along a single coordinate it also takes labels that come in
// runs, one for each, if the coordinate starts again with each run.
func (r *Rows) holdsPhases(column Column, coordinates []int) bool {
	const shortestRun = 3
	if !column.Labels {
		return false
	}
	seen, start, inRuns := map[string]bool{}, 0, len(coordinates) == 1
	restarts := false
	for row, label := range column.Text {
		if row > 0 && label != column.Text[row-1] {
			inRuns = inRuns && !seen[label] && row-start >= shortestRun
			if inRuns {
				x := r.Columns[coordinates[0]].Values
				restarts = restarts || (x[row]-x[row-1])*(x[row-1]-x[start]) <= 0
			}
			start = row
		}
		seen[label] = true
		if !inRuns && !heading.IsPhase(column.Name) {
			return false
		}
	}
	if heading.IsPhase(column.Name) {
		return len(seen) > 1 && 2*len(seen) <= r.Len() // otherwise they name the rows
	}
	return restarts && r.Len()-start >= shortestRun
}

func (r *Rows) checkCloud(c cloudColumns) error {
	if dims := len(c.coordinates); dims < 1 || dims > MaxPointDims {
		return advice.Errorf("the columns give %d coordinates beside the value %s, and points have 1 to %d; "+
			"pass %s with the coordinates and then the value",
			dims, r.Columns[c.values[0]].Name, MaxPointDims, advice.Named("Columns"))
	}
	for _, k := range slices.Concat(c.coordinates, c.values) {
		if r.Columns[k].Fault != nil {
			return r.Columns[k].Fault
		}
	}
	for _, k := range c.coordinates {
		x := r.Columns[k].Values
		if row := slices.IndexFunc(x, func(v float64) bool { return !(math.Abs(v) <= math.MaxFloat64) }); row >= 0 {
			return fmt.Errorf("%s: the coordinate %s is empty or not finite", r.Place(row, k), r.Columns[k].Name)
		}
	}
	return nil
}

func (r *Rows) describeCloud(c *Cloud, columns cloudColumns) {
	c.Names, c.ValueColumns = r.namesOf(columns.coordinates), r.namesOf(columns.values)
	values := strings.Join(c.ValueColumns, ", ")
	c.Description = fmt.Sprintf("points in %d-D at %s", len(c.Names), strings.Join(c.Names, ", "))
	if len(c.ValueColumns) > 1 {
		c.Description += ", with a phase in each of " + values
		c.Names = append(c.Names, heading.Quantity(c.ValueColumns))
		return
	}
	c.Description += ", with the value " + values
	c.Names = append(c.Names, values)
	if columns.phase >= 0 {
		c.Description += " and the phase in " + r.Columns[columns.phase].Name
	}
}
