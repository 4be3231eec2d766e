// Package frontal factors a positive definite matrix that is a sum of small dense elements, whose
// unknowns have places in space. It serves interior-point methods, which factor many matrices with
// much fill: there it is several times faster than sparse.Cholesky, as all of its work is on dense tiles.
//
// The steps are:
//
//  1. The unknowns are ordered by nested dissection, which cuts space in halves (dissect.go).
//     A pattern that has grown a little keeps most of its order (grow.go).
//  2. Each separator becomes a front: a dense matrix of its unknowns and those that they touch (frontal.go).
//  3. From the leaves up, a front sums its elements and what its children leave over, and
//     eliminates its own unknowns (front.go), in tiles of 8×8 (tile.go).
//  4. A solve runs up the tree and down again (solve.go).
//
// This is the multifrontal method of Duff and Reid. Results do not depend on the number of threads.
package frontal

import (
	"context"
	"slices"

	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

// Pattern says which unknowns each element couples.
type Pattern struct {
	Unknowns int
	// Element e has the distinct unknowns Index[Start[e]:Start[e+1]].
	Start, Index []int32
	// Places has a slice for each coordinate. Unknowns past their end have no place, and are eliminated last.
	Places [][]float64
}

func (p *Pattern) element(e int32) []int32 { return p.Index[p.Start[e]:p.Start[e+1]] }

// Matrix gives the values for a Pattern.
type Matrix struct {
	// Diagonal is added to the sum of the elements.
	Diagonal []float64
	// Gross is, for each unknown, the size of the terms that went into its diagonal entry. A pivot
	// that is only their rounding error is replaced by Gross, which holds the unknown still.
	Gross []float64
	// Element writes the lower triangle of an element, row after row. It is called concurrently.
	Element func(e int, triangle []float64)
}

// Factor is a Cholesky factorisation. It serves one call at a time, and keeps its memory between patterns.
type Factor struct {
	pattern         *Pattern
	order, position []int32
	fronts          []front // children come before their parents
	// levels lists, by depth, the tasks that can run at the same time. A task is one front, or a branch.
	levels [][][]front
	// flops is the cost of Refactor, and dissectedFlops what it was after the last Analyze.
	flops, dissectedFlops float64
	// storage holds the columns of the factor, and then two areas for what fronts pass
	// to their parents, which the levels of the tree use in turn.
	storage        []float64
	size           int
	permuted, work []float64 // work has a place for each row of each front
	team           *parallel.Team
}

// Analyze orders a pattern, which must not change until the next Analyze. It allocates no values.
func (f *Factor) Analyze(p *Pattern) {
	f.order, f.fronts = dissect(p)
	f.arrange(p)
	f.dissectedFlops = f.flops
}

// arrange does the rest of the analysis, given the order and the fronts' pivots.
func (f *Factor) arrange(p *Pattern) {
	f.pattern = p
	f.position = make([]int32, p.Unknowns)
	owner := make([]int32, p.Unknowns)
	for k := range f.fronts {
		f.fronts[k].elements = f.fronts[k].elements[:0]
		for at := f.fronts[k].first; at < f.fronts[k].first+f.fronts[k].pivots; at++ {
			f.position[f.order[at]], owner[at] = int32(at), int32(k)
		}
	}
	for e := range int32(len(p.Start) - 1) {
		earliest := int32(p.Unknowns - 1)
		for _, unknown := range p.element(e) {
			earliest = min(earliest, f.position[unknown])
		}
		front := &f.fronts[owner[earliest]]
		front.elements = append(front.elements, e)
	}
	f.findBorders()
	f.layOut()
}

// findBorders lists, for each front, the later unknowns that its elements and its children touch.
func (f *Factor) findBorders() {
	seenBy := slices.Repeat([]int{-1}, f.pattern.Unknowns)
	rowOf := make([]int32, f.pattern.Unknowns)
	for k := range f.fronts {
		front := &f.fronts[k]
		front.border = front.border[:0]
		add := func(at int32) {
			if int(at) >= front.first+front.pivots && seenBy[at] != k {
				seenBy[at] = k
				front.border = append(front.border, at)
			}
		}
		for _, e := range front.elements {
			for _, unknown := range f.pattern.element(e) {
				add(f.position[unknown])
			}
		}
		for _, child := range front.children {
			for _, at := range f.fronts[child].border {
				add(at)
			}
		}
		slices.Sort(front.border)
		for r, at := range front.border {
			rowOf[at] = int32(front.width() + r)
		}
		for r := range front.pivots {
			rowOf[front.first+r] = int32(r)
		}
		for _, child := range front.children {
			below := &f.fronts[child]
			below.inParent = below.inParent[:0]
			for _, at := range below.border {
				below.inParent = append(below.inParent, rowOf[at])
			}
		}
	}
}

// branchDepth is the depth of the fronts that start a branch. One thread takes a
// whole branch, from its leaves up, so that what a front passes on is still in the cache.
const branchDepth = 4

// layOut groups the fronts into levels of tasks, and gives each front its places in storage and work.
func (f *Factor) layOut() {
	f.levels, f.flops, f.size = nil, 0, 0
	rows, first := 0, 0
	for k := range f.fronts {
		front := &f.fronts[k]
		front.factorAt, front.workAt = f.size, rows
		f.size, rows = f.size+front.factorSize(), rows+side*front.bands()
		pivots, border := float64(front.pivots), float64(len(front.border))
		f.flops += pivots*pivots*pivots/3 + pivots*border*(pivots+border)
		if front.depth <= branchDepth {
			for len(f.levels) <= front.depth {
				f.levels = append(f.levels, nil)
			}
			f.levels[front.depth], first = append(f.levels[front.depth], f.fronts[first:k+1]), k+1
		}
	}
	f.work = slices.Grow(f.work[:0], rows)[:rows]
	for parity := range 2 {
		start := f.size
		for depth := parity; depth < len(f.levels); depth += 2 {
			at := start
			for _, task := range f.levels[depth] {
				at = f.stackUpdates(&task[len(task)-1], at)
			}
			f.size = max(f.size, at)
		}
	}
}

// stackUpdates places a front's update, and within a branch those of its descendants after it. It returns their end.
func (f *Factor) stackUpdates(front *front, at int) (end int) {
	front.updateAt, at = at, at+front.updateSize()
	end = at
	for _, child := range front.children {
		if front.depth >= branchDepth {
			end = max(end, f.stackUpdates(&f.fronts[child], at))
			at += f.fronts[child].updateSize()
		}
	}
	return end
}

// Flops counts the operations of Refactor.
func (f *Factor) Flops() float64 { return f.flops }

// Bytes is the memory that Refactor needs.
func (f *Factor) Bytes() float64 { return 8 * float64(f.size) }

// Refactor factors a matrix of the pattern last analysed. If ctx ends, it leaves no usable factor.
func (f *Factor) Refactor(ctx context.Context, threads int, m *Matrix) error {
	if f.size > len(f.storage) {
		f.storage = memory.Floats(f.size + f.size/4) // patterns tend to grow
	}
	const flopsPerThread = 2e6 // below which a thread costs more than it saves
	threads = max(min(threads, int(f.flops/flopsPerThread)), 1)
	f.team = parallel.NewTeam(threads)
	assemblers := make([]assembler, threads)
	for _, level := range slices.Backward(f.levels) {
		across, within := threads, 1
		if len(level) < threads {
			across, within = 1, threads
		}
		parallel.For(across, len(level), 1, func(worker, k, _ int) {
			for i := 0; i < len(level[k]) && ctx.Err() == nil; i++ {
				front := &level[k][i]
				assemblers[worker].assemble(f, front, m)
				front.eliminate(ctx, within, func(pivot int) float64 { return m.Gross[f.order[front.first+pivot]] })
			}
		})
	}
	return ctx.Err()
}
