package figures

import (
	"cmp"
	"math"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/plot"
)

// The most contact points that are named, and the most triangles that are drawn, before they would hide the data.
const mostNames, mostTriangles = 40, 4000

type pointsPicture struct {
	*fenchel.Cloud
	result *fenchel.PointEnvelope
	splits []*fenchel.Split
}

// Points shows the envelope of scattered points, with the tie lines of the splits.
func Points(cloud *fenchel.Cloud, result *fenchel.PointEnvelope, splits []*fenchel.Split) plot.Figure {
	p := pointsPicture{cloud, result, splits}
	switch {
	case len(p.Coordinates) == 1:
		return plot.Figure{Panels: []plot.Panel{p.curves()}}
	case result.Span <= 2:
		x, y := p.widestPair()
		return plot.Figure{Panels: []plot.Panel{p.gapMap(x, y), p.hullMap(x, y)}}
	}
	return plot.Figure{Panels: []plot.Panel{p.gapMap(0, 1), p.gapByValue()}}
}

func (p pointsPicture) valueName() string { return p.Names[len(p.Coordinates)] }

// byPhase parts the points with a finite value that keep accepts. Without phases there is one group.
func (p pointsPicture) byPhase(keep func(i int) bool) (names []string, groups [][]int) {
	number := map[string]int{}
	for i, value := range p.Values {
		name := p.Phase(i)
		if _, known := number[name]; !known {
			number[name] = len(names)
			names, groups = append(names, name), append(groups, nil)
		}
		if value <= math.MaxFloat64 && keep(i) {
			groups[number[name]] = append(groups[number[name]], i)
		}
	}
	return names, groups
}

func (p pointsPicture) touches(i int) bool { return p.result.Contact[i] }

func pick[T any](all []T, rows []int) []T {
	picked := make([]T, len(rows))
	for k, i := range rows {
		picked[k] = all[i]
	}
	return picked
}

func (p pointsPicture) curves() plot.Panel {
	x := p.Coordinates[0]
	byX := func(i, j int) int { return cmp.Compare(x[i], x[j]) }
	var layers []plot.Layer
	names, groups := p.byPhase(func(int) bool { return true })
	for k, rows := range groups {
		slices.SortStableFunc(rows, byX)
		if p.Phases == nil {
			layers = append(layers, plot.Points{X: pick(x, rows), Y: pick(p.Values, rows), Label: p.valueName()})
		} else {
			layers = append(layers, plot.Line{X: pick(x, rows), Y: pick(p.Values, rows), Label: names[k], Width: 2.2})
		}
	}
	_, groups = p.byPhase(p.touches)
	hull := slices.SortedStableFunc(slices.Values(slices.Concat(groups...)), byX)
	layers = append(layers, plot.Line{
		X: pick(x, hull), Y: pick(p.Values, hull), Label: "envelope", Color: plot.Black, Width: 0.8,
	})
	if p.Phases != nil {
		layers = append(layers, tangentLayers(p.result.Tangents, slices.Min(x), slices.Max(x))...)
	}
	for _, s := range p.splits {
		layers = append(layers, plot.Points{X: s.Point, Y: []float64{s.Value}, Color: plot.Red})
	}
	return plot.Panel{
		X: plot.Axis{Label: p.Names[0]}, Y: plot.Axis{Label: p.valueName()},
		Layers: append(layers, p.names(x, p.Values, hull)),
	}
}

// tangentLayers draws common tangents and their contact points. Each runs on a little, but not past lo and hi.
func tangentLayers(tangents []fenchel.Tangent, lo, hi float64) []plot.Layer {
	if len(tangents) == 0 {
		return nil
	}
	lines := plot.Segments{Label: "common tangent", Color: plot.Black, Dashed: true}
	touching := plot.Points{Color: plot.Black}
	for _, t := range tangents {
		over := (t.X[1] - t.X[0]) / 8
		from, to := max(t.X[0]-over, lo), min(t.X[1]+over, hi)
		lines.Ends = append(lines.Ends, [4]float64{
			from, t.F[0] + t.Slope*(from-t.X[0]), to, t.F[1] + t.Slope*(to-t.X[1]),
		})
		touching.X, touching.Y = append(touching.X, t.X[:]...), append(touching.Y, t.F[:]...)
	}
	return []plot.Layer{lines, touching}
}

