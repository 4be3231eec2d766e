package fenchel_test

import (
	"context"
	"fmt"
	"log"

	"example.org/fenchel"
)

func ExampleHull_At() {
	var engine fenchel.Engine
	defer engine.Close()
	doubleWell, err := fenchel.Sample(func(p []float64) float64 {
		return (p[0]*p[0] - 1) * (p[0]*p[0] - 1)
	}, fenchel.Linspace(-2, 2, 401))
	if err != nil {
		log.Fatal(err)
	}
	result, err := engine.Envelope(context.Background(), doubleWell, fenchel.EnvelopeOptions{Hull: true})
	if err != nil {
		log.Fatal(err)
	}
	split, err := result.Hull.At(0.5)
	if err != nil {
		log.Fatal(err)
	}
	for _, part := range split.Parts {
		fmt.Printf("%.2f of x = %g\n", part.Weight, part.Point[0])
	}
	// Output:
	// 0.75 of x = 1
	// 0.25 of x = -1
}
