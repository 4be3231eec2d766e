// Package sheet turns delimited text into a rectangle of numbers. It works out how the
// text is written, and not what the numbers mean. Parse takes these steps:
//
//  1. The text becomes UTF-8 with one kind of line end (encoding.go).
//  2. A sample of lines tells the separator and the decimal mark (dialect.go).
//  3. Titles, comments and the header are told from the first row of data (top.go, numbering.go).
//  4. Threads parse blocks of rows (body.go): they cut cells (cells.go), and read plain
//     numbers fast (number.go) and other spellings with care (spelling.go).
package sheet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/sys/memory"
)

// Options overrides what Parse would work out.
type Options struct {
	Separator byte // ' ' stands for any run of blanks
	Decimal   byte
	Encoding  string
	Threads   int
}

// Sheet is a rectangle of numbers. Empty cells and text are NaN.
type Sheet struct {
	Rows    int
	Columns []Column
	Cells   []float64 // row-major
	Lines   []int32   // the line of each row, from 1; nil if rows are not lines
	// Named is set if the columns have names, and NamedByComment if these come from a
	// comment, which might be a mere remark.
	Named, NamedByComment bool
	// OpenCorner is set if the first row starts with a label or an empty cell, where the others have a number.
	OpenCorner  bool
	Corner      string   // the label there
	CornerFault error    // why the first row will not do as values
	Comments    []string // those above the data, with their markers
	EmptyRows   int      // how many were skipped between rows of data
	EmptyEdges  bool     // rows or columns of empty cells were dropped around the data
	Numbering   Numbering
	Notes       []advice.Message // how the text was read
	Warnings    []advice.Message
}

// The options that messages name.
var (
	optionEncoding = advice.Named("Encoding")
	decimalPoint   = advice.Named("Decimal").To("point")
	decimalComma   = advice.Named("Decimal").To("comma")
)

// Notef adds to the account of how the text was read.
func (s *Sheet) Notef(format string, args ...any) {
	s.Notes = append(s.Notes, advice.Sprintf(format, args...))
}

// Warnf adds a warning.
func (s *Sheet) Warnf(format string, args ...any) {
	s.Warnings = append(s.Warnings, advice.Sprintf(format, args...))
}

// Column describes one column of a Sheet.
type Column struct {
	Name   string
	Number int  // its position in the file, from 1
	Empty  bool // no row has anything in it
	Labels bool // most rows have text in it
	// Fault describes the first cell that is not a number. It matters only if the column is used.
	Fault     error
	FaultLine int
}

// At returns one cell.
func (s *Sheet) At(row, column int) float64 { return s.Cells[row*len(s.Columns)+column] }

// Column returns a copy of one column.
func (s *Sheet) Column(column int) []float64 {
	values := memory.Floats(s.Rows)
	for row := range values {
		values[row] = s.At(row, column)
	}
	return values
}

// Row returns a view of one row.
func (s *Sheet) Row(row int) []float64 { return s.Cells[row*len(s.Columns):][:len(s.Columns)] }

// Line names a row for a message: "line 7", or "row 7" if there are no lines.
func (s *Sheet) Line(row int) string {
	if s.Lines == nil {
		return fmt.Sprintf("row %d", row+1)
	}
	return fmt.Sprintf("line %d", s.Lines[row])
}

// Place names a cell for a message.
func (s *Sheet) Place(row, column int) string {
	return fmt.Sprintf("%s, column %d", s.Line(row), s.Columns[column].Number)
}

// Fault returns the earliest fault in the given columns, or in any column if none is given.
func (s *Sheet) Fault(columns ...int) error {
	var first Column
	for i, c := range s.Columns {
		if c.Fault != nil && (first.Fault == nil || c.FaultLine < first.FaultLine) &&
			(columns == nil || slices.Contains(columns, i)) {
			first = c
		}
	}
	return first.Fault
}

// Keep drops every column but the given ones, which are in ascending order.
func (s *Sheet) Keep(columns []int) {
	if len(columns) == len(s.Columns) {
		return
	}
	cells, kept := s.Cells[:0], make([]Column, len(columns))
	for row := range s.Rows {
		for _, column := range columns {
			cells = append(cells, s.At(row, column))
		}
	}
	for i, column := range columns {
		kept[i] = s.Columns[column]
	}
	s.Cells, s.Columns = cells, kept
}

var errNoNumbers = errors.New("there are no numbers in it")

// Parse reads text, which it may overwrite.
func Parse(ctx context.Context, text []byte, options Options) (*Sheet, error) {
	s := &Sheet{}
	text, err := s.decode(text, options.Encoding)
	if err != nil {
		return nil, err
	}
	sample := takeSample(text)
	d, err := s.detectDialect(sample, options)
	if err != nil {
		return nil, err
	}
	top, err := findTop(text, sample, d)
	if err != nil {
		return nil, err
	}
	if err := s.parseBody(ctx, text, top, d, options.Threads); err != nil {
		return nil, err
	}
	s.Comments, s.Named, s.NamedByComment = top.comments, top.names != nil, top.namedByComment
	for i := range min(len(top.names), len(s.Columns)) {
		s.Columns[i].Name = top.names[i]
	}
	for i := range top.labels {
		s.Columns[i].Labels = true
	}
	if top.padded > len(s.Columns) && d.separator != ' ' {
		s.Notef("empty cells at the end of every row dropped")
	}
	if top.titles > 0 {
		s.Notef("%d %s of text skipped at the top", top.titles, plural(top.titles, "line"))
	}
	if top.doubt != "" {
		s.Warnf("%s", top.doubt)
	}
	s.trimMargins()
	s.EmptyEdges = top.emptyCells || top.padded > len(s.Columns) && d.separator != ' '
	s.Numbering = findNumbering(sample, top, d)
	return s, nil
}

// trimMargins drops nameless empty columns on the left and on the right.
func (s *Sheet) trimMargins() {
	var kept []int
	end := 0
	for i, c := range s.Columns {
		used := !c.Empty || c.Name != ""
		if used || kept != nil {
			kept = append(kept, i)
		}
		if used {
			end = len(kept)
		}
	}
	s.Keep(kept[:end])
}

func plural(n int, noun string) string {
	if n == 1 {
		return noun
	}
	return noun + "s"
}

// quote shows a cell in a message.
func quote(cell []byte) string {
	if len(cell) > 40 {
		return fmt.Sprintf("%q…", strings.ToValidUTF8(string(cell[:40]), ""))
	}
	return fmt.Sprintf("%q", cell)
}
