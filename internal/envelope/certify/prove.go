package certify

import (
	"math"
	"slices"
)

const (
	// longList is the length above which a list of rival blocks is no longer split into halves.
	longList = 96
	// proofBudget times 2^dims is the number of blocks after which a node gives up, as hulling it is then cheaper.
	proofBudget = 32
	noBlock     = -1
)

// trial is a node with the slope that it tries.
type trial struct {
	plane
	box  box
	node int
}

// prover is a worker of Prove.
type prover struct {
	*Grid
	// root is that of the current branch. Block root+k has the trials from starts[k] on,
	// and boxes[k] holds their slopes.
	root   int32
	trials []trial
	starts [2 * branchLeaves]int32
	boxes  [2 * branchLeaves]box
	// lists holds, one after another, the blocks whose bounds meet the trials of each block on the current path.
	lists []int32
	stack []int32
	// refuter is the leaf that refuted the latest trial, if any did. It is likely to refute the next.
	refuter int32
}

// Prove turns the Open nodes whose trial slope supports f strictly into Proven ones.
func (g *Grid) Prove(loop Loop) error {
	provers := make([]*prover, g.workers)
	return g.eachBranch(loop, func(worker int, b *branch) {
		if g.bounds[b.root].isEmpty() {
			return
		}
		if provers[worker] == nil {
			provers[worker] = &prover{Grid: g}
		}
		p := provers[worker]
		p.gather(b)
		p.lists, p.refuter = append(p.lists[:0], 0), noBlock
		start := 0
		for range b.depth {
			start = p.narrow(start, &p.boxes[0])
		}
		p.proveBlock(b.root, start)
	})
}

// gather lists the trials of a branch, and finds the box of each block's.
func (p *prover) gather(b *branch) {
	p.root, p.trials = b.root, p.trials[:0]
	blocks := p.blocks[b.root:b.end()]
	for k := range blocks {
		p.starts[k], p.boxes[k] = int32(len(p.trials)), noBox
		if blocks[k].second != 0 || p.bounds[int(b.root)+k].isEmpty() {
			continue
		}
		for open := p.cornersIn(&blocks[k], Open); open != 0; open &= open - 1 {
			p.addTrial(&blocks[k], open.first(), &p.boxes[k])
		}
	}
	p.starts[len(blocks)] = int32(len(p.trials))
	for k := len(blocks) - 1; k >= 0; k-- {
		if second := blocks[k].second; second != 0 {
			p.boxes[k].unite(&p.boxes[k+1], &p.boxes[second-b.root])
		}
	}
}

// addTrial lists a corner of a leaf and widens a box by its slope, unless that overflows.
func (p *prover) addTrial(leaf *block, corner int, all *box) {
	n := len(p.trials)
	p.trials = slices.Grow(p.trials, 1)[:n+1]
	t := &p.trials[n]
	var index Index
	t.node = p.corner(leaf, corner, &index)
	t.height = p.f[t.node]
	for a, i := range index[:p.dims] {
		t.place[a] = p.axes[a].At[i]
		_, _, t.slope[a] = p.slopes(t.node, a, i)
		if !(math.Abs(t.slope[a]) <= math.MaxFloat64) {
			p.trials = p.trials[:n]
			return
		}
	}
	var along span
	p.project(&t.slope, &t.slope, &along)
	t.box = p.pointBox(&along)
	all.unite(all, &t.box)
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

// proveBlock tries a block's nodes against the last list, which begins at start.
func (p *prover) proveBlock(k int32, start int) {
	second := p.blocks[k].second
	if second == 0 {
		trials := p.trials[p.starts[k-p.root]:p.starts[k-p.root+1]]
		for n := range trials {
			if p.prove(&trials[n], k, p.lists[start:]) {
				p.States[trials[n].node] = Proven
			}
		}
		return
	}
	for _, half := range [2]int32{k + 1, second} {
		if slopes := &p.boxes[half-p.root]; !slopes.isEmpty() {
			end := p.narrow(start, slopes)
			p.proveBlock(half, end)
			p.lists = p.lists[:end]
		}
	}
}

// prove reports whether a node of the given leaf is lower, for its trial slope, than all rivals in the listed blocks.
func (p *prover) prove(t *trial, leaf int32, list []int32) bool {
	bounds, blocks := p.bounds, p.blocks
	if p.refuter != noBlock && p.refuter != leaf && p.touches(&t.plane, &blocks[p.refuter]) != 0 {
		return false
	}
	if p.touches(&t.plane, &blocks[leaf]) != blocks[leaf].repeats() { // the node itself
		return false
	}
	p.refuter = noBlock
	budget := proofBudget << p.dims
	if len(p.stack) < len(list)+budget+2 {
		p.stack = make([]int32, 2*len(list)+budget+2)
	}
	stack, top := p.stack, 0
	for _, k := range list {
		stack[top] = k
		top += count(bounds[k].meets(&t.box))
	}
	for ; top > 0 && budget > 0; budget-- {
		top--
		k := stack[top]
		if second := blocks[k].second; second != 0 {
			stack[top] = second
			top += count(bounds[second].meets(&t.box))
			stack[top] = k + 1
			top += count(bounds[k+1].meets(&t.box))
		} else if k != leaf && p.touches(&t.plane, &blocks[k]) != 0 {
			p.refuter = k
			return false
		}
	}
	return top == 0
}
