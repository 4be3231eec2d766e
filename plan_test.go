package fenchel_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/testcase/surface"
)

func TestPlanGoesBothWays(t *testing.T) {
	g := (*fenchel.Grid)(surface.Noisy(0.1, 13, 9))
	slopes := [][]float64{fenchel.Linspace(-9, 9, 6), fenchel.Linspace(-5, 7, 17)}
	star := &fenchel.Grid{Axes: slopes, Values: bruteConjugate(g, slopes)}
	twice := bruteConjugate(star, g.Axes)
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		ctx := t.Context()
		plan, err := engine.NewPlan(g.Axes, slopes)
		if err != nil {
			t.Fatal(err)
		}
		defer plan.Close()
		if err := plan.Transform(ctx, fenchel.PrimalSide); err == nil {
			t.Error("an empty side was transformed")
		}
		for range 3 {
			dual := make([]float64, len(star.Values))
			primal, resident := make([]float64, len(twice)), make([]float64, len(twice))
			err := errors.Join(
				plan.Load(ctx, fenchel.PrimalSide, g.Values),
				plan.Conjugate(ctx, fenchel.PrimalSide, dual, g.Values),
				plan.Conjugate(ctx, fenchel.DualSide, primal, dual),
				plan.Transform(ctx, fenchel.PrimalSide),
				plan.Transform(ctx, fenchel.DualSide),
				plan.Store(ctx, fenchel.PrimalSide, resident))
			if err != nil {
				t.Fatal(err)
			}
			requireClose(t, "conjugate", dual, star.Values, 1e-12)
			requireClose(t, "biconjugate", primal, twice, 1e-12)
			requireClose(t, "resident biconjugate", resident, twice, 1e-12)

			primal[10] = math.NaN()
			err = plan.Conjugate(ctx, fenchel.PrimalSide, dual, primal)
			if err == nil || !strings.Contains(err.Error(), "node (1, 1)") {
				t.Errorf("NaN gave %v", err)
			}
			if err := engine.Close(); err != nil { // the plan must follow the engine to a new device
				t.Fatal(err)
			}
		}
	})
}

func TestPlanAllocatesNothing(t *testing.T) {
	g := surface.Radial(surface.F1, surface.F1Reach, 300, 200)
	slopes := [][]float64{fenchel.Linspace(-9, 9, 250), fenchel.Linspace(-9, 9, 310)}
	plan, err := new(fenchel.Engine).NewPlan(g.Axes, slopes)
	if err != nil {
		t.Fatal(err)
	}
	ctx, dual, primal := t.Context(), make([]float64, 250*310), make([]float64, len(g.Values))
	round := func() {
		err := errors.Join(
			plan.Conjugate(ctx, fenchel.PrimalSide, dual, g.Values),
			plan.Conjugate(ctx, fenchel.DualSide, primal, dual),
			plan.Load(ctx, fenchel.DualSide, dual),
			plan.Transform(ctx, fenchel.DualSide),
			plan.Store(ctx, fenchel.PrimalSide, primal))
		if err != nil {
			t.Fatal(err)
		}
	}
	round()
	if allocations := testing.AllocsPerRun(20, round); allocations != 0 {
		t.Errorf("%v allocations a round", allocations)
	}
}

func TestPlanRefusesBadInput(t *testing.T) {
	up, down := [][]float64{{0, 1}}, [][]float64{{1, 0}}
	for _, sides := range [][2][][]float64{{up, down}, {up, nil}, {nil, nil}, {up, {{0, 1e308}}}} {
		if _, err := new(fenchel.Engine).NewPlan(sides[0], sides[1]); err == nil {
			t.Errorf("%v was accepted", sides)
		}
	}
	plan, _ := new(fenchel.Engine).NewPlan(up, up)
	values := []float64{0, 1}
	for k, err := range []error{
		plan.Conjugate(t.Context(), 2, values, values), plan.Conjugate(t.Context(), fenchel.DualSide, values, values),
		plan.Load(t.Context(), fenchel.DualSide, values[:1]), plan.Store(t.Context(), fenchel.DualSide, values),
		new(fenchel.Plan).Transform(t.Context(), fenchel.DualSide),
	} {
		if err == nil {
			t.Errorf("call %d was accepted", k)
		}
	}
}
