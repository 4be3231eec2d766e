package sheet

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// Instruments put settings above their table and notes below it, and either may hold numbers. The
// table is the longest run of lines that look alike. What stands around it is skipped only where it
// cannot be rows of that table, so that a damaged row is still reported and never dropped.

const (
	// So much at each end of a text is searched for the ends of the table.
	frameLines, frameBytes = 1000, 64 << 10
	// So many like lines of numbers could be a table, and so many plainly are one.
	shortestTable, plainTable = 3, 8
)

// frameLine is a line that is neither empty nor a comment.
type frameLine struct {
	start, end int
	cells      [][]byte // from the first that is not empty to the last
	// pattern has a t for each cell of text and an n for the others, from the line's start.
	pattern string
	padded  int  // the number of cells, with the empty ones at the end
	numbers int  // cells that are numbers, or meant as such
	setOff  bool // an empty line or a comment stands above
}

func (l *frameLine) startsWithText() bool { return l.pattern[len(l.pattern)-len(l.cells)] == 't' }

// isSetting reports a name and one number, such as "Scan rate, 10".
func (l *frameLine) isSetting() bool { return l.startsWithText() && l.numbers == 1 }

// frame is the lines at both ends of a text, with the table among them.
type frame struct {
	text       []byte
	lines      []frameLine
	first, end int        // the longest run of like lines
	model      *frameLine // one of them
}

// cutFrame blanks the settings above the table, and returns the text without the notes below it.
// skipped counts the lines at the top.
func (s *Sheet) cutFrame(text []byte, d dialect) (table []byte, skipped int) {
	f := &frame{text: text, lines: readFrameLines(text, d)}
	f.findLongestRun()
	if f.model == nil {
		return text, 0
	}
	above, doubt := f.settings()
	if doubt != nil {
		s.Warnf("line %d, %s, was taken for a setting above the table; a # before it silences this",
			f.lineNumber(doubt), f.show(doubt, d))
	}
	table = text
	if notes, doubt := f.notes(); len(notes) > 0 {
		if doubt != nil {
			s.Warnf("line %d, %s, was taken for a note below the table; a # before it silences this",
				f.lineNumber(doubt), f.show(doubt, d))
		}
		s.Notef("%d %s of notes skipped from line %d on", len(notes), plural(len(notes), "line"),
			f.lineNumber(&notes[0]))
		table = text[:notes[0].start]
	}
	for _, l := range above {
		blank(text[l.start:l.end])
	}
	return table, len(above)
}

func blank(line []byte) {
	for i := range line {
		line[i] = ' '
	}
}

func (f *frame) lineNumber(l *frameLine) int { return 1 + bytes.Count(f.text[:l.start], []byte{'\n'}) }

func (f *frame) show(l *frameLine, d dialect) string { return d.quoteLine(f.text[l.start:l.end]) }

func readFrameLines(text []byte, d dialect) []frameLine {
	var lines []frameLine
	// The decimal mark is not known yet, and the settings may use another than the table.
	point, comma := dialect{separator: d.separator, decimal: '.'}, dialect{separator: d.separator, decimal: ','}
	read := func(offset, most, end int) int {
		for setOff := false; offset < len(text) && most > 0 && (offset < end || len(lines) < plainTable); {
			line, next := cutLine(text, offset)
			l := frameLine{start: offset, end: offset + len(line), setOff: setOff}
			offset, setOff = next, isEmpty(line) || d.isComment(line)
			if setOff {
				continue
			}
			var pattern []byte
			l.cells, l.padded = d.split(line), d.countCells(line)
			for _, cell := range l.cells {
				if point.isLabel(cell) && comma.isLabel(cell) {
					pattern = append(pattern, 't')
					continue
				}
				pattern = append(pattern, 'n')
				l.numbers += min(len(cell), 1)
			}
			if margin := slices.IndexFunc(l.cells, func(cell []byte) bool { return len(cell) > 0 }); margin >= 0 {
				l.cells, l.pattern = l.cells[margin:], string(pattern)
				lines, most = append(lines, l), most-1
			}
		}
		return offset
	}
	top := read(0, frameLines, frameBytes)
	bottom := len(text)
	for n := 0; bottom > top && n < frameLines && len(text)-bottom < frameBytes; n++ {
		bottom = bytes.LastIndexByte(text[:bottom-1], '\n') + 1
	}
	read(max(bottom, top), frameLines, len(text))
	return lines
}