// names labels the given points, if they have labels and are few.
func (p pointsPicture) names(x, y []float64, rows []int) plot.Layer {
	if p.Labels == nil || len(rows) > mostNames {
		return plot.Labels{}
	}
	return plot.Labels{X: pick(x, rows), Y: pick(y, rows), Texts: pick(p.Labels, rows)}
}

// widestPair returns two coordinates in which a flat cloud does not look like a line.
func (p pointsPicture) widestPair() (x, y int) {
	x, y = 0, 1
	triangles := p.result.Hull.Triangles()
	triangles = triangles[:min(len(triangles), mostTriangles)]
	widest := 0.0
	for a, u := range p.Coordinates {
		for b, v := range p.Coordinates[:a] {
			var area float64
			for _, t := range triangles {
				area += math.Abs((u[t[1]]-u[t[0]])*(v[t[2]]-v[t[0]]) - (v[t[1]]-v[t[0]])*(u[t[2]]-u[t[0]]))
			}
			if area > 2*widest {
				x, y, widest = b, a, area
			}
		}
	}
	return x, y
}

func (p pointsPicture) plane(title string, x, y int, layers ...plot.Layer) plot.Panel {
	return plot.Panel{
		Title: title, X: plot.Axis{Label: p.Names[x]}, Y: plot.Axis{Label: p.Names[y]}, Layers: layers,
	}
}

func (p pointsPicture) gapMap(x, y int) plot.Panel {
	return p.plane("gap", x, y, plot.Scatter{
		X: p.Coordinates[x], Y: p.Coordinates[y], Values: p.result.Gap, Scale: plot.Scale{Label: "gap"},
	})
}

func (p pointsPicture) hullMap(a, b int) plot.Panel {
	x, y := p.Coordinates[a], p.Coordinates[b]
	edges := plot.Segments{Color: plot.Gray, Width: 0.5}
	if triangles := p.result.Hull.Triangles(); len(triangles) <= mostTriangles {
		for _, t := range triangles {
			for k, i := range t {
				j := t[(k+1)%3]
				edges.Ends = append(edges.Ends, [4]float64{x[min(i, j)], y[min(i, j)], x[max(i, j)], y[max(i, j)]})
			}
		}
	}
	layers := []plot.Layer{edges}
	names, groups := p.byPhase(p.touches)
	for k, rows := range groups {
		layers = append(layers, plot.Points{X: pick(x, rows), Y: pick(y, rows), Label: names[k]})
	}
	for _, s := range p.splits {
		ties := plot.Segments{Color: plot.Red}
		for _, part := range s.Parts {
			ties.Ends = append(ties.Ends, [4]float64{s.Point[a], s.Point[b], part.Point[a], part.Point[b]})
		}
		layers = append(layers, ties, plot.Points{X: s.Point[a : a+1], Y: s.Point[b : b+1], Color: plot.Red})
	}
	return p.plane("points on the hull", a, b, append(layers, p.names(x, y, slices.Concat(groups...)))...)
}

func (p pointsPicture) gapByValue() plot.Panel {
	panel := plot.Panel{Title: "gap against value", X: plot.Axis{Label: p.valueName()}, Y: plot.Axis{Label: "gap"}}
	names, groups := p.byPhase(func(int) bool { return true })
	for k, rows := range groups {
		panel.Layers = append(panel.Layers,
			plot.Points{X: pick(p.Values, rows), Y: pick(p.result.Gap, rows), Label: names[k]})
	}
	return panel
}
