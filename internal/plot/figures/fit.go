package figures

import (
	"fmt"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/plot"
)

// Fit shows the data, the fit and the convergence. Of more than two
// dimensions it shows the slice through the middle of the later axes, and all fitted values against the data.
func Fit(in *fenchel.Dataset, result *fenchel.FitResult) plot.Figure {
	axes, shape := in.Grid.Axes, in.Grid.Shape()
	name := func(k int) string {
		switch {
		case k < len(in.Names):
			return in.Names[k]
		case k < len(axes):
			return grid.AxisName(k)
		}
		return "f"
	}
	var shown []int
	var slice string
	origin, stride := 0, func(axis int) int { return grid.Size(shape[axis+1:]) }
	for axis, n := range shape {
		if len(shown) < 2 && (n > 1 || len(shown) == 0 && axis == len(shape)-1) {
			shown = append(shown, axis)
		} else {
			origin += n / 2 * stride(axis)
			slice += fmt.Sprintf(", %s = %.4g", name(axis), axes[axis][n/2])
		}
	}

	figure := plot.Figure{}
	x, value := shown[0], name(len(axes))
	if len(shown) == 2 {
		y := shown[1]
		scale, corner := fitScale(in.Values, result.Grid.Values, value), origin
		for k, values := range [][]float64{in.Values, result.Grid.Values} {
			at := func(i, j int) float64 { return values[corner+i*stride(x)+j*stride(y)] }
			figure.Panels = append(figure.Panels, plot.Panel{
				Title: []string{"Data", "Fit"}[k] + slice, X: fitAxis(name(x), axes[x]), Y: fitAxis(name(y), axes[y]),
				Layers: []plot.Layer{plot.Heat{X: axes[x], Y: axes[y], At: at, Scale: scale}},
			})
		}
		origin += shape[y] / 2 * stride(y)
		slice = fmt.Sprintf(", %s = %.4g", name(y), axes[y][shape[y]/2]) + slice
	}
	data, fitted := make([]float64, shape[x]), make([]float64, shape[x])
	for i := range data {
		data[i], fitted[i] = in.Values[origin+i*stride(x)], result.Grid.Values[origin+i*stride(x)]
	}
	figure.Panels = append(figure.Panels, plot.Panel{
		Title: "Data and fit" + slice, X: fitAxis(name(x), axes[x]), Y: fitAxis(value, data, fitted),
		Layers: []plot.Layer{
			plot.Points{X: axes[x], Y: data, Label: "data", Color: plot.Gray},
			plot.Line{X: axes[x], Y: fitted, Label: "fit"},
		},
	})
	if len(axes) > 2 {
		figure.Panels = append(figure.Panels, observedPanel(in.Values, result.Grid.Values, value))
	}
	if len(result.History) > 0 {
		figure.Panels = append(figure.Panels, convergencePanel(result.History))
	}
	figure.Columns = columnsFor(figure.Panels)
	return figure
}

// finiteScale is a colour scale that panels can share.
func finiteScale(values []float64, label string) plot.Scale {
	scale := plot.Scale{Label: label, Min: math.Inf(1), Max: math.Inf(-1)}
	for _, value := range values {
		if math.Abs(value) < math.Inf(1) {
			scale.Min, scale.Max = min(scale.Min, value), max(scale.Max, value)
		}
	}
	return scale
}

func convergencePanel(history []fenchel.Progress) plot.Panel {
	var iterations, primal, dual []float64
	for _, p := range history {
		iterations, primal, dual = append(iterations, float64(p.Done)), append(primal, p.Primal), append(dual, p.Dual)
	}
	return plot.Panel{
		Title: "Convergence", X: plot.Axis{Label: "iteration"}, Y: plot.Axis{Label: "relative residual", Log: true},
		Layers: []plot.Layer{
			plot.Line{X: iterations, Y: primal, Label: "primal"}, plot.Line{X: iterations, Y: dual, Label: "dual"},
		},
	}
}
