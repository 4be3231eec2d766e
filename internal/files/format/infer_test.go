package format

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel/internal/grid"
)

// Three columns on no grid are scattered points or a curve with an extra. No order of the rows hides the doubt.
func TestCloudOrCurve(t *testing.T) {
	const rows = 60
	random := rand.New(rand.NewPCG(5, 6))
	var cloud, curve, scans []string
	for i := range rows {
		x, y := (float64(i)+random.Float64())/rows, random.Float64()
		cloud = append(cloud, fmt.Sprintln(x, y, x*x+y*y))
		curve = append(curve, fmt.Sprintln(x, x*x+0.01*y, 0.1*y))
		scans = append(scans, fmt.Sprintln(i/12, y, x*x+y*y))
	}
	shuffled := func(lines []string) []string {
		lines = slices.Clone(lines)
		random.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
		return lines
	}
	for _, c := range []struct {
		name, header string
		lines        []string
		scattered    bool
		dims         int // 0 for a refusal
		warns        bool
	}{
		{"sorted cloud", "", cloud, true, 2, true},
		{"sorted cloud", "a b E\n", cloud, true, 2, true},
		{"sorted cloud", "x1 x2 y\n", cloud, true, 2, true},
		{"sorted cloud", "x y E\n", cloud, true, 2, false},
		{"cloud", "", shuffled(cloud), true, 2, false},
		{"line scans", "T p G\n", scans, true, 2, true},
		{"curve", "x y dy\n", curve, true, 1, true},
		{"curve", "t E dE\n", curve, true, 1, true},
		{"correlated cloud", "K L Y\n", shuffled(curve), true, 2, true},
		{"curve", "t E dE\n", curve, false, 1, false},
		{"curve", "x y dy\n", shuffled(curve), false, 1, true},
		{"sorted cloud", "a b E\n", cloud, false, 1, true},
		{"sorted cloud", "x y E\n", cloud, false, 0, false},
		{"line scans", "T p G\n", scans, false, 0, false},
	} {
		t.Run(fmt.Sprint(c.name, "/", c.header, c.scattered), func(t *testing.T) {
			d, err := read(c.header+strings.Join(c.lines, ""), Options{Scattered: c.scattered})
			if c.dims == 0 {
				requireError(t, err, "no grid")
			} else if err != nil {
				t.Fatal(err)
			} else if len(d.Axes)+len(d.Points) != c.dims || (d.Warnings != nil) != c.warns {
				t.Errorf("got %s, with warnings %q", d.Description, d.Warnings)
			}
		})
	}
}

// Where points are allowed, a disk of nodes is still a grid, and a ring is not: its hole would cut the lines.
func TestRegionOfAGrid(t *testing.T) {
	var disk, ring string
	for _, x := range grid.Linspace(-4, 4, 9) {
		for _, y := range grid.Linspace(-4, 4, 9) {
			if r := math.Hypot(x, y); r <= 4 {
				disk += fmt.Sprintln(x, y, r)
				if r > 1 {
					ring += fmt.Sprintln(x, y, r)
				}
			}
		}
	}
	d := mustRead(t, disk, Options{Scattered: true})
	if len(d.Values) != 81 || !math.IsInf(d.Values[0], 1) || d.Values[4] != 4 ||
		!strings.Contains(warnings(d), "32 nodes of 81") {
		t.Errorf("the disk: %s %q", d.Description, d.Warnings)
	}
	if d := mustRead(t, ring, Options{Scattered: true}); len(d.Points) != 2 || len(d.Values) != 44 {
		t.Errorf("the ring: %s", d.Description)
	}
}

func TestArraysWithUnclearCoordinates(t *testing.T) {
	const turned = "[[9 8] [0 5]] [1 3 2 4]"
	x, y, f := []float64{9, 8}, []float64{0, 5}, npyFile(six[:4], 2, 2)
	pairs := []float64{0, 4, 1, 1, 2, 0, 3, 1, 4, 4}
	for name, c := range map[string]struct {
		file          []byte
		options       Options
		want, warning string
	}{
		"sparse meshgrid": {zipFile("x.npy", npyFile(x, 1, 2), "y.npy", npyFile(y, 2, 1), "f.npy", f), Options{},
			turned, "transposed"},
		"whole workspace": {zipFile("x.npy", npyFile(x, 2), "y.npy", npyFile(y, 2), "X.npy",
			npyFile([]float64{9, 8, 9, 8}, 2, 2),
			"Y.npy", npyFile([]float64{0, 0, 5, 5}, 2, 2), "Z.npy", f), Options{}, turned, "transposed"},
		"axis called t": {zipFile("t.npy", npyFile(x, 2), "f.npy", npyFile(y, 2)), Options{}, "[[0 1]] [0 5]", "t (2)"},
		"x, y and w": {zipFile("x.npy", npyFile(x, 2), "y.npy", npyFile(y, 2), "w.npy", npyFile(six[:2], 2)),
			Options{Scattered: true},
			"points [[9 8] [0 5]] [1 2]", "--columns x,y"},
		"columns": {npyFile(pairs, 5, 2), Options{}, "[[0 1 2 3 4] [0 1]] [0 4 1 1 2 0 3 1 4 4]", "--layout nodes"},
		"told matrix": {npyFile(pairs, 5, 2), Options{Layout: LayoutMatrix},
			"[[0 1 2 3 4] [0 1]] [0 4 1 1 2 0 3 1 4 4]", ""},
	} {
		d := mustRead(t, c.file, c.options)
		if show(d) != c.want || (c.warning == "") != (d.Warnings == nil) || !strings.Contains(warnings(d), c.warning) {
			t.Errorf("%s: got %s, with warnings %q", name, show(d), d.Warnings)
		}
	}
}
