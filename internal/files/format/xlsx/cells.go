package xlsx

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/sys/memory"
)

// The size of a worksheet.
const (
	maxRows    = 1 << 20
	maxColumns = 1 << 14
)

// Beyond freePlaces, a worksheet must have a cell in one of every maxSparsity places.
const (
	freePlaces  = 1 << 24
	maxSparsity = 256
)

// cells collects the rows of a worksheet.
type cells struct {
	shared []string
	rows   []row // those with cells
	width  int
	filled int
	size   float64

	numbers int // cells that are numbers, typed or as text
	// zeros counts the formulas whose saved value is 0, and results those with another value.
	zeros, results int
	firstZero      string // its place
	zerosAreStale  bool   // such a 0 only stands in for a value

	row, column int // of the cell being read, from 1
	kind        string
	value       []byte
	formula     bool
}

type row struct {
	number, width int
	text          []byte
}

func (c *cells) start(e xml.StartElement) error {
	switch e.Name.Local {
	case "row":
		row := c.row + 1
		if number := attribute(e, "r"); number != "" {
			row, _ = strconv.Atoi(number)
		}
		if row <= c.row || row > maxRows {
			return fmt.Errorf("row %d is out of order, or beyond the limit of %d", row, maxRows)
		}
		c.row, c.column = row, 0
	case "c":
		column := 0
		for _, letter := range strings.TrimRight(attribute(e, "r"), "0123456789") {
			column = min(26*column+int(letter-'A')+1, maxColumns+1)
		}
		if column == 0 {
			column = c.column + 1
		}
		if column <= c.column || column > maxColumns || c.row == 0 {
			return fmt.Errorf("cell %q is out of order, or beyond the limit of %d columns",
				attribute(e, "r"), maxColumns)
		}
		c.column, c.kind, c.value, c.formula = column, attribute(e, "t"), c.value[:0], false
	case "f":
		c.formula = true
	}
	return nil
}

func (c *cells) end(name string, text []byte) error {
	if name == "v" || name == "t" {
		c.value = append(c.value, text...)
	}
	if name != "c" || c.column == 0 {
		return nil
	}
	cell := c.value
	isZero := c.formula && string(cell) == "0"
	if isZero {
		if c.zeros == 0 {
			c.firstZero = fmt.Sprintf("line %d, column %d", c.row, c.column)
		}
		c.zeros++
	} else if c.formula && len(cell) > 0 {
		c.results++
	}
	switch {
	case len(cell) == 0 && c.formula && c.kind != "str", isZero && c.zerosAreStale:
		cell = []byte(sheet.Uncalculated)
	case len(cell) == 0:
		return nil
	case c.kind == "s":
		i, err := strconv.Atoi(string(cell))
		if err != nil || i < 0 || i >= len(c.shared) {
			return fmt.Errorf("row %d refers to a text that the workbook does not have", c.row)
		}
		cell = quoted(c.shared[i])
	case c.kind != "" && c.kind != "n" || bytes.ContainsAny(cell, "\t\r\n\""):
		cell = quoted(string(cell))
	}
	if isNumber(cell) {
		c.numbers++
	}
	if len(c.rows) == 0 || c.rows[len(c.rows)-1].number != c.row {
		c.rows = append(c.rows, row{number: c.row, width: 1})
	}
	last := &c.rows[len(c.rows)-1]
	tabs := c.column - last.width
	last.text, last.width = append(append(last.text, bytes.Repeat([]byte{'\t'}, tabs)...), cell...), c.column
	c.width, c.filled, c.size = max(c.width, c.column), c.filled+1, c.size+float64(tabs+len(cell))
	if places := float64(len(c.rows)) * float64(c.width); places > freePlaces &&
		places > maxSparsity*float64(c.filled) {
		return fmt.Errorf("%d cells are spread over %d rows and %d columns, and the limit is %d places for each cell",
			c.filled, len(c.rows), c.width, maxSparsity)
	}
	return memory.Check("the worksheet", 12*c.size)
}

func isNumber(cell []byte) bool {
	if cell[0] != '"' {
		return true
	}
	_, err := strconv.ParseFloat(strings.ReplaceAll(string(cell[1:len(cell)-1]), ",", "."), 64)
	return err == nil
}

// escaped is how a workbook writes a character that XML cannot hold, such as _x000D_ for a carriage return.
var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escaped.ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16) // the pattern allows nothing else
		return string(max(rune(code), ' '))
	})
}

func quoted(text string) []byte {
	const longest = 1000
	text = unescape(text)
	text = strings.Join(strings.Fields(strings.ToValidUTF8(text[:min(len(text), longest)], "")), " ")
	return []byte(`"` + strings.ReplaceAll(text, `"`, `""`) + `"`)
}

// join pads the rows that have cells to one width.
func (c *cells) join() ([]byte, error) {
	if err := memory.Check(fmt.Sprintf("a worksheet of %d rows and %d columns", len(c.rows), c.width),
		12*float64(len(c.rows))*float64(c.width)); err != nil {
		return nil, err
	}
	text, line := []byte{}, 1
	for _, row := range c.rows {
		text = append(append(text, bytes.Repeat([]byte{'\n'}, row.number-line)...), row.text...)
		text, line = append(text, bytes.Repeat([]byte{'\t'}, c.width-row.width)...), row.number
	}
	return text, nil
}
