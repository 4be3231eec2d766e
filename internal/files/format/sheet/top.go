package sheet

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// top is what stands above the first row of data.
type top struct {
	offset, line   int          // of that row; lines count from 1
	width          int          // cells in a usual row
	padded         int          // and with the empty ones at its end
	margin         int          // empty cells at the start of every row
	emptyCells     bool         // a row of empty cells stands above
	labels         map[int]bool // columns of text
	filled         []int        // columns that are not empty throughout
	names          []string
	namedByComment bool
	comments       []string
	doubt          string // a warning, if the last line of text might be a damaged row
	titles         int    // lines of text that gave no names
}

// rowShape is the usual row of a file.
type rowShape struct {
	width, margin int
	padded        int          // the width with the empty cells at the end
	text          map[int]bool // columns of labels
	filled        []int        // columns that are not empty throughout
}

// usualRow is the commonest shape among the sampled lines that have a number; ties go to the later.
func usualRow(sample *sample, d dialect) rowShape {
	var usual rowShape
	rows := map[int][][][]byte{}
	for _, line := range sample.lines {
		cells := d.split(line)
		if !slices.ContainsFunc(cells, d.isNumber) {
			continue
		}
		rows[len(cells)] = append(rows[len(cells)], cells)
		if len(rows[len(cells)]) >= len(rows[usual.width]) {
			usual.width, usual.padded = len(cells), d.countCells(line)
		}
	}
	usual.text, usual.margin = map[int]bool{}, usual.width
	for column := range usual.width {
		labels, filled := 0, false
		for _, cells := range rows[usual.width] {
			if len(cells[column]) > 0 {
				usual.margin, filled = min(usual.margin, column), true
			}
			if d.isLabel(cells[column]) {
				labels++
			}
		}
		if filled {
			usual.filled = append(usual.filled, column)
		}
		if 2*labels > len(rows[usual.width]) {
			usual.text[column] = true
		}
	}
	return usual
}

func (d dialect) isText(cell []byte) bool { return len(cell) > 0 && !d.isNumber(cell) }

func (d dialect) isMeantAsNumber(cell []byte) bool { return d.isNumber(cell) || looksNumeric(cell) }

func (d dialect) isLabel(cell []byte) bool { return len(cell) > 0 && !d.isMeantAsNumber(cell) }

// isData tells a row of data from a title or header. A damaged row must count as
// data, so that its fault is reported and the row is not dropped.
func (usual rowShape) isData(cells [][]byte, d dialect) bool {
	numbers, misfits := 0, 0
	for column, cell := range cells {
		if label := d.isLabel(cell); label && !usual.text[column] {
			misfits++
		} else if !label && len(cell) > 0 {
			numbers++
		}
	}
	if misfits == 0 {
		return numbers > 0
	}
	return len(cells) == usual.width &&
		(numbers > misfits || numbers == misfits && (d.separator != ' ' || !d.isLabel(cells[usual.margin])))
}

func findTop(text []byte, sample *sample, d dialect) (*top, error) {
	usual := usualRow(sample, d)
	t := &top{
		line: 1, width: usual.width, padded: usual.padded, margin: usual.margin, labels: usual.text,
		filled: usual.filled,
	}
	var labelled [][]byte
	for t.offset < len(text) && usual.width > 0 {
		line, next := cutLine(text, t.offset)
		switch {
		case d.isComment(line):
			t.comments = append(t.comments, string(trim(line)))
		case isEmpty(line):
			t.emptyCells = t.emptyCells || bytes.IndexByte(line, d.separator) >= 0 && d.separator != ' '
		case isRule(line):
		case usual.isAboveTable(labelled, line, text[next:], d):
			labelled, t.doubt = append(labelled, line), ""
			cells := d.split(line)
			if len(cells) > 0 && len(cells) <= usual.width+1 &&
				(d.isNumber(cells[len(cells)-1]) || len(usual.text) > 0 && d.isNumber(cells[0])) {
				t.doubt = fmt.Sprintf("line %d, %s, was taken for a title; a # before it silences this",
					t.line, d.quoteLine(line))
			}
		default:
			t.findNames(labelled, d)
			t.unhashNames(d)
			t.width = max(t.width, len(t.names))
			return t, nil
		}
		t.offset, t.line = next, t.line+1
	}
	return nil, sample.explainNoNumbers(d)
}

