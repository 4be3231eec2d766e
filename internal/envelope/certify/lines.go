package certify

import (
	"math"

	"example.org/fenchel/internal/envelope/frame"
)

const (
	// tileLines neighbouring lines are copied together, so that whole cache lines are used.
	tileLines = 16
	// lineGrain is about the number of nodes that a worker takes at a time.
	lineGrain = 1 << 15
)

// tile is a worker's copy of some lines along one axis, side by side.
type tile struct {
	f        []float64
	onLine   []uint8
	vertices []int32
}

// HullLines finds the vertices of the lower hull of each line along an axis. It takes each axis in turn.
func (g *Grid) HullLines(a int, loop Loop) error {
	axis := &g.axes[a]
	n, inner := axis.Len(), axis.Stride
	widest := min(inner, tileLines)
	perSlab := (inner + widest - 1) / widest
	tiles := make([]*tile, g.workers)
	return loop(len(g.f)/(n*inner)*perSlab, lineGrain/(n*widest), func(worker, lo, hi int) {
		if tiles[worker] == nil {
			tiles[worker] = &tile{make([]float64, n*widest), make([]uint8, n*widest), make([]int32, n)}
		}
		t := tiles[worker]
		for k := lo; k < hi; k++ {
			offset := k % perSlab * widest
			start, width := k/perSlab*n*inner+offset, min(widest, inner-offset)
			if inner == 1 {
				t.hull(axis, g.f[start:], g.onLine[start:], 1, 1<<a)
				continue
			}
			for i := range n {
				copy(t.f[i*width:][:width], g.f[start+i*inner:])
				copy(t.onLine[i*width:][:width], g.onLine[start+i*inner:])
			}
			for line := range width {
				t.hull(axis, t.f[line:], t.onLine[line:], width, 1<<a)
			}
			for i := range n {
				copy(g.onLine[start+i*inner:], t.onLine[i*width:][:width])
			}
		}
		if a == g.dims-1 {
			g.setStates(lo*n, hi*n)
		}
	})
}

// hull sets a bit at the vertices of one line.
func (t *tile) hull(axis *frame.Axis, f []float64, onLine []uint8, stride int, bit uint8) {
	finite := t.vertices[:0]
	for i := range axis.Len() {
		if f[i*stride] <= math.MaxFloat64 {
			finite = append(finite, int32(i))
		}
	}
	vertices := axis.LowerHull(f, stride, finite)
	for _, i := range vertices {
		onLine[int(i)*stride] |= bit
	}
	if len(vertices) > 0 {
		onLine[int(vertices[len(vertices)-1])*stride] |= bit << maxDims
	}
}

// setStates takes nodes whose lines have all been hulled. The candidates, which are vertices on all, are Open.
func (g *Grid) setStates(lo, hi int) {
	all := uint8(1<<g.dims - 1)
	for node := lo; node < hi; node++ {
		g.States[node] = State(count(g.f[node] <= math.MaxFloat64) + count(g.onLine[node]&all == all))
	}
}

// edge is an edge of a line's hull, from one vertex to the next in some direction.
type edge struct {
	// steps is signed, and 0 if the line has no further vertex.
	steps         int
	length, slope float64
}

// edgeFrom follows the hull along axis a from a vertex at index i, in the direction −1 or 1.
func (g *Grid) edgeFrom(node, a, i, direction int) edge {
	if direction > 0 && g.onLine[node]>>((maxDims+a)&7)&1 != 0 {
		return edge{} // which saves a search through all the +Inf nodes beyond
	}
	at, stride := g.axes[a].At, direction*g.axes[a].Stride
	other := node
	for j := i + direction; uint(j) < uint(len(at)); j += direction {
		other += stride
		if g.onLine[other]>>(a&7)&1 != 0 {
			run := at[j] - at[i]
			return edge{j - i, math.Abs(run), (g.f[other] - g.f[node]) / run}
		}
	}
	return edge{}
}

// slopes returns a candidate's bounds along axis a, and the slope to try: that of the parabola through
// the node and its two nearest vertices on the line. The bounds have been rounded three times.
func (g *Grid) slopes(node, a, i int) (lo, hi, trial float64) {
	axis := &g.axes[a&3]
	before, after := node-axis.Stride, node+axis.Stride
	if axis.Even && i > 0 && i+1 < axis.Len() && (g.onLine[before]&g.onLine[after])>>(a&3)&1 != 0 {
		lo, hi = g.f[node]-g.f[before], g.f[after]-g.f[node]
		return lo, hi, (lo + hi) / 2
	}
	back, forth := g.edgeFrom(node, a, i, -1), g.edgeFrom(node, a, i, 1)
	switch {
	case back.steps != 0 && forth.steps != 0:
		share := back.length / (back.length + forth.length)
		return back.slope, forth.slope, back.slope + share*(forth.slope-back.slope)
	case back.steps != 0:
		return back.slope, math.Inf(1), g.extrapolate(node, a, i, back, -1)
	case forth.steps != 0:
		return math.Inf(-1), forth.slope, g.extrapolate(node, a, i, forth, 1)
	}
	return math.Inf(-1), math.Inf(1), 0
}

// extrapolate returns the parabola's slope at the end of a line, whose only edge is near.
func (g *Grid) extrapolate(node, a, i int, near edge, direction int) float64 {
	far := g.edgeFrom(node+near.steps*g.axes[a].Stride, a, i+near.steps, direction)
	if far.steps == 0 {
		return near.slope
	}
	return near.slope - near.length/(near.length+far.length)*(far.slope-near.slope)
}

// Slope returns the slope that a candidate tries, in the coordinates of Place.
func (g *Grid) Slope(node int, index *Index) (slope Vector) {
	for a := range g.dims {
		_, _, slope[a] = g.slopes(node, a, index[a])
	}
	return slope
}
