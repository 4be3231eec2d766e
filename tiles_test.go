package fenchel_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/testcase/surface"
)

// tightMemory leaves one thread about 150 KB for tiles, a small part of the grids below.
const tightMemory = 27<<20 + 300<<10

func oneThread() *fenchel.Engine {
	return fenchel.NewEngine(fenchel.Config{CPU: cpu.New(cpu.Options{Threads: 1})})
}

// tileJob writes g's values to a .npy file, and returns the job and g as the job will read it.
func tileJob(t *testing.T, g *grid.Grid, fortran bool, domain [][2]float64) (fenchel.FileJob, *fenchel.Grid) {
	t.Helper()
	folder, shape := t.TempDir(), grid.Shape(g.Axes)
	job := fenchel.FileJob{
		Input: filepath.Join(folder, "in.npy"), Output: filepath.Join(folder, "out.npy"), Domain: domain,
		Memory: tightMemory,
	}
	values := slices.Clone(g.Values)
	for node := 0; fortran && node < len(values); node++ {
		at := 0
		for a, i := range slices.Backward(grid.Unravel(shape, node)) {
			at = at*shape[a] + i
		}
		values[at] = g.Values[node]
	}
	header := npy.Header{Type: npy.Float64, Fortran: fortran, Shape: shape}
	if err := os.WriteFile(job.Input, append(header.Bytes(), memory.Bytes(values)...), 0o600); err != nil {
		t.Fatal(err)
	}
	read := &fenchel.Grid{Values: g.Values}
	for a, n := range shape {
		read.Axes = append(read.Axes, fenchel.Linspace(domain[a][0], domain[a][1], n))
	}
	return job, read
}

func requireFile(t *testing.T, job fenchel.FileJob, what string, want []float64) {
	t.Helper()
	got, err := fenchel.ReadFile(t.Context(), job.Output, fenchel.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	requireClose(t, what, got.Values, want, 0)
	requireFiles(t, job, 2)
}

func requireFiles(t *testing.T, job fenchel.FileJob, count int) {
	t.Helper()
	if files, _ := os.ReadDir(filepath.Dir(job.Output)); len(files) != count {
		t.Fatalf("the folder holds %v, want %d files", files, count)
	}
}

func TestTilesEqualMemory(t *testing.T) {
	disc := surface.Noisy(0.01, 230, 190)
	grid.EachNode(disc.Axes, func(node int, p []float64) {
		if math.Hypot(p[0]-0.2, p[1]) > 1.2 {
			disc.Values[node] = math.Inf(1)
		}
	})
	up, down := [2]float64{-1, 2}, [2]float64{3, 0}
	inputs := []struct {
		g       *grid.Grid
		fortran bool
		domain  [][2]float64
	}{
		{disc, false, [][2]float64{up, down}},
		{surface.Noisy(0.1, 201, 223), true, [][2]float64{up, up}},
		{surface.Noisy(0.1, 31, 42, 37), true, [][2]float64{down, up, down}},
		{surface.Noisy(0.1, 500), false, [][2]float64{down}},
	}
	engine := oneThread()
	for _, in := range inputs[:min(trials(5), 4)] {
		job, g := tileJob(t, in.g, in.fortran, in.domain)
		for _, options := range []fenchel.EnvelopeOptions{
			{Method: fenchel.Modified},
			{Method: fenchel.Standard, Upper: true, Dual: fenchel.DualGrid{Shape: []int{50}}},
			{Method: fenchel.Symmetric, Dual: fenchel.DualGrid{Kind: fenchel.Adaptive}},
			{Method: fenchel.Symmetric, Dual: fenchel.DualGrid{Kind: fenchel.Progressive, Steps: 2}},
		} {
			if _, err := engine.EnvelopeFile(t.Context(), job, options); err != nil {
				t.Fatal(err)
			}
			requireFile(t, job, fmt.Sprint(g.Shape(), options), envelopeValues(t, engine, g, options))
		}
		options := fenchel.ConjugateOptions{Slopes: make([][]float64, len(g.Axes))}
		options.Slopes[0] = fenchel.Linspace(5, -5, 77)
		want, err := engine.Conjugate(t.Context(), g, options)
		if _, fileErr := engine.ConjugateFile(t.Context(), job, options); errors.Join(err, fileErr) != nil {
			t.Fatal(err, fileErr)
		}
		requireFile(t, job, fmt.Sprint(g.Shape(), " conjugate"), want.Grid.Values)
	}
}

// Most tiles here have no +Inf node, and must still estimate the slopes as the whole grid does.
func TestTilesRoundSlopesAsMemoryDoes(t *testing.T) {
	g := surface.Noisy(1, 230, 190)
	g.Values[len(g.Values)/2] = math.Inf(1)
	for _, length := range []float64{1.1, 1.3, 1.7, 2.9, 3.1, 7.3} {
		job, g := tileJob(t, g, false, [][2]float64{{0, length}, {0, length}})
		want, err := oneThread().Conjugate(t.Context(), g, fenchel.ConjugateOptions{})
		_, fileErr := oneThread().ConjugateFile(t.Context(), job, fenchel.ConjugateOptions{})
		if errors.Join(err, fileErr) != nil {
			t.Fatal(err, fileErr)
		}
		requireFile(t, job, fmt.Sprint("length ", length), want.Grid.Values)
	}
}

// On noisy convex data almost every hull edge is a bridge, and the adaptive grid must not keep them all.
func TestAdaptiveTilesStayInTheirMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("a 1200² grid")
	}
	axis, r := fenchel.Linspace(-1, 1, 1200), rand.New(rand.NewPCG(1, 2))
	noisy := func(p []float64) float64 { return p[0]*p[0] + p[1]*p[1] + 5e-6*r.NormFloat64() }
	bowl, _ := fenchel.Sample(noisy, axis, axis)
	job, g := tileJob(t, (*grid.Grid)(bowl), false, [][2]float64{{-1, 1}, {-1, 1}})
	options := fenchel.EnvelopeOptions{Method: fenchel.Modified, Dual: fenchel.DualGrid{Kind: fenchel.Adaptive}}
	job.Memory = 30 << 20
	allocated := func(options fenchel.EnvelopeOptions) int {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if _, err := oneThread().EnvelopeFile(t.Context(), job, options); err != nil {
			t.Fatal(err)
		}
		runtime.ReadMemStats(&after)
		return int(after.TotalAlloc - before.TotalAlloc)
	}
	uniform := allocated(fenchel.EnvelopeOptions{Method: fenchel.Modified})
	if more := allocated(options) - uniform; more > 8*len(g.Values)/2 {
		t.Errorf("adaptive slopes allocate %d bytes more than uniform ones, on a grid of %d", more, 8*len(g.Values))
	}
	requireFile(t, job, "adaptive", envelopeValues(t, nil, g, options))
}

