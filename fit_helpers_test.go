package fenchel_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
)

// roughGrid is a twisted trough with repeatable noise, on 9×8 nodes.
func roughGrid() (g *fenchel.Grid, weights []float64) {
	g, _ = fenchel.Sample(func(p []float64) float64 {
		return p[0]*p[0] + p[0]*p[1]/2
	}, fenchel.Linspace(-1, 1, 9), fenchel.Linspace(0, 2, 8))
	for k := range g.Values {
		g.Values[k] += math.Sin(float64(k*k)) / 4
		weights = append(weights, float64(1+k%3))
	}
	return g, weights
}

func mustFit(t *testing.T, engine *fenchel.Engine, g *fenchel.Grid, options fenchel.FitOptions) *fenchel.FitResult {
	t.Helper()
	result, err := engine.Fit(context.Background(), g, options)
	if err != nil {
		t.Fatal(err)
	}
	if !result.Converged {
		t.Fatalf("no convergence: residuals %g and %g after %d iterations", result.Primal, result.Dual,
			result.Iterations)
	}
	return result
}

// halfSpace is Σ factor·u[node] ≤ bound.
type halfSpace struct {
	nodes        []int
	factors      []float64
	bound, force float64
}

// fitConstraints lists the constraints of a fit one by one, for axes that are even if there are several.
func fitConstraints(g *fenchel.Grid, options fenchel.FitOptions) (list []halfSpace) {
	shape, sign := g.Shape(), 1.0
	if options.Concave {
		sign = -1
	}
	point := func(node int) []int { return grid.Unravel(shape, node) }
	for a := range g.Values {
		for b := a + 1; b < len(g.Values); b++ {
			c, inLine, moved := 2*b-a, true, 0
			for axis, n := range shape {
				i, j := point(a)[axis], point(b)[axis]
				inLine = inLine && 2*j-i >= 0 && 2*j-i < n && max(j-i, i-j) <= options.Stencil
				moved += max(j-i, i-j)
			}
			if inLine {
				t := 0.5
				if x := g.Axes[0]; len(shape) == 1 {
					t = (x[b] - x[a]) / (x[c] - x[a])
				}
				list = append(list, halfSpace{
					nodes: []int{a, b, c}, factors: []float64{sign * (t - 1), sign, -sign * t},
				})
			}
			for axis, trend := range options.Monotone {
				rise := float64(trend) * (g.Axes[axis][point(b)[axis]] - g.Axes[axis][point(a)[axis]])
				if moved == 1 && rise != 0 {
					list = append(list, halfSpace{nodes: []int{a, b}, factors: []float64{rise, -rise}})
				}
			}
		}
		if options.Lower != nil {
			list = append(list, halfSpace{
				nodes: []int{a}, factors: []float64{-1}, bound: -options.Lower[a%len(options.Lower)],
			})
		}
		if options.Upper != nil {
			list = append(list, halfSpace{
				nodes: []int{a}, factors: []float64{1}, bound: options.Upper[a%len(options.Upper)],
			})
		}
	}
	return list
}

func hildrethFit(t *testing.T, g *fenchel.Grid, options fenchel.FitOptions) []float64 {
	t.Helper()
	return hildreth(t, fitConstraints(g, options), g.Values, options.Weights)
}

// hildreth solves a least-squares fit by coordinate ascent on its multipliers.
func hildreth(t *testing.T, list []halfSpace, values, weights []float64) []float64 {
	t.Helper()
	u, list := slices.Clone(values), slices.Clone(list)
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(u))
	}
	for range 200000 {
		largest := 0.0
		for i := range list {
			h := &list[i]
			excess, norm := -h.bound, 0.0
			for k, node := range h.nodes {
				excess += h.factors[k] * u[node]
				norm += h.factors[k] * h.factors[k] / weights[node]
			}
			change := max(excess/norm, -h.force)
			h.force, largest = h.force+change, max(largest, math.Abs(change))
			for k, node := range h.nodes {
				u[node] -= change * h.factors[k] / weights[node]
			}
		}
		if largest < 1e-11 {
			return u
		}
	}
	t.Fatal("Hildreth's method did not converge")
	return nil
}
