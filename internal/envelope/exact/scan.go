package exact

import (
	"math"

	"example.org/fenchel/internal/geom/predicate"
)

// triangle is a facet, counterclockwise from its first vertex.
//
// It owns the nodes inside it and on its edges, except those on an edge that bounds it
// towards later columns or lies in its last row. No node has two owners.
type triangle [3]vertex

func (t *triangle) lastRow() int { return int(max(t[1].i, t[2].i)) }

func (t *triangle) points() *[3]predicate.Point {
	return &[3]predicate.Point{t[0].Point, t[1].Point, t[2].Point}
}

// holdsNoNode is a quick sufficient test that a triangle owns no node but its vertices.
func (s *surface) holdsNoNode(a, b, c *vertex) bool {
	if s.lattice {
		return latticeArea(a, b, c) == 1 // Pick's theorem
	}
	if max(b.i, c.i) == a.i+1 {
		return c.i != a.i || c.j == a.j+1
	}
	oneCellWide := max(a.j, b.j, c.j) == min(a.j, b.j, c.j)+1
	return oneCellWide && latticeArea(a, b, c) == 1
}

// sides returns the edges that bound t in row i towards earlier and later columns.
// Both lead to a later row.
func (t *triangle) sides(i int) (low, high [2]*vertex) {
	a, b, c := &t[0], &t[1], &t[2]
	low = [2]*vertex{a, b}
	if i >= int(b.i) {
		low = [2]*vertex{b, c}
	}
	high = [2]*vertex{a, c}
	if i >= int(c.i) {
		high = [2]*vertex{c, b}
	}
	return low, high
}

// scanRows visits the runs of columns start ≤ j < end that t owns in rows lo ≤ i < hi.
func (s *surface) scanRows(t *triangle, lo, hi int, visit func(i, start, end int)) {
	if lo == int(t[0].i) && lo != int(t[2].i) {
		lo++ // the row has only a vertex
	}
	for i := lo; i < hi; {
		low, high := t.sides(i)
		stop := min(hi, int(low[1].i), int(high[1].i))
		start, end := int(low[0].j), int(high[0].j)
		if s.lattice {
			for ; i < stop; i++ {
				start, end = latticeCrossing(low[0], low[1], i), latticeCrossing(high[0], high[1], i)
				if start < end {
					visit(i, start, end)
				}
			}
			continue
		}
		lowTilt, highTilt := tilt(low[0], low[1]), tilt(high[0], high[1])
		for ; i < stop; i++ {
			start = s.crossing(low[0], low[1], lowTilt, i, start)
			if y, slack := s.estimate(high[0], highTilt, i); s.y.At[start] > y+slack {
				continue
			}
			end = s.crossing(high[0], high[1], highTilt, i, max(start, end))
			if start < end {
				visit(i, start, end)
			}
		}
	}
}

func tilt(a, b *vertex) float64 { return (b.Y - a.Y) / (b.X - a.X) }

// estimate returns where an edge from a crosses row i, and a bound on the error.
func (s *surface) estimate(a *vertex, tilt float64, i int) (y, slack float64) {
	shift := tilt * (s.x.At[i] - a.X)
	return a.Y + shift, 0x1p-50*(math.Abs(a.Y)+math.Abs(shift)) + s.tiny
}

// crossing returns the first column of row i that is on or beyond the edge from a to b,
// which leads to a later row.
func (s *surface) crossing(a, b *vertex, tilt float64, i, guess int) int {
	if a.j == b.j || i == int(a.i) {
		return int(a.j)
	}
	lo, hi, at := int(min(a.j, b.j)), int(max(a.j, b.j)), s.y.At
	y, slack := s.estimate(a, tilt, i)
	j := min(max(guess, lo+1), hi)
	for range 4 {
		if j < hi && at[j] < y {
			j++
		} else if j > lo+1 && at[j-1] >= y {
			j--
		} else {
			break
		}
	}
	if at[j-1] < y-slack && at[j] > y+slack {
		return j
	}
	return lo + gallop(hi-lo, j-lo, func(k int) bool {
		return at[lo+k] > y+slack ||
			!(at[lo+k] < y-slack) && predicate.Orient(a.X, a.Y, b.X, b.Y, s.x.At[i], at[lo+k]) >= 0
	})
}

// latticeCrossing is crossing on even axes.
func latticeCrossing(a, b *vertex, i int) int {
	return int(a.j) + int(ceilDiv(int64(b.j-a.j)*(int64(i)-int64(a.i)), int64(b.i-a.i)))
}

// scanEdge visits the nodes strictly inside the edge from a to b, which leads to a later row.
// They come without their values.
func (s *surface) scanEdge(a, b *vertex, visit func(*vertex)) {
	step := 1
	if s.lattice {
		g, _, _ := bezout(int64(b.i-a.i), int64(b.j-a.j))
		step = int(b.i-a.i) / int(g)
	}
	j := int(a.j)
	for i := int(a.i) + step; i < int(b.i); i += step {
		j = s.crossing(a, b, tilt(a, b), i, j)
		if v := s.vertexWith(i, j, 0); s.turn(a, b, &v) == 0 {
			visit(&v)
		}
	}
}

// isThin reports whether scanThin is the faster way through t.
func (s *surface) isThin(t *triangle) bool {
	rows := int64(t.lastRow()) - int64(t[0].i)
	return s.lattice && rows > 4 && 2*latticeArea(&t[0], &t[1], &t[2]) < rows
}

// scanThin visits the nodes that a lattice triangle owns, but for its vertices, with their
// integer barycentric weights. It follows the lattice lines that are parallel to the first
// edge, so its time is proportional to the triangle's area, however long that is.
func (t *triangle) scanThin(visit func(i, j int, w0, w1, w2 int64)) {
	a, b, c := &t[0], &t[1], &t[2]
	area := latticeArea(a, b, c)
	// In a basis p, q of the lattice, b − a = g·p and c − a = α·p + β·q.
	g, qj, qi := bezout(int64(b.i-a.i), int64(b.j-a.j))
	pi, pj := int64(b.i-a.i)/g, int64(b.j-a.j)/g
	qi = -qi
	alpha, beta := int64(c.i-a.i)*qj-int64(c.j-a.j)*qi, area/g
	shear := ceilDiv(alpha, beta) // keeps α small
	alpha, qi, qj = alpha-shear*beta, qi+shear*pi, qj+shear*pj

	ownsBC, ownsCA := c.i > b.i, c.i == a.i
	for line := range beta {
		w2 := line * g
		for step := ceilDiv(line*alpha, beta); ; step++ {
			w1 := step*beta - line*alpha
			w0 := area - w1 - w2
			if w0 < 0 || w0 == 0 && !ownsBC {
				break
			}
			if w0 != area && w1 != area && (w1 != 0 || ownsCA) {
				visit(int(int64(a.i)+step*pi+line*qi), int(int64(a.j)+step*pj+line*qj), w0, w1, w2)
			}
		}
	}
}

// bezout returns g = gcd(a, b) > 0 and x, y with a·x + b·y = g.
func bezout(a, b int64) (g, x, y int64) {
	x, nextX, y, nextY := int64(1), int64(0), int64(0), int64(1)
	for b != 0 {
		q := a / b
		a, b, x, nextX, y, nextY = b, a-q*b, nextX, x-q*nextX, nextY, y-q*nextY
	}
	if a < 0 {
		return -a, -x, -y
	}
	return a, x, y
}

// ceilDiv rounds a/b up, for b > 0.
func ceilDiv(a, b int64) int64 { return a/b - (-(a % b))>>63 }
