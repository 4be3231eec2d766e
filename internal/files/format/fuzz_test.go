package format

import (
	"bytes"
	"context"
	"encoding/binary"
	"strings"
	"testing"

	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/grid"
)

// checkReading requires an error or a valid result, which must also survive being written and read again.
func checkReading(t *testing.T, file []byte, choice uint8) {
	o := Options{
		Layout: int(choice % 4), NaN: int(choice / 4 % 3), Repeats: int(choice / 12 % 3),
		Scattered: choice&64 != 0, Extras: true, Even: choice&128 != 0,
	}
	if table, err := ReadTable(context.Background(), bytes.NewReader(file), Options{}); err == nil &&
		len(table.Names) != len(table.Columns) {
		t.Fatalf("%d names for %d columns", len(table.Names), len(table.Columns))
	}
	if rows, err := ReadRows(context.Background(), bytes.NewReader(file), Options{}); err == nil {
		for _, c := range rows.Columns {
			if len(c.Values) != rows.Len() || c.Text != nil && len(c.Text) != rows.Len() {
				t.Fatalf("column %q does not have %d rows", c.Name, rows.Len())
			}
		}
	}
	d, err := read(file, o)
	if err != nil || d.Axes == nil {
		return
	}
	if err := (&grid.Grid{Axes: d.Axes, Values: d.Values}).CheckLayout(); err != nil {
		t.Fatal(err)
	}
	d.Names, d.Fields = nil, nil
	if back := mustRead(t, written(t, ".csv", d), Options{NaN: NaNUnchecked}); show(back) != show(d) {
		t.Fatalf("got %s, want %s", show(back), show(d))
	}
}

func FuzzText(f *testing.F) {
	for _, c := range readable {
		f.Add([]byte(c.text), uint8(0))
	}
	for _, c := range unreadable {
		f.Add([]byte(c.text), uint8(64+16))
	}
	for _, change := range twins {
		f.Add([]byte(change(cleanFiles["bordered"][0])), uint8(128+4))
	}
	f.Fuzz(checkReading)
}

func FuzzNPY(f *testing.F) {
	f.Add(npyFile(six, 2, 3), uint8(0))
	f.Add(npyFile(six, 3, 2), uint8(3))
	for _, size := range []int{2, 4, 16} {
		f.Add(append(npy.Header{Type: npy.Type{Kind: 'f', Size: size, BigEndian: true}, Fortran: true,
			Shape: []int{2, 2}}.Bytes(), strings.Repeat("?", 64)...), uint8(4))
	}
	f.Fuzz(func(t *testing.T, file []byte, choice uint8) {
		checkReading(t, zipFile("f.npy", file, "x.npy", npyFile(six[:2], 2), "y.npy", file), choice)
		// A pipe has no size to check a claim against.
		if h, err := npy.ReadHeader(bytes.NewReader(file)); err != nil || h.Len() < 1<<20 {
			checkReading(t, file, choice)
		}
	})
}

func FuzzNPZ(f *testing.F) {
	f.Add(xyFile, uint8(0))
	f.Add([]byte(written(f, ".npz", sampleDataset())), uint8(3))
	f.Fuzz(checkReading)
}

func FuzzMAT(f *testing.F) {
	f.Add(sampleMAT(binary.LittleEndian, false), uint8(0))
	f.Add(sampleMAT(binary.BigEndian, false), uint8(3))
	f.Add(sampleMAT(binary.LittleEndian, true), uint8(0))
	f.Fuzz(checkReading)
}

// FuzzXLSX changes the XML, which a change to the zipped bytes would never reach.
func FuzzXLSX(f *testing.F) {
	f.Add(`<row r="2"><c r="B2" t="s"><v>0</v></c><c t="inlineStr"><is><t>f</t></is></c></row>`+
		`<row><c r="B3"><v>1</v></c><c><f>1+1</f><v>2</v></c></row>`, `<si><r><t>x</t></r></si>`)
	f.Add(`<row r="9000"><c r="XFD1"><v>1</v></c></row><c t="s"><v>-1</v></c>`, ``)
	f.Fuzz(func(t *testing.T, rows, shared string) {
		checkReading(t, zipFile(
			"xl/workbook.xml", `<sheet name="a" r:id="1"/>`, "xl/a.xml", rows, "xl/s.xml", shared,
			"xl/_rels/workbook.xml.rels",
			`<Relationship Id="1" Type="/worksheet" Target="a.xml"/>`+
				`<Relationship Type="/sharedStrings" Target="/xl/s.xml"/>`), 0)
	})
}

func FuzzOtherText(f *testing.F) {
	for _, text := range []string{cubeFile, dxFile, xpmFile, roofOBJ, "# name: x\n# type: range\n0 1 0.5\n"} {
		f.Add([]byte(text), uint8(0))
	}
	f.Fuzz(checkReading)
}
