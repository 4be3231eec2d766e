package formula

import (
	"context"
	"math"
	"strings"
	"testing"

	"example.org/fenchel/internal/grid"
)

var values = map[string]float64{ // at x = 2, y = -3
	"-x^2": -4, "2^3^2": 512, "x**-1": 0.5, "1/2": 0.5, "y^3": -27, "x^0": 1, "y % x": 1, "x − y²": -7,
	"1e2 + .5": 100.5,
	"r":        math.Sqrt(13), "min(x, y, 0) + max(1, x)": -1, "abs(y)": 3, "floor(y/x)": -2, "atan2(0, y)": math.Pi,
	"log(e)":                      1,
	"x > 1 && !(y > 0) ? 5 : inf": 5, "x<0?.5:inf": math.Inf(1), "y < 0 < x": 1, "(x == 2) + (x != 2 or true)": 2,
	"let s = x + y; s*s": 1, "let x = y; x": -3, "xlogx(y)": math.Inf(1), "x > 0 ? 1 : log(-x)": 1,
}

func TestValues(t *testing.T) {
	for text, want := range values {
		f, err := Parse(text, 2)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := f.At([]float64{2, -3}); got != want {
			t.Errorf("%s = %g, want %g", text, got, want)
		}
	}
}

var faults = map[string]string{
	"": "empty", "x + z": `character 5: unknown name "z"`, "2x": "character", "(x": "character", "sin(x, y)": "takes 1",
	"min()":   "takes 2",
	"sine(x)": "sin, sinh", `"a"`: "only numbers", "x..y": "unknown", "len(x)": "unknown",
	strings.Repeat("(", 1e5) + "x" + strings.Repeat(")", 1e5): "nested 100000 deep, and the limit is 200",
	strings.Repeat("-", 1e5) + "x":                            "100001 bytes long",
}

func TestFaults(t *testing.T) {
	for text, want := range faults {
		if _, err := Parse(text, 2); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: got %v, want %q", text, err, want)
		}
	}
}

func TestNestedComparisonsCompileInLinearTime(t *testing.T) {
	if _, err := Parse(strings.Repeat("0<(", 100)+"x"+strings.Repeat(")<2", 100), 1); err != nil {
		t.Error(err)
	}
}

func TestGridAndPointsAgreeWithGo(t *testing.T) {
	for _, c := range []struct {
		text  string
		shape []int
		f     func(p []float64) float64
	}{
		{"sin(x) + 1", []int{tileWidth*3 + 1}, func(p []float64) float64 { return math.Sin(p[0]) + 1 }},
		{"7", []int{3, 5}, func([]float64) float64 { return 7 }},
		{"x", []int{3, 5}, func(p []float64) float64 { return p[0] }},
		{"exp(x)/cos(y) - y", []int{tileRows + 3, tileWidth + 5}, func(p []float64) float64 {
			return math.Exp(p[0])/math.Cos(p[1]) - p[1]
		}},
		{"x < w ? y/z : w", []int{5, 7, 4, 3}, func(p []float64) float64 {
			if p[0] < p[3] {
				return p[1] / p[2]
			}
			return p[3]
		}},
	} {
		f, err := Parse(c.text, len(c.shape))
		if err != nil {
			t.Fatal(err)
		}
		axes, points := make([][]float64, len(c.shape)), make([][]float64, len(c.shape))
		for a, n := range c.shape {
			axes[a] = grid.Linspace(-1, 1.25, n)
		}
		grid.EachNode(axes, func(_ int, point []float64) {
			for a, x := range point {
				points[a] = append(points[a], x)
			}
		})
		onGrid, atPoints := make([]float64, len(points[0])), make([]float64, len(points[0]))
		if err := f.OnGrid(context.Background(), onGrid, axes, 3); err != nil {
			t.Fatal(err)
		}
		f.AtPoints(atPoints, points)
		grid.EachNode(axes, func(node int, point []float64) {
			if want := c.f(point); onGrid[node] != want || atPoints[node] != want {
				t.Fatalf("%s at %v: %g on the grid and %g at points, want %g",
					c.text, point, onGrid[node], atPoints[node], want)
			}
		})
	}
}

func FuzzParse(f *testing.F) {
	for text := range values {
		f.Add(text)
	}
	for text := range faults {
		f.Add(text[:min(len(text), 50)])
	}
	f.Fuzz(func(t *testing.T, text string) {
		formula, err := Parse(text, 2)
		if err != nil {
			return
		}
		out := make([]float64, 4)
		if err := formula.OnGrid(context.Background(), out, [][]float64{{0, 2}, {1, -3}}, 1); err != nil {
			t.Fatal(err)
		}
		if want := formula.At([]float64{2, -3}); out[3] != want && !(math.IsNaN(want) && math.IsNaN(out[3])) {
			t.Fatalf("%g on the grid, and %g at the point", out[3], want)
		}
	})
}

func BenchmarkOnGrid(b *testing.B) {
	f, _ := Parse("(x^2+y^2-1)^2", 2)
	axis, out := grid.Linspace(-1.5, 1.5, 2048), make([]float64, 2048*2048)
	for b.Loop() {
		_ = f.OnGrid(context.Background(), out, [][]float64{axis, axis}, 1)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(out)), "ns/node")
}
