package meshio

import (
	"bytes"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
)

var wedge = &Mesh{
	Vertices:  [][3]float64{{0, 0, 0}, {0, 1.5, 0}, {1, 0, 0}, {0, 0, -0.25}},
	Triangles: [][3]int{{0, 1, 2}, {0, 2, 3}},
}

const wedgeText = `solid the vertex part
  facet normal 0 0 -1
    outer loop
      vertex 0 0 0
      vertex 0.0 1.5e+000 0
      vertex 1 0 0
    endloop
  endfacet
endsolid the vertex part
solid
  facet normal nan nan nan
    outer loop
      vertex -0 0 0
      vertex 1 0 0
      vertex 0 0 -2.5E-1
    endloop
  endfacet
endsolid
`

func encoded(t testing.TB, write func(io.Writer, *Mesh) error) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := write(&file, wedge); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func overwritten(file []byte, at int, text string) []byte {
	file = slices.Clone(file)
	copy(file[at:], text)
	return file
}

func stlSpellings(t testing.TB) map[string][]byte {
	binary := encoded(t, WriteSTL)
	utf16 := []byte{0xff, 0xfe}
	for _, c := range []byte(wedgeText) {
		utf16 = append(utf16, c, 0)
	}
	return map[string][]byte{
		"text":                []byte(wedgeText),
		"upper case, Windows": []byte("\ufeff" + strings.ReplaceAll(strings.ToUpper(wedgeText), "\n", "\r\n")),
		"one line": []byte(strings.ReplaceAll(strings.ReplaceAll(wedgeText, "the vertex part", "part"), "\n",
			" ")),
		"UTF-16":             utf16,
		"binary":             binary,
		"binary named solid": overwritten(binary, 0, "solid part\n"),
		"binary, no count":   overwritten(binary, stlHeaderBytes, "\x00"),
		"binary, padded":     append(slices.Clone(binary), 0, 0, 0),
	}
}

func TestReadSTL(t *testing.T) {
	for name, file := range stlSpellings(t) {
		if got, err := ReadSTL(bytes.NewReader(file)); err != nil || !reflect.DeepEqual(got, wedge) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestReadSTLNamesTheFault(t *testing.T) {
	binary := encoded(t, WriteSTL)
	for want, file := range map[string][]byte{
		"no triangles":                    nil,
		"ends in triangle 2 of 2":         binary[:len(binary)-1],
		"triangle 3 of 2147483647":        overwritten(binary, stlHeaderBytes, "\xff\xff\xff\x7f"),
		"triangle 1: NaN":                 overwritten(binary, 96, "\xff\xff\xff\xff"),
		`line 5: "1,5" is not`:            []byte(strings.Replace(wedgeText, "1.5e+000", "1,5", 1)),
		"line 7: a facet needs 3":         []byte(strings.Replace(wedgeText, "vertex 1 0 0", "", 1)),
		"line 6: the file ends inside a ": []byte(wedgeText[:strings.Index(wedgeText, "    endloop")]),
	} {
		if _, err := ReadSTL(bytes.NewReader(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWrittenFiles(t *testing.T) {
	if got, err := ReadOBJ(bytes.NewReader(encoded(t, WriteOBJ))); err != nil || !reflect.DeepEqual(got, wedge) {
		t.Errorf("OBJ reads back as %v, %v", got, err)
	}
	// The count, the first normal (0, 0, −1), and the length.
	if file := encoded(t, WriteSTL); file[80] != 2 || string(file[92:96]) != "\x00\x00\x80\xbf" || len(file) != 184 {
		t.Errorf("STL is % x", file[80:])
	}
	if WriteSTL(io.Discard, &Mesh{Vertices: [][3]float64{{1e39, 0, 0}}}) == nil {
		t.Error("a coordinate past float32 was written")
	}
}

func FuzzReadSTL(f *testing.F) {
	for _, file := range stlSpellings(f) {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		m, err := ReadSTL(bytes.NewReader(file))
		if err != nil {
			return
		}
		var text bytes.Buffer
		if err := WriteOBJ(&text, m); err != nil {
			t.Fatal(err)
		}
		if again, err := ReadOBJ(&text); err != nil || !reflect.DeepEqual(again, m) {
			t.Errorf("%v reads back as %v, %v", m, again, err)
		}
	})
}
