package fenchel_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/surface"
)

func TestConjugateMatchesBruteForce(t *testing.T) {
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		r := rand.New(rand.NewPCG(3, 4))
		for trial := range trials(120) {
			g := smallGrid(r, 1+trial%4, true)
			options := fenchel.ConjugateOptions{
				Argmax: true, Slopes: make([][]float64, len(g.Axes)), DualShape: []int{1 + r.IntN(6)},
			}
			for a := range options.Slopes {
				if r.IntN(2) == 0 {
					options.Slopes[a] = smallAxis(r, 1+r.IntN(7))
				}
			}
			result, err := engine.Conjugate(t.Context(), g, options)
			if err != nil {
				t.Fatal(err)
			}
			for a, slopes := range options.Slopes {
				if slopes != nil && !slices.Equal(result.Grid.Axes[a], slopes) {
					t.Fatalf("axis %d is %v, want the given %v", a, result.Grid.Axes[a], slopes)
				}
			}
			if err := grid.CheckAxes(result.Grid.Axes); err != nil {
				t.Fatal(err)
			}
			requireClose(t, "conjugate", result.Grid.Values, bruteConjugate(g, result.Grid.Axes), 1e-12)
			attained := make([]float64, len(result.Argmax))
			grid.EachNode(result.Grid.Axes, func(at int, s []float64) {
				attained[at] = -g.Values[result.Argmax[at]]
				for a, i := range grid.Unravel(g.Shape(), result.Argmax[at]) {
					attained[at] += s[a] * g.Axes[a][i]
				}
			})
			requireClose(t, "value at the maximiser", attained, result.Grid.Values, 1e-12)
		}
	})
}

// The chords of x²/2 + y² on these nodes have slopes within ±0.95 and ±3.8.
func TestEstimatedSlopesSpanTheChords(t *testing.T) {
	g, _ := fenchel.Sample(func(p []float64) float64 { return p[0]*p[0]/2 + p[1]*p[1] },
		fenchel.Linspace(-1, 1, 21), fenchel.Linspace(-2, 2, 21))
	result, err := new(fenchel.Engine).Conjugate(t.Context(), g, fenchel.ConjugateOptions{DualShape: []int{3, 5}})
	if err != nil {
		t.Fatal(err)
	}
	requireClose(t, "x slopes", result.Grid.Axes[0], []float64{-0.95, 0, 0.95}, 1e-13)
	requireClose(t, "y slopes", result.Grid.Axes[1], []float64{-3.8, -1.9, 0, 1.9, 3.8}, 1e-13)
}

// In the other order of passes, the array between them would have 10¹² nodes.
func TestConjugateTakesShrinkingAxesFirst(t *testing.T) {
	long, slopes := fenchel.Linspace(-1, 1, 1_000_001), fenchel.Linspace(-1, 1, 1_000_001)
	g, _ := fenchel.Sample(func(p []float64) float64 { return p[0] * p[0] / 2 }, long, []float64{2})
	options := fenchel.ConjugateOptions{Slopes: [][]float64{{0.5}, slopes}, Argmax: true}
	result, err := new(fenchel.Engine).Conjugate(t.Context(), g, options)
	if err != nil {
		t.Fatal(err)
	}
	want, _ := fenchel.Sample(func(s []float64) float64 { return 0.125 + 2*s[0] }, slopes)
	requireClose(t, "conjugate", result.Grid.Values, want.Values, 1e-14)
	if slices.Min(result.Argmax) != 750_000 || slices.Max(result.Argmax) != 750_000 {
		t.Errorf("the maximisers run from %d to %d, want x = 0.5", slices.Min(result.Argmax), slices.Max(result.Argmax))
	}
}

func TestConjugateRefusesBadInput(t *testing.T) {
	axis, inf := []float64{0, 1, 2}, math.Inf(1)
	line := func(values ...float64) *fenchel.Grid { return &fenchel.Grid{Axes: [][]float64{axis}, Values: values} }
	given, good := fenchel.ConjugateOptions{Slopes: [][]float64{axis}}, line(1, 2, 3)
	point := &fenchel.Grid{Axes: [][]float64{{0}, {0}}, Values: []float64{0}}
	cases := []struct {
		g       *fenchel.Grid
		options fenchel.ConjugateOptions
		want    string
	}{
		{nil, given, "nil"},
		{line(1, 2), given, "2 values"},
		{line(1, math.NaN(), -inf), given, "node 1 at x=1 is NaN"},
		{line(1, 2, -inf), fenchel.ConjugateOptions{}, "node 2 at x=2 is -Inf"},
		{line(inf, inf, inf), given, "every node is +Inf"},
		{line(inf, inf, inf), fenchel.ConjugateOptions{}, "every node is +Inf"},
		{line(-1e308, 0, 1e308), fenchel.ConjugateOptions{}, "overflow"},
		{good, fenchel.ConjugateOptions{Slopes: [][]float64{{0, 1e308}}}, "overflow"},
		{good, fenchel.ConjugateOptions{Slopes: [][]float64{{0, 0}}}, "not strictly monotone"},
		{good, fenchel.ConjugateOptions{Slopes: [][]float64{axis, axis}}, "for 2 axes"},
		{good, fenchel.ConjugateOptions{DualShape: []int{0}}, "slopes"},
		{good, fenchel.ConjugateOptions{Into: good.Values}, "overlaps"},
		{good, fenchel.ConjugateOptions{Into: make([]float64, 2)}, "holds 2 values"},
		{point, fenchel.ConjugateOptions{DualShape: []int{1 << 29}}, "of memory"},
	}
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		for _, c := range cases {
			_, err := engine.Conjugate(t.Context(), c.g, c.options)
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want an error with %q", err, c.want)
			}
		}
	})
}

func TestConjugateStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	g := (*fenchel.Grid)(surface.Noisy(1, 20, 20))
	options := fenchel.ConjugateOptions{Progress: func(fenchel.Progress) { cancel() }}
	_, err := new(fenchel.Engine).Conjugate(ctx, g, options)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTransformsDoNotDependOnThreads(t *testing.T) {
	g := (*fenchel.Grid)(surface.Noisy(1e-4, 301, 275))
	adaptive := fenchel.EnvelopeOptions{Method: fenchel.Symmetric, Dual: fenchel.DualGrid{Kind: fenchel.Adaptive}}
	for _, set := range cpu.InstructionSets() {
		var first []float64
		for _, threads := range []int{1, 2, 7, 64} {
			driver := cpu.New(cpu.Options{Threads: threads, InstructionSet: set})
			engine := fenchel.NewEngine(fenchel.Config{CPU: driver})
			conjugate, err := engine.Conjugate(t.Context(), g, fenchel.ConjugateOptions{})
			if err != nil {
				t.Fatal(err)
			}
			got := append(conjugate.Grid.Values, envelopeValues(t, engine, g, adaptive)...)
			if first == nil {
				first = got
			}
			requireClose(t, string(set), got, first, 0)
		}
	}
}
