package plot

import (
	"cmp"
	"fmt"
	"image"
	"image/color"
	"math"
)

// Line is a curve through the points (X[i], Y[i]), broken where one is not finite.
// It is thinned to the resolution of the picture, and keeps its spikes.
type Line struct {
	X, Y   []float64
	Label  string
	Color  Color
	Dashed bool
	Width  float64 // in points; 0 is 1.3
}

// Points is a round marker at each (X[i], Y[i]).
type Points struct {
	X, Y   []float64
	Label  string
	Color  Color
	Radius float64 // in points; 0 picks it by the number of markers
}

// Segments is a set of separate straight lines.
type Segments struct {
	Ends   [][4]float64 // x0, y0, x1, y1
	Label  string
	Color  Color
	Dashed bool
	Width  float64 // in points; 0 is 0.8
}

func measurePairs(xs, ys []float64, x, y *extent) error {
	if len(xs) != len(ys) {
		return fmt.Errorf("%d x coordinates for %d y coordinates", len(xs), len(ys))
	}
	for i := range xs {
		if x.shows(xs[i]) && y.shows(ys[i]) {
			x.add(xs[i])
			y.add(ys[i])
		}
	}
	return nil
}

func (l Line) measure(x, y *extent) error { return measurePairs(l.X, l.Y, x, y) }

func (l Line) render(v *view) {
	p := pen{v.color(l.Color), cmp.Or(l.Width, 1.3), l.Dashed}
	var lines, dots [][]point
	for _, run := range v.thin(l.X, l.Y) {
		if len(run) == 1 && v.contains(run[0]) {
			dots = append(dots, disk(run[0], p.width))
		}
		lines = v.appendClipped(lines, run)
	}
	v.addLines(lines, p, l.Label)
	v.marks = append(v.marks, func(s surface) { s.fill(dots, p.color) })
}

// thin splits a curve into its finite runs. Of consecutive points in one column of pixels it keeps
// the first, the lowest, the highest and the last.
func (v *view) thin(xs, ys []float64) (runs [][]point) {
	var run []point
	for i := 0; i < len(xs); {
		first, ok := v.place(xs[i], ys[i])
		i++
		if !ok {
			if len(run) > 0 {
				runs, run = append(runs, run), nil
			}
			continue
		}
		low, high, last := first, first, first
		lowFirst := true
		for ; i < len(xs); i++ {
			p, ok := v.place(xs[i], ys[i])
			if !ok || math.Floor(p.x*pixelsPerPoint) != math.Floor(first.x*pixelsPerPoint) {
				break
			}
			last = p
			if p.y < low.y {
				low, lowFirst = p, false
			} else if p.y > high.y {
				high, lowFirst = p, true
			}
		}
		if !lowFirst {
			low, high = high, low
		}
		for _, p := range [...]point{first, low, high, last} {
			if len(run) == 0 || p != run[len(run)-1] {
				run = append(run, p)
			}
		}
	}
	if len(run) > 0 {
		runs = append(runs, run)
	}
	return runs
}

// appendClipped appends the parts of a polyline that lie in the plotting area.
func (v *view) appendClipped(lines [][]point, run []point) [][]point {
	joined := false
	for i := 1; i < len(run); i++ {
		a, b, ok := v.clip(run[i-1], run[i])
		if ok && joined {
			lines[len(lines)-1] = append(lines[len(lines)-1], b)
		} else if ok {
			lines = append(lines, []point{a, b})
		}
		joined = ok && v.contains(run[i])
	}
	return lines
}

// clip cuts the segment ab to the plotting area.
func (v *view) clip(a, b point) (from, to point, ok bool) {
	if v.contains(a) && v.contains(b) {
		return a, b, true
	}
	if v.contains(b) { // measured from the near end, so that a far one costs no accuracy
		to, from, ok = v.clip(b, a)
		return from, to, ok
	}
	enter, leave := 0.0, 1.0
	for _, side := range [...][3]float64{{a.x, b.x - a.x, v.width}, {a.y, b.y - a.y, v.height}} {
		start, step, size := side[0], side[1], side[2]
		if step != 0 {
			t0, t1 := -start/step, (size-start)/step
			enter, leave = max(enter, min(t0, t1)), min(leave, max(t0, t1))
		}
	}
	along := func(t float64) point { return point{a.x + t*(b.x-a.x), a.y + t*(b.y-a.y)} }
	from, to = along(enter), along(leave)
	return from, to, enter < leave && v.contains(from) && v.contains(to)
}

