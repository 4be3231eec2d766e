// Package xlsx reads the cells of one worksheet of an Excel workbook.
package xlsx

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"example.org/fenchel/internal/memory"
)

const workbookPart = "xl/workbook.xml"

// The size of a worksheet.
const (
	maxRows    = 1 << 20
	maxColumns = 1 << 14
)

// Is reports whether a zip archive is a workbook.
func Is(z *zip.Reader) bool { return part(z, workbookPart) != nil }

func part(z *zip.Reader, name string) *zip.File {
	if i := slices.IndexFunc(z.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, name) }); i >= 0 {
		return z.File[i]
	}
	return nil
}

// walk calls visit for each element of a part as it starts, and again with its text as it ends.
func walk(ctx context.Context, z *zip.Reader, name string, start func(xml.StartElement) error, end func(name string, text []byte) error) error {
	file := part(z, name)
	if file == nil {
		return fmt.Errorf("the workbook is damaged: it has no %s", name)
	}
	r, err := file.Open()
	if err != nil {
		return fmt.Errorf("the workbook is damaged: %s: %w", name, err)
	}
	defer r.Close()
	decoder := xml.NewDecoder(r)
	var text []byte
	for err == nil {
		var token xml.Token
		if token, err = decoder.RawToken(); errors.Is(err, io.EOF) {
			return nil
		}
		switch token := token.(type) {
		case xml.StartElement:
			text, err = text[:0], start(token)
		case xml.CharData:
			text = append(text, token...)
		case xml.EndElement:
			err = end(token.Name.Local, text)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return fmt.Errorf("%s: %w", name, err)
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func ignoreEnd(string, []byte) error { return nil }

type worksheet struct {
	name, part string
	hidden     bool
}

func listWorksheets(ctx context.Context, z *zip.Reader) (sheets []worksheet, stringsPart string, err error) {
	targets := map[string]string{}
	err = walk(ctx, z, "xl/_rels/workbook.xml.rels", func(e xml.StartElement) error {
		target, absolute := strings.CutPrefix(attribute(e, "Target"), "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		switch path.Base(attribute(e, "Type")) {
		case "worksheet":
			targets[attribute(e, "Id")] = target
		case "sharedStrings":
			stringsPart = target
		}
		return nil
	}, ignoreEnd)
	if err != nil {
		return nil, "", err
	}
	err = walk(ctx, z, workbookPart, func(e xml.StartElement) error {
		if target, ok := targets[attribute(e, "id")]; ok && e.Name.Local == "sheet" {
			delete(targets, attribute(e, "id"))
			state := attribute(e, "state")
			sheets = append(sheets, worksheet{attribute(e, "name"), target, state == "hidden" || state == "veryHidden"})
		}
		return nil
	}, ignoreEnd)
	return sheets, stringsPart, err
}

func sharedStrings(ctx context.Context, z *zip.Reader, name string) ([]string, error) {
	if name == "" {
		return nil, nil
	}
	var all []string
	var current []byte
	phonetic := false
	err := walk(ctx, z, name, func(e xml.StartElement) error {
		phonetic = phonetic || e.Name.Local == "rPh"
		return nil
	}, func(name string, text []byte) error {
		switch {
		case name == "t" && !phonetic:
			current = append(current, text...)
		case name == "si":
			all, current, phonetic = append(all, string(current)), current[:0], false
		}
		return nil
	})
	return all, err
}

// Text returns a worksheet as tab-separated text, in which line n is row n. Without a
// name it takes the only visible worksheet that has cells.
func Text(ctx context.Context, z *zip.Reader, name string) (chosen string, text []byte, err error) {
	sheets, stringsPart, err := listWorksheets(ctx, z)
	if err != nil {
		return "", nil, err
	}
	shared, err := sharedStrings(ctx, z, stringsPart)
	if err != nil {
		return "", nil, err
	}
	var names []string
	for _, s := range sheets {
		names = append(names, strconv.Quote(s.name))
	}
	for _, s := range sheets {
		if name == "" && s.hidden || name != "" && !strings.EqualFold(s.name, name) {
			continue
		}
		c := &cells{shared: shared}
		if err := walk(ctx, z, s.part, c.start, c.end); err != nil {
			return "", nil, err
		}
		if c.width == 0 && name == "" {
			continue
		}
		if text != nil {
			return "", nil, fmt.Errorf("several worksheets have cells; pick one with --array: %s", strings.Join(names, ", "))
		}
		if text, err = c.join(); err != nil {
			return "", nil, err
		}
		chosen = s.name
	}
	if text == nil && name != "" {
		return "", nil, fmt.Errorf("there is no worksheet %q; it has %s", name, strings.Join(names, ", "))
	} else if text == nil {
		return "", nil, errors.New("the workbook is empty")
	}
	return chosen, text, nil
}

// cells collects the rows of a worksheet.
type cells struct {
	shared []string
	rows   [][]byte
	widths []int // cells written to each row
	width  int
	size   float64

	column  int // of the cell being read, from 1
	kind    string
	value   []byte
	formula bool
}

func (c *cells) start(e xml.StartElement) error {
	switch e.Name.Local {
	case "row":
		row := len(c.rows) + 1
		if number := attribute(e, "r"); number != "" {
			row, _ = strconv.Atoi(number)
		}
		if row <= len(c.rows) || row > maxRows {
			return fmt.Errorf("row %d is out of order, or beyond the limit of %d", row, maxRows)
		}
		c.widths = append(c.widths, make([]int, row-len(c.rows))...)
		c.rows, c.column = append(c.rows, make([][]byte, row-len(c.rows))...), 0
	case "c":
		column := 0
		for _, letter := range strings.TrimRight(attribute(e, "r"), "0123456789") {
			column = min(26*column+int(letter-'A')+1, maxColumns+1)
		}
		if column == 0 {
			column = c.column + 1
		}
		if column <= c.column || column > maxColumns || c.rows == nil {
			return fmt.Errorf("cell %q is out of order, or beyond the limit of %d columns", attribute(e, "r"), maxColumns)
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
	if name != "c" || c.rows == nil || c.column == 0 {
		return nil
	}
	cell := c.value
	switch {
	case len(cell) == 0 && c.formula && c.kind != "str":
		cell = quoted("a formula saved without its value")
	case len(cell) == 0:
		return nil
	case c.kind == "s":
		i, err := strconv.Atoi(string(cell))
		if err != nil || i < 0 || i >= len(c.shared) {
			return fmt.Errorf("row %d refers to a text that the workbook does not have", len(c.rows))
		}
		cell = quoted(c.shared[i])
	case c.kind != "" && c.kind != "n" || bytes.ContainsAny(cell, "\t\r\n"):
		cell = quoted(string(cell))
	}
	row := len(c.rows) - 1
	tabs := max(c.column-max(c.widths[row], 1), 0)
	c.rows[row] = append(append(c.rows[row], bytes.Repeat([]byte{'\t'}, tabs)...), cell...)
	c.widths[row], c.width, c.size = c.column, max(c.width, c.column), c.size+float64(tabs+len(cell))
	return memory.Check("the worksheet", 12*c.size)
}

func quoted(text string) []byte {
	const longest = 1000
	text = strings.Join(strings.Fields(strings.ToValidUTF8(text[:min(len(text), longest)], "")), " ")
	return []byte(`"` + strings.ReplaceAll(text, `"`, `""`) + `"`)
}

// join pads the rows that have cells to one width.
func (c *cells) join() ([]byte, error) {
	filled := len(slices.DeleteFunc(slices.Clone(c.widths), func(n int) bool { return n == 0 }))
	if err := memory.Check(fmt.Sprintf("a worksheet of %d rows and %d columns", filled, c.width), 12*float64(filled)*float64(c.width)); err != nil {
		return nil, err
	}
	text := []byte{}
	for i, row := range c.rows {
		if text = append(text, row...); c.widths[i] > 0 {
			text = append(text, bytes.Repeat([]byte{'\t'}, c.width-c.widths[i])...)
		}
		text = append(text, '\n')
	}
	return text, nil
}
