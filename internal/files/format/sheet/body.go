package sheet

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

// blockBytes is about how much text one thread takes at a time.
const blockBytes = 1 << 20

// block is a run of whole lines, and what was found in them.
type block struct {
	text      []byte
	firstLine int
	cells     []float64 // room for the rows; if it fills, some row is too short
	lines     []int32
	rows      int
	lastRow   int // its line

	shortest, widest rowWidth // counting empty cells at the end, and not counting them
	emptyLines       []int32
	blankLines       []int32 // the empty lines that have no separators either
	filled           []bool
	faults           map[int]fault // the first of each column
	errorCells       map[int]fault // likewise
	hashRow          fault         // the first comment that could be a row with a label such as #3
}

type rowWidth struct{ cells, line int }

type fault struct {
	line int
	cell []byte
}

// parseBody fills the cells and columns from the rows of data.
func (s *Sheet) parseBody(ctx context.Context, text []byte, t *top, d dialect, threads int) error {
	first, next := cutLine(text, t.offset)
	corner := s.findCorner(first, text[next:], t, d)
	width := t.width
	for {
		blocks := cutBlocks(text[next:], t.line+1, corner)
		if err := s.allocate(blocks, width, len(text)); err != nil {
			return err
		}
		parallel.For(threads, len(blocks), 1, func(_, i, _ int) {
			if ctx.Err() == nil {
				blocks[i].parse(d, width)
			}
		})
		if err := ctx.Err(); err != nil {
			return err
		}
		shortest := slices.MinFunc(blocks, func(a, b *block) int {
			return a.shortest.cells - b.shortest.cells
		}).shortest
		widest := slices.MaxFunc(blocks, func(a, b *block) int { return a.widest.cells - b.widest.cells }).widest
		if shortest.cells < widest.cells {
			return raggedError(shortest, widest, t, lastRow(blocks))
		}
		if widest.cells <= width {
			s.gather(blocks, width, t.margin, d)
			s.gaps = s.findGaps(blocks)
			s.warnOfOddCells(blocks, t)
			return nil
		}
		width = widest.cells // the last columns were empty in most rows
	}
}

// findCorner sets OpenCorner and returns the first row. Where blanks are the separator
// an empty corner is invisible, so it gets an empty cell.
func (s *Sheet) findCorner(first, rest []byte, t *top, d dialect) []byte {
	cells := d.split(first)
	if t.width-t.margin < 3 || len(cells) <= t.margin || t.names != nil && !t.namedByComment {
		return first
	}
	var below [][]byte
	for line := range bytes.Lines(rest) {
		line = bytes.TrimSuffix(line, []byte{'\n'})
		if !isEmpty(line) && !d.isComment(line) {
			below = d.split(line)
			break
		}
	}
	if len(below) <= t.margin || !d.isNumber(below[t.margin]) && !looksNumeric(below[t.margin]) {
		return first
	}
	short := len(cells) == t.width-1 && len(below) == t.width && d.separator == ' '
	s.OpenCorner = short || len(cells[t.margin]) == 0 || d.isLabel(cells[t.margin])
	if short {
		s.CornerFault = fmt.Errorf("line %d: the row has %d cells, and the next has %d; "+
			"if it is not data, put a # before it", t.line, len(cells), len(below))
		return append([]byte(`"" `), first...)
	}
	return first
}

// lastRow returns the line of the last row.
func lastRow(blocks []*block) (line int) {
	for _, b := range blocks {
		line = max(line, b.lastRow)
	}
	return line
}

func raggedError(shortest, widest rowWidth, t *top, lastRow int) error {
	odd, other := shortest, widest
	if shortest.cells == t.width {
		odd, other = widest, shortest
	}
	cause := "the row is damaged, or it is not data and needs a # before it, or the file holds several tables"
	if odd.line == lastRow && odd.cells < other.cells {
		cause = "the file is truncated, or the row is not data and needs a # before it"
	}
	return fmt.Errorf("line %d, column %d: the row has %d %s, and line %d has %d; %s",
		odd.line, min(odd.cells, other.cells)+1, odd.cells, plural(odd.cells, "cell"), other.line, other.cells, cause)
}

