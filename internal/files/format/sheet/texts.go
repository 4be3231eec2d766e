package sheet

import (
	"bytes"
	"slices"
	"strings"

	"example.org/fenchel/internal/sys/memory"
)

// keepTexts passes over the rows again, for the cells of the first row and of the columns that hold text.
func (s *Sheet) keepTexts(text []byte, t *top, d dialect) error {
	const stringBytes = 16
	var columns []int
	for i, c := range s.Columns {
		if c.Fault != nil || s.Corner != "" && i == t.margin {
			columns = append(columns, i)
		}
	}
	need := 2*float64(len(text)) + float64(s.Rows)*float64(8*len(s.Columns)+stringBytes*len(columns))
	if err := memory.Check("the table with its text", need); err != nil {
		return err
	}
	for _, i := range columns {
		s.Columns[i].Text = make([]string, s.Rows)
	}
	var cells [][]byte
	for row, offset, number := 0, t.offset, t.line; row < s.Rows && (row == 0 || columns != nil); number++ {
		var line []byte
		line, offset = cutLine(text, offset)
		if number != int(s.Lines[row]) {
			continue
		}
		cells = slices.AppendSeq(cells[:0], d.cells(line))
		if row == 0 {
			if s.OpenCorner && len(cells) < len(s.Columns) {
				cells = slices.Insert(cells, 0, []byte{})
			}
			for i, name := range texts(cells[:min(len(cells), len(s.Columns))]) {
				s.Columns[i].First = name
			}
		}
		for _, i := range columns {
			if i < len(cells) {
				s.Columns[i].Text[row] = unguard(strings.ReplaceAll(string(cells[i]), `""`, `"`))
			}
		}
		row++
	}
	return nil
}

// unguard removes the apostrophe that keeps a spreadsheet from running text as a formula.
func unguard(text string) string {
	if rest, ok := strings.CutPrefix(text, "'"); ok && strings.IndexAny(rest, "=+-@") == 0 {
		return rest
	}
	return text
}

// joinQuotedLines turns the line breaks inside quoted cells into blanks. Each break comes back
// as an empty line after its row, so that later rows keep their line numbers.
func joinQuotedLines(text []byte) []byte {
	var joined []byte
	copied := 0
	for offset := 0; offset < len(text); {
		at := bytes.IndexByte(text[offset:], '"')
		if at < 0 {
			break
		}
		start := offset + bytes.LastIndexByte(text[offset:offset+at], '\n') + 1
		var row []byte
		row, offset = cutQuotedLine(text, start)
		if bytes.IndexByte(row, '\n') < 0 {
			continue
		}
		joined = append(joined, text[copied:start]...)
		for part := range bytes.Lines(row) {
			joined = append(append(joined, bytes.TrimRight(part, "\r\n")...), ' ')
		}
		joined = append(joined, bytes.Repeat([]byte{'\n'}, bytes.Count(row, []byte{'\n'}))...)
		copied = start + len(row)
	}
	if joined == nil {
		return text
	}
	return append(joined, text[copied:]...)
}

// cutQuotedLine is cutLine, but goes on over line breaks inside a quoted cell.
func cutQuotedLine(text []byte, offset int) (line []byte, next int) {
	const mostBreaks = 8
	line, next = cutLine(text, offset)
	if bytes.Count(line, []byte{'"'})%2 == 0 || isComment(line) || !opensCell(line) {
		return line, next
	}
	for end, breaks := next, 0; breaks < mostBreaks && end < len(text); breaks++ {
		var part []byte
		part, end = cutLine(text, end)
		if bytes.Count(part, []byte{'"'})%2 == 1 {
			return bytes.TrimSuffix(text[offset:end], []byte{'\n'}), end
		}
	}
	return line, next
}

// opensCell reports that the quote which a line leaves open starts a cell, unlike the one in 5" disk.
func opensCell(line []byte) bool {
	open := bytes.LastIndexByte(line, '"')
	for open > 1 && line[open-1] == '"' && bytes.IndexByte(line[:open-1], '"') >= 0 { // two stand for one
		open = bytes.LastIndexByte(line[:open-1], '"')
	}
	return open == 0 || bytes.IndexByte([]byte(",;|\t "), line[open-1]) >= 0
}
