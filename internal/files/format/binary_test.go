package format

import (
	"archive/zip"
	"bytes"
	"compress/zlib"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/grid"
	"github.com/xuri/excelize/v2"
)

func npyFile(values []float64, shape ...int) []byte {
	var file bytes.Buffer
	if err := npy.Write(&file, values, shape); err != nil {
		panic(err)
	}
	return file.Bytes()
}

// zipFile takes names and contents in turn.
func zipFile(members ...any) []byte {
	var file bytes.Buffer
	z := zip.NewWriter(&file)
	for ; len(members) > 0; members = members[2:] {
		w, _ := z.Create(members[0].(string))
		fmt.Fprintf(w, "%s", members[1])
	}
	_ = z.Close()
	return file.Bytes()
}

func readFromDisk(t *testing.T, contents []byte, o Options) (*Dataset, error) {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, contents, 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	return Read(context.Background(), file, o)
}

// matVariable is a level 5 array element. data is a slice of the stored type.
func matVariable(
	order binary.AppendByteOrder, name string, flags uint32, shape []int32, stored uint32, data any,
) []byte {
	element := func(kind uint32, value any) []byte {
		body, _ := binary.Append(nil, order.(binary.ByteOrder), value)
		tag := order.AppendUint32(order.AppendUint32(nil, kind), uint32(len(body)))
		if len(body) <= 4 && len(body) > 0 {
			tag = order.AppendUint32(nil, uint32(len(body))<<16|kind)
		}
		return append(append(tag, body...), make([]byte, -(len(tag)+len(body))&7)...)
	}
	return element(14, bytes.Join([][]byte{element(6, []uint32{flags, 0}), element(5, shape), element(1, []byte(name)),
		element(stored, data)}, nil))
}

func matFile(order binary.AppendByteOrder, compress bool, variables ...[]byte) []byte {
	file := order.AppendUint16(order.AppendUint16(fmt.Appendf(nil, "%-124s", "MATLAB 5.0 MAT-file"), 0x100), 'M'<<8|'I')
	for _, variable := range variables {
		if compress {
			var packed bytes.Buffer
			w := zlib.NewWriter(&packed)
			_, _ = w.Write(variable)
			_ = w.Close()
			variable = append(order.AppendUint32(order.AppendUint32(nil, 15), uint32(packed.Len())), packed.Bytes()...)
		}
		file = append(file, variable...)
	}
	return file
}

func sampleMAT(order binary.AppendByteOrder, compress bool) []byte {
	return matFile(order, compress,
		matVariable(order, "note", 4, []int32{1, 2}, 4, []uint16{'h', 'i'}),
		matVariable(order, "x", 6, []int32{1, 2}, 2, []uint8{3, 200}),
		matVariable(order, "y", 6, []int32{3, 1}, 9, []float64{0.5, 1, 2}),
		matVariable(order, "energy", 6, []int32{2, 3}, 3, []int16{1, 4, 2, 5, 3, -6}))
}

func workbook(sheets map[string][][]any) []byte {
	book := excelize.NewFile()
	for name, rows := range sheets {
		_, _ = book.NewSheet(name)
		for i, row := range rows {
			_ = book.SetSheetRow(name, fmt.Sprint("B", i+2), &row)
		}
	}
	file, err := book.WriteToBuffer()
	if err != nil {
		panic(err)
	}
	return file.Bytes()
}

var (
	six    = []float64{1, 2, 3, 4, 5, 6}
	xyFile = zipFile("f.npy", npyFile(six, 2, 3), "x.npy", npyFile([]float64{9, 8}, 2), "y.npy",
		npyFile([]float64{0, 1, 5}, 3))
	scanSheet = [][]any{
		{"My scan"}, {}, {"a", "b", "E\t(eV)"}, {0, 5, 1.2345e-7}, {0, 6, "inf"}, {1, 5, "−3"}, {1, 6, 4, "checked"},
	}
)

