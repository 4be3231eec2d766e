package exact

import "math"

// height is the hull's value at a node. A node within slack of it is in contact: the
// slack covers the rounding of the interpolation and of the data's last bits.
type height struct{ value, slack float64 }

// Shares of a height that go into its slack.
const (
	dataRounding  = 0x1p-51 // of the value that the interpolation starts from
	slopeRounding = 0x1p-49 // of each term that it adds
)

func exactly(f float64) height { return height{f, dataRounding * math.Abs(f)} }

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
	slack := dataRounding*math.Abs(p.base) + slopeRounding*(math.Abs(t0)+math.Abs(t1)+math.Abs(t2))/total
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
	y := s.y.at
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
	slackSlope := (other.slack - base.slack + slopeRounding*math.Abs(rise)) / length
	f, out, stride, noise := s.f, s.out, s.y.stride, s.noise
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

// excuse reports whether a gap may come from the rounding of the coordinates, or of their
// products with a slope. That keeps sampled planes in contact. If only a slope beside the node
// would explain the gap, the node is left to settleDoubts.
func (s *surface) excuse(i, j int, gap float64) bool {
	node := s.node(i, j)
	if s.f[node] > math.MaxFloat64 {
		return false
	}
	xThrough, xBeside := s.x.slack(s.f, node, i)
	yThrough, yBeside := s.y.slack(s.f, node, j)
	if slack := xThrough + yThrough; gap <= slack && slack <= math.MaxFloat64 {
		return true
	}
	if slack := xBeside + yBeside; gap <= slack && slack <= math.MaxFloat64 {
		s.doubts.add(node, len(s.f))
	}
	return false
}

// slack returns how far the jitter of this axis may move the value of a node at index k: by the
// slope through the node, and by the steepest beside it. Only slopes that persist for two steps
// count, so a jump next to a node excuses nothing.
func (a *axis) slack(f []float64, node, k int) (through, beside float64) {
	var slopes [6]float64 // three on each side, as a crease may cross the nearest
	for n := range slopes {
		if from := k - 3 + n; from >= 0 && from+1 < a.len() {
			at := node + (from-k)*a.stride
			slopes[n] = (f[at+a.stride] - f[at]) / (a.at[from+1] - a.at[from])
		}
	}
	here := a.jitter(k)
	anywhere := max(here, 0x1p-50*(a.at[a.len()-1]-a.at[0]))
	for n := range len(slopes) - 1 {
		steepness, jitter := persisting(slopes[n], slopes[n+1]), here
		if math.Abs(slopes[n]-slopes[n+1]) <= 0x1p-26*steepness {
			jitter = anywhere // the facets of an affine piece reach far, and bring the rounding from there
		}
		beside = max(beside, steepness*jitter)
	}
	return persisting(slopes[2], slopes[3]) * here, beside
}

// persisting returns the lesser steepness of two slopes of one sign, and otherwise 0.
func persisting(a, b float64) float64 {
	if !(math.Abs(a)+math.Abs(b) <= math.MaxFloat64) || (a < 0) != (b < 0) {
		return 0
	}
	return min(math.Abs(a), math.Abs(b))
}

// jitter is the uncertainty of coordinate k.
func (a *axis) jitter(k int) float64 {
	length := a.at[a.len()-1] - a.at[0]
	if a.even {
		return 4*a.drift + 0x1p-50*length
	}
	return 0x1p-50 * min(math.Abs(a.at[k]), length)
}

// worstJitter bounds the slack of values that are at most 1 in size.
func (a *axis) worstJitter() (worst float64) {
	if a.even {
		return 4 * a.jitter(0)
	}
	for k := 1; k < a.len(); k++ {
		worst = max(worst, 4*a.jitter(k)/(a.at[k]-a.at[k-1]))
	}
	return worst
}
