// Command body reproduces table 3 and figures 4 and 6 of Mérigot and Oudet, "Handling convexity-like
// constraints in variational problems": bodies of constant width, and a denoised support function.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"path/filepath"
	"text/tabwriter"

	"example.org/fenchel"
	"example.org/fenchel/internal/geom/sphere"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/sys/atomicfile"
	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/meissner"
	"example.org/fenchel/model/body"
)

func main() {
	folder := flag.String("out", ".", "the folder for the figures")
	nodes := flag.Int("nodes", 5000, "the least number of nodes on the sphere")
	flag.Parse()
	log.SetFlags(0)
	if err := os.MkdirAll(*folder, 0o755); err != nil {
		log.Fatal(err)
	}
	for _, step := range []struct {
		file string
		run  func(nodes int) ([]plot.Panel, error)
	}{{"body-figure-6.png", constantWidth}, {"body-figure-4.png", denoise}} {
		panels, err := step.run(*nodes)
		if err == nil {
			err = atomicfile.Write(context.Background(), filepath.Join(*folder, step.file), func(w io.Writer) error {
				return plot.Figure{Panels: panels}.Write(w, plot.PNG)
			})
		}
		if err != nil {
			log.Fatal(err)
		}
	}
}

type method func(context.Context, *fenchel.Engine, *body.Target, body.Options) (*body.Result, error)

func solve(f method, solid string, options body.Options) (*body.Result, error) {
	target, err := body.Solid(solid)
	if err != nil {
		return nil, err
	}
	result, err := f(context.Background(), nil, target, options)
	if err == nil && !result.Converged {
		err = fmt.Errorf("%s: not converged after %d iterations", solid, result.Iterations)
	}
	return result, err
}

func view(title string, vertices [][3]float64, triangles [][3]int) plot.Panel {
	return plot.Panel{Title: title, Layers: []plot.Layer{plot.Solid{Vertices: vertices, Triangles: triangles}}}
}

func constantWidth(nodes int) (panels []plot.Panel, err error) {
	rows := "\twidth\twidth error\tsurface\tvolume\tV/w³\tBlaschke\tdistance\titerations\tseconds\n"
	describe := func(width, widthError, surface, volume float64) string {
		cube := width * width * width
		blaschke := (width*surface/2-math.Pi*cube/3)/volume - 1
		return fmt.Sprintf("%.4f\t%.1e\t%.4f\t%.5f\t%.4f\t%.1e",
			width, widthError, surface, volume, volume/cube, blaschke)
	}
	for _, row := range []struct {
		name    string
		options body.Options
		paper   string
	}{
		{"L¹", body.Options{Norm: fenchel.L1}, describe(0.951, 1e-3, 2.6616, 0.36432)},
		{"L¹, width given", body.Options{Norm: fenchel.L1, Width: 0.951}, ""},
		{"L²", body.Options{Norm: fenchel.L2}, describe(0.920, 3e-3, 2.5191, 0.34312)},
		{"L∞", body.Options{Norm: fenchel.LInf}, describe(0.835, 1e-3, 2.1351, 0.28081)},
	} {
		row.options.Nodes = nodes
		r, err := solve(body.ConstantWidth, "tetrahedron", row.options)
		if err != nil {
			return nil, err
		}
		rows += fmt.Sprintf("%s\t%s\t%.5f\t%d\t%.1f\n", row.name, describe(r.Width, r.WidthError, r.Surface, r.Volume),
			r.Distance, r.Iterations, r.ComputeTime.Seconds())
		if row.paper != "" {
			rows += "  paper\t" + row.paper + "\t\t\t\n"
			panels = append(panels, view(fmt.Sprintf("%s: width %.3f", row.name, r.Width), r.Vertices, r.Triangles))
		}
	}
	width, distance := meissner.NearestInL1(500000)
	rows += fmt.Sprintf("L¹, mean of Meissner's\t%.4f\t\t\t\t\t\t%.5f\t\t\n", width, distance)
	fmt.Println("Table 3: the nearest bodies of constant width to the tetrahedron. Blaschke is the relative " +
		"error in V = wS/2 − πw³/3.")
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	_, err = io.WriteString(table, rows)
	return panels, errors.Join(err, table.Flush())
}

func denoise(nodes int) ([]plot.Panel, error) {
	clean, err := solve(body.Fit, "icosahedron", body.Options{Nodes: nodes})
	if err != nil {
		return nil, err
	}
	r, err := solve(body.Fit, "icosahedron", body.Options{Nodes: nodes, Noise: 0.05, Seed: 1})
	if err != nil {
		return nil, err
	}
	rms := func(h []float64) float64 { return compare.Distance(h, clean.Target) / math.Sqrt(float64(len(h))) }
	fmt.Printf("\nFigure 4: the icosahedron's noise falls from %.4f to %.4f (root mean square) in %d iterations "+
		"and %.1f s; the paper ran 10,000.\n",
		rms(r.Target), rms(r.Support), r.Iterations, r.ComputeTime.Seconds())
	triangles := sphere.Geodesic(sphere.Frequency(nodes)).Triangles
	polar := func(h []float64) (points [][3]float64) {
		for i, u := range r.Directions {
			points = append(points, [3]float64{h[i] * u[0], h[i] * u[1], h[i] * u[2]})
		}
		return points
	}
	return []plot.Panel{
		view("Noisy support function, h(u)·u", polar(r.Target), triangles),
		view("Its projection", polar(r.Support), triangles),
		view("The body", r.Vertices, r.Triangles),
	}, nil
}
