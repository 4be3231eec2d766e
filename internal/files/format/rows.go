package format

import (
	"context"
	"io"
	"math"
	"slices"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/files/format/sheet"
)

// Rows is fenchel.Rows, which documents it.
type Rows struct {
	Columns []Column
	Named   bool
	Reading

	sheet *sheet.Sheet // with the same columns, and without their cells
}

// Column has the layout of fenchel.Column, which documents it.
type Column struct {
	Name    string
	Number  int
	Values  []float64
	Text    []string
	Labels  bool
	Counter bool
	Fault   error
}

// Len returns the number of rows.
func (r *Rows) Len() int { return r.sheet.Rows }

// Place names a cell for a message.
func (r *Rows) Place(row, column int) string { return r.sheet.Place(row, column) }

// Find returns the index of a column that is given by its name or its number from 1.
func (r *Rows) Find(name string) (int, error) { return pickColumn(r.sheet, name) }

// ReadRows reads every column of a table, text included, from a file of any format.
func ReadRows(ctx context.Context, r io.Reader, o Options) (*Rows, error) {
	c, err := decode(ctx, r, &request{Options: &o, keepText: true})
	if err == nil && c.mesh != nil {
		err = c.graphSheet(o)
	}
	if err != nil {
		return nil, err
	}
	s, err := c.table(ctx, o)
	if err != nil {
		return nil, err
	}
	if startsWithNumericHeader(s) {
		s.FirstRowAsNames()
	} else {
		dropDefaultLabels(s, o)
	}
	counters := countRowNumbers(s)
	columns, err := pickColumns(s, o.Columns)
	if err != nil {
		return nil, err
	}
	for i, column := range s.Columns {
		if o.Columns == nil && (!column.Empty || column.Name != "") {
			columns = append(columns, i)
		}
	}
	rows := &Rows{Named: s.Named, Reading: Reading{Warnings: append(s.Warnings, c.warnings...)}}
	var kept []sheet.Column
	for _, i := range columns {
		column := s.Columns[i]
		out := Column{
			Name: columnName(s, i), Number: column.Number, Values: s.Column(i), Text: column.Text,
			Counter: i < counters, Fault: column.Fault,
		}
		if out.Fault == nil && out.Text != nil {
			out.Fault = s.CornerFault
		}
		out.Labels = column.Labels || out.isMostlyText()
		rows.Columns, kept = append(rows.Columns, out), append(kept, column)
	}
	s.Columns, s.Cells, rows.sheet = kept, nil, s
	rows.Description = advice.Sprintf("%s of %s (%s)", count(s.Rows, "row"), count(len(kept), "column"), c.describe())
	return rows, nil
}

func (c *Column) isMostlyText() bool {
	texts, numbers := 0, 0
	for row, text := range c.Text {
		if !math.IsNaN(c.Values[row]) {
			numbers++
		} else if text != "" {
			texts++
		}
	}
	return texts > numbers
}

// countRowNumbers returns how many of the first columns only number the rows.
func countRowNumbers(s *sheet.Sheet) int {
	const rowsTried = 1000
	rows := min(s.Rows, rowsTried)
	trial := &sheet.Sheet{
		Rows: rows, Named: s.Named, Columns: s.Columns, Cells: slices.Clone(s.Cells[:rows*len(s.Columns)]),
	}
	dropRowNumbers(trial, Options{})
	return len(s.Columns) - len(trial.Columns)
}

// startsWithNumericHeader reports a first row such as "sample, 400, 410, 420", whose numbers name the columns.
func startsWithNumericHeader(s *sheet.Sheet) bool {
	if s.Named && !s.NamedByComment || s.Lines == nil || s.Rows < 2 {
		return false
	}
	row := s.Row(0)
	labels := slices.IndexFunc(row, func(v float64) bool { return !math.IsNaN(v) })
	if labels < 1 || len(row)-labels < 2 || !monotone(row[labels:]) {
		return false
	}
	if s.OpenCorner || s.Columns[0].First == "" {
		return true
	}
	// Beside labels it could be a row like the others, unless it is evenly spaced or far from them.
	numbers := row[labels:]
	var apart, together float64
	for i, v := range numbers {
		second, third := s.At(1, labels+i), s.At(min(2, s.Rows-1), labels+i)
		if !math.IsNaN(second + third) {
			apart, together = apart+math.Abs(v-second), together+math.Abs(second-third)+math.Abs(second)/10
		}
	}
	return len(numbers) > 2 && (apart > 10*together || isLattice(numbers))
}
