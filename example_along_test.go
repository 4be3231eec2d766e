package fenchel_test

import (
	"context"
	"fmt"
	"log"

	"example.org/fenchel"
)

// Continuum removal divides each spectrum by its upper envelope.
func ExampleEngine_EnvelopeAlong() {
	spectra, err := fenchel.NewGrid([]float64{
		0.2, 0.1, 0.4, 0.4,
		0.5, 0.6, 0.3, 0.6,
	}, []float64{0, 1}, []float64{400, 450, 600, 700})
	if err != nil {
		log.Fatal(err)
	}
	options := fenchel.EnvelopeAlongOptions{Upper: true, Ratio: true}
	result, err := new(fenchel.Engine).EnvelopeAlong(context.Background(), spectra, 1, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n%.2f\n", result.Ratio[:4], result.Ratio[4:])
	// Output:
	// [1.00 0.40 1.00 1.00]
	// [1.00 1.00 0.50 1.00]
}