// cutBlocks puts the first row in a block of its own, and cuts the rest at line ends.
func cutBlocks(text []byte, line int, first []byte) []*block {
	blocks := []*block{{text: first, firstLine: line - 1}}
	for len(text) > 0 {
		_, end := cutLine(text, min(blockBytes, len(text)))
		blocks = append(blocks, &block{text: text[:end], firstLine: line})
		text, line = text[end:], line+bytes.Count(text[:end], []byte{'\n'})
	}
	return blocks
}

// allocate gives each block its part of the cells. A row takes a line, and a byte for
// each cell, which keeps the room linear in the text.
func (s *Sheet) allocate(blocks []*block, width, textSize int) error {
	room, total := make([]int, len(blocks)), 0
	for i, b := range blocks {
		room[i] = 1 + min(bytes.Count(b.text, []byte{'\n'}), len(b.text)/width)
		total += room[i]
	}
	need := float64(textSize) + float64(total)*float64(8*width+4)
	if err := memory.Check(fmt.Sprintf("a table of %d rows and %d columns", total, width), need); err != nil {
		return err
	}
	s.Cells, s.Lines = memory.Floats(total*width), memory.Of[int32](total)
	row := 0
	for i, b := range blocks {
		b.cells, b.lines = s.Cells[row*width:][:room[i]*width], s.Lines[row:][:room[i]]
		row += room[i]
	}
	return nil
}

func (b *block) parse(d dialect, width int) {
	b.shortest.cells, b.filled = math.MaxInt, make([]bool, width)
	b.faults, b.errorCells = map[int]fault{}, map[int]fault{}
	for offset, number := 0, b.firstLine; offset < len(b.text); number++ {
		var line []byte
		line, offset = cutLine(b.text, offset)
		if start := d.skipBlanks(line, 0); start == len(line) || line[start] != '-' && !isDigit(line[start]) {
			if isEmpty(line) {
				b.emptyLines = append(b.emptyLines, int32(number))
				if len(bytes.Trim(line, " \r")) == 0 {
					b.blankLines = append(b.blankLines, int32(number))
				}
				continue
			}
			if d.isComment(line) {
				if b.hashRow.cell == nil && d.couldBeRow(line, width) {
					b.hashRow = fault{number, line}
				}
				continue
			}
		}
		var row []float64
		if b.rows < len(b.lines) {
			row, b.lines[b.rows] = b.cells[b.rows*width:][:width], int32(number)
			b.rows++
		}
		b.lastRow = number
		cells, used := b.parseRow(d, line, number, row)
		if cells < b.shortest.cells {
			b.shortest = rowWidth{cells, number}
		}
		if used > b.widest.cells {
			b.widest = rowWidth{used, number}
		}
	}
}

// couldBeRow reports a comment that would be a row with numbers, if its first character were part of a label.
func (d dialect) couldBeRow(comment []byte, width int) bool {
	comment = trim(comment)
	if len(comment) < 2 || d.isBlank(comment[1]) {
		return false
	}
	cells := d.split(comment[1:])
	return len(cells) == width && slices.ContainsFunc(cells[1:], d.isNumber)
}

// warnOfOddCells speaks of a worksheet's error cells, and of a comment that looks like a row.
func (s *Sheet) warnOfOddCells(blocks []*block, t *top) {
	var hashRow fault
	for _, b := range blocks {
		for _, column := range slices.Sorted(maps.Keys(b.errorCells)) {
			f := b.errorCells[column]
			if s.errorCells == nil {
				s.errorCells = map[[2]int]string{}
				s.Warnf("line %d, column %d is %s; error cells count as NaN", f.line, column+1, f.cell)
			}
			s.errorCells[[2]int{f.line, column + 1}] = string(f.cell)
		}
		if hashRow.cell == nil {
			hashRow = b.hashRow
		}
	}
	if hashRow.cell != nil && t.labels[0] {
		s.Warnf("line %d, %s, was taken for a comment; if it is a row, put its label in double quotes "+
			"(a blank after the first character silences this)", hashRow.line, quote(trim(hashRow.cell)))
	}
}

