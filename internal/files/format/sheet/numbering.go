package sheet

import (
	"bytes"
	"slices"
	"strconv"
)

// Numbering says whether a first row of 0, 1, 2, … is the header that pandas gives to columns without names.
type Numbering int

// The degrees of belief in such a header.
const (
	NumberingNone Numbering = iota
	NumberingPossible
	NumberingLikely
)

// findNumbering goes by the spelling: whole numbers above columns that write none without a decimal mark.
func findNumbering(sample *sample, t *top, d dialect) Numbering {
	first := slices.Index(sample.offsets, t.offset)
	if first < 0 || t.names != nil || t.comments != nil {
		return NumberingNone
	}
	header, rows := d.split(sample.lines[first]), sample.lines[first+1:]
	for i, cell := range header {
		if string(cell) != strconv.Itoa(i) {
			return NumberingNone
		}
	}
	// A column is whole if it has a cell such as 3, and forced if it has one such as 3.0.
	whole, forced := make([]bool, len(header)), make([]bool, len(header))
	for _, line := range rows {
		cells := d.split(line)
		for i, cell := range cells[:min(len(cells), len(header))] {
			digits := bytes.TrimLeft(cell, "+-")
			whole[i] = whole[i] || len(digits) > 0 && countDigits(digits) == len(digits)
			forced[i] = forced[i] || bytes.HasSuffix(cell, []byte{d.decimal, '0'})
		}
	}
	for i := range header {
		if forced[i] && !whole[i] && len(rows) >= 4 {
			return NumberingLikely
		}
	}
	switch {
	case slices.Contains(whole, true) || len(rows) < 4:
		return NumberingNone
	case len(header) > 2:
		return NumberingLikely
	}
	return NumberingPossible
}
