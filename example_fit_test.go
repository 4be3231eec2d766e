package fenchel_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"example.org/fenchel"
)

func ExampleEngine_Fit() {
	engine := fenchel.NewEngine(fenchel.Config{})
	defer engine.Close()

	costs, err := fenchel.NewGrid([]float64{4, 1, 2, 0, math.NaN(), 3}, fenchel.Linspace(0, 5, 6))
	if err != nil {
		log.Fatal(err)
	}
	result, err := engine.Fit(context.Background(), costs, fenchel.FitOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", result.Grid.Values)
	// Output: [4.00 1.50 1.00 0.50 1.75 3.00]
}
