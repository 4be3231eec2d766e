// Package certify proves nodes of a grid to be in contact with its convex envelope, without any triangulation.
// It takes 1 to 4 dimensions.
//
// Node x is in contact if some slope p makes it the lowest node of f − p·x. Few other nodes need to be
// compared with it. The lowest is a vertex of the hull of each axis line through it, and each component
// of p lies between the slopes of that hull's two edges there. Call these bounds the node's box. Then
// only nodes whose box holds p are rivals, and on smooth data those are a few neighbours.
//
// The steps are:
//
//  1. Every axis line is hulled. A node that is not a vertex on all of its lines is hidden (lines.go).
//  2. The boxes (box.go), narrowed along diagonals (diagonals.go), are gathered in a tree over blocks
//     of nodes (tree.go, leaf.go).
//  3. Each node that is left tries its central difference as p. The tree is searched for a whole block of
//     nodes at a time, which leaves each of them a short list of rivals (prove.go).
//  4. The caller hulls the nodes that remain in doubt, with those that border them. The same tree then
//     finds the nodes that it left out and that may lie below one of its planes (border.go).
//
// Every bound is rounded outwards, so a proof holds in exact arithmetic. A tie is never a proof.
package certify

import (
	"example.org/fenchel/internal/envelope/frame"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

const maxDims = grid.MaxDims

// State is what is known of a node.
type State uint8

const (
	// Absent nodes are +Inf.
	Absent State = iota
	// Hidden nodes lie on or above a chord, so they are not vertices of the hull. They may be in contact.
	Hidden
	// Open nodes may or may not be vertices.
	Open
	// Proven nodes are vertices, and Slope gives a subgradient there.
	Proven
	// Taken nodes are proven ones that Rivals need not report any more.
	Taken
)

// Loop covers [0, n) in chunks of grain, in parallel, or stops early with an error.
type Loop func(n, grain int, body func(worker, lo, hi int)) error

// Index has a node's index on each axis, and then zeros.
type Index = [maxDims]int

// Vector has a coordinate or a slope for each axis, and then zeros.
type Vector = [maxDims]float64

// Grid holds what is known of the nodes. Its steps are HullLines, BuildTree, Prove and TakeBorder, in that order.
type Grid struct {
	// States is valid once all lines are hulled.
	States []State

	f    []float64
	dims int
	// axes are padded with axes of one node.
	axes    [maxDims]frame.Axis
	workers int
	// onLine has bit a set if the node is a vertex of its line's hull along axis a, and bit maxDims+a if
	// it is the last one.
	onLine []uint8
	// A box's directions are the axes and then the diagonals, each with its ruler.
	diagonals []diagonal
	rulers    [maxDirections]ruler
	// offsets leads from a leaf's first node to each of its corners.
	offsets [1 << maxDims]int
	tree
}

// New prepares for the given number of workers. The values are row-major, with no NaN and no −Inf.
func New(axes []frame.Axis, f []float64, workers int) *Grid {
	g := &Grid{f: f, dims: len(axes), workers: workers}
	g.States, g.onLine = memory.Of[State](len(f)), memory.Of[uint8](len(f))
	for a := copy(g.axes[:], axes); a < maxDims; a++ {
		g.axes[a] = frame.NewAxis([]float64{0}, 0)
	}
	return g
}

// Cost returns the bytes that a Grid holds.
func Cost(shape []int) float64 {
	leaves := 1.0
	for _, n := range shape {
		leaves *= float64((n + 1) / 2)
	}
	return 2*float64(grid.Size(shape)) + 2*leaves*blockBytes
}

func (g *Grid) node(index *Index) (node int) {
	for a, i := range index {
		node += i * g.axes[a].Stride
	}
	return node
}

// Index returns a node's index on each axis.
func (g *Grid) Index(node int) (index Index) {
	rest := uint32(node)
	for a := g.dims - 1; a > 0; a-- {
		n := uint32(g.axes[a].Len())
		index[a], rest = int(rest%n), rest/n
	}
	index[0] = int(rest)
	return index
}

// Place returns the coordinates at an index.
func (g *Grid) Place(index *Index) Vector {
	return Vector{g.axes[0].At[index[0]], g.axes[1].At[index[1]], g.axes[2].At[index[2]], g.axes[3].At[index[3]]}
}
