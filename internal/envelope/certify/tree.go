package certify

import (
	"math"
	"unsafe"

	"example.org/fenchel/internal/sys/memory"
)

const (
	// branchLeaves is the largest number of leaves in a branch, which is a worker's share at a time.
	branchLeaves = 256
	// edgeError bounds the relative error of an edge's slope, and of widening it: 3 + 2 roundings < 8.
	edgeError = 0x1p-50

	blockBytes = float64(unsafe.Sizeof(block{}) + 2*unsafe.Sizeof(box{}))
)

// tree halves the grid again and again, down to leaves of two nodes a side. Its blocks are
// in depth-first order, so a block's first half comes right after it.
type tree struct {
	blocks []block
	// By block, bounds holds the boxes of all its candidates, and trials the slopes that they try.
	bounds, trials []box
	// branches cover the leaves, and trunk lists the blocks above them, each before its halves.
	branches []branch
	trunk    []int32
}

type block struct {
	// second is the block's second half, or 0 in a leaf.
	second int32
	// origin is the index of a leaf's first node.
	origin [maxDims]int32
}

// branch is a block with all that it holds. Its extent is counted in leaves.
type branch struct {
	root   int32
	depth  int
	lo, hi Index
}

func (b *branch) leaves() int {
	count := 1
	for a := range b.lo {
		count *= b.hi[a] - b.lo[a]
	}
	return count
}

// end is the first block past the branch.
func (b *branch) end() int32 { return b.root + int32(2*b.leaves()-1) }

// halves splits a branch across its longest side.
func (b *branch) halves() (first, second branch) {
	longest := 0
	for a := range b.lo {
		if b.hi[a]-b.lo[a] > b.hi[longest]-b.lo[longest] {
			longest = a
		}
	}
	middle := (b.lo[longest] + b.hi[longest]) / 2
	first, second = *b, *b
	first.depth, second.depth = b.depth+1, b.depth+1
	first.hi[longest], second.lo[longest] = middle, middle
	first.root = b.root + 1
	second.root = first.end()
	return first, second
}

// BuildTree gathers the candidates' boxes, and sets the states to Absent, Hidden or Open.
func (g *Grid) BuildTree(loop Loop) error {
	g.findCentre()
	var whole branch
	for a := range g.axes {
		whole.hi[a] = (g.axes[a].Len() + 1) / 2
	}
	size := int(whole.end())
	g.blocks, g.bounds, g.trials = memory.Of[block](size), memory.Of[box](size), memory.Of[box](size)
	g.growTrunk(&whole)
	err := g.eachBranch(loop, func(_ int, b *branch) { g.grow(b) })
	g.fitTrunk()
	return err
}

func (g *Grid) eachBranch(loop Loop, body func(worker int, b *branch)) error {
	return loop(len(g.branches), 1, func(worker, k, _ int) { body(worker, &g.branches[k]) })
}

func (g *Grid) growTrunk(b *branch) {
	if b.leaves() <= branchLeaves {
		g.branches = append(g.branches, *b)
		return
	}
	first, second := b.halves()
	g.blocks[b.root].second, g.trunk = second.root, append(g.trunk, b.root)
	g.growTrunk(&first)
	g.growTrunk(&second)
}

func (g *Grid) fitTrunk() {
	for k := len(g.trunk) - 1; k >= 0; k-- {
		g.unite(g.bounds, g.trunk[k])
	}
}

// unite sets a block's box to the union of its halves'.
func (g *Grid) unite(boxes []box, k int32) {
	boxes[k] = boxes[k+1]
	boxes[k].include(&boxes[g.blocks[k].second])
}

func (g *Grid) grow(b *branch) {
	k := b.root
	if b.leaves() > 1 {
		first, second := b.halves()
		g.blocks[k].second = second.root
		g.grow(&first)
		g.grow(&second)
		g.unite(g.bounds, k)
		g.unite(g.trials, k)
		return
	}
	for a, i := range b.lo {
		g.blocks[k].origin[a] = int32(2 * i)
	}
	g.eachNode(k, func(node int, _ Index) {
		if g.isCandidate(node) {
			g.States[node] = Open
		} else if g.f[node] <= math.MaxFloat64 {
			g.States[node] = Hidden
		}
	})
	g.bounds[k], g.trials[k] = g.leafBoxes(k, Open)
}

// leafBoxes returns the bounds and the trial slopes of a leaf's nodes that are in the given state.
func (g *Grid) leafBoxes(leaf int32, state State) (bounds, trials box) {
	inf := math.Inf(1)
	lo, hi := Vector{inf, inf, inf, inf}, Vector{-inf, -inf, -inf, -inf}
	least, most := lo, hi
	empty := true
	g.eachNode(leaf, func(node int, index Index) {
		if g.States[node] != state {
			return
		}
		empty = false
		for a := range g.dims {
			back, forth, trial := g.slopes(node, a, index[a])
			widen(&lo[a], &hi[a], back, forth)
			widen(&least[a], &most[a], trial, trial)
		}
	})
	if empty {
		return noBox, noBox
	}
	for a := range g.dims {
		g.bound(&bounds, a, below(lo[a], edgeError), above(hi[a], edgeError))
		g.bound(&trials, a, least[a], most[a])
	}
	return bounds, trials
}

// widen passes over NaN.
func widen(lo, hi *float64, from, to float64) {
	if from < *lo {
		*lo = from
	}
	if to > *hi {
		*hi = to
	}
}

// eachNode visits the nodes of a leaf.
func (g *Grid) eachNode(leaf int32, visit func(node int, index Index)) {
	var lo, hi Index
	for a, i := range g.blocks[leaf].origin {
		lo[a], hi[a] = int(i), min(int(i)+2, g.axes[a].Len())
	}
	for i := lo[0]; i < hi[0]; i++ {
		for j := lo[1]; j < hi[1]; j++ {
			for k := lo[2]; k < hi[2]; k++ {
				for l := lo[3]; l < hi[3]; l++ {
					index := Index{i, j, k, l}
					visit(g.node(&index), index)
				}
			}
		}
	}
}
