// Package xlsx reads the cells of one worksheet of an Excel workbook. xlsx.go finds the
// worksheet and the shared texts, and cells.go lays the cells out as text for package sheet.
package xlsx

import (
	"archive/zip"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"example.org/fenchel/internal/advice"
)

const workbookPart = "xl/workbook.xml"

// Is reports whether a zip archive is a workbook.
func Is(z *zip.Reader) bool { return part(z, workbookPart) != nil }

func part(z *zip.Reader, name string) *zip.File {
	if i := slices.IndexFunc(z.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, name) }); i >= 0 {
		return z.File[i]
	}
	return nil
}

// walk calls visit for each element of a part as it starts, and again with its text as it ends.
func walk(
	ctx context.Context, z *zip.Reader, name string, start func(xml.StartElement) error,
	end func(name string, text []byte) error,
) error {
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
		token, err = decoder.RawToken()
		if errors.Is(err, io.EOF) {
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

// listing is what the workbook says of a worksheet.
type listing struct {
	name, part string
	hidden     bool
}

type workbook struct {
	sheets      []listing
	stringsPart string
	// recalculate is set by programs that write formulas and cannot work them out.
	recalculate bool
}

func listWorksheets(ctx context.Context, z *zip.Reader) (*workbook, error) {
	book, targets := &workbook{}, map[string]string{}
	err := walk(ctx, z, "xl/_rels/workbook.xml.rels", func(e xml.StartElement) error {
		target, absolute := strings.CutPrefix(attribute(e, "Target"), "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		switch path.Base(attribute(e, "Type")) {
		case "worksheet":
			targets[attribute(e, "Id")] = target
		case "sharedStrings":
			book.stringsPart = target
		}
		return nil
	}, ignoreEnd)
	if err != nil {
		return nil, err
	}
	err = walk(ctx, z, workbookPart, func(e xml.StartElement) error {
		if target, ok := targets[attribute(e, "id")]; ok && e.Name.Local == "sheet" {
			delete(targets, attribute(e, "id"))
			state := attribute(e, "state")
			hidden := state == "hidden" || state == "veryHidden"
			book.sheets = append(book.sheets, listing{unescape(attribute(e, "name")), target, hidden})
		}
		if e.Name.Local == "calcPr" {
			book.recalculate, _ = strconv.ParseBool(attribute(e, "fullCalcOnLoad"))
		}
		return nil
	}, ignoreEnd)
	return book, err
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

// read returns the cells of a worksheet. XlsxWriter and its like save 0 for every formula, and ask
// for a recalculation; then those zeros are no values.
func (book *workbook) read(ctx context.Context, z *zip.Reader, s listing, shared []string) (*cells, error) {
	c := &cells{shared: shared}
	err := walk(ctx, z, s.part, c.start, c.end)
	if err == nil && book.recalculate && c.zeros > 0 && c.results == 0 {
		c = &cells{shared: shared, zerosAreStale: true}
		err = walk(ctx, z, s.part, c.start, c.end)
	}
	return c, err
}

// doubt is a warning where only some formulas were given values: a 0 may then be a value, or stand in for one.
func (book *workbook) doubt(c *cells) string {
	if !book.recalculate || c.zeros == 0 || c.zerosAreStale {
		return ""
	}
	return fmt.Sprintf("the workbook asks to be recalculated, and %d of the worksheet's %d formulas were saved as 0 "+
		"(the first at %s), which may stand in for their values; open it in Excel or LibreOffice, "+
		"recalculate and save it", c.zeros, c.zeros+c.results, c.firstZero)
}

// Worksheet has its cells in the form that sheet.Parse takes.
type Worksheet struct {
	Name    string
	Text    []byte
	Warning string // empty if there is none
}

// Read returns a worksheet. Without a name it takes the only visible one that has numbers.
func Read(ctx context.Context, z *zip.Reader, name string) (*Worksheet, error) {
	book, err := listWorksheets(ctx, z)
	if err != nil {
		return nil, err
	}
	shared, err := sharedStrings(ctx, z, book.stringsPart)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, s := range book.sheets {
		names = append(names, strconv.Quote(s.name))
	}
	var best *cells
	var chosen string
	for _, s := range book.sheets {
		if name == "" && s.hidden || name != "" && !strings.EqualFold(s.name, name) {
			continue
		}
		c, err := book.read(ctx, z, s, shared)
		switch {
		case err != nil:
			return nil, err
		case best != nil && best.numbers > 0 && c.numbers > 0:
			return nil, advice.Errorf("several worksheets have numbers; pick one with %s: %s",
				advice.Named("Array"), strings.Join(names, ", "))
		case c.numbers > 0, best == nil && (c.width > 0 || name != ""):
			chosen, best = s.name, c
		}
	}
	if best == nil && name != "" {
		return nil, fmt.Errorf("there is no worksheet %q; it has %s", name, strings.Join(names, ", "))
	} else if best == nil {
		return nil, errors.New("the workbook is empty")
	}
	text, err := best.join()
	return &Worksheet{Name: chosen, Text: text, Warning: book.doubt(best)}, err
}
