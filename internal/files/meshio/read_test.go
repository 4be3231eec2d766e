package meshio

import (
	"io"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"
)

type meshReader func(io.Reader) (*Mesh, error)

var squareFiles = map[string]meshReader{"square.obj": ReadOBJ, "square22.msh": ReadGmsh, "square41.msh": ReadGmsh}

func squareText(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r", "")
}

func TestReadersAgreeInEveryEncoding(t *testing.T) {
	vertices := [][3]float64{{0, 0, 1}, {1, 0, 2}, {1, 1, 3}, {0, 1, 4}, {0.5, 0.5, 5}}
	triangles := [][3]int{{0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}
	for name, read := range squareFiles {
		text := squareText(t, name)
		wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		for k, variant := range []string{
			text, wide, "\ufeff" + text, strings.TrimSpace(text), strings.ReplaceAll(text, "\n", "\r\n"),
			strings.ReplaceAll(text, "\n", "\r"), strings.ReplaceAll(text, " ", "\t"),
			strings.ReplaceAll(text, "é", "\xe9"),
		} {
			m, err := read(iotest.OneByteReader(strings.NewReader(variant)))
			if err != nil || !reflect.DeepEqual(m.Vertices, vertices) || !reflect.DeepEqual(m.Triangles, triangles) {
				t.Errorf("%s, variant %d: %v, %v", name, k, m, err)
			}
		}
	}
}

func TestGmshNodeData(t *testing.T) {
	m, err := ReadGmsh(strings.NewReader(squareText(t, "square22.msh")))
	if err != nil || m.Views[0].Values[0] != 7 || m.Views[0].Values[4] != -1.5 || !math.IsNaN(m.Views[0].Values[1]) {
		t.Errorf("%v, %v", m, err)
	}
}

func TestConcaveFaceIsCutInside(t *testing.T) {
	m, err := ReadOBJ(strings.NewReader("f 1 2 3 4\nv 0 0\nv 2 1\nv 4 0\nv 2 3\n"))
	if want := [][3]int{{1, 2, 3}, {1, 3, 0}}; err != nil || !reflect.DeepEqual(m.Triangles, want) {
		t.Errorf("%v, %v", m, err)
	}
}

func TestReadErrorsNameThePlace(t *testing.T) {
	for _, c := range []struct{ file, old, new, want string }{
		{"square.obj", "v 1 0 2", "v 1 0,5 2", `line 5: "0,5" is not a finite coordinate`},
		{"square.obj", "v 1 0 2", "v 1 nan 2", "line 5"},
		{"square.obj", "f 1 2 5", "f 1 2 6", "line 10: the face uses vertex 6, and there are 5"},
		{"square.obj", "f 1 2 5", "f 0 1 4", "numbered from 1"},
		{"square.obj", "f 1 2 5", "f 1 2", "line 10: a face needs 3"},
		{"square22.msh", "2.2 0", "2.2 1", "binary"},
		{"square22.msh", "2.2 0", "4 0", "2.2 or 4.1"},
		{"square22.msh", "$Nodes\n5", "$Nodes\n4", "line 15: expected $EndNodes"},
		{"square22.msh", "$Nodes\n5", "$Nodes\n2000000000", "line 16"},
		{"square22.msh", "9 0.5", "4 0.5", "node 4 is defined twice"},
		{"square41.msh", "5 4 1 9", "5 4 1 8", "line 32: node 8 is not under $Nodes"},
		{"square41.msh", "5 4 1 9\n$EndElements", "", "ends before the last element"},
	} {
		_, err := squareFiles[c.file](strings.NewReader(strings.Replace(squareText(t, c.file), c.old, c.new, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %q: got %v, want %s", c.file, c.new, err, c.want)
		}
	}
}

func FuzzReadOBJAndGmsh(f *testing.F) {
	for name := range squareFiles {
		text := squareText(f, name)
		for end := len(text); end > 0; end -= 37 {
			f.Add(text[:end])
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, read := range []meshReader{ReadOBJ, ReadGmsh} {
			m, err := read(strings.NewReader(text))
			if err != nil {
				continue
			}
			for _, triangle := range m.Triangles {
				if min(triangle[0], triangle[1], triangle[2]) < 0 ||
					max(triangle[0], triangle[1], triangle[2]) >= len(m.Vertices) {
					t.Fatalf("triangle %v among %d vertices", triangle, len(m.Vertices))
				}
			}
			if m.Views != nil && len(m.Views[0].Values) != len(m.Vertices) {
				t.Fatalf("%d values for %d vertices", len(m.Views[0].Values), len(m.Vertices))
			}
		}
	})
}
