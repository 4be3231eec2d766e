// Command envelope reproduces chapter 4 of Contento's thesis on the discrete Legendre–Fenchel
// transform: the error tables, and what each dual grid makes of wide domains.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/sys/atomicfile"
	"example.org/fenchel/internal/testcase/surface"
)

// experiment holds what all runs share.
type experiment struct {
	engine *fenchel.Engine
	side   int
	folder string
}

func main() {
	e := experiment{engine: fenchel.NewEngine(fenchel.Config{})}
	flag.StringVar(&e.folder, "out", ".", "the folder for the figures")
	flag.IntVar(&e.side, "side", 1000, "nodes on each axis")
	flag.Parse()
	log.SetFlags(0)
	for _, step := range []func() error{
		func() error { return os.MkdirAll(e.folder, 0o755) }, e.errorTables, e.dualGrids, e.engine.Close,
	} {
		if err := step(); err != nil {
			log.Fatal(err)
		}
	}
}

func (e *experiment) envelope(g *fenchel.Grid, options fenchel.EnvelopeOptions) (*fenchel.EnvelopeResult, error) {
	return e.engine.Envelope(context.Background(), g, options)
}

func (e *experiment) sample(f func(x, y float64) float64, reach float64) (*fenchel.Grid, error) {
	axis := fenchel.Linspace(-reach, reach, e.side)
	return fenchel.Sample(func(p []float64) float64 { return f(p[0], p[1]) }, axis, axis)
}

func radial(f func(r float64) float64) func(x, y float64) float64 {
	return func(x, y float64) float64 { return f(math.Hypot(x, y)) }
}

// f3 is F1 raised to its maximum on each unit disk about (10, 10), (20, 20), …
func f3(x, y float64) float64 {
	if centre := 10 * math.Round(x/10); centre > 0 && math.Hypot(x-centre, y-centre) < 1 {
		return surface.F1(math.Sqrt2*centre + 1)
	}
	return surface.F1(math.Hypot(x, y))
}

// continuousEnvelope takes the common tangents of a radial profile from a fine 1-D grid.
func (e *experiment) continuousEnvelope(f func(r float64) float64, reach float64) (func(r float64) float64, error) {
	line, err := e.envelope((*fenchel.Grid)(surface.Radial(f, reach, 3_000_001)),
		fenchel.EnvelopeOptions{Regions: true})
	return func(r float64) float64 {
		for _, t := range line.Tangents {
			if r > t.X[0] && r < t.X[1] {
				return t.Slope*r + t.Intercept
			}
		}
		return f(r)
	}, err
}

func distance(a, b *fenchel.Grid) (worst, mean float64) {
	for node, v := range a.Values {
		d := math.Abs(v - b.Values[node])
		worst, mean = max(worst, d), mean+d/float64(len(a.Values))
	}
	return worst, mean
}

func (e *experiment) errorTables() error {
	fmt.Printf("Error against the continuous envelope on %d² nodes (tables 4.1 and 4.2)\n", e.side)
	for k, function := range []struct {
		f     func(r float64) float64
		reach float64
	}{{surface.F1, surface.F1Reach}, {surface.F2, surface.F2Reach}} {
		profile, err := e.continuousEnvelope(function.f, function.reach)
		if err != nil {
			return err
		}
		g := (*fenchel.Grid)(surface.Radial(function.f, function.reach, e.side, e.side))
		want := (*fenchel.Grid)(surface.Radial(profile, function.reach, e.side, e.side))
		for _, method := range []fenchel.Method{fenchel.Standard, fenchel.Modified, fenchel.Symmetric, fenchel.Exact} {
			result, err := e.envelope(g, fenchel.EnvelopeOptions{Method: method})
			if err != nil {
				return err
			}
			worst, mean := distance(result.Grid, want)
			fmt.Printf("  f%d %-10s max %-10.4g mean %-10.4g %.3f s\n", k+1, method, worst, mean,
				result.ComputeTime.Seconds())
		}
	}
	return nil
}

func (e *experiment) dualGrids() error {
	fmt.Printf("Distance of the symmetric method from the exact result on %d² nodes (section 4.6)\n", e.side)
	for k, function := range []struct {
		f     func(x, y float64) float64
		reach float64
	}{{radial(surface.F1), 10}, {radial(surface.F2), 8}, {f3, 65}} {
		g, err := e.sample(function.f, function.reach)
		if err != nil {
			return err
		}
		if err := e.compareDuals(fmt.Sprint("f", k+1), g); err != nil {
			return err
		}
	}
	return nil
}

func (e *experiment) compareDuals(name string, g *fenchel.Grid) error {
	figure := plot.Figure{Title: "Where the result touches " + name}
	var exact *fenchel.Grid
	for _, variant := range []struct {
		label string
		dual  fenchel.DualGrid
	}{
		{"exact", fenchel.DualGrid{}},
		{"uniform", fenchel.DualGrid{Kind: fenchel.Uniform}},
		{"uniform and slope 0", fenchel.DualGrid{Extra: [][]float64{{0}}}},
		{"adaptive", fenchel.DualGrid{Kind: fenchel.Adaptive}},
		{"progressive, 15 steps", fenchel.DualGrid{Kind: fenchel.Progressive}},
		{"progressive, 150 steps", fenchel.DualGrid{Kind: fenchel.Progressive, Steps: 150}},
	} {
		result, err := e.envelope(g, fenchel.EnvelopeOptions{Dual: variant.dual})
		if err != nil {
			return err
		}
		if exact == nil {
			exact = result.Grid
		}
		worst, mean := distance(result.Grid, exact)
		fmt.Printf("  %s %-24s max %-10.3g mean %-10.3g %.3f s\n", name, variant.label, worst, mean,
			result.ComputeTime.Seconds())
		apart := func(i, j int) float64 {
			if f := g.Values[i*e.side+j]; f-result.Grid.Values[i*e.side+j] > 1e-12*(1+math.Abs(f)) {
				return 1
			}
			return 0
		}
		figure.Panels = append(figure.Panels, plot.Panel{
			Title: strings.ToUpper(variant.label[:1]) + variant.label[1:],
			X:     plot.Axis{Label: "x"}, Y: plot.Axis{Label: "y"}, EqualAspect: true,
			Layers: []plot.Layer{
				plot.Heat{
					X: g.Axes[0], Y: g.Axes[1], At: apart, Scale: plot.Scale{Categories: []string{"touches", "below"}},
				},
			},
		})
	}
	path := filepath.Join(e.folder, "envelope-duals-"+name+".png")
	return atomicfile.Write(context.Background(), path, func(w io.Writer) error { return figure.Write(w, plot.PNG) })
}
