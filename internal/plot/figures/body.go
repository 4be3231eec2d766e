package figures

import (
	"math"
	"slices"

	"example.org/fenchel/internal/plot"
	"example.org/fenchel/model/body"
	"gonum.org/v1/gonum/floats"
)

// Body shows the body, and its support function beside the input's.
func Body(r *body.Result, dimension int) plot.Figure {
	const degrees = 180 / math.Pi
	longitude := eachVector(r.Directions, func(u [3]float64) float64 { return math.Atan2(u[1], u[0]) * degrees })
	if dimension == 2 {
		return planeBody(r, longitude)
	}
	// Height against longitude keeps the areas of the sphere.
	height := eachVector(r.Directions, func(u [3]float64) float64 { return u[2] })
	both := slices.Concat(r.Target, r.Support)
	chart := func(title string, values []float64) plot.Panel {
		return plot.Panel{
			Title: title, X: plot.Axis{Label: "longitude (°)", Min: -180, Max: 180},
			Y: plot.Axis{Label: "z of the direction", Min: -1, Max: 1},
			Layers: []plot.Layer{plot.Scatter{
				X: longitude, Y: height, Values: values, Radius: min(max(600/math.Sqrt(float64(len(values))), 1), 20),
				Scale: plot.Scale{Min: floats.Min(both), Max: floats.Max(both)},
			}},
		}
	}
	return plot.Figure{Panels: []plot.Panel{
		{Title: "Body", Layers: []plot.Layer{plot.Solid{Vertices: r.Vertices, Triangles: r.Triangles}}},
		chart("Support function of the input", r.Target), chart("Support function of the body", r.Support),
	}}
}

func planeBody(r *body.Result, angles []float64) plot.Figure {
	outline := append(slices.Clone(r.Vertices), r.Vertices[0])
	sorted, order := slices.Clone(angles), make([]int, len(angles))
	floats.Argsort(sorted, order)
	support := make([]float64, len(order))
	for k, i := range order {
		support[k] = r.Support[i]
	}
	return plot.Figure{Panels: []plot.Panel{
		{Title: "Body", X: plot.Axis{Label: "x"}, Y: plot.Axis{Label: "y"}, EqualAspect: true,
			Layers: []plot.Layer{plot.Line{
				X: eachVector(outline, func(p [3]float64) float64 { return p[0] }),
				Y: eachVector(outline, func(p [3]float64) float64 { return p[1] }),
			}}},
		{Title: "Support function", X: plot.Axis{Label: "angle (°)"}, Layers: []plot.Layer{
			plot.Points{X: angles, Y: r.Target, Label: "input", Color: plot.Gray},
			plot.Line{X: sorted, Y: support, Label: "body"},
		}},
	}}
}

func eachVector(vectors [][3]float64, f func([3]float64) float64) []float64 {
	values := make([]float64, len(vectors))
	for i, v := range vectors {
		values[i] = f(v)
	}
	return values
}
