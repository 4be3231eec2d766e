package figures

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/model/bconvex"
)

// BConvexTask says what a b-convex result is.
type BConvexTask struct {
	Envelope bool // an envelope, and not a projection
	Bilinear bool // the valuation is x·y, so that b-convex means convex
}

// BConvex shows the input, the result and their difference, gap; in 1-D, the result's slope in place of that.
func BConvex(task BConvexTask, in *fenchel.Dataset, result *bconvex.Result, gap []float64) plot.Figure {
	name, kind := "projection", "convex"
	if task.Envelope {
		name = "envelope"
	}
	if !task.Bilinear {
		kind = "b-convex"
	}
	figure := plot.Figure{Title: fmt.Sprintf("The %s %s", kind, name)}
	if !result.Converged {
		figure.Title += " (not converged)"
	}
	coordinates := in.Coordinates()
	x, value := plot.Axis{Label: in.Names[0]}, plot.Axis{Label: in.Names[len(coordinates)]}
	if len(coordinates) == 1 {
		order := make([]int, len(in.Values))
		for i := range order {
			order[i] = i
		}
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(coordinates[0][i], coordinates[0][j]) })
		curve := func(label string, color plot.Color, values []float64) plot.Layer {
			return plot.Line{
				X: pickIndices(coordinates[0], order), Y: pickIndices(values, order), Label: label, Color: color,
			}
		}
		figure.Panels = []plot.Panel{
			{
				X: x, Y: value,
				Layers: []plot.Layer{curve("input", plot.Gray, in.Values), curve(name, plot.Blue, result.Values)},
			},
			{X: x, Y: plot.Axis{Label: "slope"}, Layers: []plot.Layer{curve("", plot.Blue, result.Gradient)}},
		}
		return figure
	}
	shown, where := bconvexSection(in)
	figure.Title += where
	add := func(title string, values []float64, scale plot.Scale) {
		var layer plot.Layer = plot.Heat{
			X: coordinates[0], Y: coordinates[1], Values: pickIndices(values, shown), Scale: scale,
		}
		if in.Grid == nil {
			layer = plot.Scatter{
				X: pickIndices(in.Points[0], shown), Y: pickIndices(in.Points[1], shown),
				Values: pickIndices(values, shown), Scale: scale,
			}
		}
		figure.Panels = append(figure.Panels, plot.Panel{
			Title: title, X: x, Y: plot.Axis{Label: in.Names[1]}, Layers: []plot.Layer{layer},
		})
	}
	common := plot.Scale{Label: value.Label, Min: math.Inf(1), Max: math.Inf(-1)}
	for _, v := range slices.Concat(pickIndices(in.Values, shown), pickIndices(result.Values, shown)) {
		if !math.IsInf(v, 1) {
			common.Min, common.Max = min(common.Min, v), max(common.Max, v)
		}
	}
	add("input", in.Values, common)
	add(name, result.Values, common)
	add("input − "+name, gap, plot.Scale{Diverging: !task.Envelope})
	return figure
}

// bconvexSection lists the points to draw, and says which they are: in 3-D,
// the middle layer of a grid or the middle fifth of scattered points.
func bconvexSection(in *fenchel.Dataset) (shown []int, where string) {
	keep := func(int) bool { return true }
	if coordinates := in.Coordinates(); len(coordinates) == 3 {
		z := coordinates[2]
		if in.Grid != nil {
			keep = func(i int) bool { return i%len(z) == len(z)/2 }
			where = fmt.Sprintf(", at %s = %.4g", in.Names[2], z[len(z)/2])
		} else {
			sorted := slices.Sorted(slices.Values(z))
			lo, hi := sorted[2*len(z)/5], sorted[3*len(z)/5]
			keep = func(i int) bool { return lo <= z[i] && z[i] <= hi }
			where = fmt.Sprintf(", for %s from %.4g to %.4g", in.Names[2], lo, hi)
		}
	}
	for i := range in.Values {
		if keep(i) {
			shown = append(shown, i)
		}
	}
	return shown, where
}

func pickIndices(values []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for k, i := range indices {
		picked[k] = values[i]
	}
	return picked
}
