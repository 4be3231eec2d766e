package fenchel_test

import (
	"context"
	"fmt"
	"log"

	"example.org/fenchel"
)

// A membrane on [−1, 1]² sags under a load, but stays convex, above a trough, and no steeper
// than ½ along either axis: minimise ∫ ½|∇u|² + u with u ≥ x². The answer has ∂u/∂x = x until that reaches ±½.
func ExampleEngine_Minimize() {
	axis := fenchel.Linspace(-1, 1, 33)
	mesh, err := fenchel.GridMesh(axis, axis)
	if err != nil {
		log.Fatal(err)
	}
	var engine fenchel.Engine
	defer engine.Close()
	result, err := engine.Minimize(context.Background(), fenchel.Variational{
		Mesh: mesh,
		Integrand: func(_, _ float64) fenchel.Quadratic { // in z = (u, ∂u/∂x, ∂u/∂y)
			return fenchel.Quadratic{Hessian: [3][3]float64{{}, {0, 1, 0}, {0, 0, 1}}, Linear: [3]float64{1, 0, 0}}
		},
		Lower:         func(x, _ float64) float64 { return x * x },
		GradientLower: func(_, _ float64) [2]float64 { return [2]float64{-0.5, -0.5} },
		GradientUpper: func(_, _ float64) [2]float64 { return [2]float64{0.5, 0.5} },
	}, fenchel.MinimizeOptions{})
	if err != nil {
		log.Fatal(err)
	}
	centre, _ := result.At(0, 0)
	_, gradient := result.At(0.75, 0)
	fmt.Printf("converged %v; u(0, 0) = %.3f; slope at x = 0.75: %.3f; integral %.2f\n",
		result.Converged, centre, gradient[0], result.Objective)
	// Output: converged true; u(0, 0) = 0.625; slope at x = 0.75: 0.500; integral 3.42
}