// runEnd returns the end of the run of like lines that starts at the first.
func runEnd(lines []frameLine, first int) int {
	end := first + 1
	for end < len(lines) && lines[end].pattern == lines[first].pattern {
		end++
	}
	return end
}

// findLongestRun counts numbers, and prefers any table to a list of settings.
func (f *frame) findLongestRun() {
	most, isTable := 0, false
	for first, end := 0, 0; first < len(f.lines); first = end {
		end = runEnd(f.lines, first)
		l := &f.lines[first]
		numbers, table := l.numbers*(end-first), !l.isSetting() && end-first >= shortestTable
		if numbers > 0 && (table && !isTable || table == isTable && numbers >= most) {
			f.first, f.end, f.model, most, isTable = first, end, l, numbers, table
		}
	}
}

func (f *frame) width() int { return len(f.model.cells) }

// isRow reports a line that would do as a row of the table.
func (f *frame) isRow(l frameLine) bool {
	for i := range min(len(l.pattern), len(f.model.pattern)) {
		if l.pattern[i] == 't' && f.model.pattern[i] != 't' {
			return false
		}
	}
	return l.numbers > 0 && l.padded >= len(f.model.pattern)
}

// isHeader reports a line with a name for each column.
func (f *frame) isHeader(l frameLine) bool { return l.numbers == 0 && len(l.cells) == f.width() }

// isNumericHeader reports a line such as "T, 1, 2, 3".
func (f *frame) isNumericHeader(l frameLine) bool {
	return l.startsWithText() && len(l.cells) == f.width() && l.numbers == f.width()-1 && l.numbers > 2
}

// survey counts the lines that would do as rows, and the longest run of numbers of any shape.
// doubt is a line that the user should be asked about, if they are skipped.
func (f *frame) survey(lines []frameLine) (rows, run int, doubt *frameLine) {
	for first, end := 0, 0; first < len(lines); first = end {
		end = runEnd(lines, first)
		l := &lines[first]
		if !l.startsWithText() {
			run = max(run, end-first)
		}
		if f.isRow(*l) {
			rows += end - first
		}
		if doubt == nil && (rows > 0 || run >= shortestTable) {
			doubt = l
		}
	}
	return rows, run, doubt
}

// settings returns the lines to skip at the top. They end at the header, or else at the first row.
func (f *frame) settings() (skipped []frameLine, doubt *frameLine) {
	if f.end-f.first < shortestTable {
		return nil, nil // too few rows to know what one looks like
	}
	// The last lines without numbers are lines[words:body].
	body := f.first
	for body > 0 && f.lines[body-1].numbers > 0 {
		body--
	}
	words := body
	for words > 0 && f.lines[words-1].numbers == 0 {
		words--
	}
	above, headed := f.lines[:words], body > 0 && f.isHeader(f.lines[body-1])
	if headed && words > 0 && f.isNumericHeader(f.lines[words-1]) {
		above = above[:words-1] // the words are its units
	}
	rows, run, doubt := f.survey(above)
	if run >= plainTable || rows > 0 && !f.areStrayRows(above, rows, headed) {
		return nil, nil
	}
	if end := f.endOfBareSettings(body, headed); end > body {
		if last := &f.lines[end-1]; end-body < shortestTable && len(last.cells) == f.width() {
			doubt = last
		}
		return f.lines[:end], doubt
	}
	// Beside two columns, a setting such as "Unit, nm" would pass for the header.
	pairs := body
	for pairs > words && f.isHeader(f.lines[pairs-1]) && (pairs == body || !f.lines[pairs].setOff) {
		pairs--
	}
	if headed && f.width() == 2 && (words > 0 && !f.lines[words].setOff || body-pairs > 2) {
		header := body - 1
		if header > words && isRowOfUnits(f.lines[header].cells) {
			header--
		}
		return f.lines[:header], doubt
	}
	return above, doubt
}

