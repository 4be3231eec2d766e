package certify

import "math"

// Where the data bend far less along a diagonal than along the axes, the axes' bounds alone leave a
// node hundreds of rivals. So on even axes a box also bounds the slope along the diagonals of the cells' faces.
// Those bounds are plain differences of values, and the slope is a plain sum of two components. Each is
// rounded once, and rounding keeps their order.

// diagonal is a step of 1 along axis a, and of sign along axis b.
type diagonal struct {
	a, b, sign int
	stride     int
}

// chooseDiagonals fills the directions that the axes leave over. That takes all six in 3-D. In 4-D it takes
// five that keep the sum of the indices, which are those that matter for mixtures.
func (g *Grid) chooseDiagonals() {
	usable := func(a int) bool { return g.axes[a].Even && g.axes[a].Len() > 1 }
	for _, sign := range []int{-1, 1} {
		for b := range g.dims {
			for a := range b {
				if usable(a) && usable(b) && g.dims+len(g.diagonals) < maxDirections {
					g.diagonals = append(g.diagonals, diagonal{a, b, sign, g.axes[a].Stride + sign*g.axes[b].Stride})
				}
			}
		}
	}
}

// project sets along to one end of the range of slopes along each direction, given that end
// of the range on each axis, and the opposite end.
func (g *Grid) project(end, opposite *Vector, along *span) {
	*(*Vector)(along[:]) = *end
	rest := along[g.dims:][:len(g.diagonals)]
	for k := range rest {
		if d := &g.diagonals[k]; d.sign > 0 {
			rest[k] = end[d.a&3] + end[d.b&3]
		} else {
			rest[k] = end[d.a&3] - opposite[d.b&3]
		}
	}
}

// boundDiagonals sets a node's bounds along the diagonals. It reports false if one of them shows the
// node to be above a chord. inner says that the node is not on the grid's outline.
func (g *Grid) boundDiagonals(node int, index *Index, inner bool, lo, hi *span) bool {
	within := func(a, step int) bool { return uint(index[a]+step) < uint(g.axes[a].Len()) }
	f, here := g.f, g.f[node]
	for k := range g.diagonals {
		d := &g.diagonals[k]
		back, forth := math.Inf(-1), math.Inf(1)
		if inner || within(d.a, -1) && within(d.b, -d.sign) {
			back = here - f[node-d.stride]
		}
		if inner || within(d.a, 1) && within(d.b, d.sign) {
			forth = f[node+d.stride] - here
		}
		if back > forth {
			return false
		}
		lo[g.dims+k], hi[g.dims+k] = back, forth
	}
	return true
}
