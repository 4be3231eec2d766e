package fenchel_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
)

func ExampleRead() {
	text := "angle;energy\n0,5;3,25\n1,0;inf\n1,5;−2\n"
	d, err := fenchel.Read(context.Background(), strings.NewReader(text), fenchel.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d.Names, d.Grid.Axes, d.Grid.Values)
	// Output: [angle energy] [[0.5 1 1.5]] [3.25 +Inf -2]
}

func ExampleWrite() {
	g, err := fenchel.NewGrid([]float64{1, 0, 1}, fenchel.Linspace(-1, 1, 3))
	if err != nil {
		log.Fatal(err)
	}
	d := &fenchel.Dataset{Grid: g, Fields: []fenchel.Field{{Name: "slope", Data: []int{-2, 0, 2}}}}
	if err := fenchel.Write(os.Stdout, ".csv", d); err != nil {
		log.Fatal(err)
	}
	// Output:
	// x,f,slope
	// -1,1,-2
	// 0,0,0
	// 1,1,2
}

// The grid is large enough for several threads to read it, and for disk space to be set aside.
func TestLargeFileRoundTrip(t *testing.T) {
	if testing.Short() {
		t.Skip("writes 17 MB")
	}
	ctx, path := context.Background(), filepath.Join(t.TempDir(), "grid.NPY")
	g, _ := fenchel.NewGrid(fenchel.Linspace(0, 1, 1500*1401), fenchel.Linspace(-1, 1, 1500),
		fenchel.Linspace(-1, 1, 1401))
	if err := fenchel.WriteFile(ctx, path, &fenchel.Dataset{Grid: g}); err != nil {
		t.Fatal(err)
	}
	d, err := fenchel.ReadFile(ctx, path, fenchel.ReadOptions{Domain: [][2]float64{{-1, 1}}})
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(d.Grid.Values, g.Values) || !slices.EqualFunc(d.Grid.Axes, g.Axes, slices.Equal) {
		t.Error("the grid changed")
	}
}

func TestFileErrorsCanBeTold(t *testing.T) {
	ctx, path := context.Background(), filepath.Join(t.TempDir(), "absent.csv")
	if _, err := fenchel.ReadFile(ctx, path, fenchel.ReadOptions{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
	for _, d := range []*fenchel.Dataset{nil, {}, {Grid: &fenchel.Grid{}}} {
		if err := fenchel.WriteFile(ctx, path, d); err == nil {
			t.Errorf("%v was written", d)
		}
	}
}
