package plot

import (
	"fmt"
	"slices"
)

// Labels writes Texts[i] beside (X[i], Y[i]), on the first side where it is clear of the other points and of the
// texts before it. A text that fits nowhere is left out, so the most important should come first.
// An empty text only keeps its point clear.
type Labels struct {
	X, Y  []float64
	Texts []string
}

// maxLabels is more than a panel has room for.
const maxLabels = 200

func (l Labels) measure(x, y *extent) error {
	if len(l.Texts) != len(l.X) {
		return fmt.Errorf("%d labels for %d points", len(l.Texts), len(l.X))
	}
	return measurePairs(l.X, l.Y, x, y)
}

type box struct{ lo, hi point }

func (b box) overlaps(o box) bool {
	return b.lo.x < o.hi.x && o.lo.x < b.hi.x && b.lo.y < o.hi.y && o.lo.y < b.hi.y
}

func (l Labels) render(v *view) {
	const size, longest, clearance, marker = 7.5, 80.0, 3.5, 2.0
	n := min(len(l.Texts), maxLabels)
	var taken []box
	for i := range n {
		if p, ok := v.place(l.X[i], l.Y[i]); ok {
			taken = append(taken, box{point{p.x - marker, p.y - marker}, point{p.x + marker, p.y + marker}})
		}
	}
	for i := range n {
		p, ok := v.place(l.X[i], l.Y[i])
		if !ok || !v.contains(p) || l.Texts[i] == "" {
			continue
		}
		text := shorten(l.Texts[i], size, longest)
		width := textWidth(text, size)
		for _, side := range labelSides(p.x < v.width/2) {
			lo := point{p.x + side.x*clearance + (side.x-1)*width/2, p.y + side.y*clearance + (side.y-1)*size/2}
			b := box{lo, point{lo.x + width, lo.y + size}}
			if !v.contains(b.lo) || !v.contains(b.hi) || slices.ContainsFunc(taken, b.overlaps) {
				continue
			}
			taken = append(taken, b)
			v.marks = append(v.marks, func(s surface) {
				drawText(s, text, point{lo.x, lo.y + 1}, textStyle{size: size})
			})
			break
		}
	}
}

// labelSides lists directions from a point to its text, outward ones first.
func labelSides(onTheLeft bool) []point {
	out := 1.0
	if onTheLeft {
		out = -1
	}
	return []point{{out, 0}, {out, -1}, {0, -1}, {out, 1}, {0, 1}, {-out, 0}, {-out, 1}, {-out, -1}}
}

// NoAxes hides the frame and the axes of its panel.
type NoAxes struct{}

func (NoAxes) measure(_, _ *extent) error { return nil }

func (NoAxes) render(v *view) { v.bare = true }
