// Command bconvex draws the five figures of Carlier and Dupuis, "An iterated projection
// approach to variational problems under generalized convexity constraints", and times each solve.
// The paper gives no formulas for the inputs of figures 3 and 4, so those are our own.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/model/bconvex"
)

const side = 50

var valuations = []struct {
	name  string
	value bconvex.Valuation
}{{"convex", bconvex.Bilinear()}, {"b-convex", bconvex.Perturbed()}}

func main() {
	out := flag.String("out", ".", "the `folder` for the figures")
	flag.Parse()
	if err := run(context.Background(), *out); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, out string) error {
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	bump := func(x float64) float64 { return x * (1 - x) * (2*x - 1) * (2*x - 1) }
	for k, draw := range []func(context.Context) (plot.Figure, error){
		projections("−x(1−x)(2x−1)²y(1−y)(2y−1)²", func(p []float64) float64 { return -bump(p[0]) * bump(p[1]) }),
		projections("−x(1−x)(y−½)", func(p []float64) float64 { return -p[0] * (1 - p[0]) * (p[1] - 0.5) }),
		lineEnvelopes, planeEnvelopes, market,
	} {
		fmt.Printf("Carlier and Dupuis, figure %d\n", k+1)
		figure, err := draw(ctx)
		if err != nil {
			return err
		}
		file, err := os.Create(filepath.Join(out, fmt.Sprintf("bconvex-figure%d.png", k+1)))
		if err != nil {
			return err
		}
		if err := errors.Join(figure.Write(file, plot.PNG), file.Close()); err != nil {
			return err
		}
	}
	return nil
}

// report prints a solve, and fails unless it has converged.
func report(name string, r *bconvex.Result, err error) error {
	if err != nil {
		return err
	}
	fmt.Printf("  %-32s %5.2f s, %3d sweeps, %2d Newton steps, %5d constraints, J = %.8g, violation %.0e, gap %.0e\n",
		name, r.ComputeTime.Seconds(), r.Iterations-r.NewtonSteps, r.NewtonSteps, r.Constraints, r.Objective,
		r.Violation, r.Gap)
	if !r.Converged {
		return fmt.Errorf("%s did not converge", name)
	}
	return nil
}

func heat(title string, axis, values []float64, scale plot.Scale) plot.Panel {
	return plot.Panel{
		Title: title, EqualAspect: true,
		Layers: []plot.Layer{plot.Heat{X: axis, Y: axis, Values: values, Scale: scale}},
	}
}

func projections(formula string, f func([]float64) float64) func(context.Context) (plot.Figure, error) {
	return func(ctx context.Context) (plot.Figure, error) {
		figure, axis := plot.Figure{Title: "H¹ projections of " + formula}, fenchel.Linspace(0, 1, side)
		g, err := fenchel.Sample(f, axis, axis)
		if err != nil {
			return figure, err
		}
		figure.Panels = []plot.Panel{heat("input", axis, g.Values, plot.Scale{})}
		for _, v := range valuations {
			r, err := bconvex.Project(ctx, nil, bconvex.Problem{
				Samples: bconvex.OnGrid(g), Valuation: v.value,
			}, bconvex.Options{})
			if err := report(v.name+" projection", r, err); err != nil {
				return figure, err
			}
			figure.Panels = append(figure.Panels, heat(v.name, axis, r.Values, plot.Scale{}))
		}
		return figure, nil
	}
}

func lineEnvelopes(ctx context.Context) (plot.Figure, error) {
	x := fenchel.Linspace(0, 1, 1000)
	g, err := fenchel.Sample(func(p []float64) float64 {
		return -math.Sin(math.Pi*p[0]) * (2 + p[0] + math.Cos(5*math.Pi*p[0])) / 20
	}, x)
	if err != nil {
		return plot.Figure{}, err
	}
	panel := plot.Panel{
		X: plot.Axis{Label: "x"}, Layers: []plot.Layer{plot.Line{X: x, Y: g.Values, Label: "input", Color: plot.Gray}},
	}
	for _, v := range valuations {
		r, err := bconvex.Envelope(ctx, nil, bconvex.EnvelopeProblem{
			Samples: bconvex.OnGrid(g), Valuation: v.value,
		}, bconvex.Options{})
		if err := report(v.name+" envelope", r, err); err != nil {
			return plot.Figure{}, err
		}
		panel.Layers = append(panel.Layers, plot.Line{X: x, Y: r.Values, Label: v.name})
	}
	return plot.Figure{Title: "Envelopes in one dimension", Panels: []plot.Panel{panel}}, nil
}

func planeEnvelopes(ctx context.Context) (plot.Figure, error) {
	figure := plot.Figure{Title: "Approximate envelopes of (x² + y² − ½)²", Columns: 4}
	axis := fenchel.Linspace(-0.8, 0.8, side)
	ring := func(p []float64) float64 { return p[0]*p[0] + p[1]*p[1] - 0.5 }
	g, err := fenchel.Sample(func(p []float64) float64 { return ring(p) * ring(p) }, axis, axis)
	if err != nil {
		return figure, err
	}
	scale := plot.Scale{Min: -0.3, Max: slices.Max(g.Values)}
	for _, v := range valuations {
		figure.Panels = append(figure.Panels, heat("input", axis, g.Values, scale))
		for _, epsilon := range []float64{1e-1, 1e-2, 1e-4} {
			name := fmt.Sprintf("%s, ε = %g", v.name, epsilon)
			r, err := bconvex.Envelope(ctx, nil, bconvex.EnvelopeProblem{
				Samples: bconvex.OnGrid(g), Valuation: v.value, Epsilon: epsilon,
			}, bconvex.Options{})
			if err := report(name, r, err); err != nil {
				return figure, err
			}
			figure.Panels = append(figure.Panels, heat(name, axis, r.Values, scale))
		}
	}
	return figure, nil
}

func market(ctx context.Context) (plot.Figure, error) {
	axis := fenchel.Linspace(1, 2, side)
	r, err := bconvex.RochetChone(ctx, nil, bconvex.Market{Domain: bconvex.Domain{Axes: [][]float64{axis, axis}}},
		bconvex.Options{})
	if err != nil {
		return plot.Figure{}, err
	}
	var sold plot.Points
	for y := range slices.Chunk(r.Product, 2) {
		sold.X, sold.Y = append(sold.X, y[0]), append(sold.Y, y[1])
	}
	return plot.Figure{
		Title: "Rochet–Choné, regularised with ε = 0.01",
		Panels: []plot.Panel{
			heat("utility", axis, r.Values, plot.Scale{}),
			{Title: "products sold", EqualAspect: true, Layers: []plot.Layer{sold}},
		},
	}, report("Rochet–Choné", &r.Result, nil)
}
