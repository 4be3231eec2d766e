package cpu

import (
	"context"
	"math/bits"
	"slices"
	"unsafe"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/lanes"
	"example.org/fenchel/internal/solve/project/hinge"
)

// laneCount is the number of lines in a bundle, whatever the instruction set.
const laneCount = 8

// bundleLines returns the layout of lines that gain from running in step, and otherwise nil.
func bundleLines(lines backend.Convex) *lanes.Layout {
	const mostPadding, anyPadding = 3, 1 << 16
	if lines.Position != nil {
		return nil
	}
	layout := lanes.New(lines.Offsets, laneCount)
	if layout.Slots > mostPadding*lines.Total()+anyPadding {
		return nil
	}
	return layout
}

// bundledHinge projects bundles onto the convex sequences. A unit is a bundle.
//
// Each step of a bundle has a byte with one bit a lane. The ends of a line and its
// padding are fixed knots, which cuts the line off from whatever else is in its lane.
type bundledHinge struct {
	cuts        []int
	vector      *splitKernels
	knots, free []uint8
	scratch     []hingeScratch
	// stored is splitBlock.stored, or nil outside a solve. A round only computes, so the
	// next unit's part of it is prefetched meanwhile.
	stored []float64
}

type hingeScratch struct {
	work, v, y []float64
	isKnot     []bool
	solver     hinge.Solver
}

// freeLanes returns the lanes of each step that are inside a line.
func freeLanes(layout *lanes.Layout) []uint8 {
	free := make([]uint8, layout.Slots/laneCount)
	for _, bundle := range layout.Bundles {
		steps := free[bundle.Slot/laneCount:]
		for lane, line := range bundle.Lines {
			for k := 1; k < layout.Offsets.Len(int(line))-1; k++ {
				steps[k] |= 1 << lane
			}
		}
	}
	return free
}

func (d *device) newBundledHinge(cuts []int, free []uint8) *bundledHinge {
	p := &bundledHinge{
		cuts: cuts, vector: splitKernelsFor(d.set),
		knots: make([]uint8, len(free)), free: free, scratch: make([]hingeScratch, d.team.Size()),
	}
	for k, lanes := range free {
		p.knots[k] = ^lanes
	}
	return p
}

func (p *bundledHinge) apply(worker, unit int, y, v []float64, _ float64) {
	first, steps, scratch := p.cuts[unit]/laneCount, len(v)/laneCount, &p.scratch[worker]
	if steps < 3 {
		copy(y, v)
		return
	}
	knots, free := p.knots[first:][:steps], p.free[first:][:steps]
	round, unsettled := p.vector.hingeRound, uint8(1<<laneCount-1)
	if round == nil {
		copy(y, v)
	} else {
		work := grow(&scratch.work, 2*len(v))
		ahead := uintptr(unsafe.Pointer(&work[0]))
		if next := 2 * p.cuts[unit+1]; next < len(p.stored) {
			ahead = uintptr(unsafe.Pointer(&p.stored[next]))
		}
		for rounds := hinge.BoldRounds(steps); rounds > 0 && unsettled != 0; rounds-- {
			unsettled = round(y, v, work, knots, free, unsettled, ahead)
		}
	}
	for ; unsettled != 0; unsettled &= unsettled - 1 {
		lane, start := bits.TrailingZeros8(unsettled), 0
		for k, inside := range free {
			if inside>>lane&1 != 0 {
				continue
			}
			if k > start+1 {
				scratch.projectLane(y[start*laneCount:], v[start*laneCount:], knots[start:k+1], lane, round != nil)
			}
			start = k
		}
	}
}

// projectLane projects one line of a bundle by itself; knots has an entry for each of its samples.
// cycled says that the vector rounds have failed to settle it, so that it needs the safe method.
func (s *hingeScratch) projectLane(y, v []float64, knots []uint8, lane int, cycled bool) {
	lineV, lineY := grow(&s.v, len(knots)), grow(&s.y, len(knots))
	s.isKnot = slices.Grow(s.isKnot[:0], len(knots))[:len(knots)]
	for k, lanes := range knots {
		lineV[k], s.isKnot[k] = v[k*laneCount+lane], lanes>>lane&1 != 0
	}
	if cycled {
		s.solver.Finish(lineY, hinge.Line{Value: lineV}, s.isKnot)
	} else {
		s.solver.Project(lineY, hinge.Line{Value: lineV}, s.isKnot)
	}
	for k, isKnot := range s.isKnot {
		var bit uint8
		if isKnot {
			bit = 1
		}
		y[k*laneCount+lane], knots[k] = lineY[k], knots[k]&^(1<<lane)|bit<<lane
	}
}

// projector is the projection by itself, between buffers in row order.
type projector struct {
	device   *device
	block    splitBlock // with no rows if the lines are not bundled
	scratch  []sweepScratch
	dst, src []float64
}

func (d *device) Projector(lines backend.Convex) (backend.Projector, error) {
	p := &projector{device: d, scratch: make([]sweepScratch, d.team.Size())}
	layout, err := d.chooseProximal(&p.block, lines, lines.Total())
	if layout != nil {
		p.block.rows = newLatticeRows(backend.Lattice{First: lines.Offsets, Stride: 1}, layout, splitKernelsFor(d.set))
	}
	return p, err
}

func (p *projector) Project(ctx context.Context, dst, src backend.Buffer) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	p.dst, p.src = floats(dst), floats(src)
	units := p.block.units()
	p.device.team.Run(units, units*leastTaskSlots/max(p.block.cuts[units], 1), p)
	p.dst, p.src = nil, nil
	return nil
}

func (p *projector) Do(worker, first, last int) {
	block, scratch := &p.block, &p.scratch[worker]
	for unit := first; unit < last; unit++ {
		lo, hi := block.cuts[unit], block.cuts[unit+1]
		if block.rows == nil {
			block.prox.apply(worker, unit, p.dst[lo:hi], p.src[lo:hi], 1)
			continue
		}
		rows, v, y := block.rows.(*latticeRows), grow(&scratch.v, hi-lo), grow(&scratch.y, hi-lo)
		rows.gather(v, p.src, unit)
		block.prox.apply(worker, unit, y, v, 1)
		rows.move(y, p.dst, unit, rows.vector.store, storeLane)
	}
}

func (p *projector) Release() {}
