// Package sheet turns delimited text into a rectangle of numbers. It works out how the
// text is written, and not what the numbers mean. The steps are:
//
//  1. Decode makes the text UTF-8 with one kind of line end (encoding.go).
//  2. Parse picks one of several data sets (sets.go), and finds the table among settings and notes (frame.go).
//  3. A sample of lines tells the separator and the decimal mark (dialect.go).
//  4. Titles, comments and the header are told from the first row of data (top.go, numbering.go).
//  5. Threads parse blocks of rows (body.go): they cut cells (cells.go), and read plain
//     numbers fast (number.go) and other spellings with care (spelling.go).
//  6. If empty lines part several data sets, one is parsed again by itself (gnuplot.go).
//  7. Cells of text are kept if asked for (texts.go).
//
// worksheet.go holds what differs for the cells of a workbook.
package sheet

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/sys/memory"
)

// Options overrides what Parse would work out.
type Options struct {
	Decimal   byte
	Worksheet bool   // the text is a worksheet's; see worksheet.go
	Set       string // picks one of several data sets; see PickSet
	KeepText  bool   // fill Column.Text and Column.First
	Threads   int
}

// dialect is as much as the options settle.
func (o Options) dialect() dialect {
	d := dialect{decimal: o.Decimal, grouped: o.Decimal != 0, worksheet: o.Worksheet}
	if o.Worksheet {
		d.separator = '\t'
	}
	return d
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
	Set, Sets   int              // which data set this is, from 0, and how many the file has
	Notes       []advice.Message // how the text was read
	Warnings    []advice.Message

	errorCells map[[2]int]string // some of those of a worksheet, by line and column from 1
	gaps       []int             // the rows below two blank lines
}

// The options that messages name.
var (
	optionArray    = advice.Named("Array")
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
	// With Options.KeepText, Text has every cell if any is text, and First has the first in any case.
	Text  []string
	First string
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
	place := fmt.Sprintf("%s, column %d", s.Line(row), s.Columns[column].Number)
	if s.errorCells != nil {
		if cell, ok := s.errorCells[[2]int{int(s.Lines[row]), s.Columns[column].Number}]; ok {
			place += " (" + cell + ")"
		}
	}
	return place
}

// DropFirstRow removes a row that turned out to be a header.
func (s *Sheet) DropFirstRow() {
	s.Cells, s.Lines, s.Rows = s.Cells[len(s.Columns):], s.Lines[1:], s.Rows-1
	for i, c := range s.Columns {
		if c.Text != nil {
			s.Columns[i].Text = c.Text[1:]
		}
	}
}

// FirstRowAsNames makes a header of the first row. It needs Options.KeepText.
func (s *Sheet) FirstRowAsNames() {
	header := int(s.Lines[0])
	s.DropFirstRow()
	for i := range s.Columns {
		c := &s.Columns[i]
		c.Name = c.First
		if c.FaultLine == header {
			c.Fault = s.firstFault(i)
		}
		if c.Fault == nil {
			c.Text = nil
		}
	}
	s.Named, s.NamedByComment, s.OpenCorner, s.Corner, s.CornerFault = true, false, false, "", nil
}

func (s *Sheet) firstFault(column int) error {
	for row, text := range s.Columns[column].Text {
		if _, ok := word([]byte(text)); !ok && text != "" && math.IsNaN(s.At(row, column)) {
			return fmt.Errorf("%s: %s is not a number", s.Place(row, column), quote([]byte(text)))
		}
	}
	return nil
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

// Parse reads text that Decode has returned, and may overwrite it.
func Parse(ctx context.Context, text []byte, options Options) (*Sheet, error) {
	s, d := &Sheet{Sets: 1}, options.dialect()
	var err error
	if !options.Worksheet {
		text, err = s.keepOneSet(joinQuotedLines(text), options.Set)
		if err != nil {
			return nil, err
		}
	}
	sample := takeSample(text, d)
	if d.separator == 0 {
		d.separator = sample.separator(d.decimal)
	}
	table, settings := s.cutFrame(text, d)
	if settings > 0 || len(table) < len(text) {
		text, sample = table, takeSample(table, d)
	}
	d, err = s.detectDialect(sample, options)
	if err != nil {
		return nil, err
	}
	if d.worksheet && d.decimal == ',' {
		respellNumbers(text)
	}
	top, err := findTop(text, sample, d)
	if err != nil {
		return nil, err
	}
	top.titles += settings
	if err := s.parseBody(ctx, text, top, d, options.Threads); err != nil {
		return nil, err
	}
	if !options.Worksheet {
		text, err = s.parseOneSet(ctx, text, top, d, options)
		if err != nil {
			return nil, err
		}
	}
	if options.KeepText {
		if err := s.keepTexts(text, top, d); err != nil {
			return nil, err
		}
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
