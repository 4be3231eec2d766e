package figures

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"example.org/fenchel/internal/plot"
	"example.org/fenchel/model/stability"
)

const aboveHullLabel, formationLabel = "energy above the hull, per atom", "formation energy per atom"

// stabilityPicture holds the entries that have no elements but those shown.
type stabilityPicture struct {
	*stability.Diagram
	shown            []string
	stable, unstable []int
	marks            []*stability.Equilibrium
}

// Stability draws the part of a diagram that has the given elements: the hull of two, or the triangle of three
// with its tie lines. For any other number it plots the energy above the hull against the formation energy.
// The marks are drawn if they lie in that part.
func Stability(d *stability.Diagram, elements []string, ties [][2]int, marks []*stability.Equilibrium) plot.Figure {
	p := stabilityPicture{Diagram: d, shown: elements}
	for i, e := range d.Entries {
		switch {
		case !p.shows(e.Composition):
		case e.Stable:
			p.stable = append(p.stable, i)
		default:
			p.unstable = append(p.unstable, i)
		}
	}
	for _, mark := range marks {
		if p.shows(mark.Composition) {
			p.marks = append(p.marks, mark)
		}
	}
	// The elements are named first, in case there is not room for all names.
	slices.SortStableFunc(p.stable, func(i, j int) int {
		return cmp.Compare(len(d.Entries[i].Composition), len(d.Entries[j].Composition))
	})
	var panel plot.Panel
	switch len(elements) {
	case 2:
		panel = p.binary()
	case 3:
		panel = p.ternary(ties)
	default:
		panel = p.overview()
	}
	panel.Title = strings.Join(elements, "–")
	return plot.Figure{Panels: []plot.Panel{panel}}
}

func (p *stabilityPicture) shows(c stability.Composition) bool {
	return !slices.ContainsFunc(c, func(a stability.Amount) bool { return !slices.Contains(p.shown, a.Element) })
}

// placer maps a composition and its formation energy to the panel.
type placer func(c stability.Composition, formation float64) (x, y float64)

func (p *stabilityPicture) places(entries []int, place placer) (xs, ys []float64) {
	for _, i := range entries {
		x, y := place(p.Entries[i].Composition, p.Entries[i].FormationEnergy)
		xs, ys = append(xs, x), append(ys, y)
	}
	return xs, ys
}

// foreground draws the stable entries with their names, and the marks.
func (p *stabilityPicture) foreground(place placer) []plot.Layer {
	x, y := p.places(p.stable, place)
	var names plot.Labels
	for _, i := range p.stable {
		names.Texts = append(names.Texts, withSubscripts(p.Entries[i].Name))
	}
	// Empty names keep the others off the unstable points.
	otherX, otherY := p.places(p.unstable, place)
	names.X, names.Y = slices.Concat(x, otherX), slices.Concat(y, otherY)
	names.Texts = append(names.Texts, make([]string, len(otherX))...)
	markColors := []plot.Color{plot.Red, plot.Blue, plot.Green, plot.Purple, plot.Brown}
	layers := []plot.Layer{plot.Points{X: x, Y: y, Label: "stable", Color: plot.Black, Radius: 2.6}, names}
	for k, mark := range p.marks {
		x, y := place(mark.Composition, mark.FormationEnergy)
		layers = append(layers, plot.Points{
			X: []float64{x}, Y: []float64{y}, Label: withSubscripts(mark.Composition.String()),
			Color: markColors[k%len(markColors)],
		})
	}
	return layers
}

// withSubscripts lowers the counts of a name that is a formula of whole numbers.
func withSubscripts(name string) string {
	if _, err := stability.ParseFormula(name); err != nil || strings.ContainsAny(name, ".*·•⋅-+") {
		return name
	}
	return strings.Map(func(c rune) rune {
		if c >= '0' && c <= '9' {
			return c - '0' + '₀'
		}
		return c
	}, name)
}

func (p *stabilityPicture) binary() plot.Panel {
	place := func(c stability.Composition, formation float64) (x, y float64) {
		return c.Fraction(p.shown[1]), formation
	}
	x, y := p.places(slices.SortedFunc(slices.Values(p.stable), func(i, j int) int {
		return cmp.Compare(p.Entries[i].Composition.Fraction(p.shown[1]), p.Entries[j].Composition.Fraction(p.shown[1]))
	}), place)
	layers := []plot.Layer{plot.Line{X: x, Y: y, Color: plot.Black, Width: 1}}
	// A few very high entries must not flatten the hull, and its lowest point needs room for a name.
	depth, top := -slices.Min(y), 0.0
	if p.unstable != nil {
		x, y := p.places(p.unstable, place)
		layers = append(layers, plot.Points{X: x, Y: y, Label: "unstable", Color: plot.Orange})
		top = max(slices.Max(y), 0)
	}
	energy := plot.Axis{Label: formationLabel}
	if depth > 0 {
		energy.Min, energy.Max = -1.12*depth, min(top, 2*depth)+0.1*depth
	}
	return plot.Panel{
		X: plot.Axis{Label: "atom fraction of " + p.shown[1], Min: -0.08, Max: 1.08}, Y: energy,
		Layers: append(layers, p.foreground(place)...),
	}
}

func (p *stabilityPicture) ternary(ties [][2]int) plot.Panel {
	height := math.Sqrt(3) / 2
	place := func(c stability.Composition, _ float64) (x, y float64) {
		top := c.Fraction(p.shown[2])
		return c.Fraction(p.shown[1]) + top/2, height * top
	}
	lines := plot.Segments{Color: plot.Gray}
	for _, tie := range ties {
		x, y := p.places(tie[:], place)
		lines.Ends = append(lines.Ends, [4]float64{x[0], y[0], x[1], y[1]})
	}
	layers := []plot.Layer{plot.NoAxes{}, lines}
	if p.unstable != nil {
		dots := plot.Scatter{Scale: plot.Scale{Label: aboveHullLabel}}
		dots.X, dots.Y = p.places(p.unstable, place)
		for _, i := range p.unstable {
			dots.Values = append(dots.Values, p.Entries[i].AboveHull)
		}
		dots.Scale.Max = slices.Max(dots.Values)
		dots.Radius = min(max(24/math.Sqrt(float64(len(p.unstable))), 1), 2.6)
		layers = append(layers, dots)
	}
	const margin = 0.1
	return plot.Panel{
		X: plot.Axis{Min: -margin, Max: 1 + margin}, Y: plot.Axis{Min: -margin, Max: height + margin},
		EqualAspect: true, Layers: append(layers, p.foreground(place)...),
	}
}

func (p *stabilityPicture) overview() plot.Panel {
	dots := func(entries []int, label string, color plot.Color) plot.Layer {
		points := plot.Points{Label: label, Color: color}
		for _, i := range entries {
			points.X = append(points.X, p.Entries[i].FormationEnergy)
			points.Y = append(points.Y, p.Entries[i].AboveHull)
		}
		return points
	}
	return plot.Panel{
		X: plot.Axis{Label: formationLabel}, Y: plot.Axis{Label: aboveHullLabel},
		Layers: []plot.Layer{dots(p.unstable, "unstable", plot.Orange), dots(p.stable, "stable", plot.Black)},
	}
}
