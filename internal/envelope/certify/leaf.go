package certify

import (
	"math"
	"math/bits"
)

// edgeError bounds the relative error of an edge's slope, and of widening it: 3 + 2 roundings < 8.
const edgeError = 0x1p-50

// corners is a set of a leaf's nodes. Bit a of a corner's number says that it is one step along axis a.
type corners uint16

// nearCorners are, by axis, those that take no step along it.
var nearCorners = [maxDims]corners{0x5555, 0x3333, 0x0f0f, 0x00ff}

// layCorners finds each corner's offset from a leaf's first node.
func (g *Grid) layCorners() {
	for c := range g.offsets {
		g.offsets[c] = g.node(&Index{c & 1, c >> 1 & 1, c >> 2 & 1, c >> 3})
	}
}

// present returns the corners of a leaf that are within the grid.
func (g *Grid) present(leaf *block) corners {
	all := ^corners(0)
	for a, i := range leaf.origin {
		if int(i)+1 == g.axes[a].Len() {
			all &= nearCorners[a]
		}
	}
	return all
}

// cornersIn returns the corners of a leaf that are in a state.
func (g *Grid) cornersIn(leaf *block, state State) (found corners) {
	states := g.States[leaf.first:]
	for rest := leaf.present; rest != 0; rest &= rest - 1 {
		c := rest.first()
		found |= corners(count(states[g.offsets[c]] == state)) << c
	}
	return found
}

func (c corners) first() int { return bits.TrailingZeros16(uint16(c)) & 15 }

// corner returns the position of a leaf's node, and sets its index.
func (g *Grid) corner(leaf *block, c int, index *Index) (node int) {
	o := &leaf.origin
	index[0], index[1], index[2], index[3] = int(o[0])+c&1, int(o[1])+c>>1&1, int(o[2])+c>>2&1, int(o[3])+c>>3
	return int(leaf.first) + g.offsets[c&15]
}

// leafBox returns the union of the boxes of a leaf's nodes that are in the given state.
// It hides those that are above a chord along a diagonal.
func (g *Grid) leafBox(leaf *block, state State) box {
	some := g.cornersIn(leaf, state)
	if some == 0 {
		return noBox
	}
	inner := true
	for a, i := range leaf.origin[:g.dims] {
		inner = inner && i > 0 && int(i)+2 < g.axes[a].Len()
	}
	var lo, hi, back, forth span
	var index Index
	empty := true
	for ; some != 0; some &= some - 1 {
		node := g.corner(leaf, some.first(), &index)
		if !g.boundDiagonals(node, &index, inner, &back, &forth) {
			g.States[node] = Hidden
			continue
		}
		for a, i := range index[:g.dims] {
			back[a], forth[a], _ = g.slopes(node, a, i)
		}
		if empty {
			lo, hi, empty = back, forth, false
		}
		for d := range g.dims + len(g.diagonals) {
			if back[d] < lo[d] {
				lo[d] = back[d]
			}
			if forth[d] > hi[d] {
				hi[d] = forth[d]
			}
		}
	}
	if empty {
		return noBox
	}
	for a := range g.dims {
		lo[a], hi[a] = below(lo[a], edgeError), above(hi[a], edgeError)
	}
	return g.boxOf(&lo, &hi)
}

// marginError bounds the error of (f(y) − f(x)) − p·(y − x) where that is near 0, as a share of Σ|p·(y − x)|.
// A term is rounded in a difference, a product and four additions, and the values' difference once: 7u < 16u.
const marginError = 0x1p-49

// plane passes through a node.
type plane struct {
	place, slope Vector
	height       float64
}

// touches counts the nodes of a leaf that are not certainly above a plane. Where the leaf
// reaches past the grid along one of the first three axes, its nodes count twice.
func (g *Grid) touches(p *plane, leaf *block) (touching int) {
	// From the plane's own node to either side of the leaf, it rises by so much along each axis.
	sides := func(a int) (near, far float64, step int) {
		at, i := g.axes[a].At, int(leaf.origin[a])
		j := min(i+1, len(at)-1)
		return p.slope[a] * (at[i] - p.place[a]), p.slope[a] * (at[j] - p.place[a]), (j - i) * g.axes[a].Stride
	}
	x0, x1, dx := sides(0)
	y0, y1, dy := sides(1)
	z0, z1, dz := sides(2)
	size := math.Abs(x0) + math.Abs(x1) + math.Abs(y0) + math.Abs(y1) + math.Abs(z0) + math.Abs(z1)
	var w0, w1 float64
	var dw int
	if g.dims == maxDims {
		w0, w1, dw = sides(3)
		size += math.Abs(w0) + math.Abs(w1)
	}
	margin, height := marginError*size+0x1p-1020, p.height
	r00, r01, r10, r11 := y0+z0, y0+z1, y1+z0, y1+z1
	for f, w := g.f[leaf.first:], w0; ; f, w, dw = f[dw:], w1, 0 {
		near, far := margin+w+x0, margin+w+x1
		touching += 8 - count(f[0]-height > near+r00) - count(f[dz]-height > near+r01) -
			count(f[dy]-height > near+r10) - count(f[dy+dz]-height > near+r11) -
			count(f[dx]-height > far+r00) - count(f[dx+dz]-height > far+r01) -
			count(f[dx+dy]-height > far+r10) - count(f[dx+dy+dz]-height > far+r11)
		if dw == 0 {
			return touching
		}
	}
}

// repeats is how often touches counts each node of a leaf.
func (leaf *block) repeats() int { return 8 / bits.OnesCount8(uint8(leaf.present)) }

// count compiles to code without a branch.
func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
