package figures

import (
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/plot"
)

// Conjugate shows a 1-D or 2-D grid beside its conjugate.
func Conjugate(in *fenchel.Dataset, star *fenchel.Grid) plot.Figure {
	starNames := slices.Clone(in.Names)
	for a := range star.Axes {
		starNames[a] = "slope along " + in.Names[a]
	}
	starNames[len(star.Axes)] += "*"
	panel := func(g *fenchel.Grid, names []string) plot.Panel {
		p := plot.Panel{Title: names[len(g.Axes)], X: plot.Axis{Label: names[0]}, Y: plot.Axis{Label: names[1]}}
		if len(g.Axes) == 1 {
			p.Layers = []plot.Layer{plot.Line{X: g.Axes[0], Y: g.Values}}
		} else {
			p.Layers = []plot.Layer{
				plot.Heat{X: g.Axes[0], Y: g.Axes[1], Values: g.Values, Scale: plot.Scale{Label: names[2]}},
			}
		}
		return p
	}
	return plot.Figure{Panels: []plot.Panel{panel(in.Grid, in.Names), panel(star, starNames)}}
}
