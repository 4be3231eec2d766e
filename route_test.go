package fenchel_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/testcase/compare"
)

func TestAutoJobsChooseTheRouteAndTheMethod(t *testing.T) {
	const leastForTiles = 28 << 20 // too little for the exact method's strips of 2,000 rows
	g, _ := fenchel.Sample(func(p []float64) float64 { return math.Sin(5*p[0]*p[1]) + p[0]*p[0] },
		fenchel.Linspace(-1, 1, 2000), fenchel.Linspace(-1, 1, 330))
	folder := t.TempDir()
	job := fenchel.FileJob{
		Input: filepath.Join(folder, "in.npy"), Output: filepath.Join(folder, "out.npy"),
		Domain: [][2]float64{{-1, 1}}, Auto: true,
	}
	if err := fenchel.WriteFile(t.Context(), job.Input, &fenchel.Dataset{Grid: g}); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		memory      int64
		asked, used fenchel.Method
		route       fenchel.Route
		warnings    int
	}{
		{0, "", fenchel.Exact, fenchel.InMemory, 0},
		{0, fenchel.Modified, fenchel.Modified, fenchel.InMemory, 0},
		{1 << 30, "", fenchel.Exact, fenchel.InMemory, 0},
		{1 << 30, fenchel.Modified, fenchel.Modified, fenchel.InTiles, 0},
		{32 << 20, "", fenchel.Exact, fenchel.InTiles, 0},
		{leastForTiles, "", fenchel.Symmetric, fenchel.InTiles, 1},
	} {
		warnings := 0
		engine := fenchel.NewEngine(fenchel.Config{
			CPU: cpu.New(cpu.Options{Threads: 1}), Warn: func(string) { warnings++ },
		})
		job.Memory = c.memory
		result, err := engine.EnvelopeFile(t.Context(), job, fenchel.EnvelopeOptions{Method: c.asked})
		if err != nil {
			t.Fatal(err)
		}
		if result.Route != c.route || result.Method != c.used || warnings != c.warnings {
			t.Errorf("%+v: ran %s by %s with %d warnings", c, result.Route, result.Method, warnings)
		}
		got, readErr := fenchel.ReadFile(t.Context(), job.Output, fenchel.ReadOptions{})
		want, err := engine.Envelope(t.Context(), g, fenchel.EnvelopeOptions{Method: c.used})
		if err != nil || readErr != nil || !slices.Equal(got.Values, want.Grid.Values) {
			t.Errorf("%+v: the file differs from the result in memory (%v, %v)", c, err, readErr)
		}
	}
	if _, err := job.EnvelopeRoute(fenchel.EnvelopeOptions{Method: fenchel.Exact}); err == nil {
		t.Error("an exact envelope that does not fit was given a route")
	}
}

func TestAlignReversesAxesAndKeepsItsInput(t *testing.T) {
	dataset := func(y []float64, values ...float64) *fenchel.Dataset {
		g := &fenchel.Grid{Axes: [][]float64{{0, 1}, y}, Values: values}
		return &fenchel.Dataset{Grid: g, Values: values, HasCoordinates: true}
	}
	on, weights := dataset([]float64{5, 6, 7}, 0, 0, 0, 0, 0, 0), dataset([]float64{7, 6.01, 5}, 3, 2, 1, 6, 5, 4)
	got, err := on.Align(weights, "w")
	if err != nil || !compare.Close(got, []float64{1, 2, 3, 4, 5, 6}, 0) {
		t.Errorf("got %v, %v", got, err)
	}
	if text := fmt.Sprint(weights.Grid.Axes[1], weights.Values); text != "[7 6.01 5] [3 2 1 6 5 4]" {
		t.Errorf("the input became %s", text)
	}
	_, err = on.Align(dataset([]float64{5, 6.5, 7}, 1, 2, 3, 4, 5, 6), "w")
	if err == nil || !strings.HasPrefix(err.Error(), "w has y=6.5") {
		t.Errorf("other nodes gave %v", err)
	}
}
