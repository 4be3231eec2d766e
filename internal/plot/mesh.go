package plot

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
)

// Scatter is a marker at each (X[i], Y[i]), coloured by Values[i]. Where markers overlap, the nearest shows.
type Scatter struct {
	X, Y, Values []float64
	Scale        Scale
	Radius       float64 // in points; 0 picks it by the number of markers
}

// Triangles colours a mesh in the plane by values at its vertices, interpolated linearly.
// Categories are not interpolated: a pixel takes that of the nearest corner.
type Triangles struct {
	X, Y      []float64
	Triangles [][3]int
	Values    []float64
	PerFace   bool // Values holds one value for each triangle instead
	Scale     Scale
}

func (s Scatter) measure(x, y *extent) error {
	if len(s.Values) != len(s.X) {
		return fmt.Errorf("%d values for %d points", len(s.Values), len(s.X))
	}
	return measurePairs(s.X, s.Y, x, y)
}

func (s Scatter) render(v *view) {
	palette := s.Scale.palette(v, s.Values)
	radius := cmp.Or(s.Radius, min(max(110/math.Sqrt(float64(len(s.X))), 0.8), 5))
	img, nearest := v.addRaster(), v.blankValues()
	for i, value := range s.Values {
		p, ok := v.place(s.X[i], s.Y[i])
		if c := palette(value); ok && v.contains(p) && c.A != 0 {
			scanDisk(img, v.pixel(p), radius*pixelsPerPoint, func(x, y int, distance2 float64) {
				if k := y*img.Rect.Dx() + x; !(distance2 > nearest[k]) {
					nearest[k] = distance2
					img.SetNRGBA(x, y, c)
				}
			})
		}
	}
}

func checkCorners(triangles [][3]int, vertices int) error {
	for k, t := range triangles {
		if min(t[0], t[1], t[2]) < 0 || max(t[0], t[1], t[2]) >= vertices {
			return fmt.Errorf("triangle %d has corners %v, but there are %d vertices", k, t, vertices)
		}
	}
	return nil
}

func (m Triangles) measure(x, y *extent) error {
	want := len(m.X)
	if m.PerFace {
		want = len(m.Triangles)
	}
	if len(m.Values) != want {
		return fmt.Errorf("%d values on a mesh that needs %d", len(m.Values), want)
	}
	x.tight, y.tight = true, true
	return cmp.Or(checkCorners(m.Triangles, len(m.X)), measurePairs(m.X, m.Y, x, y))
}

func (m Triangles) render(v *view) {
	values := v.blankValues()
	width, height := int(v.width)*pixelsPerPoint, int(v.height)*pixelsPerPoint
	for k, t := range m.Triangles {
		var corners [3]point
		for c, i := range t {
			p, _ := v.place(m.X[i], m.Y[i])
			corners[c] = v.pixel(p)
		}
		scanTriangle(corners, width, height, func(pixel int, w [3]float64) {
			switch {
			case m.PerFace:
				values[pixel] = m.Values[k]
			case len(m.Scale.Categories) > 0:
				values[pixel] = m.Values[t[heaviest(w)]]
			default:
				a := m.Values[t[0]]
				values[pixel] = a + w[1]*(m.Values[t[1]]-a) + w[2]*(m.Values[t[2]]-a)
			}
		})
	}
	v.paint(values, m.Scale.palette(v, m.Values))
}

func heaviest(w [3]float64) (corner int) {
	for c := range w {
		if w[c] > w[corner] {
			corner = c
		}
	}
	return corner
}

// scanTriangle visits the pixels whose centres lie in a triangle, with their barycentric coordinates.
func scanTriangle(t [3]point, width, height int, visit func(pixel int, w [3]float64)) {
	a, b, c := t[0], t[1], t[2]
	area := (b.x-a.x)*(c.y-a.y) - (b.y-a.y)*(c.x-a.x)
	if area == 0 || !finite(area) {
		return
	}
	within := func(v float64, size int) int { return int(min(max(v, 0), float64(size-1))) }
	for y := within(min(a.y, b.y, c.y), height); y <= within(max(a.y, b.y, c.y), height); y++ {
		for x := within(min(a.x, b.x, c.x), width); x <= within(max(a.x, b.x, c.x), width); x++ {
			dx, dy := float64(x)+0.5-a.x, float64(y)+0.5-a.y
			wb, wc := (dx*(c.y-a.y)-dy*(c.x-a.x))/area, (dy*(b.x-a.x)-dx*(b.y-a.y))/area
			if w := [3]float64{1 - wb - wc, wb, wc}; min(w[0], wb, wc) >= -1e-9 {
				visit(y*width+x, w)
			}
		}
	}
}

// blankValues returns a NaN for each pixel of the plotting area.
func (v *view) blankValues() []float64 {
	values := make([]float64, int(v.width)*int(v.height)*pixelsPerPoint*pixelsPerPoint)
	for k := range values {
		values[k] = math.NaN()
	}
	return values
}

// paint adds a raster with a value for each pixel.
func (v *view) paint(values []float64, palette func(float64) color.NRGBA) {
	img := v.addRaster()
	width := img.Rect.Dx()
	for k, value := range values {
		img.SetNRGBA(k%width, k/width, palette(value))
	}
}
