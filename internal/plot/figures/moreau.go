package figures

import (
	"example.org/fenchel"
	"example.org/fenchel/internal/plot"
)

// Moreau shows a 1-D function with its Moreau envelope or distance, which has the given name, or a 2-D one beside it.
func Moreau(in *fenchel.Dataset, result *fenchel.Grid, name string) plot.Figure {
	x, inputName := result.Axes[0], in.Names[len(result.Axes)]
	if len(result.Axes) == 1 {
		return plot.Figure{Panels: []plot.Panel{{
			X: plot.Axis{Label: in.Names[0]},
			Layers: []plot.Layer{
				plot.Line{X: x, Y: in.Grid.Values, Label: inputName},
				plot.Line{X: x, Y: result.Values, Label: name},
			},
		}}}
	}
	panel := func(values []float64, title string) plot.Panel {
		return plot.Panel{
			Title: title, X: plot.Axis{Label: in.Names[0]}, Y: plot.Axis{Label: in.Names[1]},
			Layers: []plot.Layer{plot.Heat{X: x, Y: result.Axes[1], Values: values, Scale: plot.Scale{Label: title}}},
		}
	}
	return plot.Figure{Panels: []plot.Panel{panel(in.Grid.Values, inputName), panel(result.Values, name)}}
}
