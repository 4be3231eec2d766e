package main

import (
	"errors"
	"fmt"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"example.org/fenchel/model/electrolyte"
)

// diagram computes on the window [0, side]², or on the automatic one if side is 0.
func (r *run) diagram(
	p electrolyte.Parameters, side float64, uniform bool, nodes int,
) (*electrolyte.PhasesResult, error) {
	return electrolyte.Phases(r.ctx, r.engine, electrolyte.PhasesProblem{
		Parameters: p, Window: [2]electrolyte.Pair{{0, side}, {0, side}}, Nodes: [2]int{nodes, nodes}, Uniform: uniform,
	})
}

func panelOf(p electrolyte.Parameters, result *electrolyte.PhasesResult, log bool) plot.Panel {
	panel := figures.Phases(p, result, figures.PerCubicNanometre, log)
	panel.Title = figures.ElectrolyteTitle(p)
	return panel
}

func enlarged(panel plot.Panel, side float64) plot.Panel {
	panel.X.Max, panel.Y.Max = side, side
	return panel
}

func heat(title string, g *fenchel.Grid, scale plot.Scale, at func(node int) float64) plot.Panel {
	x, y := plot.Axis{Label: "c₊ (nm⁻³)"}, plot.Axis{Label: "c₋ (nm⁻³)"}
	return plot.Panel{Title: title, X: x, Y: y, Layers: []plot.Layer{
		plot.Heat{
			X: g.Axes[0], Y: g.Axes[1], Scale: scale, At: func(i, j int) float64 { return at(i*len(g.Axes[1]) + j) },
		},
	}}
}

// surfaces is figures 5.1 and 5.7: f up to a packing fraction of 0.7.
func (r *run) surfaces() error {
	for name, series := range map[string][]electrolyte.Parameters{
		"figure-5.1": {ions(2, -2, 0.1), ions(2, -2, 0.2), ions(2, -2, 0.3)},
		"figure-5.7": {ions(2, -1, 0.2), ions(2, -1, 0.3)},
	} {
		var panels []plot.Panel
		for _, p := range series {
			model, err := electrolyte.New(p)
			if err != nil {
				return err
			}
			axis := fenchel.Linspace(0, 0.7/model.Packing(electrolyte.Pair{1}), 400)
			g, err := fenchel.Sample(func(c []float64) float64 {
				if model.Packing(electrolyte.Pair(c)) > 0.7001 {
					return math.Inf(1)
				}
				return model.FreeEnergy(electrolyte.Pair(c))
			}, axis, axis)
			if err != nil {
				return err
			}
			panels = append(panels,
				heat(figures.ElectrolyteTitle(p), g, plot.Scale{Label: "f (kT/nm³)"}, func(node int) float64 {
					return g.Values[node]
				}))
		}
		if err := r.draw(name, "", panels...); err != nil {
			return err
		}
	}
	return nil
}

// diagrams is figures 5.2, 5.4, 5.8, 5.9 and 5.11.
func (r *run) diagrams() error {
	lines := []string{"valences,sigma,nodes,dilute_on_axis,dense_on_axis,boundary_curves,seconds"}
	var failure error
	show := func(p electrolyte.Parameters, side float64, nodes int) (linear, log plot.Panel) {
		result, err := r.diagram(p, side, side > 0, nodes)
		failure = errors.Join(failure, err)
		if err != nil {
			return linear, log
		}
		if tie := result.Coexistence[0]; tie != nil {
			lines = append(lines,
				fmt.Sprintf("%d:%d,%g,%d,%.7g,%.7g,%d,%.2f", p.Valences[0], p.Valences[1], p.Sigma, nodes,
					tie.Dilute[0], tie.Dense[0], len(result.Boundary), result.ComputeTime.Seconds()))
		}
		return panelOf(p, result, false), panelOf(p, result, true)
	}
	draw := func(name string, panels ...plot.Panel) { failure = errors.Join(failure, r.draw(name, "", panels...)) }

	linear, _ := show(ions(2, -2, 0.2), 17, r.nodes)
	draw("figure-5.2", linear, enlarged(linear, 0.5))
	linear, log := show(ions(2, -2, 0.2), 0, r.nodes)
	draw("figure-5.4", enlarged(linear, 0.25), log)
	linear, log = show(ions(2, -1, 0.2), 0, r.nodes)
	draw("figure-5.8", linear, log)
	var series []plot.Panel
	for _, sigma := range []float64{0.5, 0.48, 0.3, 0.225, 0.224, 0.2235, 0.221, 0.2} {
		linear, log = show(ions(3, -2, sigma), 0, r.nodes)
		if sigma >= 0.3 || sigma == 0.2 {
			series = append(series, linear)
		}
		if sigma <= 0.3 {
			series = append(series, log)
		}
	}
	draw("figure-5.9", series...)
	linear, log = show(ions(3, -1, 0.17), 0, 2*r.nodes)
	draw("figure-5.11", linear, log)
	return errors.Join(failure, r.table("phases", lines))
}