func (s *sample) explainNoNumbers(d dialect) error {
	if len(s.lines) == 0 {
		return errNoNumbers
	}
	last := len(s.lines) - 1
	line, column := s.lines[last], 0
	if d.worksheet {
		column = len(line) - len(bytes.TrimLeft(line, "\t"))
		if cell := slices.IndexFunc(d.split(line), func(cell []byte) bool {
			return string(cell) == Uncalculated
		}); cell >= 0 {
			return fmt.Errorf("%s: %w", s.place(last, cell), errUncalculated)
		}
	}
	return fmt.Errorf("%w: %s is %s", errNoNumbers, s.place(last, column), d.quoteLine(line))
}

// isAboveTable tells a title, a setting or a header from the first row. above is those that came before.
func (usual rowShape) isAboveTable(above [][]byte, line, rest []byte, d dialect) bool {
	cells := d.split(line)
	// Under a header, labels in their own columns make a row, even if its numbers are missing or damaged.
	fits := len(usual.text) > 0 && len(cells) <= usual.width
	for column, cell := range cells {
		fits = fits && (usual.text[column] || !d.isLabel(cell) || d.holdsDecimal(cell))
	}
	if fits && len(above) > 0 && usual.isHeader(d.split(above[len(above)-1]), d) {
		isWhole := len(cells) == usual.width && usual.width > 2 // two cells could be a setting
		return !isWhole && usual.isHeaderNext(rest, d)
	}
	if !usual.isData(cells, d) {
		return true
	}
	// A title may have numbers in it, such as a date. It is known by the header that follows.
	return (len(cells) != usual.width || slices.ContainsFunc(cells, d.isText)) && usual.isHeaderNext(rest, d)
}

// holdsDecimal reports text such as "about 1.5" or "(1.5)", which is no name and no unit.
func (d dialect) holdsDecimal(cell []byte) bool {
	return slices.ContainsFunc(bytes.Fields(cell), func(word []byte) bool {
		return bytes.IndexByte(word, d.decimal) >= 0 && d.isNumber(bytes.Trim(word, "()<>~≈*"))
	})
}

// isHeader reports two or more columns without a number, and with text where a row would have one.
func (usual rowShape) isHeader(cells [][]byte, d dialect) bool {
	if len(cells) != usual.width || usual.width < 2 || slices.ContainsFunc(cells, d.isMeantAsNumber) {
		return false
	}
	return slices.ContainsFunc(usual.filled, func(column int) bool {
		return !usual.text[column] && len(cells[column]) > 0
	})
}

// isHeaderNext reports that the next line of full width, if it is near, is a header.
func (usual rowShape) isHeaderNext(text []byte, d dialect) bool {
	const near = 8 // lines
	for n, offset := 0, 0; n < near; n++ {
		var line []byte
		line, offset = cutLine(text, offset)
		if isEmpty(line) || d.isComment(line) {
			continue
		}
		if cells := d.split(line); len(cells) == usual.width {
			return usual.isHeader(cells, d)
		}
	}
	return false
}

// isRule reports a line such as |---|---| under a header.
func isRule(line []byte) bool {
	return len(bytes.Trim(line, "-=+|: \t\r")) == 0 &&
		(bytes.Contains(line, []byte("--")) || bytes.Contains(line, []byte("==")))
}

// findNames takes the column names from a line of text, or else from a comment.
func (t *top) findNames(labelled [][]byte, d dialect) {
	t.titles = len(labelled)
	for _, line := range slices.Backward(labelled) {
		names := t.fit(line, d)
		if names == nil && t.names == nil && len(d.split(line)) == t.width-1 && t.width > 2 && line[0] == '"' {
			names = append([]string{""}, texts(d.split(line))...) // R names no column of row names
		}
		if names == nil {
			break
		}
		// Names may stand above a row of units, but with blanks for separators a title may fit by chance.
		if t.names != nil && t.labels[t.margin] && isLabelOfRow(t.names[t.margin]) {
			t.doubt = fmt.Sprintf("the row %q under the header has no numbers, and was taken for units; "+
				"a # before it silences this", t.names[t.margin])
		}
		t.names, t.titles = names, len(labelled)-1
		if (d.separator == ' ' || t.width-t.margin == 1) && !isUnit(names[len(names)-1]) {
			break
		}
	}
	if t.names != nil || t.comments == nil {
		return
	}
	for _, comment := range t.comments {
		if fields, ok := strings.CutPrefix(comment, "#! FIELDS "); ok { // PLUMED
			t.names = t.fit([]byte(fields), d)
			return
		}
	}
	last := t.comments[len(t.comments)-1]
	ours := strings.HasPrefix(t.comments[0], "# fenchel:") && len(t.comments) > 1
	names := t.fit([]byte(strings.TrimLeft(last, "#%!/ \t")), d)
	if names != nil && (ours || last[0] != '@' && couldBeNames(names, d)) {
		t.names, t.namedByComment = names, true
	}
}

