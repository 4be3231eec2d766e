package fenchel_test

import (
	"context"
	"fmt"
	"log"

	"example.org/fenchel"
)

func ExampleEngine_Conjugate() {
	f, err := fenchel.Sample(func(p []float64) float64 { return p[0] * p[0] / 2 }, fenchel.Linspace(-2, 2, 401))
	if err != nil {
		log.Fatal(err)
	}
	var engine fenchel.Engine
	star, err := engine.Conjugate(context.Background(), f, fenchel.ConjugateOptions{Slopes: [][]float64{{-1, 0, 1, 3}}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", star.Grid.Values)
	// Output: [0.500 0.000 0.500 4.000]
}

// A round trip through the slopes convexifies a potential, as each step of the
// back-and-forth method for optimal transport does.
func ExamplePlan() {
	ctx := context.Background()
	var engine fenchel.Engine
	plan, err := engine.NewPlan([][]float64{{0, 1, 2, 3}}, [][]float64{{-2, -1, 0, 1, 2}})
	if err != nil {
		log.Fatal(err)
	}
	potential, dual := []float64{2, 0, 5, 2}, make([]float64, 5)
	if err := plan.Conjugate(ctx, fenchel.PrimalSide, dual, potential); err != nil {
		log.Fatal(err)
	}
	if err := plan.Conjugate(ctx, fenchel.DualSide, potential, dual); err != nil {
		log.Fatal(err)
	}
	fmt.Println(potential, plan.Close())
	// Output: [2 0 1 2] <nil>
}
