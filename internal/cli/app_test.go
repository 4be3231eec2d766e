package cli

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.org/fenchel"
)

func quietApp() *App { return &App{Stdout: io.Discard, Stderr: io.Discard, Threads: 1} }

func TestJSONHasNullForNonFiniteNumbers(t *testing.T) {
	type region struct {
		Gap   float64    `json:"gap"`
		Plane [2]float64 `json:"plane"`
		Note  string     `json:"note,omitempty"`
	}
	got, err := Object{{"z", math.NaN()}, {"a", []*region{{Gap: math.Inf(1), Plane: [2]float64{1, math.Inf(-1)}}, nil}},
		{"m", map[string]any{"k": math.NaN()}}}.MarshalJSON()
	if want := `{"z":null,"a":[{"gap":null,"plane":[1,null]},null],"m":{"k":null}}`; err != nil || string(got) != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func TestSecondaryInputs(t *testing.T) {
	file := func(text string) string {
		path := filepath.Join(t.TempDir(), "w.csv")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	ctx, a := context.Background(), quietApp()
	on := &fenchel.Dataset{
		Grid:   &fenchel.Grid{Axes: [][]float64{{0, 1}, {5, 6, 7}}, Values: make([]float64, 6)},
		Fields: []fenchel.Field{{Name: "sigma", Data: []float64{1, 2, 3, 4, 5, 6}}},
	}
	reversed := file("x,y,f\n0,7,3\n0,6,2\n0,5,1\n1,7,6\n1,6,5\n1,5,4\n")
	for _, spec := range []string{
		"sigma", "3*x + y - 4", file("1 2 3\n4 5 6\n"), file("0 5 6 7\n0 1 2 3\n1 4 5 6\n"), reversed,
	} {
		if got, err := a.ValuesOn(ctx, "weights", spec, on); err != nil || fmt.Sprint(got) != "[1 2 3 4 5 6]" {
			t.Errorf("%s: got %v, %v", spec, got, err)
		}
	}
	for spec, want := range map[string]string{
		"absent.csv": "no file", file("1\n2\n"): "the input is 2x3", file(",5,6,8\n0,1,2,3\n1,4,5,6\n"): "y=8",
	} {
		if _, err := a.ValuesOn(ctx, "weights", spec, on); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", spec, err, want)
		}
	}
	for _, spec := range []string{"3*x + y - 4", file("1 2 3\n4 5 6\n"), reversed} {
		f, err := a.Function(ctx, "density", spec, 2, [][2]float64{{0, 1}, {5, 7}})
		if err != nil {
			t.Fatal(err)
		}
		if got := f([]float64{0.25, 6.5}); got != 3.25 {
			t.Errorf("%s: got %g between the nodes, want 3.25", spec, got)
		}
	}
}
