package fenchel_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"example.org/fenchel"
	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/testcase/surface"
)

// spectralFiles writes one cube as .npy, and as ENVI in each interleave with its bands in no order.
// It has a bad band, and a pixel with no data.
func spectralFiles(t *testing.T) (g *fenchel.Grid, paths []string) {
	const rows, columns, bands, badBand = 23, 31, 45, 20
	g, folder := (*fenchel.Grid)(surface.Spectra(rows, columns, bands)), t.TempDir()
	for node := range g.Values {
		if node%bands == badBand || node/bands == 40 {
			g.Values[node] = math.Inf(1)
		}
	}
	paths = []string{filepath.Join(folder, "cube.npy")}
	if err := fenchel.WriteFile(t.Context(), paths[0], &fenchel.Dataset{Grid: g}); err != nil {
		t.Fatal(err)
	}
	fileBand := func(band int) int { return (band + 7) % bands }
	wavelengths, good := make([]string, bands), slices.Repeat([]string{"1"}, bands)
	for band, w := range g.Axes[2] {
		wavelengths[fileBand(band)] = fmt.Sprint(w)
	}
	good[fileBand(badBand)] = "0"
	for interleave, strides := range map[string][3]int{
		"bsq": {columns, 1, rows * columns}, "bil": {columns * bands, 1, columns}, "bip": {columns * bands, bands, 1},
	} {
		data := make([]byte, 8*len(g.Values))
		for node, v := range g.Values {
			at := node/bands/columns*strides[0] + node/bands%columns*strides[1] + fileBand(node%bands)*strides[2]
			binary.BigEndian.PutUint64(data[8*at:], math.Float64bits(min(v, 7)))
		}
		header := fmt.Sprintf("ENVI\nlines = %d\nsamples = %d\nbands = %d\ndata type = 5\nbyte order = 1\n"+
			"interleave = %s\ndata ignore value = 7\nwavelength = {%s}\nbbl = {%s}\n",
			rows, columns, bands, interleave, strings.Join(wavelengths, ",\n"), strings.Join(good, ","))
		path := filepath.Join(folder, interleave)
		if os.WriteFile(path, data, 0o600) != nil || os.WriteFile(path+".hdr", []byte(header), 0o600) != nil {
			t.Fatal("cannot write ", path)
		}
		paths = append(paths, path+".hdr")
	}
	return g, paths
}

func TestAlongInTilesEqualsInMemory(t *testing.T) {
	want, paths := spectralFiles(t)
	ctx, engine := t.Context(), fenchel.NewEngine(fenchel.Config{CPU: cpu.New(cpu.Options{Threads: 1})})
	read := func(path string) *fenchel.Dataset {
		d, err := fenchel.ReadFile(ctx, path, fenchel.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		return d
	}
	for _, path := range paths {
		in := read(path)
		requireClose(t, path, in.Values, want.Values, 0)
		for axis := range 3 {
			// The budget leaves tiles of about a seventh of the cube.
			const budget = 27<<20 + 200<<10
			job := fenchel.FileJob{Input: path, Output: path + filepath.Ext(path), Memory: budget}
			same := func(what string, values []float64, errs ...error) {
				t.Helper()
				for _, err := range errs {
					if err != nil {
						t.Fatal(err)
					}
				}
				requireClose(t, fmt.Sprintf("%s of %s along %d", what, path, axis), read(job.Output).Values, values, 0)
			}
			ratio := fenchel.EnvelopeAlongOptions{Upper: true, Ratio: true}
			envelope, _ := engine.EnvelopeAlong(ctx, in.Grid, axis, ratio)
			tiled, err := engine.EnvelopeAlongFile(ctx, job, axis, ratio)
			same("ratio", envelope.Ratio, err)
			if tiled.EmptyLines != envelope.EmptyLines || tiled.EmptyLines == 0 {
				t.Errorf("%d empty lines in tiles, and %d in memory", tiled.EmptyLines, envelope.EmptyLines)
			}

			concave := fenchel.ConjugateOptions{Concave: true, DualShape: []int{11}}
			star, _ := engine.ConjugateAlong(ctx, in.Grid, axis, concave)
			tiledStar, err := engine.ConjugateAlongFile(ctx, job, axis, concave)
			same("conjugate", star.Grid.Values, err)
			requireClose(t, "slopes", tiledStar.Grid.Axes[axis], star.Grid.Axes[axis], 0)

			job.Memory, job.NaNOutside = budget+8<<20, true
			fitted, _ := engine.FitAlong(ctx, in.Grid, axis, fenchel.FitOptions{})
			_, err = engine.FitAlongFile(ctx, job, axis, fenchel.FitOptions{})
			if err != nil {
				t.Fatal(err)
			}
			requireClose(t, "fit", read(job.Output).Values, fitted.Grid.Values, 1e-12)
		}
	}
}

func TestTangentsInTilesKeepTheirLines(t *testing.T) {
	g, paths := spectralFiles(t)
	ctx, engine := t.Context(), fenchel.NewEngine(fenchel.Config{CPU: cpu.New(cpu.Options{Threads: 1})})
	job := fenchel.FileJob{Input: paths[1], Output: paths[0] + ".npy", Memory: 36<<20 + 150<<10}
	for axis := range 3 {
		options := fenchel.EnvelopeAlongOptions{Tangents: true, Upper: true}
		tiled, err := engine.EnvelopeAlongFile(ctx, job, axis, options)
		if err != nil {
			t.Fatal(err)
		}
		if axis == 2 {
			options.Skip = make([]bool, len(g.Axes[2]))
			options.Skip[20] = true
		}
		whole, _ := engine.EnvelopeAlong(ctx, g, axis, options)
		if len(whole.Tangents) == 0 || !slices.Equal(tiled.Tangents, whole.Tangents) {
			t.Errorf("axis %d: the %d tangents in tiles are not the %d in memory",
				axis, len(tiled.Tangents), len(whole.Tangents))
		}
	}
}

func TestAlongInTilesFailsIfItsInputChanges(t *testing.T) {
	_, paths := spectralFiles(t)
	engine := fenchel.NewEngine(fenchel.Config{CPU: cpu.New(cpu.Options{Threads: 1})})
	defer engine.Close()
	for _, path := range paths[:2] {
		job := fenchel.FileJob{Input: path, Output: filepath.Join(t.TempDir(), "out.npy"), Memory: 64 << 20}
		touch := func(fenchel.Progress) {
			if err := os.Chtimes(strings.TrimSuffix(path, ".hdr"), time.Time{}, time.Unix(1e9, 0)); err != nil {
				t.Error(err)
			}
		}
		_, err := engine.EnvelopeAlongFile(t.Context(), job, 2, fenchel.EnvelopeAlongOptions{Progress: touch})
		if err == nil || !strings.Contains(err.Error(), "changed while") {
			t.Errorf("%s: the error is %v", path, err)
		}
		if _, err := os.Stat(job.Output); err == nil {
			t.Errorf("%s: a result was written", path)
		}
	}
}
