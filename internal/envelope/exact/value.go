package exact

import (
	"math"

	"example.org/fenchel/internal/envelope/frame"
)

// height is the hull's value at a node. A node within slack of it is in contact.
type height struct{ value, slack float64 }

func exactly(f float64) height { return height{f, frame.DataRounding * math.Abs(f)} }

// plane interpolates a triangle's heights from the one nearest to zero. Flat facets then
// come out flat, and a huge height does not disturb nodes where its weight is zero.
type plane struct {
	base  float64
	rises [3]float64
	scale float64 // of base and rises, against overflow
}

func newPlane(f0, f1, f2 float64) plane {
	scale := 1.0
	if math.Abs(f0)+math.Abs(f1)+math.Abs(f2) > 0x1p950 {
		f0, f1, f2, scale = f0*0x1p-40, f1*0x1p-40, f2*0x1p-40, 0x1p40
	}
	base := f0
	if math.Abs(f1) < math.Abs(base) {
		base = f1
	}
	if math.Abs(f2) < math.Abs(base) {
		base = f2
	}
	return plane{base, [3]float64{f0 - base, f1 - base, f2 - base}, scale}
}

// at takes barycentric weights, whose sum is at most 2^33.
func (p *plane) at(w0, w1, w2 float64) height {
	t0, t1, t2, total := w0*p.rises[0], w1*p.rises[1], w2*p.rises[2], w0+w1+w2
	value := (p.base + (t0+t1+t2)/total) * p.scale
	if math.Abs(value) > math.MaxFloat64 {
		value = math.Copysign(math.MaxFloat64, value)
	}
	slack := frame.DataRounding*math.Abs(p.base) + frame.SlopeRounding*(math.Abs(t0)+math.Abs(t1)+math.Abs(t2))/total
	return height{value, slack * p.scale}
}

// between interpolates at the given distances from a and from b.
func between(a, b, fromA, fromB float64) height {
	p := newPlane(a, b, b)
	unit := math.Ldexp(1, math.Ilogb(max(fromA, fromB)))
	return p.at(fromB/unit, fromA/unit, 0)
}

// drawRun interpolates the nodes of row i that lie strictly between columns j0 and j1.
func (s *surface) drawRun(i, j0, j1 int, h0, h1 height) {
	y := s.y.At
	base, other, origin, length := h0, h1, y[j0], y[j1]-y[j0]
	if math.Abs(h1.value) < math.Abs(h0.value) {
		base, other, origin, length = h1, h0, y[j1], -length
	}
	rise := other.value - base.value
	slope := rise / length
	if size := math.Abs(slope); rise != 0 && !(size > 0x1p-960 && size < 0x1p960 && math.Abs(rise) < 0x1p960) {
		for j := j0 + 1; j < j1; j++ {
			s.lower(i, j, between(h0.value, h1.value, y[j]-y[j0], y[j1]-y[j]))
		}
		return
	}
	slackSlope := (other.slack - base.slack + frame.SlopeRounding*math.Abs(rise)) / length
	f, out, stride, noise := s.f, s.out, s.y.Stride, s.noise
	node := s.node(i, j0)
	for k, at := range y[j0+1 : j1] {
		node += stride
		value, slack := base.value+slope*(at-origin), base.slack+slackSlope*(at-origin)
		if gap := f[node] - value; gap > slack+noise || gap > slack && !s.excuse(i, j0+1+k, gap-slack) {
			out[node] = value
		}
	}
}

// lower gives a node the hull's height, unless it is in contact and so keeps its own.
func (s *surface) lower(i, j int, h height) {
	node := s.node(i, j)
	if gap := s.f[node] - h.value; gap > h.slack+s.noise || gap > h.slack && !s.excuse(i, j, gap-h.slack) {
		s.out[node] = h.value
	}
}

// excuse reports whether the rounding of the coordinates may explain a gap.
func (s *surface) excuse(i, j int, gap float64) bool {
	return s.doubts.Excuse(s.f, s.node(i, j), gap, []*frame.Axis{&s.x, &s.y}, []int{i, j})
}
