package sheet

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/advice"
)

// sample is the lines that the dialect is told from: those at the top, and some from all over the rest.
type sample struct {
	text    []byte
	lines   [][]byte
	offsets []int
}

func takeSample(text []byte, d dialect) *sample {
	const (
		topLines, topBytes = 200, 64 << 10
		probes, probeBytes = 64, 128 << 10
	)
	s := &sample{text: text}
	size := 0
	// take adds the first line with contents at or after a line's start, and returns its end.
	take := func(offset int) int {
		for offset < len(text) {
			line, next := cutLine(text, offset)
			if !isEmpty(line) && !d.isComment(line) {
				if !slices.Contains(s.offsets, offset) {
					s.lines, s.offsets, size = append(s.lines, line), append(s.offsets, offset), size+len(line)
				}
				return next
			}
			offset = next
		}
		return offset
	}
	lineStart := func(offset int) int { return bytes.LastIndexByte(text[:offset], '\n') + 1 }
	top := 0
	for top < len(text) && len(s.lines) < topLines && (size < topBytes || len(s.lines) < 4) {
		top = take(top)
	}
	for k, end := 1, top; k <= probes && size < topBytes+probeBytes; k++ {
		if offset := top + (len(text)-top-1)/probes*k; offset >= end && offset < len(text) {
			end = take(lineStart(offset))
		}
	}
	// Whole numbers may fill the sample, so add the next lines that have a decimal mark.
	for _, mark := range []byte(".,") {
		for offset, found := top, 0; found < 2; found++ {
			at := bytes.IndexByte(text[offset:], mark)
			if at < 0 {
				break
			}
			offset = take(lineStart(offset + at))
		}
	}
	return s
}

// place names the cell of a sampled line.
func (s *sample) place(line, column int) string {
	return fmt.Sprintf("line %d, column %d", 1+bytes.Count(s.text[:s.offsets[line]], []byte{'\n'}), column+1)
}

// sampledCells bounds the work on one very long line.
const sampledCells = 2000

// score counts the characters that a separator leaves inside well-formed numbers.
// Blanks get no credit for the numbers in a line of prose.
func (s *sample) score(separator, decimal byte) (score int) {
	for _, line := range s.lines {
		cells, numbers, words := 0, 0, 0
		for cell := range (dialect{separator: separator}).cells(line[:min(len(line), 20*sampledCells)]) {
			point, comma := dialect{separator: separator, decimal: '.', grouped: true},
				dialect{separator: separator, decimal: ',', grouped: true}
			if decimal != ',' && point.isNumber(cell) ||
				decimal != '.' && comma.isNumber(cell) && isDigit(cell[len(cell)-1]) && cell[0] != ',' {
				for _, c := range cell {
					if c != ',' && c != ' ' {
						numbers++
					}
				}
			} else if len(cell) > 0 {
				words++
			}
			cells++
		}
		if separator != ' ' || 2*words < cells {
			score += numbers
		}
	}
	return score
}

// alignedWithTabs reports tabs that pad columns rather than end cells: the rows differ
// in their number of tabs, and agree in their number of entries.
func (s *sample) alignedWithTabs() bool {
	tabs, entries := map[int]bool{}, map[int]bool{}
	for _, line := range s.lines {
		if fields := bytes.Fields(line); len(fields) > 0 && looksNumeric(fields[0]) {
			tabs[bytes.Count(line, []byte{'\t'})], entries[len(fields)] = true, true
		}
	}
	return len(tabs) > 1 && len(entries) == 1
}

func (s *sample) separator(decimal byte) byte {
	best, bestScore := byte(' '), 0
	for _, separator := range []byte(";\t|, ") { // earlier ones win ties
		if separator != ' ' && !s.splitsNumbers(separator) {
			continue
		}
		if score := s.score(separator, decimal); score > bestScore {
			best, bestScore = separator, score
		}
	}
	if best == '\t' && s.alignedWithTabs() {
		return ' '
	}
	return best
}

// splitsNumbers reports whether the separator stands on some line that also has a number.
func (s *sample) splitsNumbers(separator byte) bool {
	point, comma := dialect{separator: separator, decimal: '.', grouped: true},
		dialect{separator: separator, decimal: ',', grouped: true}
	return slices.ContainsFunc(s.lines, func(line []byte) bool {
		if bytes.IndexByte(line, separator) < 0 {
			return false
		}
		cells, found := 0, false
		for cell := range point.cells(line) {
			cells, found = cells+1, found || point.isNumber(cell) || comma.isNumber(cell)
			if found && cells > 1 {
				return true
			}
		}
		return false
	})
}

