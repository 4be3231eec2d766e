package format

import (
	"strconv"
	"strings"
)

// appendTextCell writes a user's text so that a spreadsheet does not run it, and our reader gives it back.
func appendTextCell(line []byte, text string, separator byte) []byte {
	text = strings.TrimSpace(oneLine(text))
	if _, err := strconv.ParseFloat(text, 64); err != nil && strings.IndexAny(text, "=+-@") == 0 {
		text = "'" + text
	}
	if text == "" && separator == ' ' || strings.ContainsAny(text, `"',;#%!|&/`+"`"+string(separator)) {
		return append(append(append(line, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
	}
	return append(line, text...)
}

func (f Field) isText() bool {
	_, ok := f.Data.([]string)
	return ok
}
