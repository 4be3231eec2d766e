// Command electrolyte reproduces table 1.1 and the figures of chapters 5 and 6 of
// L. Contento, "The Discrete Legendre-Fenchel Transform and its application to phase
// separation in electrolytes".
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"example.org/fenchel"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/sys/atomicfile"
	"example.org/fenchel/model/electrolyte"
)

type run struct {
	ctx    context.Context
	engine *fenchel.Engine
	out    string
	nodes  int
}

func main() {
	r := &run{ctx: context.Background(), engine: fenchel.NewEngine(fenchel.Config{})}
	flag.StringVar(&r.out, "out", "reproduced", "the folder for tables and figures")
	flag.IntVar(&r.nodes, "nodes", 1000, "nodes on each axis of a phase diagram; figure 5.11 has twice as many")
	flag.Parse()
	if err := os.MkdirAll(r.out, 0o777); err != nil {
		log.Fatal(err)
	}
	for _, part := range []func() error{
		r.thresholds, r.surfaces, r.diagrams, r.windows, r.contactSets, r.dualGrids, r.sharpLimit, r.mixtures,
	} {
		if err := part(); err != nil {
			log.Fatal(err)
		}
	}
}

func ions(first, second int, sigma float64) electrolyte.Parameters {
	return electrolyte.Parameters{Valences: [2]int{first, second}, Sigma: sigma}
}

func (r *run) draw(name, title string, panels ...plot.Panel) error {
	figure := plot.Figure{Title: title, Panels: panels}
	if len(panels) == 4 {
		figure.Columns = 2
	}
	return atomicfile.Write(r.ctx, filepath.Join(r.out, "electrolyte-"+name+".png"), func(w io.Writer) error {
		return figure.Write(w, plot.PNG)
	})
}

// table prints lines of comma-separated values, and saves them.
func (r *run) table(name string, lines []string) error {
	fmt.Printf("\n%s\n", name)
	return atomicfile.Write(r.ctx, filepath.Join(r.out, "electrolyte-"+name+".csv"), func(w io.Writer) error {
		for _, line := range lines {
			if _, err := fmt.Fprintln(io.MultiWriter(w, os.Stdout), line); err != nil {
				return err
			}
		}
		return nil
	})
}

func (r *run) thresholds() error {
	lines := []string{"valences,temperature,permittivity,carnahan_starling,hard_sphere,thesis"}
	for _, row := range []struct {
		valences [2]int
		thesis   [2]float64
	}{
		{[2]int{1, -1}, [2]float64{0.0560, 0.0606}}, {[2]int{2, -1}, [2]float64{0.2329, 0.2521}},
		{[2]int{2, -2}, [2]float64{0.2239, 0.2424}},
		{[2]int{3, -3}, [2]float64{0.5039, 0.5454}}, {[2]int{3, -1}, [2]float64{0.7352, 0.7958}},
	} {
		for k, p := range []electrolyte.Parameters{
			{Temperature: 300, Permittivity: 78.3}, {Temperature: 350, Permittivity: 62},
		} {
			p.Valences = row.valences
			line := fmt.Sprintf("%d:%d,%g,%g", p.Valences[0], p.Valences[1], p.Temperature, p.Permittivity)
			for _, p.Steric = range []electrolyte.Steric{electrolyte.CarnahanStarling, electrolyte.HardSphere} {
				sigma, err := electrolyte.Threshold(p)
				if err != nil {
					return err
				}
				line += fmt.Sprintf(",%.4f", sigma)
			}
			lines = append(lines, line+fmt.Sprintf(",%.4f", row.thesis[k]))
		}
	}
	return r.table("table-1.1", lines)
}
