package certify

import (
	"slices"
	"unsafe"

	"example.org/fenchel/internal/sys/memory"
)

const (
	// branchLeaves is the largest number of leaves in a branch, which is a worker's share at a time.
	branchLeaves = 256

	blockBytes = float64(unsafe.Sizeof(block{}) + unsafe.Sizeof(box{}))
)

// tree halves the grid again and again, down to leaves of two nodes a side. Its blocks are
// in depth-first order, so a block's first half comes right after it.
type tree struct {
	blocks []block
	// bounds holds, by block, the boxes of all its candidates. Where that is empty, what is below it may be unset.
	bounds []box
	// branches cover the leaves, and trunk lists the blocks above them, each before its halves.
	branches []branch
	trunk    []int32
}

type block struct {
	// second is the block's second half, or 0 in a leaf.
	second int32
	// A leaf's first node has this position and this index.
	first   int32
	origin  [maxDims]int32
	present corners
}

// branch is a block with all that it holds. Its extent is counted in leaves.
type branch struct {
	root   int32
	depth  int
	lo, hi Index
}

func (b *branch) leaves() int {
	return (b.hi[0] - b.lo[0]) * (b.hi[1] - b.lo[1]) * (b.hi[2] - b.lo[2]) * (b.hi[3] - b.lo[3])
}

// end is the first block past the branch.
func (b *branch) end() int32 { return b.root + int32(2*b.leaves()-1) }

// split halves a branch across its longest side.
func (b *branch) split(first, second *branch) {
	longest := 0
	for a := range b.lo {
		if b.hi[a]-b.lo[a] > b.hi[longest]-b.lo[longest] {
			longest = a
		}
	}
	middle := (b.lo[longest] + b.hi[longest]) / 2
	*first, *second = *b, *b
	first.depth, second.depth = b.depth+1, b.depth+1
	first.hi[longest], second.lo[longest] = middle, middle
	first.root = b.root + 1
	second.root = first.end()
}

// BuildTree gathers the candidates' boxes.
func (g *Grid) BuildTree(loop Loop) error {
	g.layCorners()
	g.chooseDiagonals()
	g.layRulers()
	var whole branch
	for a := range g.axes {
		whole.hi[a] = (g.axes[a].Len() + 1) / 2
	}
	size := int(whole.end())
	g.blocks, g.bounds = memory.Of[block](size), memory.Of[box](size)
	g.growTrunk(&whole)
	err := g.eachBranch(loop, func(_ int, b *branch) {
		if g.isVacant(b) {
			g.bounds[b.root] = noBox
		} else {
			g.grow(b)
		}
	})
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
	var first, second branch
	b.split(&first, &second)
	g.blocks[b.root].second, g.trunk = second.root, append(g.trunk, b.root)
	g.growTrunk(&first)
	g.growTrunk(&second)
}

func (g *Grid) fitTrunk() {
	for _, k := range slices.Backward(g.trunk) {
		g.fit(k)
	}
}

// fit sets a block's bounds to the union of its halves'.
func (g *Grid) fit(k int32) { g.bounds[k].unite(&g.bounds[k+1], &g.bounds[g.blocks[k].second]) }

func (g *Grid) grow(b *branch) {
	if b.leaves() > 1 {
		var first, second branch
		b.split(&first, &second)
		g.blocks[b.root].second = second.root
		g.grow(&first)
		g.grow(&second)
		g.fit(b.root)
		return
	}
	leaf := &g.blocks[b.root]
	for a, i := range b.lo {
		leaf.origin[a] = int32(2 * i)
	}
	leaf.first, leaf.present = int32(2*g.node(&b.lo)), g.present(leaf)
	g.bounds[b.root] = g.leafBox(leaf, Open)
}

// isVacant reports whether a branch has no Open node.
func (g *Grid) isVacant(b *branch) bool {
	var lo, hi Index
	for a := range lo {
		lo[a], hi[a] = 2*b.lo[a], min(2*b.hi[a], g.axes[a].Len())
	}
	last := g.dims - 1
	width := hi[last] - lo[last]
	for index := lo; ; {
		if slices.Contains(g.States[g.node(&index):][:width], Open) {
			return false
		}
		a := last - 1
		for ; a >= 0 && index[a]+1 == hi[a]; a-- {
			index[a] = lo[a]
		}
		if a < 0 {
			return true
		}
		index[a]++
	}
}