func TestReadsBinaryFiles(t *testing.T) {
	const xy = "[[9 8] [0 1 5]] [1 2 3 4 5 6]"
	const mat = "[[3 200] [0.5 1 2]] [1 2 3 4 5 -6]"
	two := zipFile("a.npy", npyFile(six, 6), "b.npy", npyFile(six, 3, 2))
	for name, c := range map[string]struct {
		file    []byte
		options Options
		want    string
	}{
		"npy": {npyFile(six, 2, 3), Options{Domain: [][2]float64{{1, -1}}},
			"[[1 -1] [1 0 -1]] [1 2 3 4 5 6]"},
		"gzipped npy":  {[]byte(gzipped(string(npyFile(six[:2], 2)))), Options{}, "[[0 1]] [1 2]"},
		"npy as nodes": {npyFile(six, 3, 2), Options{Layout: LayoutNodes}, "[[1 3 5]] [2 4 6]"},
		"npz":          {xyFile, Options{}, xy},
		"named array":  {two, Options{Array: "b"}, "[[0 1 2] [0 1]] [1 2 3 4 5 6]"},
		"meshgrid": {zipFile("X.npy", npyFile([]float64{9, 8, 9, 8, 9, 8}, 3, 2), "Y.npy", npyFile([]float64{0, 0,
			1, 1, 5, 5}, 3, 2), "Z.npy", npyFile([]float64{1, 4, 2, 5, 3, 6}, 3, 2)), Options{}, xy},
		"listed nodes": {zipFile("x.npy", npyFile([]float64{9, 9, 9, 8, 8, 8}, 6), "y.npy",
			npyFile([]float64{0, 1, 5, 0, 1, 5}, 6), "f.npy", npyFile(six, 6)), Options{}, xy},
		"mat":        {sampleMAT(binary.LittleEndian, false), Options{}, mat},
		"packed mat": {sampleMAT(binary.LittleEndian, true), Options{}, mat},
		"big-endian": {sampleMAT(binary.BigEndian, false), Options{}, mat},
		"xlsx": {workbook(map[string][][]any{"scan": scanSheet}), Options{},
			"[[0 1] [5 6]] [1.2345e-07 +Inf -3 4]"},
		"xlsx bordered": {workbook(map[string][][]any{"p": scanSheet,
			"q": {{nil, 0, 1, 5}, {9, 1, 2, 3}, {8, 4, 5, 6}}}), Options{Array: "Q"}, xy},
	} {
		t.Run(name, func(t *testing.T) {
			d, err := readFromDisk(t, c.file, c.options)
			if err != nil {
				t.Fatal(err)
			}
			if piped := mustRead(t, c.file, c.options); show(d) != c.want || show(piped) != c.want {
				t.Errorf("got %s, and %s from a pipe, want %s", show(d), show(piped), c.want)
			}
		})
	}
}

