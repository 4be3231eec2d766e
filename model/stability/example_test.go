package stability_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/model/stability"
)

func Example() {
	const file = "formula,energy\nNi,-5\nAl,-3\nNiAl,-10\nNi3Al,-19\n"
	ctx := context.Background()
	rows, err := fenchel.ReadRows(ctx, strings.NewReader(file), fenchel.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	table, err := stability.FromRows(rows, stability.TableOptions{})
	if err != nil {
		log.Fatal(err)
	}
	diagram, err := stability.New(ctx, nil, table.Compounds, stability.Options{PerAtom: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range diagram.Entries[2:] {
		fmt.Println(e.Name, e.FormationEnergy, e.AboveHull)
	}
	// Output:
	// NiAl -1 0
	// Ni3Al -0.25 0.25
}
