package sheet

import (
	"bytes"
	"errors"
)

// A worksheet comes as tab-separated text in which line n is row n. Its cells of text are in quotes,
// and the others are numbers with a decimal point. It has no comments.

// Uncalculated stands in a worksheet's text for a formula that has no value yet.
const Uncalculated = "#UNCALCULATED!"

var errUncalculated = errors.New("the formula there has never been calculated; " +
	"open the workbook in Excel or LibreOffice, recalculate and save it")

// respellNumbers gives a worksheet's numeric cells the decimal comma that its cells of text have.
func respellNumbers(text []byte) {
	quoted := false
	for i, c := range text {
		if c == '"' {
			quoted = !quoted
		} else if c == '.' && !quoted {
			text[i] = ','
		}
	}
}

// isErrorCell reports what a worksheet shows where a formula failed. It counts as NaN.
func (d dialect) isErrorCell(cell []byte) bool {
	return d.worksheet && isSpreadsheetError(cell) && string(cell) != Uncalculated
}

// quoteLine shows a line in a message, or the first cell of a worksheet's row.
func (d dialect) quoteLine(line []byte) string {
	if d.worksheet {
		line, _ = d.cell(bytes.TrimLeft(line, "\t"), 0)
	}
	return quote(trim(line))
}
