package bconvex_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/model/bconvex"
)

func ExampleProject() {
	axis := fenchel.Linspace(0, 1, 9)
	g, err := fenchel.Sample(func(p []float64) float64 { return -p[0] * (1 - p[0]) * (p[1] - 0.5) }, axis, axis)
	if err != nil {
		log.Fatal(err)
	}
	problem := bconvex.Problem{Samples: bconvex.OnGrid(g), Valuation: bconvex.Perturbed()}
	result, err := bconvex.Project(context.Background(), nil, problem, bconvex.Options{})
	if err != nil {
		log.Fatal(err)
	}
	middle, _, err := result.At(0.5, 0.5)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("J = %.6f, u(½, ½) = %.5f\n", result.Objective, middle)
	// Output: J = 0.102974, u(½, ½) = -0.08351
}

func ExampleCustom() {
	// b(x, y) = xy + x²/4 · √(1+y²), for which κ = −½ on [−1, 1].
	f := func(x, gradient []float64) float64 {
		gradient[0] = x[0] / 2
		return x[0] * x[0] / 4
	}
	g := func(y, gradient []float64) float64 {
		value := math.Hypot(1, y[0])
		gradient[0] = y[0] / value
		return value
	}
	flat := bconvex.OnPoints([]float64{1, 1, 1, 1, 1}, fenchel.Linspace(-1, 1, 5))
	result, err := bconvex.Envelope(context.Background(), nil, bconvex.EnvelopeProblem{
		Samples: flat, Valuation: bconvex.Custom(f, g),
	}, bconvex.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", result.Values) // b(x, 0) + ¾
	// Output: [1.0000 0.8125 0.7500 0.8125 1.0000]
}
