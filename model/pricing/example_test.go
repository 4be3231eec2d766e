package pricing_test

import (
	"context"
	"fmt"
	"log"

	"example.org/fenchel"
	"example.org/fenchel/model/pricing"
)

// Two goods, each worth between 0 and 1 to a buyer.
func ExampleSolve() {
	axis := fenchel.Linspace(0, 1, 37)
	mesh, err := fenchel.GridMesh(axis, axis)
	if err != nil {
		log.Fatal(err)
	}
	var engine fenchel.Engine
	defer engine.Close()
	menu, err := pricing.Solve(context.Background(), &engine, pricing.Problem{
		Model: pricing.Linear, Mesh: mesh,
	}, fenchel.MinimizeOptions{})
	if err != nil {
		log.Fatal(err)
	}
	keenest := len(menu.Price) - 1
	fmt.Printf("revenue %.3f; the type (1, 1) buys %.2f for %.2f\n",
		menu.Revenue, menu.Product[keenest], menu.Price[keenest])
	// Output: revenue 0.549; the type (1, 1) buys [1.00 1.00] for 0.86
}
