package format

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"testing"

	"example.org/fenchel/internal/grid"
	"pgregory.net/rapid"
)

func written(t interface{ Fatal(...any) }, extension string, d *Dataset) string {
	var file bytes.Buffer
	if err := Write(&file, extension, d); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestRoundTripIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := &Dataset{}
		finite := rapid.OneOf(rapid.Float64Range(-5, 5), rapid.Float64Range(-1e300, 1e300))
		for range rapid.IntRange(1, 4).Draw(t, "dims") {
			axis := rapid.SliceOfNDistinct(finite, 1, 4, rapid.ID).Draw(t, "axis")
			if slices.Sort(axis); rapid.Bool().Draw(t, "descending") {
				slices.Reverse(axis)
			}
			d.Axes = append(d.Axes, axis)
		}
		n := grid.Size(grid.Shape(d.Axes))
		d.Values = rapid.SliceOfN(rapid.OneOf(rapid.Float64(), rapid.Just(math.Inf(1))), n, n).Draw(t, "values")
		if rapid.Bool().Draw(t, "extras") {
			d.Fields = []Field{{Name: "contact", Data: make([]bool, n)},
				{Name: "argmax", Data: make([]int32, n*len(d.Axes)), Components: len(d.Axes)}}
		}
		extension := rapid.SampledFrom(TableExtensions[1:]).Draw(t, "extension")
		back, err := read(written(t, extension, d), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if show(back) != show(d) {
			t.Fatalf("got %s, want %s", show(back), show(d))
		}
	})
}

func sampleDataset() *Dataset {
	return &Dataset{
		Axes: [][]float64{{1, 0}, {0.5, 2}}, Values: []float64{1e-7, math.Inf(1), 3, 4},
		Names: []string{"=cmd|'/c calc'!A0", "a \"b\", c", "-1"},
		Fields: []Field{
			{Name: "contact", Data: []bool{true, false, true, true}},
			{Name: "gradient", Data: []float64{1, 2, 3, 4, 5, 6, 7, 8}, Components: 2},
			{Name: "converged", Data: []bool{false}, Shape: []int{}},
		},
	}
}

func TestTextKeepsNamesAsText(t *testing.T) {
	for extension, want := range map[string]string{
		".csv": `"'=cmd|'/c calc'!A0","a ""b"", c",'-1,contact,gradient_x,gradient_y` +
			"\n1,0.5,1e-07,1,1,2\n1,2,inf,0,3,4\n0,0.5,3,1,5,6\n0,2,4,1,7,8\n",
		".dat": "# fenchel: 2-D, one row per node\n# converged = false\n" +
			`# "'=cmd|'/c calc'!A0" "a ""b"", c" '-1 contact gradient_x gradient_y` +
			"\n1 0.5 1e-07 1 1 2\n1 2 inf 0 3 4\n\n0 0.5 3 1 5 6\n0 2 4 1 7 8\n",
	} {
		d := sampleDataset()
		if got := written(t, extension, d); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
		back := mustRead(t, want, Options{Extras: true})
		if show(back) != show(d) || !slices.Equal(back.Names[:2], d.Names[:2]) ||
			fmt.Sprint(back.Fields[2].Data) != "[2 4 6 8]" {
			t.Errorf("%s came back as %q %s %v", extension, back.Names, show(back), back.Fields)
		}
	}
}

func TestNamedGridsComeBack(t *testing.T) {
	for _, axes := range [][][]float64{{{0, 0.1, 0.5}}, {{0, 1}, {3, 2}}, {{0, 1, 2}, {3, 7}, {1, 5}}} {
		for _, extension := range []string{".csv", ".dat"} {
			n := grid.Size(grid.Shape(axes))
			d := &Dataset{
				Axes: axes, Values: grid.Linspace(3, 4, n),
				Names: append([]string{"phi", "psi", "chi"}[:len(axes)], "G"),
			}
			d.Fields = []Field{{Name: "gap", Data: make([]float64, n)}, {Name: "contact", Data: make([]bool, n)},
				{Name: "gradient", Data: grid.Linspace(0, 1, n*len(axes)), Components: len(axes)}}
			if back := mustRead(t, written(t, extension, d), Options{}); show(back) != show(d) ||
				!slices.Equal(back.Names, d.Names) {
				t.Errorf("%s: got %q %s, want %s", extension, back.Names, show(back), show(d))
			}
		}
	}
}