// windows is figure 5.3: the region depends on the window.
func (r *run) windows() error {
	p := ions(2, -2, 0.2)
	var panels []plot.Panel
	for _, side := range []float64{0.15, 0.25, 0.3, 0.4, 0.5, 1, 2.5, 5, 17} {
		result, err := r.diagram(p, side, false, r.nodes/2)
		if err != nil {
			return err
		}
		result.TieLines = nil
		panel := enlarged(panelOf(p, result, false), min(side, 0.5))
		panel.Title = fmt.Sprintf("on [0, %g]²", side)
		panel.Layers = append(panel.Layers, plot.Line{
			X: []float64{0, 0.25, 0.25}, Y: []float64{0.25, 0.25, 0}, Color: plot.Red,
		})
		panels = append(panels, panel)
	}
	return r.draw("figure-5.3", figures.ElectrolyteTitle(p), panels...)
}

// reading is one way to find where an envelope touches f.
type reading struct {
	title   string
	options fenchel.EnvelopeOptions
}

func (r *run) contactPanel(g *fenchel.Grid, how reading) (plot.Panel, error) {
	how.options.Contact = true
	result, err := r.engine.Envelope(r.ctx, g, how.options)
	if err != nil {
		return plot.Panel{}, err
	}
	return heat(how.title, g, plot.Scale{Categories: []string{"contact", "no contact"}}, func(node int) float64 {
		switch {
		case math.IsInf(g.Values[node], 1):
			return math.NaN()
		case result.Contact[node]:
			return 0
		}
		return 1
	}), nil
}

// compare draws several readings of one diagram, each with the true boundary, on
// [0, view]² or, if view is 0, on the whole window.
func (r *run) compare(name string, p electrolyte.Parameters, uniform bool, view float64, readings []reading) error {
	truth, err := r.diagram(p, 0, uniform, r.nodes)
	if err != nil {
		return err
	}
	var panels []plot.Panel
	for _, how := range readings {
		panel, err := r.contactPanel(truth.FreeEnergy, how)
		if err != nil {
			return err
		}
		panel.Layers = append(panel.Layers, figures.PhaseBoundary(truth, figures.PerCubicNanometre))
		panels = append(panels, enlarged(panel, view))
	}
	return r.draw(name, figures.ElectrolyteTitle(p)+"; the black line is the true boundary", panels...)
}

// contactSets is figures 5.5 and 5.6: reading the region off a double transform.
func (r *run) contactSets() error {
	adaptive := fenchel.DualGrid{Kind: fenchel.Adaptive}
	return r.compare("figure-5.5-5.6", ions(2, -2, 0.2), false, 0.4, []reading{
		{"gap above rounding", fenchel.EnvelopeOptions{Dual: adaptive, Threshold: 1e-12, Closing: -1}},
		{"gap above 1/1000 of the largest", fenchel.EnvelopeOptions{Dual: adaptive, Closing: -1}},
		{"closing of the first", fenchel.EnvelopeOptions{Dual: adaptive, Threshold: 1e-12, Closing: 2}},
	})
}

// dualGrids is figure 5.10 and the first half of 5.11: double transforms fail where f is steep.
func (r *run) dualGrids() error {
	with := func(dual fenchel.DualGrid) fenchel.EnvelopeOptions {
		return fenchel.EnvelopeOptions{Method: fenchel.Symmetric, Dual: dual, Threshold: 1e-9}
	}
	return r.compare("figure-5.10", ions(3, -1, 0.17), true, 0, []reading{
		{"uniform dual grid", with(fenchel.DualGrid{Kind: fenchel.Uniform})},
		{"adaptive dual grid", with(fenchel.DualGrid{Kind: fenchel.Adaptive})},
		{"progressive, 5 steps", with(fenchel.DualGrid{Kind: fenchel.Progressive, Steps: 5})},
		{"exact hull", fenchel.EnvelopeOptions{Threshold: 1e-9}},
	})
}