var separatorNames = map[byte]string{',': "comma", ';': "semicolon", '\t': "tab", '|': "bar"}

func (s *Sheet) detectDialect(sample *sample, options Options) (d dialect, err error) {
	d = options.dialect()
	if d.separator == 0 {
		d.separator = sample.separator(d.decimal)
		if d.separator == ',' && d.decimal != '.' {
			d.separator, err = s.commaOrDecimal(sample, d.decimal)
			if err != nil {
				return d, err
			}
		}
		if name, ok := separatorNames[d.separator]; ok {
			s.Notef("%s-separated", name)
		}
	}
	if d.decimal == 0 {
		d, err = sample.decimalMark(d.separator)
		if err != nil {
			return d, err
		}
		d.worksheet = options.Worksheet
	}
	if d.decimal == ',' {
		s.Notef("decimal commas")
	}
	return d, nil
}

// commaOrDecimal settles lines like 3,25: two whole numbers, or one with a decimal
// comma. It returns the separator.
func (s *Sheet) commaOrDecimal(sample *sample, decimal byte) (byte, error) {
	single, pair := dialect{separator: ' ', decimal: ','}, dialect{separator: ',', decimal: '.'}
	first, oneColumn, repeats := -1, decimal == ',', false
	seen := map[float64]bool{}
	var header []byte
	for i, line := range sample.lines {
		line = trim(line)
		cells := pair.split(line)
		if len(cells) == 0 {
			continue
		}
		whole, numeric := pair.number(cells[0])
		switch {
		case !numeric && first < 0:
			header = line
		case !single.isNumber(line) || line[len(line)-1] == ',':
			return ',', nil
		case len(cells) == 1:
			oneColumn = true
		default:
			if first < 0 {
				first = i
			}
			padded := len(cells[1]) > 1 && cells[1][0] == '0'
			oneColumn = oneColumn || padded || whole == 0 && math.Signbit(whole)
			repeats, seen[whole] = repeats || seen[whole], true
		}
	}
	switch {
	case first < 0:
		return ',', nil
	case decimal == 0 && len(pair.split(header)) == 2:
		return ',', nil
	case oneColumn:
		return ' ', nil
	}
	doubt := fmt.Sprintf("%s: %s could be two columns, or one number with a decimal comma",
		sample.place(first, 0), quote(trim(sample.lines[first])))
	if repeats {
		return 0, advice.Errorf("%s; pass %s or %s", doubt, decimalPoint, decimalComma)
	}
	s.Warnf("%s; it was read as two columns (%s or %s settles this)", doubt, decimalPoint, decimalComma)
	return ',', nil
}

// decimalMark looks for cells that only one mark explains. 1,234 alone explains nothing.
func (s *sample) decimalMark(separator byte) (dialect, error) {
	var votes [2]int
	var grouped [2]bool
	var doubt error
	for i, line := range s.lines {
		column := -1
		for cell := range (dialect{separator: separator}).cells(line) {
			column++
			commas := bytes.IndexByte(cell, ',') >= 0
			if !commas && (bytes.IndexByte(cell, '.') < 0 || votes[0] > sampledCells) {
				continue
			}
			point, comma := dialect{separator: separator, decimal: '.', grouped: true}.isNumber(cell),
				dialect{separator: separator, decimal: ',', grouped: true}.isNumber(cell)
			switch {
			case point != comma:
				k := 0
				if comma {
					k = 1
				}
				votes[k]++
				grouped[k] = grouped[k] || !dialect{separator: separator, decimal: ".,"[k]}.isNumber(cell)
			case point && commas && doubt == nil:
				doubt = advice.Errorf("%s: the comma in %s could mark decimals or thousands; pass %s or %s",
					s.place(i, column), quote(cell), decimalComma, decimalPoint)
			}
		}
	}
	switch {
	case votes[1] > votes[0], votes[0] == 0 && doubt != nil && separator == ';':
		return dialect{separator: separator, decimal: ',', grouped: grouped[1]}, nil
	case votes[0] == 0 && doubt != nil:
		return dialect{}, doubt
	}
	return dialect{separator: separator, decimal: '.', grouped: grouped[0]}, nil
}
