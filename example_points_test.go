package fenchel_test

import (
	"context"
	"fmt"
	"log"

	"example.org/fenchel"
)

func ExampleEngine_EnvelopePoints() {
	ctx, engine := context.Background(), new(fenchel.Engine)
	x := []float64{0, 1, 0, 0.25, 0.6}
	y := []float64{0, 0, 1, 0.25, 0.4}
	energy := []float64{0, 0, 0, -1, 0.5}
	result, err := engine.EnvelopePoints(ctx, [][]float64{x, y}, energy, fenchel.PointOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Gap, result.Contact)

	elsewhere, err := engine.EnvelopeAt(ctx, result.Hull, [][]float64{{0.125, 1}, {0.125, 1}}, fenchel.PointOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(elsewhere.Values)
	// Output:
	// [0 0 0 0 0.5] [true true true true false]
	// [-0.5 +Inf]
}
