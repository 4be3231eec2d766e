package figures

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/plot"
)

const (
	// shownLines is how many lines are drawn as curves, each in a colour of its own.
	shownLines = 5
	// mostTieLines is how many lines have their tangents drawn as segments.
	mostTieLines = 40
	// faintShare is the share of the deepest gap under which a tangent is noise, once there are many.
	faintShare = 0.1
)

// linesPicture is a row of the lines along one axis: those that differ in one other axis, at the middle of the rest.
type linesPicture struct {
	in           *fenchel.Dataset
	axis, across int   // across is −1 if there is only one line
	lines        []int // their numbers
	title        string
}

func newLinesPicture(in *fenchel.Dataset, axis int) *linesPicture {
	p := &linesPicture{in: in, axis: axis, across: -1}
	shape := in.Grid.Shape()
	shape[axis] = 1
	first := 0
	var places []string
	for a, n := range shape {
		if n > 1 && p.across < 0 {
			p.across = a
		} else if n > 1 {
			first += n / 2 * grid.Size(shape[a+1:])
			places = append(places, fmt.Sprintf("%s = %.6g", in.Names[a], in.Grid.Axes[a][n/2]))
		}
	}
	p.lines, p.title = []int{first}, strings.Join(places, ", ")
	for k := 1; p.across >= 0 && k < shape[p.across]; k++ {
		p.lines = append(p.lines, first+k*grid.Size(shape[p.across+1:]))
	}
	return p
}

// spread returns at most count places in the row, from the first to the last.
func (p *linesPicture) spread(count int) []int {
	places := make([]int, min(count, len(p.lines)))
	for k := range places {
		places[k] = k * (len(p.lines) - 1) / max(len(places)-1, 1)
	}
	return places
}

func (p *linesPicture) label(place int) string {
	switch {
	case p.in.Samples != nil:
		return p.in.Samples.Labels[place]
	case p.across < 0:
		return ""
	}
	return fmt.Sprintf("%s = %.4g", p.in.Names[p.across], p.in.Grid.Axes[p.across][place])
}

// curves draws a few lines of each grid. The first grid is solid and labelled, and a second is dashed.
func (p *linesPicture) curves(title, xLabel, yLabel string, grids ...*fenchel.Grid) plot.Panel {
	panel := plot.Panel{Title: title, X: plot.Axis{Label: xLabel}, Y: plot.Axis{Label: yLabel}}
	for k, place := range p.spread(shownLines) {
		for number, g := range grids {
			x, inner, line := g.Axes[p.axis], grid.Size(g.Shape()[p.axis+1:]), p.lines[place]
			curve := plot.Line{X: x, Y: make([]float64, len(x)), Color: plot.Blue + plot.Color(k), Dashed: number > 0}
			for i := range x {
				curve.Y[i] = g.Values[(line/inner*len(x)+i)*inner+line%inner]
			}
			if number == 0 {
				curve.Label = p.label(place)
			}
			panel.Layers = append(panel.Layers, curve)
		}
	}
	return panel
}

func (p *linesPicture) names() (axis, value string) {
	return p.in.Names[p.axis], p.in.Names[len(p.in.Grid.Axes)]
}

// EnvelopeAlong shows a few lines with their envelopes, their ratio or gap if the result has one, and how the
// tangents move from line to line. The result needs Tangents.
func EnvelopeAlong(in *fenchel.Dataset, axis int, result *fenchel.EnvelopeAlongResult) plot.Figure {
	p := newLinesPicture(in, axis)
	x, f := p.names()
	panels := []plot.Panel{p.curves("data, and envelopes dashed", x, f, in.Grid, result.Grid)}
	if result.Ratio != nil {
		ratio := &fenchel.Grid{Axes: in.Grid.Axes, Values: result.Ratio}
		panels = append(panels, p.curves("ratio", x, f+" / envelope", ratio))
	} else if result.Gap != nil {
		panels = append(panels, p.curves("gap", x, "gap", &fenchel.Grid{Axes: in.Grid.Axes, Values: result.Gap}))
	}
	if p.across >= 0 {
		panels = append(panels, p.tangents(result.Tangents))
	}
	return plot.Figure{Title: p.title, Panels: panels}
}

// tangents draws the ends of each line's tangents against the line's place: the binodal of a phase diagram.
func (p *linesPicture) tangents(all []fenchel.LineTangent) plot.Panel {
	x, across := p.in.Grid.Axes[p.axis], p.in.Grid.Axes[p.across]
	var shown []fenchel.LineTangent
	deepest := 0.0
	for _, t := range all {
		if place, inRow := slices.BinarySearch(p.lines, t.Line); inRow {
			t.Line, deepest = place, max(deepest, t.MaxGap)
			shown = append(shown, t)
		}
	}
	title := "common tangents"
	if len(shown) > 4*len(p.lines) {
		shown = slices.DeleteFunc(shown, func(t fenchel.LineTangent) bool { return t.MaxGap < faintShare*deepest })
		title = fmt.Sprintf("common tangents over a gap of %.2g or more", faintShare*deepest)
	}
	ties, ends := plot.Segments{Color: plot.Gray}, plot.Points{Color: plot.Black}
	every := (len(p.lines) + mostTieLines - 1) / mostTieLines
	for _, t := range shown {
		y := across[t.Line]
		ends.X, ends.Y = append(ends.X, t.X[:]...), append(ends.Y, y, y)
		if t.Line%every == 0 {
			ties.Ends = append(ties.Ends, [4]float64{t.X[0], y, t.X[1], y})
		}
	}
	return plot.Panel{
		Title: title, X: spanning(p.in.Names[p.axis], x), Y: spanning(p.in.Names[p.across], across),
		Layers: []plot.Layer{ties, ends},
	}
}

// spanning shows all of an axis, with a margin.
func spanning(label string, x []float64) plot.Axis {
	first, last := x[0], x[len(x)-1]
	margin := math.Abs(last-first) / 25
	return plot.Axis{Label: label, Min: min(first, last) - margin, Max: max(first, last) + margin}
}

// ConjugateAlong shows a few lines beside their conjugates.
func ConjugateAlong(in *fenchel.Dataset, axis int, star *fenchel.Grid) plot.Figure {
	p := newLinesPicture(in, axis)
	x, f := p.names()
	return plot.Figure{
		Title:  p.title,
		Panels: []plot.Panel{p.curves(f, x, f, in.Grid), p.curves(f+"*", "slope along "+x, f+"*", star)},
	}
}

// FitAlong shows a few lines with their fits.
func FitAlong(in *fenchel.Dataset, axis int, fitted *fenchel.Grid) plot.Figure {
	p := newLinesPicture(in, axis)
	x, f := p.names()
	return plot.Figure{Title: p.title, Panels: []plot.Panel{p.curves("data, and fits dashed", x, f, in.Grid, fitted)}}
}