// fit splits a line into one name for each column, or returns nil.
func (t *top) fit(line []byte, d dialect) []string {
	if names := texts(d.split(line)); len(names) >= t.width && len(names) <= t.padded {
		return names
	}
	words := texts(dialect{separator: ' '}.split(line))
	var withUnits []string
	for _, word := range words {
		if last := len(withUnits) - 1; last >= 0 && isUnit(word) {
			withUnits[last] += " " + word
		} else {
			withUnits = append(withUnits, word)
		}
	}
	padded := strings.FieldsFunc(strings.ReplaceAll(string(trim(line)), "  ", "\t"), func(c rune) bool {
		return c == '\t'
	})
	for i := range padded {
		padded[i] = strings.TrimSpace(padded[i])
	}
	ways := [][]string{padded, texts(dialect{separator: ','}.split(line))}
	if d.separator == ' ' || t.comments != nil {
		ways = append(ways, words, withUnits)
	}
	for _, names := range ways {
		if len(names) == t.width && !slices.Contains(names, "") {
			return names
		}
	}
	return t.fitAligned(line, padded)
}

// fitAligned is for tabs that line up the columns, so that some cells are empty throughout.
// The names go to the other columns, but for a first one under a tab, which numbers the rows.
func (t *top) fitAligned(line []byte, names []string) []string {
	columns := t.filled
	if len(names) == len(columns)-1 && bytes.HasPrefix(line, []byte{'\t'}) {
		columns = columns[1:]
	}
	if len(names) != len(columns) || len(names) < 2 || bytes.IndexByte(line, '\t') < 0 {
		return nil
	}
	spread := make([]string, t.width)
	for i, column := range columns {
		spread[column] = names[i]
	}
	return spread
}

// unhashNames removes a # that stands before every name of a comment, or that opens a worksheet's header.
func (t *top) unhashNames(d dialect) {
	if len(t.names) <= t.margin {
		return
	}
	isPlain := func(name string) bool { return name != "" && name[0] != '#' }
	if t.namedByComment && !slices.ContainsFunc(t.names[1:], isPlain) {
		for i, name := range t.names {
			t.names[i] = strings.TrimLeft(name, "# ")
		}
	}
	if d.worksheet {
		t.names[t.margin] = strings.TrimPrefix(t.names[t.margin], "# ")
	}
}

// isLabelOfRow tells a label from what a row of units has in a column of labels.
func isLabelOfRow(cell string) bool {
	return strings.IndexFunc(cell, unicode.IsLetter) == 0 && !strings.HasPrefix(strings.ToLower(cell), "unit")
}

func isUnit(word string) bool { return strings.IndexAny(word, "([") == 0 }

func texts(cells [][]byte) []string {
	names := make([]string, len(cells))
	for i, cell := range cells {
		name := strings.Join(strings.Fields(strings.ReplaceAll(string(cell), `""`, `"`)), " ")
		// An apostrophe guards a name that would pass for a formula or a number.
		rest, guarded := strings.CutPrefix(name, "'")
		if guarded && !strings.Contains(rest, "'") || strings.IndexAny(rest, "=+-@") == 0 {
			name = rest
		}
		names[i] = name
	}
	return names
}

// couldBeNames rules out comments that are plainly sentences or settings.
func couldBeNames(names []string, d dialect) bool {
	prose := []string{
		"the", "of", "by", "from", "for", "with", "on", "this", "and", "is", "data", "comment", "generated", "exported",
		"created", "=",
	}
	return !slices.ContainsFunc(names, func(name string) bool {
		return d.isNumber([]byte(name)) || strings.HasSuffix(name, ":") || slices.Contains(prose, strings.ToLower(name))
	})
}
