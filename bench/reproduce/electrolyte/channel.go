package main

import (
	"fmt"
	"slices"

	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"example.org/fenchel/model/electrolyte"
)

func (r *run) solve(problem electrolyte.ChannelProblem) (*electrolyte.ChannelResult, error) {
	result, err := electrolyte.Channel(r.ctx, r.engine, problem)
	if err == nil && (!result.Converged || len(result.Interfaces) == 0) {
		err = fmt.Errorf("%s gave no converged profile with an interface", figures.ElectrolyteTitle(problem.Parameters))
	}
	return result, err
}

// sharpLimit is figure 6.1, with a table of how the regularised profiles near the sharp one.
func (r *run) sharpLimit() error {
	problem := electrolyte.ChannelProblem{Parameters: ions(3, 0, 0.45), SurfaceCharge: 0.1}
	whole := plot.Panel{X: plot.Axis{Label: "x (nm)", Min: 0.5, Max: 1}, Y: plot.Axis{Label: "c₊ (nm⁻³)"}}
	lines := []string{"regularisation,wall_concentration,interface_distance,transition_width,iterations"}
	for _, problem.Regularisation = range []float64{1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 0} {
		result, err := r.solve(problem)
		if err != nil {
			return err
		}
		curve := plot.Line{
			X: result.X, Y: result.Concentration[0], Label: fmt.Sprintf("ε = %g", problem.Regularisation), Width: 0.9,
		}
		if problem.Regularisation == 0 {
			curve.Color = plot.Black
		}
		whole.Layers = append(whole.Layers, curve)
		width := 0.0
		if first := slices.Index(result.Mixed, true); first >= 0 {
			width = result.X[first+max(slices.Index(result.Mixed[first:], false), 0)] - result.X[first]
		}
		lines = append(lines, fmt.Sprintf("%g,%.6f,%.6f,%.2g,%d",
			problem.Regularisation, result.Wall[0], result.Interfaces[0].Distance, width, result.Iterations))
	}
	zoom := whole
	zoom.X.Min, zoom.X.Max, zoom.Y.Max = 0.84, 0.9, 1.5
	if err := r.table("sharp-limit", lines); err != nil {
		return err
	}
	return r.draw("figure-6.1", figures.ElectrolyteTitle(problem.Parameters), whole, zoom)
}

// mixtures is figures 6.2 and 6.3, and the smaller ions that the thesis leaves open.
func (r *run) mixtures() error {
	asymmetric := func(sigma float64) electrolyte.ChannelProblem {
		return electrolyte.ChannelProblem{Parameters: ions(3, -1, sigma), SurfaceCharge: 0.1, Salt: 0.1}
	}
	lines := []string{"valences,sigma,wall_concentration,interface_distance,dense_fraction_of_core,seconds"}
	for _, figure := range []struct {
		name     string
		problems []electrolyte.ChannelProblem
	}{
		{"figure-6.2", []electrolyte.ChannelProblem{{Parameters: ions(2, -2, 0.22), SurfaceCharge: 0.2, Salt: 0.1}}},
		{"figure-6.3", []electrolyte.ChannelProblem{asymmetric(0.45)}},
		{"small-ions", []electrolyte.ChannelProblem{asymmetric(0.4), asymmetric(0.3), asymmetric(0.2)}},
	} {
		var panels []plot.Panel
		for _, problem := range figure.problems {
			result, err := r.solve(problem)
			if err != nil {
				return err
			}
			panel := figures.Concentrations(problem.Parameters, result, figures.PerCubicNanometre,
				len(figure.problems) > 1)
			panel.Title, panel.X.Min, panel.X.Max = figures.ElectrolyteTitle(problem.Parameters), 0.5, 1
			panels = append(panels, panel)
			dense := ""
			if result.Core != nil {
				dense = fmt.Sprintf("%.3g", result.Core.Phases[1].Fraction)
			}
			lines = append(lines,
				fmt.Sprintf("%d:%d,%g,%.6g,%.6g,%s,%.3f", problem.Valences[0], problem.Valences[1], problem.Sigma,
					result.Wall[0], result.Interfaces[0].Distance, dense, result.ComputeTime.Seconds()))
		}
		if err := r.draw(figure.name, "", panels...); err != nil {
			return err
		}
	}
	return r.table("channel", lines)
}
