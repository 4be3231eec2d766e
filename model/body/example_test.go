package body_test

import (
	"context"
	"fmt"
	"log"

	"example.org/fenchel/model/body"
)

func ExampleConstantWidth() {
	tetrahedron, err := body.Solid("tetrahedron")
	if err != nil {
		log.Fatal(err)
	}
	result, err := body.ConstantWidth(context.Background(), nil, tetrahedron, body.Options{Nodes: 600})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("width %.2f, volume %.2f\n", result.Width, result.Volume)
	// Output: width 0.92, volume 0.33
}

// No body reaches 1 along both axes and 2 along their diagonal, so the fit shares out the difference.
func ExampleFit() {
	const d = 0.7071067811865476
	measured, err := body.Table(
		[][]float64{{1, 0}, {d, d}, {0, 1}, {-d, d}, {-1, 0}, {-d, -d}, {0, -1}, {d, -d}},
		[]float64{1, 2, 1, 1, 1, 1, 1, 1})
	if err != nil {
		log.Fatal(err)
	}
	result, err := body.Fit(context.Background(), nil, measured, body.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", result.Support[:4])
	// Output: [1.207 1.707 1.207 1.000]
}
