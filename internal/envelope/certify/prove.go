package certify

import (
	"math"
	"slices"
)

const (
	// longList is the length above which a list of rival blocks is no longer split into halves.
	longList = 96
	// proofBudget times 2^dims is the number of blocks after which a node gives up, as hulling it is then cheaper.
	proofBudget = 48
	// marginError bounds the error of (f(y) − f(x)) − p·(y − x) where that is near 0, as a share of Σ|p·(y − x)|.
	// A term is rounded in a difference, a product and four additions, and the values' difference once: 7u < 16u.
	marginError = 0x1p-49
)

// prover is a worker of Prove.
type prover struct {
	*Grid
	// lists holds, one after another, the blocks whose bounds meet the trials of each block on the current path.
	lists []int32
	stack []int32
}

// Prove turns the Open nodes whose trial slope supports f strictly into Proven ones.
func (g *Grid) Prove(loop Loop) error {
	provers := make([]*prover, g.workers)
	err := g.eachBranch(loop, func(worker int, b *branch) {
		if provers[worker] == nil {
			provers[worker] = &prover{Grid: g}
		}
		p := provers[worker]
		p.lists = append(p.lists[:0], 0)
		start := 0
		for range b.depth {
			start = p.narrow(start, &g.trials[b.root])
		}
		p.proveBlock(b.root, start)
	})
	g.trials = nil
	return err
}

// narrow appends a list made from the last one, which begins at start, and returns where the new one
// begins. It has the halves of the old list's blocks, as far as they meet the given slopes.
func (p *prover) narrow(start int, slopes *box) int {
	end := len(p.lists)
	lists := slices.Grow(p.lists, 2*(end-start))[:end+2*(end-start)]
	bounds, blocks, next := p.bounds, p.blocks, end
	split := end-start <= longList
	for _, k := range lists[start:end] {
		if second := blocks[k].second; second != 0 && split {
			lists[next] = second
			next += count(bounds[second].meets(slopes))
			k++
		}
		lists[next] = k
		next += count(bounds[k].meets(slopes))
	}
	p.lists = lists[:next]
	return end
}

// count compiles to code without a branch.
func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// proveBlock tries a block's nodes against the last list, which begins at start.
func (p *prover) proveBlock(k int32, start int) {
	if p.trials[k] == noBox {
		return
	}
	if second := p.blocks[k].second; second != 0 {
		for _, half := range [2]int32{k + 1, second} {
			end := p.narrow(start, &p.trials[half])
			p.proveBlock(half, end)
			p.lists = p.lists[:end]
		}
		return
	}
	p.eachNode(k, func(node int, index Index) {
		if p.States[node] == Open && p.prove(node, &index, k, p.lists[start:]) {
			p.States[node] = Proven
		}
	})
}

// plane passes through a node.
type plane struct {
	place, slope Vector
	height       float64
}

// prove reports whether a node of the given leaf is lower, for its trial slope, than all rivals in the listed blocks.
func (p *prover) prove(node int, index *Index, leaf int32, list []int32) bool {
	trial := plane{p.Place(index), p.Slope(node, index), p.f[node]}
	var slope box
	for a, s := range trial.slope[:p.dims] {
		if !(math.Abs(s) <= math.MaxFloat64) {
			return false
		}
		p.bound(&slope, a, s, s)
	}
	if p.touches(&trial, leaf) != 1 { // the node itself
		return false
	}
	budget := proofBudget << p.dims
	if len(p.stack) < len(list)+budget+2 {
		p.stack = make([]int32, 2*len(list)+budget+2)
	}
	stack, top, bounds := p.stack, 0, p.bounds
	for _, k := range list {
		stack[top] = k
		top += count(bounds[k].meets(&slope))
	}
	for ; top > 0 && budget > 0; budget-- {
		top--
		k := stack[top]
		if second := p.blocks[k].second; second != 0 {
			stack[top] = second
			top += count(bounds[second].meets(&slope))
			stack[top] = k + 1
			top += count(bounds[k+1].meets(&slope))
		} else if k != leaf && p.touches(&trial, k) != 0 {
			return false
		}
	}
	return top == 0
}

// touches counts the nodes of a leaf that are not certainly above a plane.
func (g *Grid) touches(p *plane, leaf int32) (touching int) {
	origin := &g.blocks[leaf].origin
	// From the plane's own node to each side of the leaf, it rises by so much along each axis.
	var rises [maxDims][2]float64
	var steps Index
	var first int
	var size float64
	for a := range max(g.dims, 3) {
		axis, i := &g.axes[a], int(origin[a])
		near := p.slope[a] * (axis.At[i] - p.place[a])
		far := -0x1p1000 // a side that is missing repeats the other, and is far above the plane
		if i+1 < len(axis.At) {
			far, steps[a] = p.slope[a]*(axis.At[i+1]-p.place[a]), axis.Stride
			size += math.Abs(far)
		}
		rises[a] = [2]float64{near, far}
		first, size = first+i*axis.Stride, size+math.Abs(near)
	}
	margin := marginError*size + 0x1p-1020
	z0, z1, height := rises[2][0], rises[2][1], p.height
	for l := range max(g.dims-2, 1) {
		for i := range 2 {
			f := g.f[first+l*steps[3]+i*steps[0]:]
			outer := margin + rises[3][l&1] + rises[0][i]
			y0, y1 := outer+rises[1][0], outer+rises[1][1]
			touching += 4 - count(f[0]-height > y0+z0) - count(f[steps[2]]-height > y0+z1) -
				count(f[steps[1]]-height > y1+z0) - count(f[steps[1]+steps[2]]-height > y1+z1)
		}
	}
	return touching
}
