package fenchel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend/gputest"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/compare"
)

// onEachBackend runs a test on the CPU and on the GPU.
func onEachBackend(t *testing.T, test func(*testing.T, *fenchel.Engine)) {
	for _, kind := range []string{"cpu", "gpu"} {
		t.Run(kind, func(t *testing.T) {
			var config fenchel.Config
			if kind == "gpu" {
				config = fenchel.Config{GPU: gputest.Driver(t, gputest.Options{}), RequireGPU: true}
			}
			engine := fenchel.NewEngine(config)
			defer engine.Close()
			test(t, engine)
		})
	}
}

func trials(full int) int {
	if testing.Short() {
		return full / 5
	}
	return full
}

// smallAxis is even or uneven, increasing or decreasing.
func smallAxis(r *rand.Rand, n int) []float64 {
	axis := fenchel.Linspace(-1, 2, n)
	if r.IntN(2) == 0 {
		for i := range axis {
			axis[i] += 2 * r.Float64() / float64(n)
		}
	}
	if r.IntN(3) == 0 {
		slices.Reverse(axis)
	}
	return axis
}

// smallGrid holds noise or ties, with +Inf nodes at times if holes is set.
func smallGrid(r *rand.Rand, dims int, holes bool) *fenchel.Grid {
	axes := make([][]float64, dims)
	for a := range axes {
		axes[a] = smallAxis(r, 1+r.IntN(20/dims))
	}
	ties, holes := r.IntN(3) == 0, holes && r.IntN(2) == 0
	g, _ := fenchel.Sample(func([]float64) float64 {
		switch {
		case holes && r.IntN(2) == 0:
			return math.Inf(1)
		case ties:
			return float64(r.IntN(3))
		}
		return r.NormFloat64()
	}, axes...)
	g.Values[r.IntN(len(g.Values))] = 1
	return g
}

func bruteConjugate(g *fenchel.Grid, slopes [][]float64) []float64 {
	values := make([]float64, grid.Size(grid.Shape(slopes)))
	grid.EachNode(slopes, func(at int, s []float64) {
		values[at] = math.Inf(-1)
		grid.EachNode(g.Axes, func(node int, x []float64) {
			value := -g.Values[node]
			for a := range s {
				value += s[a] * x[a]
			}
			values[at] = max(values[at], value)
		})
	})
	return values
}

func envelopeValues(t *testing.T, engine *fenchel.Engine, g *fenchel.Grid, options fenchel.EnvelopeOptions) []float64 {
	t.Helper()
	result, err := engine.Envelope(t.Context(), g, options)
	if err != nil {
		t.Fatal(err)
	}
	return result.Grid.Values
}

// requireClose also wants infinities in the same places.
func requireClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d values, want %d", what, len(got), len(want))
	}
	for at := range want {
		if compare.Difference(got[at], want[at]) > tolerance {
			t.Fatalf("%s: value %d is %v, want %v", what, at, got[at], want[at])
		}
	}
}
