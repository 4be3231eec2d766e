package fenchel_test

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
)

// affineGain returns s·x − f(x) at a node.
func affineGain(g *fenchel.Grid, s []float64, node int) float64 {
	value := -g.Values[node]
	for a, i := range grid.Unravel(g.Shape(), node) {
		value += s[a] * g.Axes[a][i]
	}
	return value
}

func TestConcaveConjugateMatchesBruteForce(t *testing.T) {
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		r := rand.New(rand.NewPCG(5, 6))
		for trial := range trials(40) {
			g := smallGrid(r, 1+trial%4, true)
			options := fenchel.ConjugateOptions{Concave: true, Argmax: true, Slopes: make([][]float64, len(g.Axes))}
			for a := range options.Slopes {
				if r.IntN(2) == 0 {
					options.Slopes[a] = smallAxis(r, 1+r.IntN(7))
				}
			}
			result, err := engine.Conjugate(t.Context(), g, options)
			if err != nil {
				t.Fatal(err)
			}
			for a, slopes := range result.Grid.Axes {
				given := options.Slopes[a]
				if given == nil && grid.Descending(slopes) || given != nil && !slices.Equal(slopes, given) {
					t.Fatalf("axis %d is %v, and %v were given", a, slopes, given)
				}
			}
			var want, attained []float64
			grid.EachNode(result.Grid.Axes, func(at int, s []float64) {
				least := math.Inf(1)
				for node, v := range g.Values {
					if !math.IsInf(v, 1) {
						least = min(least, affineGain(g, s, node))
					}
				}
				want, attained = append(want, least), append(attained, affineGain(g, s, result.Argmax[at]))
			})
			requireClose(t, "concave conjugate", result.Grid.Values, want, 1e-11)
			requireClose(t, "value at the minimiser", attained, want, 1e-11)
		}
	})
}

func TestConjugateWarnsOfTheOtherKind(t *testing.T) {
	// Each case names the axes that earn a warning, in a convex and in a concave conjugate.
	cases := []struct {
		name            string
		f               func(x, y float64) float64
		convex, concave string
	}{
		{"bowl", func(x, y float64) float64 { return x*x + y*y + x*y }, "", "xy"},
		{"dome", func(x, y float64) float64 { return -x*x - y*y - x*y }, "xy", ""},
		{"saddle", func(x, y float64) float64 { return x*x - y*y }, "y", "x"},
		{"plane", func(x, y float64) float64 { return 0.3*x - 0.7*y }, "", ""},
		{"kink", func(x, y float64) float64 { return math.Abs(x) + y }, "", "x"},
		{"two wells", func(x, y float64) float64 { return (3*x*x-1)*(3*x*x-1) + y }, "", "x"},
		{"dome with one pit", func(x, y float64) float64 {
			if math.Abs(x) < 0.01 && y == 1 {
				return -2
			}
			return -x * x
		}, "y", ""},
		{"dome between walls", func(x, _ float64) float64 {
			if math.Abs(x) > 0.75 {
				return math.Inf(1)
			}
			return -x * x
		}, "x", ""},
	}
	warned := func(warnings []fenchel.Message) (axes string) {
		for _, warning := range warnings {
			_, after, _ := strings.Cut(warning.String(), "end nodes of axis ")
			axes += after[:1]
		}
		return axes
	}
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		job := fenchel.FileJob{
			Input: filepath.Join(t.TempDir(), "f.npy"), Output: filepath.Join(t.TempDir(), "star.npy"),
			Domain: [][2]float64{{-1, 1}, {1, -1}},
		}
		for _, c := range cases {
			g, _ := fenchel.Sample(func(p []float64) float64 { return c.f(p[0], p[1]) },
				fenchel.Linspace(-1, 1, 21), fenchel.Linspace(1, -1, 15))
			if err := fenchel.WriteFile(t.Context(), job.Input, &fenchel.Dataset{Grid: g}); err != nil {
				t.Fatal(err)
			}
			for concave, want := range map[bool]string{false: c.convex, true: c.concave} {
				options := fenchel.ConjugateOptions{Concave: concave}
				result, err := engine.Conjugate(t.Context(), g, options)
				if err != nil {
					t.Fatal(err)
				}
				tiled, err := engine.ConjugateFile(t.Context(), job, options)
				if err != nil {
					t.Fatal(err)
				}
				if warned(result.Warnings) != want || warned(tiled.Warnings) != want {
					t.Errorf("%s, concave %t: %v and in tiles %v, want axes %q",
						c.name, concave, result.Warnings, tiled.Warnings, want)
				}
				written, err := fenchel.ReadFile(t.Context(), job.Output, fenchel.ReadOptions{})
				if err != nil {
					t.Fatal(err)
				}
				requireClose(t, c.name+" in tiles", written.Values, result.Grid.Values, 0)
				requireClose(t, "slopes in tiles", slices.Concat(tiled.Axes...), slices.Concat(result.Grid.Axes...), 0)
			}
		}
	})
}
