package bconvex_test

import (
	"fmt"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend/gputest"
	"example.org/fenchel/model/bconvex"
)

// The expected values in this file come from a general-purpose convex solver that was given all pairs.

func TestKnownProjections(t *testing.T) {
	perturbed := [4]float64{0.10297367, 0.106680, -0.083507, 0.064112}
	for _, c := range []struct {
		name      string
		valuation bconvex.Valuation
		want      [4]float64 // J, and u at (0, 0), (½, ½) and (1, 1)
	}{
		{"bilinear", bconvex.Bilinear(), [4]float64{0.01494017, 0.081019, -0.008516, -0.011793}},
		{"perturbed", bconvex.Perturbed(), perturbed},
		{"custom", bconvex.Custom(hyperbola, hyperbola), perturbed},
	} {
		for _, sweepsOnly := range []bool{false, true} {
			if sweepsOnly && c.name != "bilinear" && (testing.Short() || c.name == "custom") {
				continue
			}
			t.Run(fmt.Sprint(c.name, "/sweeps=", sweepsOnly), func(t *testing.T) {
				problem := saddleProblem(t, 9)
				problem.Valuation = c.valuation
				r := project(t, problem, bconvex.Options{SweepsOnly: sweepsOnly})
				near(t, "J", r.Objective, c.want[0], 1e-8)
				allNear(t, "u", []float64{r.Values[0], r.Values[40], r.Values[80]}, c.want[1:], 1e-6)
				if sweepsOnly != (r.NewtonSteps == 0) {
					t.Errorf("there were %d Newton steps", r.NewtonSteps)
				}
			})
		}
	}
}

func TestKnownMarket(t *testing.T) {
	axis := fenchel.Linspace(1, 2, 11)
	r := solveMarket(t, bconvex.Market{Domain: bconvex.Domain{Axes: [][]float64{axis, axis}}})
	near(t, "the cost", r.Cost, -1.551626, 1e-6)
	near(t, "u(2, 2)", r.Values[120], 1.866452, 1e-6)
}

func TestGPUAgrees(t *testing.T) {
	engine := fenchel.NewEngine(fenchel.Config{GPU: gputest.Driver(t, gputest.Options{}), RequireGPU: true})
	defer engine.Close()
	for _, v := range valuations {
		problem := saddleProblem(t, 12)
		problem.Valuation = v.valuation
		r, err := bconvex.Project(t.Context(), engine, problem, bconvex.Options{})
		allNear(t, v.name, converged(t, r, err).Values, project(t, problem, bconvex.Options{}).Values, 1e-6)
		if r.Backend != "gpu" {
			t.Errorf("ran on the %s", r.Backend)
		}
	}
}
