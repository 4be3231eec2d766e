package sheet

import (
	"bytes"
	"iter"
)

// dialect is how a file writes its cells.
type dialect struct {
	separator byte // ' ' stands for any run of blanks
	decimal   byte
	grouped   bool // the other of point and comma stands between thousands
	worksheet bool // see worksheet.go
}

func (d dialect) isBlank(c byte) bool {
	return c == ' ' || c == '\r' || c == '\f' || c == '\t' && d.separator != '\t'
}

func (d dialect) skipBlanks(line []byte, i int) int {
	for i < len(line) && d.isBlank(line[i]) {
		i++
	}
	return i
}

// endCell moves from the end of a cell's contents to the start of the next cell, or
// past len(line) after the last. ok is false if more contents follow instead.
func (d dialect) endCell(line []byte, end int) (next int, ok bool) {
	i := d.skipBlanks(line, end)
	switch {
	case i == len(line):
		return i + 1, true
	case d.separator == ' ':
		return i, i > end
	}
	return i + 1, line[i] == d.separator
}

// cell returns the cell that starts at i, without blanks and quotes around it, and
// the start of the next. A comment in the cell's place gives nil.
func (d dialect) cell(line []byte, i int) (cell []byte, next int) {
	i = d.skipBlanks(line, i)
	if startsRemark(line[i:]) {
		return nil, len(line) + 1
	}
	if end := closingQuote(line, i); end > 0 {
		if next, ok := d.endCell(line, end+1); ok {
			return trim(line[i+1 : end]), next
		}
	}
	end := i
	for end < len(line) && line[end] != d.separator && (d.separator != ' ' || !d.isBlank(line[end])) {
		if end > i && end < i+100 && d.isBlank(line[end-1]) && startsRemark(line[end:]) &&
			d.isNumber(trim(line[i:end])) {
			return trim(line[i:end]), len(line) + 1
		}
		end++
	}
	next, _ = d.endCell(line, end)
	return trim(line[i:end]), next
}

// startsRemark reports a comment that ends a row. A % there may be a unit.
func startsRemark(text []byte) bool {
	if len(text) > 0 && text[0] == '#' {
		return !isSpreadsheetError(text)
	}
	return len(text) > 2 && (string(text[:2]) == "! " || string(text[:2]) == "//")
}

func (d dialect) isNumber(cell []byte) bool {
	_, ok := d.number(cell)
	return ok
}

// trim is bytes.TrimSpace that never returns nil.
func trim(cell []byte) []byte {
	if trimmed := bytes.TrimSpace(cell); trimmed != nil {
		return trimmed
	}
	return []byte{}
}

// closingQuote returns the position of the quote that matches one at i, or 0. Two quotes in a row stand for one.
func closingQuote(line []byte, i int) int {
	if i >= len(line) || line[i] != '"' && line[i] != '\'' {
		return 0
	}
	const longest = 4096 // which keeps a line of stray quotes linear
	for end := i + 1; end < min(len(line), i+longest); end++ {
		if line[end] == line[i] {
			if end+1 == len(line) || line[end+1] != line[i] {
				return end
			}
			end++
		}
	}
	return 0
}

// cells yields the cells of a line.
func (d dialect) cells(line []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for i := 0; i <= len(line); {
			var cell []byte
			cell, i = d.cell(line, i)
			if cell == nil || !yield(cell) {
				return
			}
		}
	}
}

// split returns the cells of a line, up to the last that is not empty.
func (d dialect) split(line []byte) [][]byte {
	var cells [][]byte
	used := 0
	for cell := range d.cells(line) {
		cells = append(cells, cell)
		if len(cell) > 0 {
			used = len(cells)
		}
	}
	return cells[:used]
}

// countCells includes the empty cells at the end.
func (d dialect) countCells(line []byte) (cells int) {
	for range d.cells(line) {
		cells++
	}
	return cells
}

var spreadsheetErrors = []string{
	"#N/A", "#NUM!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NULL!", "#SPILL!", "#CALC!", "#FIELD!",
	"#BLOCKED!", "#CONNECT!", "#BUSY!", "#UNKNOWN!", "#PYTHON!", "#GETTING_DATA", "#ERROR!", Uncalculated,
}

// isSpreadsheetError reports a value such as #N/A or #DIV/0!, which is no comment.
func isSpreadsheetError(text []byte) bool {
	if len(text) == 0 || text[0] != '#' {
		return false
	}
	for _, name := range spreadsheetErrors {
		if bytes.HasPrefix(text, []byte(name)) {
			return true
		}
	}
	return false
}

func (d dialect) isComment(line []byte) bool { return !d.worksheet && isComment(line) }

// isComment also knows the directives of .xvg files, comments that a
// spreadsheet has quoted, and the fence around pasted text.
func isComment(line []byte) bool {
	line = bytes.TrimLeft(line, " \t")
	if len(line) > 1 && line[0] == '"' && line[1] == '#' {
		if end := closingQuote(line, 0); end > 0 && bytes.ContainsAny(line[end:], "0123456789") {
			return false // a label such as "#3", with its numbers
		}
		line = line[1:]
	}
	if len(line) == 0 || isDigit(line[0]) {
		return false
	}
	return bytes.IndexByte([]byte("#%!@&"), line[0]) >= 0 && !isSpreadsheetError(line) ||
		bytes.HasPrefix(line, []byte("//")) || bytes.HasPrefix(line, []byte("```"))
}

// isEmpty reports a line with nothing in any cell, whatever the separator.
func isEmpty(line []byte) bool { return len(bytes.TrimLeft(line, " \t\r\f,;|\"")) == 0 }

// cutLine returns the line that starts at offset, and the start of the next.
func cutLine(text []byte, offset int) (line []byte, next int) {
	if n := bytes.IndexByte(text[offset:], '\n'); n >= 0 {
		return text[offset : offset+n], offset + n + 1
	}
	return text[offset:], len(text)
}
