// Command fit runs the denoising examples of Mérigot and Oudet, section 5, at full size.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/testcase/compare"
)

func main() {
	out := flag.String("out", ".", "the `folder` for figures")
	only := flag.String("only", "trial,cube,large", "the examples to run")
	flag.Parse()
	fmt.Printf("Convex fits. Copying a 4096x4096 grid takes %.2f ns a node on one core here.\n", copyTime())
	examples := map[string]func(out string) error{"trial": trial, "cube": cube, "large": large}
	for name := range strings.SplitSeq(*only, ",") {
		if examples[name] == nil {
			log.Fatalf("there is no example %q", name)
		}
		if err := examples[name](*out); err != nil {
			log.Fatal(err)
		}
	}
}

func copyTime() float64 {
	const nodes = 4096 * 4096
	a, b, best := make([]float64, nodes), make([]float64, nodes), time.Hour
	for range 6 {
		start := time.Now()
		copy(a, b)
		a, b, best = b, a, min(best, time.Since(start))
	}
	return float64(best) / nodes
}

// denoise fits and prints one line.
func denoise(noisy *grid.Grid, truth []float64, options fenchel.FitOptions) (*fenchel.FitResult, error) {
	result, err := fenchel.NewEngine(fenchel.Config{}).Fit(context.Background(), (*fenchel.Grid)(noisy), options)
	if err != nil {
		return nil, err
	}
	name := grid.FormatShape(result.Grid.Shape())
	if !result.Converged {
		return nil, fmt.Errorf("the %s fit did not converge", name)
	}
	fmt.Printf("%s: %d iterations, %.3g s; %.1f times closer to the truth than the data, in root mean square\n",
		name, result.Iterations, result.ComputeTime.Seconds(),
		compare.Distance(noisy.Values, truth)/compare.Distance(result.Grid.Values, truth))
	return result, nil
}

func trial(string) error {
	noisy, truth := fit.Trial(2, 128, 1)
	result, err := denoise(noisy, truth, fenchel.FitOptions{})
	if err != nil {
		return err
	}
	engine := fenchel.NewEngine(fenchel.Config{})
	optimum, err := engine.Fit(context.Background(), (*fenchel.Grid)(noisy), fenchel.FitOptions{Tolerance: 1e-7})
	if err != nil {
		return err
	}
	fmt.Printf("  at most %.1e from the fit at tolerance 1e-7, and %.1e from its exact envelope\n",
		compare.MaxDifference(result.Grid.Values, optimum.Grid.Values), result.Gap)
	return nil
}

// cube draws the middle slice, as in the paper's figure 3.
func cube(out string) error {
	const side = 80
	noisy, truth := fit.Trial(3, side, 1)
	result, err := denoise(noisy, truth, fenchel.FitOptions{})
	if err != nil {
		return err
	}
	fmt.Println("  the paper: 10,000 iterations, under 5 minutes")
	figure := plot.Figure{Title: "Denoising on 80×80×80 nodes: the middle slice"}
	for k, values := range [][]float64{noisy.Values, result.Grid.Values} {
		at := func(i, j int) float64 { return values[(i*side+j)*side+side/2] }
		figure.Panels = append(figure.Panels, plot.Panel{
			Title: []string{"Data", "Fit"}[k], X: plot.Axis{Label: "x"}, Y: plot.Axis{Label: "y"}, EqualAspect: true,
			Layers: []plot.Layer{
				plot.Heat{X: noisy.Axes[0], Y: noisy.Axes[1], At: at, Scale: plot.Scale{Min: -0.05, Max: 0.6}},
			},
		})
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	file, err := os.Create(filepath.Join(out, "fit-cube.png"))
	if err != nil {
		return err
	}
	return errors.Join(figure.Write(file, "png"), file.Close())
}

// large also measures the memory that is in use during the iterations.
func large(string) error {
	const side, directions = 1024, 8
	liveBytes := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	noisy, truth := fit.Trial(2, side, 1)
	before, during := liveBytes(), 0.0
	_, err := denoise(noisy, truth, fenchel.FitOptions{Progress: func(p fenchel.Progress) {
		if p.Done <= 20 {
			during = max(during, liveBytes()-before)
		}
	}})
	fmt.Printf("  %.0f MB in use, which is 20 bytes a line sample and %.1f copies of the grid\n",
		during/1e6, (during-20*directions*side*side)/(8*side*side))
	return err
}