// parseRow stores as many cells as fit in row. It returns the number of
// cells, with and without the empty ones at the end.
func (b *block) parseRow(d dialect, line []byte, number int, row []float64) (cells, used int) {
	for i := 0; i <= len(line); cells++ {
		i = d.skipBlanks(line, i)
		v, length := scanNumber(line[i:], d.decimal)
		if length == 0 {
			v, length = scanCommonCell(line[i:], d.decimal)
		}
		next, ok := i+length+1, true
		if next <= len(line) && (line[next-1] != d.separator || d.separator == ' ') {
			next, ok = d.endCell(line, i+length)
		}
		if length == 0 || !ok {
			var cell []byte
			cell, next = d.cell(line, i)
			if cell == nil {
				break
			}
			v, ok = d.number(cell)
			if !ok {
				v = math.NaN()
				faults := b.faults
				if d.isErrorCell(cell) {
					faults = b.errorCells
				}
				if _, known := faults[cells]; !known && len(cell) > 0 && cells < len(row) {
					faults[cells] = fault{number, cell}
				}
			}
			length = len(cell)
		}
		if length > 0 {
			used = cells + 1
		}
		if cells < len(row) {
			row[cells] = v
			b.filled[cells] = b.filled[cells] || length > 0
		}
		i = next
	}
	for k := cells; k < len(row); k++ {
		row[k] = math.NaN()
	}
	return cells, used
}

// scanCommonCell is a short cut for the commonest cells that are not plain numbers.
func scanCommonCell(text []byte, decimal byte) (v float64, length int) {
	if bytes.HasPrefix(text, []byte("inf")) {
		return math.Inf(1), 3
	}
	if len(text) > 2 && text[0] == '"' {
		if v, n := scanNumber(text[1:], decimal); n > 0 && n+1 < len(text) && text[n+1] == '"' {
			return v, n + 2
		}
	}
	return 0, 0
}

// gather closes the gaps between the blocks' rows, and merges their findings.
func (s *Sheet) gather(blocks []*block, width, margin int, d dialect) {
	s.Columns = make([]Column, width)
	for i := range s.Columns {
		s.Columns[i] = Column{Number: i + 1, Empty: true}
	}
	for k, b := range blocks {
		copy(s.Cells[s.Rows*width:], b.cells[:b.rows*width])
		s.Rows += copy(s.Lines[s.Rows:], b.lines[:b.rows])
		for i := range s.Columns {
			c := &s.Columns[i]
			f, faulty := b.faults[i]
			if faulty && k == 0 && s.OpenCorner && i == margin {
				s.Corner, s.CornerFault = string(f.cell), d.explain(f, i)
			} else if faulty && c.Fault == nil {
				c.Fault, c.FaultLine = d.explain(f, i), f.line
			}
			c.Empty = c.Empty && !b.filled[i]
		}
	}
	s.Cells, s.Lines = s.Cells[:s.Rows*width], s.Lines[:s.Rows]
	for _, b := range blocks {
		between, _ := slices.BinarySearch(b.emptyLines, s.Lines[s.Rows-1])
		s.EmptyRows += between
	}
}

func (d dialect) explain(f fault, column int) error {
	cause := "is not a number"
	switch {
	case dialect{separator: d.separator, decimal: d.decimal, grouped: true}.isNumber(f.cell),
		dialect{separator: d.separator, decimal: '.' + ',' - d.decimal, grouped: true}.isNumber(f.cell):
		return advice.Errorf("line %d, column %d: %s does not go with %q as the decimal mark; "+
			"correct it, or pass %s or %s",
			f.line, column+1, quote(f.cell), string(rune(d.decimal)), decimalPoint, decimalComma)
	case string(f.cell) == Uncalculated:
		return fmt.Errorf("line %d, column %d: %w", f.line, column+1, errUncalculated)
	case len(bytes.Trim(f.cell, "*")) == 0:
		cause = "is Fortran's sign for a number too wide for its field"
	case overflows(f.cell):
		cause = "is beyond the range of float64; write inf for outside the domain"
	}
	return fmt.Errorf("line %d, column %d: %s %s", f.line, column+1, quote(f.cell), cause)
}

func overflows(cell []byte) bool {
	_, err := strconv.ParseFloat(string(cell), 64)
	return errors.Is(err, strconv.ErrRange)
}
