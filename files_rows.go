package fenchel

import (
	"context"
	"io"

	"example.org/fenchel/internal/files/format"
)

// Rows is a table as its file has it: every row and every column, text included.
type Rows struct {
	// Columns are in the order of the file, or those of ReadOptions.Columns in that order.
	Columns []Column
	// Named is set if the file has a header. That may be numbers, as in "sample, 400, 410, 420".
	Named   bool
	Reading Reading

	rows *format.Rows
}

// Column is one column of Rows.
type Column struct {
	// Name is the header, or "column 3" and so on if there is none.
	Name string
	// Number is the position in the file, from 1.
	Number int
	// Values has NaN for text and for empty cells.
	Values []float64
	// Text has every cell as it is written. It is nil if all are numbers or empty.
	Text []string
	// Labels is set if most cells are text.
	Labels bool
	// Counter is set if the column only numbers the rows.
	Counter bool
	// Fault names the first cell that is not a number. It matters only to a caller that needs numbers here.
	Fault error
}

// ReadRowsFile reads a table from a file of any format that ReadFile takes, and gives its columns no meaning.
func ReadRowsFile(ctx context.Context, path string, options ReadOptions) (*Rows, error) {
	return fromPath(ctx, path, options, ReadRows)
}

// ReadRows is ReadRowsFile for a stream.
func ReadRows(ctx context.Context, r io.Reader, options ReadOptions) (*Rows, error) {
	rows, err := format.ReadRows(ctx, r, options.internal())
	if err != nil {
		return nil, err
	}
	out := &Rows{Named: rows.Named, Reading: Reading(rows.Reading), rows: rows}
	for _, column := range rows.Columns {
		out.Columns = append(out.Columns, Column(column))
	}
	return out, nil
}

// Len returns the number of rows.
func (r *Rows) Len() int { return r.rows.Len() }

// Place names a cell for a message, such as "line 7, column 2". Both indices count from 0.
func (r *Rows) Place(row, column int) string { return r.rows.Place(row, column) }

// Find returns the index in Columns of a name, or of a position in the file that counts from 1.
// Like ReadOptions.Columns it lets case and a unit in brackets pass.
func (r *Rows) Find(name string) (int, error) { return r.rows.Find(name) }

// Field returns the column for WriteTable: its text if it has any, and otherwise its numbers.
func (c Column) Field() Field {
	if c.Text != nil {
		return Field{Name: c.Name, Data: c.Text}
	}
	return Field{Name: c.Name, Data: c.Values}
}
