package exact

import (
	"fmt"
	"math"

	"example.org/fenchel/internal/geom/predicate"
	"example.org/fenchel/internal/grid"
)

// axis is one axis in the coordinates that the geometry uses.
type axis struct {
	given []float64
	// at is 0, 1, 2, … on an even axis, so that nodes collinear on paper are
	// collinear here. Otherwise it is the given axis times a power of two.
	at     []float64
	even   bool
	unit   float64 // the given length of one unit of at
	stride int     // of the values along this axis
	// wide is false if steps of at are at least 1, so that their products cannot underflow.
	wide bool
	// drift is how far an even axis's given coordinates are from even, in steps.
	drift float64
}

func newAxis(given []float64, stride int) axis {
	last := len(given) - 1
	a := axis{given: given, at: make([]float64, len(given)), even: grid.Even(given), unit: 1, stride: stride}
	if a.even {
		if last > 0 {
			a.unit = (given[last] - given[0]) / float64(last)
		}
		var drift float64
		for i, x := range given {
			a.at[i] = float64(i)
			if off := math.Abs(x - given[0] - float64(i)*a.unit); off > drift {
				drift = off
			}
		}
		a.drift = drift / a.unit
		return a
	}
	step := math.Inf(1)
	for i := range last {
		step = min(step, given[i+1]-given[i])
	}
	// Scaling up is exact; scaling down could round a coordinate near 0.
	a.wide = max(-given[0], given[last]) > 0x1p300*step
	if !a.wide && step < 1 {
		a.unit = math.Ldexp(1, math.Ilogb(step))
	}
	for i, x := range given {
		a.at[i] = x / a.unit
	}
	return a
}

func (a *axis) len() int { return len(a.at) }

// surface is a grid seen as rows, which are numbered along x and run along y.
type surface struct {
	x, y   axis
	f, out []float64
	// yAxis is the grid's axis that runs along the rows; a 1-D grid is one row.
	yAxis, dims int
	// lattice is set if both axes are even, so that areas are exact integers.
	lattice bool
	// tiny exceeds what underflow can take from a 3×3 determinant.
	tiny float64
	// noise bounds the gaps that rounded coordinates can excuse.
	noise  float64
	doubts doubts
}

func newSurface(g *grid.Grid, out []float64) (*surface, error) {
	for a, given := range g.Axes {
		if math.IsInf(given[len(given)-1]-given[0], 0) {
			return nil, fmt.Errorf("the length of axis %s overflows; rescale it", grid.AxisName(a))
		}
	}
	s := &surface{f: g.Values, out: out, dims: len(g.Axes), yAxis: len(g.Axes) - 1}
	s.x, s.y = newAxis([]float64{0}, 0), newAxis(g.Axes[s.yAxis], 1)
	if s.dims == 2 {
		s.x = newAxis(g.Axes[0], s.y.len())
		// A strip holds part of every row, so rows must be long enough to cut, and not too many.
		if n, m := s.x.len(), s.y.len(); n/8 > m && (m < 8*stripWidth || n > 1<<20) || m == 1 {
			s.x, s.y, s.yAxis = s.y, s.x, 0
		}
	}
	s.lattice = s.x.even && s.y.even
	s.tiny = 0x1p-1020 * (1 + s.x.at[s.x.len()-1] - s.x.at[0]) * (1 + s.y.at[s.y.len()-1] - s.y.at[0])
	if s.x.wide || s.y.wide {
		s.tiny = math.Inf(1)
	}
	return s, nil
}

// vertex is a finite node, in row i and column j.
type vertex struct {
	predicate.Point
	i, j int32
}

// before is the order of the nodes, row by row.
func (v *vertex) before(w *vertex) bool {
	return int64(v.i)<<32|int64(v.j) < int64(w.i)<<32|int64(w.j)
}

func (s *surface) node(i, j int) int { return i*s.x.stride + j*s.y.stride }

func (s *surface) vertex(i, j int) vertex {
	return vertex{predicate.Point{X: s.x.at[i], Y: s.y.at[j], F: s.f[s.node(i, j)]}, int32(i), int32(j)}
}

// turn is the orientation of three vertices' projections.
func (s *surface) turn(a, b, c *vertex) int {
	if !s.lattice {
		return predicate.Turn(&a.Point, &b.Point, &c.Point)
	}
	area := latticeArea(a, b, c)
	return int(area>>63 | int64(uint64(-area)>>63))
}

// latticeArea is twice the signed area of a triangle, counted in cells.
func latticeArea(a, b, c *vertex) int64 {
	return int64(b.i-a.i)*int64(c.j-a.j) - int64(b.j-a.j)*int64(c.i-a.i)
}

// corner reports whether b, on a line between those of a and c, stays on the hull's
// outline where the lines start (side 1) or where they end (side −1).
func (s *surface) corner(a, b, c *vertex, side int) bool {
	if turn := s.turn(a, b, c); turn != 0 {
		return turn == side
	}
	if c.before(a) {
		a, c = c, a
	}
	if a.i == c.i {
		return predicate.Orient(a.Y, a.F, b.Y, b.F, c.Y, c.F) > 0
	}
	return predicate.Orient(a.X, a.F, b.X, b.F, c.X, c.F) > 0
}
