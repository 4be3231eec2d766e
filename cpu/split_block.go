package cpu

import (
	"sync/atomic"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/lanes"
	"example.org/fenchel/internal/sys/memory"
)

// splitBlock holds a block's rows in slots, in the order that its proximal operator
// likes. Padding slots stay zero. Unit u is slots cuts[u] to cuts[u+1]−1.
type splitBlock struct {
	rows    rowMap
	prox    proximal
	cuts    []int
	stored  []float64 // see unit
	penalty float64   // 0 before the first step

	unitsLeft atomic.Int64             // in this sweep
	residuals []backend.BlockResiduals // of each unit
}

func (b *splitBlock) units() int { return len(b.cuts) - 1 }

// unit returns what a unit keeps between sweeps: its state (see sweep) and its anchor.
// They lie side by side, unit after unit, so that a sweep reads memory in order.
func (b *splitBlock) unit(u int) (state, anchor []float64) {
	lo, hi := b.cuts[u], b.cuts[u+1]
	return b.stored[2*lo : lo+hi], b.stored[lo+hi : 2*hi]
}

// rowMap applies a block's L, and its transpose, to one unit.
type rowMap interface {
	gather(slots, x []float64, unit int)
	// scatter adds to sum.
	scatter(sum, slots []float64, unit int)
}

// proximal sets y to the proximal point of v on one unit. Workers call it at once on different units.
type proximal interface {
	apply(worker, unit int, y, v []float64, penalty float64)
}

// unitSlots is the size of a unit whose rows may be cut anywhere.
const unitSlots = 512

func (d *device) newSplitBlock(block backend.Block, n int) (*splitBlock, error) {
	b := &splitBlock{}
	lattice, isLattice := block.Map.(backend.Lattice)
	if lines, isConvex := block.Prox.(backend.Convex); isConvex && isLattice {
		if rows, free := newStripRows(lattice, lines, n, splitKernelsFor(d.set)); rows != nil {
			b.rows, b.cuts, b.prox = rows, rows.cuts, d.newBundledHinge(rows.cuts, free)
			return b, nil
		}
	}
	layout, err := d.chooseProximal(b, block.Prox, block.Rows(n))
	if err != nil {
		return nil, err
	}
	_, isIdentity := block.Map.(backend.Identity)
	switch {
	case layout != nil && isLattice:
		rows := newLatticeRows(lattice, layout, splitKernelsFor(d.set))
		rows.planPrefetch(n)
		b.rows = rows
	case layout != nil:
		b.rows = newSparseRows(block.Sparse(n).Matrix, layout.Rows(), b.cuts)
	case isIdentity:
		b.rows = identityRows{b.cuts, splitKernelsFor(d.set)}
	default:
		b.rows = newSparseRows(block.Sparse(n).Matrix, nil, b.cuts)
	}
	return b, nil
}

// allocateStored gives all blocks their memory in one piece.
func allocateStored(blocks []*splitBlock) {
	size := func(b *splitBlock) int { return (2*b.cuts[b.units()] + laneCount - 1) &^ (laneCount - 1) }
	total := 0
	for _, b := range blocks {
		total += size(b)
	}
	rest := memory.Floats(total)
	for _, b := range blocks {
		b.stored, rest = rest[:size(b)], rest[size(b):]
		b.residuals = make([]backend.BlockResiduals, b.units())
		if bundled, ok := b.prox.(*bundledHinge); ok {
			bundled.stored = b.stored
		}
	}
}

// chooseProximal sets b.prox and b.cuts. It returns the layout, or nil if slots are rows.
func (d *device) chooseProximal(b *splitBlock, prox backend.Prox, rows int) (*lanes.Layout, error) {
	workers := d.team.Size()
	var lines *lineByLine
	switch prox := prox.(type) {
	case backend.Box:
		b.cuts = evenCuts(rows, unitSlots)
		b.prox = boxProx{prox}
	case backend.Distance:
		b.cuts = evenCuts(rows, unitSlots)
		b.prox = distanceProx{prox}
		if prox.Norm == backend.LInf {
			b.cuts = evenCuts(rows, rows)
			b.prox = &largestDistanceProx{Distance: prox}
		}
	case backend.Convex:
		if layout := bundleLines(prox); layout != nil {
			b.cuts = []int{0}
			for _, bundle := range layout.Bundles {
				b.cuts = append(b.cuts, bundle.Slot+bundle.Steps*laneCount)
			}
			b.prox = d.newBundledHinge(b.cuts, freeLanes(layout))
			return layout, nil
		}
		lines = newLineByLine(prox.Offsets, newLineHinge(prox, workers))
	case backend.Monotone:
		lines = newLineByLine(prox.Offsets, make(monotoneLines, workers))
	case backend.Periodic:
		projector, err := d.newPeriodicLines(prox)
		if err != nil {
			return nil, err
		}
		lines = newLineByLine(prox.Offsets, projector)
	}
	if lines != nil {
		b.prox, b.cuts = lines, lines.cuts()
	}
	return nil, nil
}

func evenCuts(rows, size int) []int {
	cuts := []int{0}
	for end := 0; end < rows; {
		end = min(end+size, rows)
		cuts = append(cuts, end)
	}
	return cuts
}