func TestRefusesBinaryFiles(t *testing.T) {
	le := binary.LittleEndian
	terabyte := append(npy.Header{Type: npy.Float64, Shape: []int{1 << 20, 1 << 17}}.Bytes(), 1, 2, 3)
	for name, c := range map[string]struct {
		file []byte
		want []string
	}{
		"terabyte":         {terabyte, []string{"1 TiB", "3 B"}},
		"zipped terabyte":  {zipFile("f.npy", terabyte), []string{`"f"`, "1 TiB"}},
		"gzipped terabyte": {[]byte(gzipped(string(terabyte))), []string{"1 TiB", "limit"}},
		"mat terabyte": {matFile(le, true, matVariable(le, "f", 6, []int32{1 << 20, 1 << 17}, 9, six)),
			[]string{"1 TiB"}},
		"overflow": {npy.Header{Type: npy.Float64, Shape: []int{1 << 32, 1 << 32}}.Bytes(),
			[]string{"truncated"}},
		"scalar":      {npyFile(six[:1]), []string{"0 dimensions"}},
		"5-D":         {npyFile(six, 1, 1, 1, 2, 3), []string{"5 dimensions"}},
		"no elements": {npyFile(nil, 0, 3), []string{"empty"}},
		"NaN": {npyFile([]float64{math.Inf(1), 0, 0, math.NaN()}, 2, 2),
			[]string{"node (1, 1)", "--nan outside"}},
		"-Inf": {npyFile([]float64{math.Inf(1), math.Inf(-1)}, 2), []string{"node 1", "-Inf"}},
		"two arrays": {zipFile("a.npy", npyFile(six, 6), "b.npy", npyFile(six, 3, 2)),
			[]string{"--array", "a (6), b (3x2)"}},
		"short axis": {zipFile("f.npy", npyFile(six, 6), "x.npy", npyFile(six[:5], 5)),
			[]string{"x (5)", "f (6)"}},
		"lone axis": {zipFile("f.npy", npyFile(six, 2, 3), "x.npy", npyFile(six[:2], 2)),
			[]string{"needs an array y"}},
		"other zip":   {zipFile("a.txt", "1"), []string{"unpack"}},
		"version 7.3": {fmt.Appendf(nil, "%-600s", "MATLAB 7.3 MAT-file"), []string{"'-v7'"}},
		"complex mat": {matFile(le, false, matVariable(le, "f", 0x806, []int32{2, 3}, 9, six)),
			[]string{"complex"}},
		"two worksheets": {workbook(map[string][][]any{"p": scanSheet, "q": scanSheet}), []string{"--array", `"p"`}},
		"sparse worksheet": {workbook(map[string][][]any{"p": append([][]any{append(make([]any, 16000), 1)},
			slices.Repeat([][]any{{1}}, 1100)...)}), []string{"16002 columns", "limit"}},
		"worksheet cell": {workbook(map[string][][]any{"p": {{"x", "f"}, {0, 1}, {1, "two"}, {2, 3}}}),
			[]string{"line 4, column 3", `"two"`}},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := readFromDisk(t, c.file, Options{})
			requireError(t, err, c.want...)
		})
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	le := binary.LittleEndian
	variable := matVariable(le, "f", 6, []int32{2, 3}, 9, six)
	for name, file := range map[string][]byte{
		"npy": npyFile(six, 2, 3), "npz": xyFile, "mat": matFile(le, false, variable),
		"packed mat": matFile(le, true, variable), "gzip": []byte(gzipped("1\n2\n3\n")),
	} {
		for length := range len(file) {
			if d, err := read(file[:length], Options{}); err == nil {
				t.Errorf("%s cut to %d of %d bytes gave %s", name, length, len(file), show(d))
			}
		}
	}
}

func TestDamagedArchiveIsRefused(t *testing.T) {
	var file bytes.Buffer
	if err := Write(&file, ".npz", &Dataset{Axes: [][]float64{six}, Values: []float64{7, 7, 7, 7, 7, 7}}); err != nil {
		t.Fatal(err)
	}
	_, err := read(bytes.Replace(file.Bytes(), []byte{0x1c, 0x40}, []byte{0x1d, 0x40}, 1), Options{})
	requireError(t, err, "checksum")
}

// endless repeats a file for ever.
type endless struct {
	file []byte
	read int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.file[e.read%len(e.file):])
	e.read += n
	return n, nil
}

func TestBoundlessExpansionIsRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("expands 256 MiB")
	}
	var bomb io.Reader = &endless{file: []byte(gzipped(strings.Repeat("0\n", 1<<20)))}
	_, err := Read(context.Background(), bomb, Options{})
	requireError(t, err, "expand to 256", "limit")
}

func TestWorkbookThatClaimsTooMuchIsRefused(t *testing.T) {
	var file bytes.Buffer
	z := zip.NewWriter(&file)
	_, _ = z.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: 1 << 40})
	_ = z.Close()
	_, err := read(file.Bytes(), Options{})
	requireError(t, err, "1 TiB", "limit")
}

func TestFromFortran(t *testing.T) {
	for _, shape := range [][]int{{1, 5}, {33, 65}, {34, 3, 35}, {2, 3, 4, 5}} {
		src := grid.Linspace(0, float64(grid.Size(shape)-1), grid.Size(shape))
		for node, got := range fromFortran(src, shape, 2) {
			want, stride := 0, 1
			for a, i := range grid.Unravel(shape, node) {
				want, stride = want+i*stride, stride*shape[a]
			}
			if got != float64(want) {
				t.Fatalf("shape %v: node %d came from %g, want %d", shape, node, got, want)
			}
		}
	}
}
