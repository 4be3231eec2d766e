package exact

import (
	"math"

	"example.org/fenchel/internal/envelope/frame"
	"example.org/fenchel/internal/geom/predicate"
	"example.org/fenchel/internal/grid"
)

// surface is a grid seen as rows, which are numbered along x and run along y.
type surface struct {
	x, y   frame.Axis
	f, out []float64
	// In a stream, f and out hold only the nodes from origin on; or nothing, and stored has the values.
	origin int
	stored *stripGroup
	// yAxis is the grid's axis that runs along the rows; a 1-D grid is one row.
	yAxis, dims int
	// lattice is set if both axes are even, so that areas are exact integers.
	lattice bool
	// tiny exceeds what underflow can take from a 3×3 determinant.
	tiny float64
	// noise bounds the gaps that rounded coordinates can excuse.
	noise  float64
	doubts frame.Doubts
}

func newSurface(g *grid.Grid, out []float64) (*surface, error) {
	if err := frame.CheckLengths(g.Axes); err != nil {
		return nil, err
	}
	s := &surface{f: g.Values, out: out, dims: len(g.Axes), yAxis: len(g.Axes) - 1}
	s.x, s.y = frame.NewAxis([]float64{0}, 0), frame.NewAxis(g.Axes[s.yAxis], 1)
	if s.dims == 2 {
		s.x = frame.NewAxis(g.Axes[0], s.y.Len())
		if rowsRunAlongFirstAxis(s.x.Len(), s.y.Len()) {
			s.x, s.y, s.yAxis = s.y, s.x, 0
		}
	}
	s.lattice = s.x.Even && s.y.Even
	s.tiny = 0x1p-1020 * (1 + s.x.At[s.x.Len()-1] - s.x.At[0]) * (1 + s.y.At[s.y.Len()-1] - s.y.At[0])
	if s.x.Wide || s.y.Wide {
		s.tiny = math.Inf(1)
	}
	return s, nil
}

// rowsRunAlongFirstAxis reports whether an n×m grid is seen transposed. A strip
// holds part of every row, so rows must be long enough to cut, and not too many.
func rowsRunAlongFirstAxis(n, m int) bool {
	return n/8 > m && (m < 8*stripWidth || n > 1<<20) || m == 1
}

// withoutValues returns a surface with the same axes.
func (s *surface) withoutValues() *surface {
	return &surface{x: s.x, y: s.y, yAxis: s.yAxis, dims: s.dims, lattice: s.lattice, tiny: s.tiny, noise: s.noise}
}

// setNoise takes the size of the values on the hull.
func (s *surface) setNoise(size float64) { s.noise = size * (s.x.WorstJitter() + s.y.WorstJitter()) }

// vertex is a finite node, in row i and column j.
type vertex struct {
	predicate.Point
	i, j int32
}

// before is the order of the nodes, row by row.
func (v *vertex) before(w *vertex) bool {
	return int64(v.i)<<32|int64(v.j) < int64(w.i)<<32|int64(w.j)
}

func (s *surface) node(i, j int) int { return i*s.x.Stride + j*s.y.Stride - s.origin }

func (s *surface) vertex(i, j int) vertex { return s.vertexWith(i, j, s.f[s.node(i, j)]) }

func (s *surface) vertexWith(i, j int, f float64) vertex {
	return vertex{predicate.Point{X: s.x.At[i], Y: s.y.At[j], F: f}, int32(i), int32(j)}
}

// valueAt is f at a node, wherever that is held.
func (s *surface) valueAt(i, j int) float64 {
	if s.stored != nil {
		return s.stored.valueAt(i, j)
	}
	return s.f[s.node(i, j)]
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