func (v *view) addLines(lines [][]point, p pen, label string) {
	v.marks = append(v.marks, func(s surface) { s.stroke(lines, p) })
	v.addLegend(label, lineKey(p))
}

func lineKey(p pen) func(surface, point) {
	return func(s surface, at point) {
		if p.color == named[White] {
			swatch(named[Gray])(s, at)
		}
		s.stroke([][]point{{{at.x - 8, at.y}, {at.x + 8, at.y}}}, p)
	}
}

func (g Segments) measure(x, y *extent) error {
	for _, e := range g.Ends {
		x.add(e[0])
		y.add(e[1])
		x.add(e[2])
		y.add(e[3])
	}
	return nil
}

func (g Segments) render(v *view) {
	var lines [][]point
	drawn := map[[4]int16]bool{}
	for _, e := range g.Ends {
		a, okA := v.place(e[0], e[1])
		b, okB := v.place(e[2], e[3])
		a, b, ok := v.clip(a, b)
		if !okA || !okB || !ok {
			continue
		}
		if key := [4]int16{int16(a.x), int16(a.y), int16(b.x), int16(b.y)}; !drawn[key] {
			drawn[key] = true
			lines = append(lines, []point{a, b})
		}
	}
	v.addLines(lines, pen{v.color(g.Color), cmp.Or(g.Width, 0.8), g.Dashed}, g.Label)
}

func (m Points) measure(x, y *extent) error { return measurePairs(m.X, m.Y, x, y) }

// maxVectorMarkers bounds the size of a file: more markers than this become one raster.
const maxVectorMarkers = 1000

func (m Points) render(v *view) {
	c := v.color(m.Color)
	radius := cmp.Or(m.Radius, min(max(16/math.Sqrt(float64(len(m.X))), 0.8), 2.4))
	v.addLegend(m.Label, func(s surface, at point) {
		if m.Color == White {
			swatch(named[Gray])(s, at)
		}
		s.fill([][]point{disk(at, max(radius, 2))}, c)
	})
	if len(m.X) > maxVectorMarkers {
		img := v.addRaster()
		for i := range m.X {
			if p, ok := v.place(m.X[i], m.Y[i]); ok && v.contains(p) {
				stampDisk(img, v.pixel(p), radius*pixelsPerPoint, c)
			}
		}
		return
	}
	var disks [][]point
	for i := range m.X {
		if p, ok := v.place(m.X[i], m.Y[i]); ok && v.contains(p) {
			disks = append(disks, disk(p, radius))
		}
	}
	v.marks = append(v.marks, func(s surface) { s.fill(disks, c) })
}

func disk(centre point, radius float64) []point {
	corners := make([]point, 12)
	for k := range corners {
		sin, cos := math.Sincos(float64(k) * math.Pi / 6)
		corners[k] = point{centre.x + radius*cos, centre.y + radius*sin}
	}
	return corners
}

func stampDisk(img *image.NRGBA, centre point, radius float64, c color.NRGBA) {
	scanDisk(img, centre, radius, func(x, y int, _ float64) { img.SetNRGBA(x, y, c) })
}

// scanDisk visits the pixels whose centres lie in a disk, with their squared distance from its centre.
func scanDisk(img *image.NRGBA, centre point, radius float64, visit func(x, y int, distance2 float64)) {
	for y := max(int(centre.y-radius), 0); y <= min(int(centre.y+radius), img.Rect.Dy()-1); y++ {
		for x := max(int(centre.x-radius), 0); x <= min(int(centre.x+radius), img.Rect.Dx()-1); x++ {
			if dx, dy := float64(x)+0.5-centre.x, float64(y)+0.5-centre.y; dx*dx+dy*dy <= radius*radius {
				visit(x, y, dx*dx+dy*dy)
			}
		}
	}
}
