package cpu

import (
	"context"
	"slices"
	"unsafe"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/hinge"
	"example.org/fenchel/internal/lanes"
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
// padding are fixed knots, which cuts the line off from the padding.
type bundledHinge struct {
	layout      *lanes.Layout
	vector      *splitKernels
	knots, free []uint8
	scratch     []hingeScratch
	// stored is the block's, if there is one. A round leaves memory idle, so it fetches the next unit.
	stored []float64
}

type hingeScratch struct {
	work, v, y []float64
	isKnot     []bool
	solver     hinge.Solver
}

func newBundledHinge(layout *lanes.Layout, vector *splitKernels, workers int) *bundledHinge {
	steps := layout.Slots / laneCount
	p := &bundledHinge{
		layout: layout, vector: vector,
		knots: make([]uint8, steps), free: make([]uint8, steps), scratch: make([]hingeScratch, workers),
	}
	for _, bundle := range layout.Bundles {
		free := p.free[bundle.Slot/laneCount:]
		for lane, line := range bundle.Lines {
			for k := 1; k < layout.Offsets.Len(int(line))-1; k++ {
				free[k] |= 1 << lane
			}
		}
	}
	for k, free := range p.free {
		p.knots[k] = ^free
	}
	return p
}

func (p *bundledHinge) apply(worker, unit int, y, v []float64, _ float64) {
	bundle, scratch := &p.layout.Bundles[unit], &p.scratch[worker]
	if bundle.Steps < 3 {
		copy(y, v)
		return
	}
	first := bundle.Slot / laneCount
	knots, free := p.knots[first:][:bundle.Steps], p.free[first:][:bundle.Steps]
	round, unsettled := p.vector.hingeRound, uint8(1<<laneCount-1)
	if round == nil {
		clear(y)
	} else {
		work := grow(&scratch.work, 2*len(v))
		ahead := uintptr(unsafe.Pointer(&work[0]))
		if next := 2 * (bundle.Slot + len(v)); next < len(p.stored) {
			ahead = uintptr(unsafe.Pointer(&p.stored[next]))
		}
		for rounds := hinge.BoldRounds(bundle.Steps); rounds > 0 && unsettled != 0; rounds-- {
			unsettled = round(y, v, work, knots, free, unsettled, ahead)
		}
	}
	for lane := range bundle.Lines {
		if unsettled>>lane&1 != 0 {
			scratch.projectLane(y, v, knots[:p.layout.Offsets.Len(int(bundle.Lines[lane]))], lane, round != nil)
		}
	}
}

// projectLane takes one line out of a bundle, with a knots entry for each of its samples.
func (s *hingeScratch) projectLane(y, v []float64, knots []uint8, lane int, cycled bool) {
	lineV, lineY := grow(&s.v, len(knots)), grow(&s.y, len(knots))
	s.isKnot = slices.Grow(s.isKnot[:0], len(knots))[:len(knots)]
	for k, bits := range knots {
		lineV[k], s.isKnot[k] = v[k*laneCount+lane], bits>>lane&1 != 0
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
