package figures

import (
	"fmt"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/envelope/readout"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/plot"
)

// envelopePicture is a line or a plane of nodes: all of a 1-D or 2-D grid, or the middle slice of a larger one.
type envelopePicture struct {
	pair    readout.Pair
	names   []string
	result  *fenchel.EnvelopeResult
	splits  []*fenchel.Split
	shown   []int // the axes that are drawn
	strides []int // of those
	origin  int   // the slice's first node
}

// Envelope shows the data, the envelope and the gap, with the tie lines of the splits. The result needs Contact.
func Envelope(in *fenchel.Dataset, result *fenchel.EnvelopeResult, splits []*fenchel.Split) plot.Figure {
	p := envelopePicture{
		pair: readout.Pair{Axes: in.Grid.Axes, F: in.Grid.Values, Envelope: result.Grid.Values}, names: in.Names,
		result: result, splits: splits,
	}
	var figure plot.Figure
	shape := in.Grid.Shape()
	for a, n := range shape {
		stride := grid.Size(shape[a+1:])
		if n > 1 && len(p.shown) < 2 || a == len(shape)-1 && p.shown == nil {
			p.shown, p.strides = append(p.shown, a), append(p.strides, stride)
			continue
		}
		p.origin += n / 2 * stride
		if figure.Title != "" {
			figure.Title += ", "
		}
		figure.Title += fmt.Sprintf("%s = %.6g", p.names[a], p.pair.Axes[a][n/2])
	}
	if len(p.shown) == 1 {
		figure.Panels = p.curves()
	} else {
		figure.Panels = p.maps()
	}
	return figure
}

func (p *envelopePicture) valueName() string { return p.names[len(p.pair.Axes)] }

func (p *envelopePicture) curves() []plot.Panel {
	axis := p.shown[0]
	x := p.pair.Axes[axis]
	layers := []plot.Layer{
		plot.Line{X: x, Y: p.pair.F, Label: p.valueName(), Color: plot.Blue, Width: 2.2},
		plot.Line{X: x, Y: p.pair.Envelope, Label: "envelope", Color: plot.Orange},
	}
	layers = append(layers, tangentLayers(p.result.Tangents, min(x[0], x[len(x)-1]), max(x[0], x[len(x)-1]))...)
	for _, s := range p.splits {
		layers = append(layers, plot.Points{X: []float64{s.Point[axis]}, Y: []float64{s.Value}, Color: plot.Red})
	}
	return []plot.Panel{{X: plot.Axis{Label: p.names[axis]}, Y: plot.Axis{Label: p.valueName()}, Layers: layers}}
}

func (p *envelopePicture) maps() []plot.Panel {
	x, y := p.pair.Axes[p.shown[0]], p.pair.Axes[p.shown[1]]
	node := func(i, j int) int { return p.origin + i*p.strides[0] + j*p.strides[1] }
	panel := func(title string, scale plot.Scale, value func(node int) float64) plot.Panel {
		return plot.Panel{
			Title: title, X: plot.Axis{Label: p.names[p.shown[0]]}, Y: plot.Axis{Label: p.names[p.shown[1]]},
			EqualAspect: true,
			Layers: []plot.Layer{
				plot.Heat{X: x, Y: y, At: func(i, j int) float64 { return value(node(i, j)) }, Scale: scale},
			},
		}
	}
	shared := p.valueScale(len(x), len(y), node)
	gap := panel("gap, with the regions' outline", plot.Scale{Label: "gap"}, p.pair.GapAt)
	gap.Layers = append(gap.Layers, plot.Outline{X: x, Y: y, Inside: func(i, j int) bool {
		return !p.result.Contact[node(i, j)] && p.pair.F[node(i, j)] <= math.MaxFloat64
	}})
	across, up := p.shown[0], p.shown[1] // tie lines that leave a slice are projected on it
	for _, s := range p.splits {
		ties, ends := plot.Segments{Color: plot.White}, plot.Points{Color: plot.White, Radius: 1.5}
		for _, part := range s.Parts {
			ties.Ends = append(ties.Ends, [4]float64{s.Point[across], s.Point[up], part.Point[across], part.Point[up]})
			ends.X, ends.Y = append(ends.X, part.Point[across]), append(ends.Y, part.Point[up])
		}
		gap.Layers = append(gap.Layers, ties, ends, plot.Points{
			X: s.Point[across:][:1], Y: s.Point[up:][:1], Color: plot.Red, Radius: 2.5,
		})
	}
	return []plot.Panel{
		panel(p.valueName(), shared, func(node int) float64 { return p.pair.F[node] }),
		panel("envelope", shared, func(node int) float64 { return p.pair.Envelope[node] }),
		gap,
	}
}

// valueScale serves the data and the envelope. Functions often soar towards the edge,
// so its colours go to the values in and near the regions.
func (p *envelopePicture) valueScale(rows, columns int, node func(i, j int) int) plot.Scale {
	const samples = 1000 // on each axis, which is more than the pixels
	all, regions := [2]float64{math.Inf(1), math.Inf(-1)}, [2]float64{math.Inf(1), math.Inf(-1)}
	for i := 0; i < rows; i += max(rows/samples, 1) {
		for j := 0; j < columns; j += max(columns/samples, 1) {
			at := node(i, j)
			for _, v := range [2]float64{p.pair.F[at], p.pair.Envelope[at]} {
				if v > math.MaxFloat64 {
					continue
				}
				all = [2]float64{min(all[0], v), max(all[1], v)}
				if !p.result.Contact[at] {
					regions = [2]float64{min(regions[0], v), max(regions[1], v)}
				}
			}
		}
	}
	whole, margin := all[1]-all[0], (regions[1]-regions[0])/2
	if margin > 1e-6*whole && margin < whole/8 {
		return plot.Scale{
			Label: p.valueName() + ", clipped", Min: max(all[0], regions[0]-margin),
			Max: min(all[1], regions[1]+margin),
		}
	}
	return plot.Scale{Label: p.valueName(), Min: all[0], Max: all[1]}
}
