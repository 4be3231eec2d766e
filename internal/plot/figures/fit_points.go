package figures

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/solve/fit"
	"gonum.org/v1/gonum/floats"
)

// PointFit shows a fit on points, which may have triangles: the fitted curve or
// surface in one or two dimensions, and from two on the fitted values against the data.
func PointFit(ctx context.Context, in *fenchel.Dataset, fitted []float64, result *fenchel.FitResult) plot.Figure {
	var figure plot.Figure
	value := in.Names[len(in.Points)]
	switch len(in.Points) {
	case 1:
		curve := result.Model.Grid
		figure.Panels = []plot.Panel{{
			Title: "Data and fit", X: fitAxis(in.Names[0], in.Points[0]), Y: fitAxis(value, in.Values, fitted),
			Layers: []plot.Layer{
				plot.Points{X: in.Points[0], Y: in.Values, Label: "data", Color: plot.Gray},
				plot.Line{X: curve.Axes[0], Y: curve.Values, Label: "fit"},
			},
		}}
	case 2:
		figure.Panels = append(surfacePanels(ctx, in, fitted, result.Model), observedPanel(in.Values, fitted, value))
	default:
		residuals := floats.SubTo(make([]float64, len(fitted)), in.Values, fitted)
		axis, label := fitAxis("fitted "+value, fitted), "observed − fitted"
		if axis.Log {
			floats.Div(residuals, fitted)
			label = "(observed − fitted) / fitted"
		}
		figure.Panels = []plot.Panel{observedPanel(in.Values, fitted, value), {
			Title: "Residuals", X: axis, Y: plot.Axis{Label: label},
			Layers: []plot.Layer{plot.Points{X: fitted, Y: residuals, Color: plot.Blue}},
		}}
	}
	if len(result.History) > 0 {
		figure.Panels = append(figure.Panels, convergencePanel(result.History))
	}
	figure.Columns = columnsFor(figure.Panels)
	return figure
}

func columnsFor(panels []plot.Panel) int {
	if len(panels) == 4 {
		return 2
	}
	return min(len(panels), 3)
}

// surfacePanels shows the data, and the model over their convex hull, on one colour scale.
func surfacePanels(ctx context.Context, in *fenchel.Dataset, fitted []float64, model *fenchel.FitModel) []plot.Panel {
	const pixels = 160
	x, y, scale := in.Points[0], in.Points[1], fitScale(in.Values, fitted, in.Names[2])
	frame := plot.Panel{X: fitAxis(in.Names[0], x), Y: fitAxis(in.Names[1], y)}
	data, surface := frame, frame
	data.Title, data.Layers = "Data", []plot.Layer{plot.Scatter{X: x, Y: y, Values: in.Values, Scale: scale}}
	if len(in.Triangles) > 0 {
		data.Layers[0] = plot.Triangles{X: x, Y: y, Triangles: in.Triangles, Values: in.Values, Scale: scale}
	}
	surface.Title, surface.Layers = "Fit", []plot.Layer{plot.Scatter{X: x, Y: y, Values: fitted, Scale: scale}}
	axes := make([][]float64, 2)
	for a, axis := range []plot.Axis{frame.X, frame.Y} {
		span := floats.Span
		if axis.Log {
			span = floats.LogSpan
		}
		axes[a] = span(make([]float64, pixels), floats.Min(in.Points[a]), floats.Max(in.Points[a]))
	}
	prediction, err := model.Predict(ctx, fit.Points(axes))
	if err != nil || axes[0][0] == axes[0][1] || axes[1][0] == axes[1][1] {
		return []plot.Panel{data, surface}
	}
	inside := 0
	for i, outside := range prediction.Outside {
		if outside {
			prediction.Values[i] = math.NaN()
		} else {
			inside++
		}
	}
	if inside > 2*pixels { // more than a line
		surface.Layers[0] = plot.Heat{X: axes[0], Y: axes[1], Values: prediction.Values, Scale: scale}
	}
	return []plot.Panel{data, surface}
}

// observedPanel plots the fitted values against the data, with the line on which they would be equal.
func observedPanel(observed, fitted []float64, name string) plot.Panel {
	x, y := fitAxis("observed "+name, observed), fitAxis("fitted "+name, fitted)
	x.Log = isSkewed(observed, fitted)
	y.Log = x.Log
	scale := fitScale(observed, fitted, name)
	ends := []float64{scale.Min, scale.Max}
	return plot.Panel{Title: "Fitted against observed", X: x, Y: y, Layers: []plot.Layer{
		plot.Line{X: ends, Y: ends, Color: plot.Gray, Dashed: true},
		plot.Points{X: observed, Y: fitted, Color: plot.Blue},
	}}
}

func fitAxis(label string, values ...[]float64) plot.Axis {
	return plot.Axis{Label: label, Log: isSkewed(values...)}
}

// fitScale spans the data. It is logarithmic if they are skewed.
func fitScale(observed, fitted []float64, label string) plot.Scale {
	scale := finiteScale(observed, label)
	scale.Log = isSkewed(observed, fitted)
	return scale
}

// isSkewed reports whether the first values would crowd into a corner of a linear axis, as log-normal ones do,
// and a logarithmic axis can show them all. It may lose a few of the others, which a fit can take below zero.
func isSkewed(values ...[]float64) bool {
	const crowded, mostLost, mostSorted = 0.12, 0.05, 4096
	var sorted []float64
	for k, list := range values {
		lost := 0
		for i, value := range list {
			if value <= 0 {
				lost++
			}
			if k == 0 && i%(len(list)/mostSorted|1) == 0 && value <= math.MaxFloat64 {
				sorted = append(sorted, value)
			}
		}
		if k == 0 && lost > 0 || float64(lost) > mostLost*float64(len(list)) {
			return false
		}
	}
	slices.Sort(sorted)
	last := len(sorted) - 1
	return last > 1 && sorted[last/2] < crowded*sorted[last]
}
