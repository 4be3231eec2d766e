package fenchel_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/testcase/compare"
	"gonum.org/v1/gonum/floats"
)

func TestShardFilesMergeToTheWhole(t *testing.T) {
	engine := fenchel.NewEngine(fenchel.Config{})
	defer engine.Close()
	g, err := fenchel.Sample(func(p []float64) float64 {
		well := p[0]*p[0] + p[1]*p[1] - 1
		return well*well + p[0]/7
	}, fenchel.Linspace(-1.5, 1.5, 21), fenchel.Linspace(2, -1, 17))
	if err != nil {
		t.Fatal(err)
	}
	for _, upper := range []bool{false, true} {
		options := fenchel.EnvelopeOptions{Upper: upper, Dual: fenchel.DualGrid{Shape: []int{90, 90}}}
		whole, err := engine.Envelope(t.Context(), g, options)
		if err != nil {
			t.Fatal(err)
		}
		var paths []string
		for k, extension := range []string{".npy", ".npz"} {
			options.Dual.Shard = fenchel.Shard{Index: k + 1, Count: 2}
			part, err := engine.Envelope(t.Context(), g, options)
			var file bytes.Buffer
			err = errors.Join(err, fenchel.WriteShard(&file, extension, g, options, part))
			paths = append(paths, filepath.Join(t.TempDir(), fmt.Sprint(k, extension)))
			if err := errors.Join(err, os.WriteFile(paths[k], file.Bytes(), 0o600)); err != nil {
				t.Fatal(err)
			}
		}
		merged, err := fenchel.MergeShards(t.Context(), paths...)
		if err != nil || !compare.Close(merged.Values, whole.Grid.Values, 1e-13) ||
			!floats.Equal(merged.Axes[1], g.Axes[1]) {
			t.Errorf("upper %t: the merged shards differ from the whole: %v", upper, err)
		}
		if _, err := fenchel.MergeShards(t.Context(), paths[0]); err == nil {
			t.Error("a missing shard was accepted")
		}
	}
}
