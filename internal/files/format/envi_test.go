package format

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/compare"
)

// smallCube has 1 line, 2 samples and 3 bands. In BSQ, its stored values 1 to 6 are the pixels (1, 3, 5) and (2, 4, 6).
const smallCube = "ENVI\nsamples = 2\nlines = 1\nbands = 3\ninterleave = bsq\n"

// writeCube stores a header and the values of a fixed size, and returns the header's path.
func writeCube(t *testing.T, header string, order binary.ByteOrder, values any) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "cube")
	data, err := binary.Append(nil, order, values)
	err = errors.Join(err, os.WriteFile(path+".img", data, 0o600), os.WriteFile(path+".hdr", []byte(header), 0o600))
	if err != nil {
		t.Fatal("cannot write the cube: ", err)
	}
	return path + ".hdr"
}

func readPath(t *testing.T, path string) (*Dataset, error) {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	return Read(t.Context(), file, Options{})
}

func TestENVIIsRead(t *testing.T) {
	inf, stored, plain := math.Inf(1), []uint8{1, 2, 3, 4, 5, 6}, []float64{1, 3, 5, 2, 4, 6}
	for _, c := range []struct {
		header string
		stored any
		want   []float64
	}{
		{"data type = 1", stored, plain},
		{"data type = 2", []int16{-1, 2, 3, 4, 5, 6}, []float64{-1, 3, 5, 2, 4, 6}},
		{"data type = 3", []int32{1, 2, 3, 4, 5, 6}, plain},
		{"data type = 12", []uint16{65535, 2, 3, 4, 5, 6}, []float64{65535, 3, 5, 2, 4, 6}},
		{"data type = 13", []uint32{1, 2, 3, 4, 5, 6}, plain},
		{"data type = 14", []int64{1, 2, 3, 4, 5, 6}, plain},
		{"data type = 15", []uint64{1, 2, 3, 4, 5, 6}, plain},
		{"data type = 1\nheader offset = 1", []uint8{9, 1, 2, 3, 4, 5, 6}, plain},
		{"; a = {\r\nData  Type=1\r\ndescription = {x = 1,\r\n bands = 9}\r\ninterleave = BIP", stored,
			[]float64{1, 2, 3, 4, 5, 6}},
		{"data type = 1\nbbl = {1, 0, 1.0}\ndata ignore value = 6", stored, []float64{1, inf, 5, 2, inf, inf}},
		{"data type = 4\ndata ignore value = -9999.9", []float32{-9999.9, 2, 3, 4, 5, float32(math.NaN())},
			[]float64{inf, 3, 5, 2, 4, inf}},
		{"data type = 4\ndata ignore value = -3.40282e+38", []float32{-math.MaxFloat32, 2, 3, 4, 5, 6},
			[]float64{inf, 3, 5, 2, 4, 6}},
		{"data type = 1\nwavelength =\n{5, 7, 6}\ndata gain values = {1, 10, 100}", stored,
			[]float64{1, 500, 30, 2, 600, 40}},
		{"data type = 1\nwavelength = {7, 6, 5}", stored, plain},
		{"data type = 1\nwavelength = {5, 6, 6}", stored, plain},
	} {
		for flag, order := range map[string]binary.ByteOrder{"0": binary.LittleEndian, "1": binary.BigEndian} {
			path := writeCube(t, smallCube+"byte order = "+flag+"\n"+c.header, order, c.stored)
			for _, path := range []string{path, strings.TrimSuffix(path, "hdr") + "img"} {
				d, err := readPath(t, path)
				if err != nil || !compare.Close(d.Values, c.want, 0) || grid.CheckAxes(d.Axes) != nil {
					t.Errorf("%q: got %+v, %v; want %v", c.header, d, err, c.want)
				}
			}
		}
	}
}

func TestBadENVIIsRefused(t *testing.T) {
	for header, want := range map[string]string{
		"":                                    `no "data type"`,
		"data type = 6":                       "not a real number type",
		"data type = 2":                       "truncated",
		"data type = 1\nbands = 1e9":          "truncated",
		"data type = 1\nlines = 0":            `line 7: "lines" is 0`,
		"data type = 1\ninterleave = zip":     "bsq, bil or bip",
		"data type = 1\nwavelength = {1, 2}":  "has 2 values, and needs 3",
		"data type = 1\nwavelength = {1,a,2}": `"a", which is not a number`,
		"data type = 1\nwavelength = {1, 2":   "no closing brace",
		"data type = 1\nfile compression = 1": "gunzip",
	} {
		_, err := readPath(t, writeCube(t, smallCube+header, binary.LittleEndian, make([]uint8, 6)))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", header, err, want)
		}
	}
	if _, err := Read(t.Context(), strings.NewReader(smallCube), Options{}); err == nil ||
		!strings.Contains(err.Error(), "another file") {
		t.Errorf("a header on a stream gave %v", err)
	}
}

func TestENVIResultInheritsItsHeader(t *testing.T) {
	const extras = "wavelength = {5, 7, 6}\nfwhm = {1, 2, 3}\nmap info = {UTM, 1, 1}\n"
	path := writeCube(t, smallCube+"data type = 1\nbbl = {1, 0, 1}\ndata ignore value = 1\n"+extras,
		binary.LittleEndian, []uint8{1, 2, 3, 4, 5, 6})
	d, err := readPath(t, path)
	if err != nil {
		t.Fatal(err)
	}
	write := func() (header string, values []float64) {
		if err := WriteENVI(t.Context(), path, &grid.Grid{Axes: d.Axes, Values: d.Values}, d.Cube, 1); err != nil {
			t.Fatal(err)
		}
		text, _ := os.ReadFile(path)
		data, _ := os.ReadFile(strings.TrimSuffix(path, "hdr") + "img")
		values = make([]float64, 6)
		_ = binary.Read(bytes.NewReader(data), binary.NativeEndian, values)
		return string(text), values
	}
	header, values := write()
	if !strings.Contains(header, "data ignore value = -9999\nbbl = {1, 0, 1}\n"+extras) ||
		!slices.Equal(values, []float64{-9999, 2, -9999, -9999, 5, 6}) {
		t.Errorf("got %v under\n%s", values, header)
	}
	d.Axes[2], d.Values[1] = []float64{-1, 0, 1}, -9999
	header, values = write()
	if !strings.HasSuffix(header, "wavelength = {-1, 0, 1}\nmap info = {UTM, 1, 1}\n") ||
		values[2] == -9999 || !compare.Close(values, []float64{-9999, 2, -9999, 6, -9999, -9999}, 1e-15) {
		t.Errorf("with new bands, got %v under\n%s", values, header)
	}
}

func TestENVILibraryHasASpectrumInEachLine(t *testing.T) {
	header := "ENVI\nfile type = ENVI Spectral Library\nsamples = 3\nlines = 2\nbands = 1\ndata type = 1\n" +
		"wavelength = {4, 5, 7}\nspectra names = {a, b}\n"
	path := writeCube(t, header, binary.LittleEndian, []uint8{1, 2, 3, 4, 5, 6})
	for range 2 {
		d, err := readPath(t, path)
		if err != nil || !slices.Equal(slices.Concat(d.Axes[0], d.Axes[1], d.Values),
			[]float64{0, 1, 4, 5, 7, 1, 2, 3, 4, 5, 6}) {
			t.Fatalf("got %+v, %v", d, err)
		}
		if err := WriteENVI(t.Context(), path, &grid.Grid{Axes: d.Axes, Values: d.Values}, d.Cube, 1); err != nil {
			t.Fatal(err)
		}
	}
}
