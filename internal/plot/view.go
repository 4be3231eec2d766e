package plot

import (
	"image"
	"image/color"
	"math"
)

// Lengths are in points, with y upwards.
const (
	areaWidth, areaHeight = 270.0, 240.0
	pixelsPerPoint        = 2
	labelSize, tickSize   = 10.0, 8.5
	tickLength            = 3.0
	barGap, barWidth      = 9.0, 10.0
	legendRow, legendKey  = 13.0, 22.0
)

type point struct{ x, y float64 }

// A mark draws itself with the origin at the lower left corner of the plotting area.
type mark func(s surface)

type legendEntry struct {
	label string
	key   func(s surface, centre point)
}

// view is a panel with its ranges settled and its layers turned into marks.
type view struct {
	title         string
	x, y          axis
	width, height float64
	bare          bool // no axes
	marks         []mark
	legend        []legendEntry
	bar           *colorBar
	autoColors    int
}

func newView(p Panel) (*view, error) {
	x, y := newExtent(p.X.Log), newExtent(p.Y.Log)
	for _, layer := range p.Layers {
		if err := layer.measure(x, y); err != nil {
			return nil, err
		}
	}
	v := &view{title: p.Title, x: newAxis(p.X, x), y: newAxis(p.Y, y), width: areaWidth, height: areaHeight}
	if ratio := (v.x.hi - v.x.lo) / (v.y.hi - v.y.lo); p.EqualAspect && ratio >= 0.25 && ratio <= 4 {
		v.width, v.height = math.Round(min(areaWidth, areaHeight*ratio)), math.Round(min(areaHeight, areaWidth/ratio))
	}
	for _, layer := range p.Layers {
		layer.render(v)
	}
	return v, nil
}

// place maps data to the plotting area; ok is false if an axis cannot show the point.
func (v *view) place(x, y float64) (p point, ok bool) {
	p = point{v.x.unit(x) * v.width, v.y.unit(y) * v.height}
	return p, finite(p.x) && finite(p.y)
}

func (v *view) contains(p point) bool {
	const slack = 1e-6
	return p.x >= -slack && p.x <= v.width+slack && p.y >= -slack && p.y <= v.height+slack
}

func (v *view) color(c Color) color.NRGBA {
	if c <= Auto || c > White {
		c = Blue + Color(v.autoColors%int(Brown))
		v.autoColors++
	}
	return named[c]
}

func (v *view) addLegend(label string, key func(surface, point)) {
	if label != "" {
		v.legend = append(v.legend, legendEntry{shorten(label, tickSize, v.legendWidth()-legendKey), key})
	}
}

// addRaster adds a transparent picture that covers the plotting area, for the caller to fill.
func (v *view) addRaster() *image.NRGBA {
	img := image.NewNRGBA(image.Rect(0, 0, int(v.width)*pixelsPerPoint, int(v.height)*pixelsPerPoint))
	v.marks = append(v.marks, func(s surface) { s.image(point{}, img) })
	return img
}

// pixel converts a point of the plotting area to the coordinates of its raster.
func (v *view) pixel(p point) point {
	return point{p.x * pixelsPerPoint, (v.height - p.y) * pixelsPerPoint}
}

type margins struct{ left, right, bottom, top float64 }

func (m margins) union(o margins) margins {
	return margins{max(m.left, o.left), max(m.right, o.right), max(m.bottom, o.bottom), max(m.top, o.top)}
}

// margins is the room needed round the area, in whole points so that rasters meet the pixels.
func (v *view) margins() margins {
	m := margins{left: 8, right: 8, bottom: 8, top: 24}
	if !v.bare {
		m.left = widest(v.yTicks(v.y)) + 28
		m.right = max(14, math.Ceil(widest(v.xTicks())/2)+2)
		m.bottom = 36
	}
	if v.bar != nil {
		m.right = barGap + barWidth + widest(v.yTicks(v.bar.axis)) + 28
	}
	if places := v.legendPlaces(); len(places) > 0 {
		m.bottom += legendRow - places[len(places)-1].y
	}
	return m
}

func (v *view) yTicks(a axis) []tick { return a.ticks(max(3, int(v.height/32))) }