func TestVTK(t *testing.T) {
	numbers := func(values ...float64) string {
		data, _ := binary.Append(nil, binary.BigEndian, values)
		return string(data) + "\n"
	}
	d := sampleDataset()
	d.Names[2] = "G (kJ)"
	want := "# vtk DataFile Version 3.0\nfenchel; " +
		"converged = false\nBINARY\nDATASET RECTILINEAR_GRID\nDIMENSIONS 2 2 1\n" +
		"X_COORDINATES 2 double\n" + numbers(0, 1) + "Y_COORDINATES 2 double\n" + numbers(0.5, 2) +
		"Z_COORDINATES 1 double\n" + numbers(0) +
		"POINT_DATA 4\nSCALARS G%20(kJ) double 1\nLOOKUP_TABLE default\n" + numbers(3, 1e-7, 4, math.Inf(1)) +
		"FIELD extras 2\ncontact 1 4 double\n" + numbers(1, 1, 1, 0) + "gradient 3 4 double\n" +
		numbers(5, 6, 0, 1, 2, 0, 7, 8, 0, 3, 4, 0)
	if got := written(t, ".vtk", d); got != want {
		t.Errorf("got\n%q\nwant\n%q", got, want)
	}
}

func TestPointsAndTablesComeBack(t *testing.T) {
	points := &Dataset{Points: [][]float64{{0.1, 0.4, 1.9}, {0.7, 0.2, 0.25}}, Values: []float64{1, 2, 3}}
	for _, extension := range TableExtensions {
		var file bytes.Buffer
		if err := WriteTable(&file, extension,
			[]Field{{Name: "depth", Data: []float64{0.5, 0.25}}, {Name: "count", Data: []int{3, 4}}}); err != nil {
			t.Fatal(err)
		}
		if table, err := ReadTable(context.Background(), &file, Options{}); err != nil ||
			fmt.Sprint(table.Columns) != "[[0.5 0.25] [3 4]]" {
			t.Errorf("%s: got %v, %v", extension, table, err)
		}
		if extension == ".npy" {
			continue // it holds no coordinates
		}
		if back := mustRead(t, written(t, extension, points), Options{Scattered: true}); show(back) != show(points) {
			t.Errorf("%s: got %s", extension, show(back))
		}
	}
}

func TestWriteRefusesWhatDoesNotFit(t *testing.T) {
	for want, change := range map[string]func(*Dataset){
		"needs 4":    func(d *Dataset) { d.Fields[0].Data = []bool{true} },
		"[]uint8":    func(d *Dataset) { d.Fields[0].Data = []uint8{1} },
		"two arrays": func(d *Dataset) { d.Fields[0].Name = "x" },
		"or points":  func(d *Dataset) { d.Axes = nil },
	} {
		d := sampleDataset()
		change(d)
		requireError(t, Write(&bytes.Buffer{}, ".npz", d), want)
	}
	requireError(t, Write(&bytes.Buffer{}, ".doc", sampleDataset()), ".npz")
}

func TestPointsInManyDimensionsComeBack(t *testing.T) {
	d := &Dataset{Values: []float64{0.5, 2, 7}}
	for a := range MaxPointDims {
		d.Points = append(d.Points, []float64{float64(a), 0.25, -float64(a * a)})
	}
	for _, extension := range []string{".csv", ".dat", ".npz"} {
		if back := mustRead(t, written(t, extension, d), Options{Scattered: true}); show(back) != show(d) {
			t.Errorf("%s: got %s", extension, show(back))
		}
	}
}
