package meshio

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"testing"
)

// Gmsh 4.8 wrote these from testdata/square.geo. Their view is x² + 3y.
func writtenByGmsh(t testing.TB) map[string][]byte {
	paths, _ := filepath.Glob("testdata/gmsh_*.msh")
	files := map[string][]byte{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[path] = data
	}
	if len(files) == 0 {
		t.Fatal("the files are missing")
	}
	return files
}

func TestFilesOfGmshItself(t *testing.T) {
	for path, data := range writtenByGmsh(t) {
		m, err := ReadBinaryGmsh(data)
		if !IsBinaryGmsh(data) {
			m, err = ReadGmsh(bytes.NewReader(data))
		}
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		area := 0.0
		for _, triangle := range m.Triangles {
			area += m.areaVector(triangle).Z / 2
		}
		if !(math.Abs(area-1) < 1e-12) || (m.Views != nil) != bytes.Contains(data, []byte("NodeData")) {
			t.Errorf("%s: the area is %g, and there are %d views", path, area, len(m.Views))
		}
		for _, view := range m.Views {
			vertices, _, values := m.Graph(view)
			for v, p := range vertices {
				if !(math.Abs(values[v]-p[0]*p[0]-3*p[1]) < 1e-12) || view.Jump != 0 {
					t.Errorf("%s: the value at %v is %g", path, p, values[v])
				}
			}
		}
	}
}

// A file that is cut between two sections cannot be told from a shorter one.
func TestCutBinaryGmshIsRefused(t *testing.T) {
	for path, data := range writtenByGmsh(t) {
		for end := 0; end < len(data) && IsBinaryGmsh(data); end++ {
			cut := bytes.TrimSpace(data[:end])
			lastLine := cut[bytes.LastIndexByte(cut, '\n')+1:]
			if _, err := ReadBinaryGmsh(data[:end]); err == nil && !bytes.HasPrefix(lastLine, []byte("$End")) {
				t.Fatalf("%s was read, though cut to %d bytes", path, end)
			}
		}
	}
}

func FuzzBinaryGmsh(f *testing.F) {
	for _, data := range writtenByGmsh(f) {
		f.Add(data)
	}
	f.Fuzz(func(_ *testing.T, data []byte) {
		if m, err := ReadBinaryGmsh(data); err == nil {
			m.Graph(append(m.Views, nil)[0]) // which indexes by every triangle
		}
	})
}