func TestTilesOnEachBackend(t *testing.T) {
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		job, g := tileJob(t, surface.Noisy(0.1, 60, 50), false, [][2]float64{{0, 1}, {0, 1}})
		job.Memory = 0
		options := fenchel.EnvelopeOptions{Method: fenchel.Symmetric}
		if _, err := engine.EnvelopeFile(t.Context(), job, options); err != nil {
			t.Fatal(err)
		}
		requireFile(t, job, "symmetric", envelopeValues(t, engine, g, options))
	})
}

func TestFailedTilesLeaveNothing(t *testing.T) {
	g := surface.Noisy(0.1, 200, 200)
	g.Values[200*150+7] = math.NaN()
	job, _ := tileJob(t, g, true, [][2]float64{{0, 199}, {0, 199}})
	fails := func(ctx context.Context, job fenchel.FileJob, options fenchel.EnvelopeOptions, want string) {
		t.Helper()
		if _, err := oneThread().EnvelopeFile(ctx, job, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
		requireFiles(t, job, 1)
	}
	fails(t.Context(), job, fenchel.EnvelopeOptions{}, "node (150, 7)")
	job.NaNOutside = true
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	fails(ctx, job, fenchel.EnvelopeOptions{Progress: func(fenchel.Progress) { cancel() }}, "canceled")
	fails(t.Context(), job, fenchel.EnvelopeOptions{Method: fenchel.Exact, Gradient: true}, "no facets")
	fails(t.Context(), job, fenchel.EnvelopeOptions{Gap: true}, "read-outs")
	job.Memory = 1 << 20
	fails(t.Context(), job, fenchel.EnvelopeOptions{}, "the limit here is 1 MiB")
}

func TestExactTilesEqualMemory(t *testing.T) {
	holed := surface.Noisy(0.002, 150, 400)
	grid.EachNode(holed.Axes, func(node int, p []float64) {
		if r := math.Hypot(p[0]-0.2, p[1]); r > 1.4 || r < 0.1 {
			holed.Values[node] = math.Inf(1)
		}
	})
	for k, options := range []fenchel.EnvelopeOptions{
		{Method: fenchel.Exact, Regions: true},
		{Method: fenchel.Exact, Regions: true, Threshold: 1e-3, Closing: 2},
		{Method: fenchel.Exact, Regions: true, Upper: true},
	} {
		job, g := tileJob(t, holed, k == 1, [][2]float64{{1, -1}, {0, 3}})
		got, err := oneThread().EnvelopeFile(t.Context(), job, options)
		if err != nil {
			t.Fatal(err)
		}
		want, err := oneThread().Envelope(t.Context(), g, options)
		if err != nil {
			t.Fatal(err)
		}
		requireFile(t, job, "exact", want.Grid.Values)
		if len(want.Regions) == 0 || !reflect.DeepEqual(got.Regions, want.Regions) {
			t.Errorf("%+v: the %d regions are not the %d in memory", options, len(got.Regions), len(want.Regions))
		}
	}
}

func TestExactTilesWarnOfLongRegionList(t *testing.T) {
	const side = 450
	dotted := surface.Radial(func(r float64) float64 { return r * r }, 1, side, side)
	for i := 1; i < side-1; i += 2 {
		for j := 1; j < side-1; j += 2 {
			dotted.Values[i*side+j] += 0.01
		}
	}
	job, _ := tileJob(t, dotted, false, [][2]float64{{-1, 1}, {-1, 1}})
	job.Memory = 32 << 20
	for threshold, warnings := range map[float64]int{0: 1, 0.1: 0} {
		options := fenchel.EnvelopeOptions{Method: fenchel.Exact, Regions: true, Threshold: threshold}
		got, err := oneThread().EnvelopeFile(t.Context(), job, options)
		if err != nil {
			t.Fatal(err)
		}
		if len(got.Warnings) != warnings {
			t.Errorf("threshold %v: %d regions, and the warnings %v", threshold, len(got.Regions), got.Warnings)
		}
	}
}