// areStrayRows reports that the lines above the header which look like rows are settings all the same.
func (f *frame) areStrayRows(above []frameLine, rows int, headed bool) bool {
	if 2*rows >= f.end-f.first {
		return false
	}
	if headed && f.width() > 1 && !strings.Contains(f.model.pattern, "t") { // no damaged row has text in every cell
		return 2*rows < len(above) || rows == len(above) && rows <= shortestTable
	}
	for i := 1; i < len(above); i++ {
		if f.isRow(above[i]) && f.isHeader(above[i-1]) {
			return false // the table starts there
		}
	}
	return 2*rows < len(above)
}

// endOfBareSettings passes over lines from body on that start with a name where the rows start with a number.
func (f *frame) endOfBareSettings(body int, headed bool) int {
	end := body
	for end < f.first && f.lines[end].startsWithText() && !f.model.startsWithText() {
		end++
	}
	switch {
	case end == body, headed && (end-body == 1 || f.width() > 2): // they are rows, if damaged ones
		return body
	case f.width() > 2 || len(f.lines[end-1].cells) != f.width():
		return end - 1 // the last may be a header with numbers in it
	}
	return end
}

func isRowOfUnits(cells [][]byte) bool {
	common := []string{
		"nm", "µm", "um", "mm", "cm", "m", "Å", "cm-1", "1/cm", "eV", "K", "s", "ms", "ps", "min", "deg", "Hz",
	}
	return isUnit(string(cells[len(cells)-1])) || slices.Contains(common, string(cells[0]))
}

// notes returns the lines to skip at the bottom.
func (f *frame) notes() (skipped []frameLine, doubt *frameLine) {
	notes, doubt := f.notesAfterRun()
	end := len(f.lines) - len(notes)
	if end > 2 && f.model.startsWithText() && isTotal(f.lines[end-1]) { // among labels it looks like any row
		return f.lines[end-1:], &f.lines[end-1]
	}
	return notes, doubt
}

func isTotal(l frameLine) bool {
	word := strings.TrimRight(strings.ToLower(string(l.cells[0])), ":")
	return slices.Contains([]string{"total", "totals", "grand total", "sum"}, word)
}

func (f *frame) notesAfterRun() (skipped []frameLine, doubt *frameLine) {
	for start := f.end; start < len(f.lines); start++ {
		notes := f.lines[start:]
		first := &notes[0]
		if f.isRow(*first) || !first.startsWithText() || !first.setOff && !f.opensNotes(notes) {
			continue
		}
		rows, run, doubt := f.survey(notes)
		if run >= plainTable || rows > 0 && (!first.setOff || 2*rows >= min(len(notes), f.end-f.first)) {
			continue
		}
		couldBeRow := len(first.cells) == f.width() && (first.numbers > 0 || !first.setOff || f.width() == 1)
		if couldBeRow || !first.setOff && first.numbers > 0 {
			doubt = first
		}
		return notes, doubt
	}
	return nil, nil
}

// marker matches a word such as END, [Notes], >>>> or Notes:.
var marker = regexp.MustCompile(`end|^\[|<<|>>|--|[=:]`)

// opensNotes tells a note that follows the table without a gap from a damaged or truncated last row.
func (f *frame) opensNotes(notes []frameLine) bool {
	first := notes[0]
	word := strings.ToLower(string(first.cells[0]))
	statistics := []string{"mean", "average", "median", "min", "max", "std", "count"}
	switch {
	case f.model.startsWithText() && (first.padded >= len(f.model.pattern) || first.numbers > 0):
		return false
	case len(first.cells) == 1:
		isMarker := marker.MatchString(word)
		isSentence := strings.Contains(word, " ") && !f.model.startsWithText()
		return isMarker || isSentence || len(notes) > 1 && f.width() > 1
	}
	return len(first.cells) != f.width() || first.numbers == 0 || len(notes) > 1 ||
		isTotal(first) || slices.Contains(statistics, strings.TrimRight(word, ":."))
}
