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
			return "", nil, advice.Errorf("several worksheets have cells; pick one with %s: %s",
				advice.Named("Array"), strings.Join(names, ", "))
		}
		text, err = c.join()
		if err != nil {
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