// xTicks are as many as fit side by side.
func (v *view) xTicks() []tick {
	for count := 7; ; count-- {
		ticks := v.x.ticks(count)
		if count == 2 || len(ticks) < 2 || widest(ticks)+8 < (ticks[len(ticks)-1].at-ticks[len(ticks)-2].at)*v.width {
			return ticks
		}
	}
}

func widest(ticks []tick) (width float64) {
	for _, t := range ticks {
		width = max(width, textWidth(t.label, tickSize))
	}
	return math.Ceil(width)
}

func (v *view) legendWidth() float64 { return max(v.width, areaWidth*2/3) }

// legendPlaces flows the entries into rows, which go under the panel and so hide no data.
func (v *view) legendPlaces() []point {
	var places []point
	var at point
	for _, entry := range v.legend {
		width := legendKey + textWidth(entry.label, tickSize)
		if at.x > 0 && at.x+width > v.legendWidth() {
			at = point{0, at.y - legendRow}
		}
		places = append(places, at)
		at.x += width + 10
	}
	return places
}

func (v *view) draw(s surface, origin point) {
	s.setOrigin(origin)
	for _, m := range v.marks {
		m(s)
	}
	title := shorten(v.title, labelSize, v.legendWidth()+40)
	drawText(s, title, point{v.width / 2, v.height + 8}, textStyle{size: labelSize, align: 0.5})
	legendTop := -10.0
	if !v.bare {
		v.drawAxes(s)
		legendTop = -39
	}
	if v.bar != nil {
		v.drawBar(s)
	}
	for i, at := range v.legendPlaces() {
		v.legend[i].key(s, point{at.x + 9, legendTop + at.y})
		drawText(s, v.legend[i].label, point{at.x + legendKey, legendTop + at.y - 3}, textStyle{size: tickSize})
	}
}

var framePen = pen{color: named[Black], width: 0.6}

func rectangle(x0, y0, x1, y1 float64) []point {
	return []point{{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}, {x0, y0}}
}

func (v *view) drawAxes(s surface) {
	lines := [][]point{rectangle(0, 0, v.width, v.height)}
	for _, t := range v.xTicks() {
		x := t.at * v.width
		lines = append(lines, []point{{x, 0}, {x, -tickLength}})
		drawText(s, t.label, point{x, -13}, textStyle{size: tickSize, align: 0.5})
	}
	s.stroke(lines, framePen)
	drawText(s, shorten(v.x.label, labelSize, v.legendWidth()), point{v.width / 2, -27},
		textStyle{size: labelSize, align: 0.5})
	v.drawUpright(s, v.y, 0, -1)
}

// drawUpright draws the ticks and label of a vertical axis at x, to its left (side −1) or right (+1).
func (v *view) drawUpright(s surface, a axis, x, side float64) {
	ticks := v.yTicks(a)
	var lines [][]point
	for _, t := range ticks {
		y := t.at * v.height
		lines = append(lines, []point{{x, y}, {x + side*tickLength, y}})
		drawText(s, t.label, point{x + side*5, y - 3}, textStyle{size: tickSize, align: (1 - side) / 2})
	}
	s.stroke(lines, framePen)
	at := point{x + side*(widest(ticks)+14) + 3, v.height / 2}
	drawText(s, shorten(a.label, labelSize, v.height+30), at, textStyle{size: labelSize, align: 0.5, upright: true})
}

func (v *view) drawBar(s surface) {
	img := image.NewNRGBA(image.Rect(0, 0, barWidth*pixelsPerPoint, int(v.height)*pixelsPerPoint))
	for y := range img.Rect.Dy() {
		c := v.bar.ramp.at(1 - (float64(y)+0.5)/float64(img.Rect.Dy()))
		for x := range img.Rect.Dx() {
			img.SetNRGBA(x, y, c)
		}
	}
	left := v.width + barGap
	s.image(point{left, 0}, img)
	s.stroke([][]point{rectangle(left, 0, left+barWidth, v.height)}, framePen)
	v.drawUpright(s, v.bar.axis, left+barWidth, 1)
}

func swatch(c color.NRGBA) func(surface, point) {
	return func(s surface, p point) { s.fill([][]point{rectangle(p.x-8, p.y-4, p.x+8, p.y+4)}, c) }
}
