package fenchel_test

import (
	"slices"
	"testing"

	"example.org/fenchel"
	"gonum.org/v1/gonum/mat"
)

func TestDenseViews(t *testing.T) {
	m := mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6})
	g, err := fenchel.FromDense(m, []float64{10, 20}, nil)
	if err != nil || !slices.Equal(g.Axes[0], []float64{10, 20}) || !slices.Equal(g.Axes[1], []float64{0, 1, 2}) {
		t.Fatalf("FromDense = %v, %v", g, err)
	}
	view, err := g.Dense()
	if err != nil {
		t.Fatal(err)
	}
	if view.Set(1, 0, 7); m.At(1, 0) != 7 {
		t.Error("the values are not shared")
	}
	part, err := fenchel.FromDense(m.Slice(0, 2, 1, 3).(*mat.Dense), nil, nil)
	if err != nil || !slices.Equal(part.Values, []float64{2, 3, 5, 6}) {
		t.Errorf("a slice gives %v, %v", part, err)
	}
	if _, err := fenchel.FromDense(m, []float64{0, 1, 2}, []float64{0, 1}); err == nil {
		t.Error("swapped axes were accepted")
	}
}
