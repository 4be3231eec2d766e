package cpu

import (
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/project/hinge"
)

func clamp(v, lo, hi float64) float64 { return min(max(v, lo), hi) }

// entryOr returns array[i], or fallback if the array is nil.
func entryOr(array []float64, i int, fallback float64) float64 {
	if array == nil {
		return fallback
	}
	return array[i]
}

type boxProx struct{ backend.Box }

func (p boxProx) apply(_, unit int, y, v []float64, _ float64) {
	first := unit * unitSlots
	for i, value := range v {
		y[i] = clamp(value, entryOr(p.Lower, first+i, value), entryOr(p.Upper, first+i, math.MaxFloat64))
	}
}

// distanceProx serves L2 and L1.
type distanceProx struct{ backend.Distance }

func (p distanceProx) apply(_, unit int, y, v []float64, penalty float64) {
	first, inverse := unit*unitSlots, 1/penalty
	for i, target := range p.Target[first:][:len(v)] {
		reach := entryOr(p.Weight, first+i, 1) * inverse
		if p.Norm == backend.L1 {
			y[i] = clamp(target, v[i]-reach, v[i]+reach)
		} else {
			y[i] = target + (v[i]-target)/(1+reach)
		}
	}
}

// largestDistanceProx serves LInf, on a single unit.
type largestDistanceProx struct {
	backend.Distance
	level float64
}

func (p *largestDistanceProx) apply(_, _ int, y, v []float64, penalty float64) {
	p.level = backend.ClipLevel(p.level, penalty, func(level float64) (float64, float64) { return p.above(v, level) })
	for i, target := range p.Target {
		y[i] = v[i]
		if w := entryOr(p.Weight, i, 1); w*math.Abs(v[i]-target) > p.level {
			y[i] = target + math.Copysign(p.level/w, v[i]-target)
		}
	}
}

func (p *largestDistanceProx) above(v []float64, level float64) (excess, slope float64) {
	for i, target := range p.Target {
		w := entryOr(p.Weight, i, 1)
		if distance := math.Abs(v[i] - target); w*distance > level {
			excess += distance / w
			slope += 1 / (w * w)
		}
	}
	return excess, slope
}

// lineProjector projects one line of a block. Workers call it at once on different lines.
type lineProjector interface {
	project(worker, line int, y, v []float64)
}

// lineByLine is a proximal operator whose units are runs of whole lines, in row order.
type lineByLine struct {
	offsets   backend.Offsets
	firstLine []int // of each unit, and then the number of lines
	projector lineProjector
}

func newLineByLine(offsets backend.Offsets, projector lineProjector) *lineByLine {
	p := &lineByLine{offsets: offsets, firstLine: []int{0}, projector: projector}
	for line := 1; line <= offsets.Count(); line++ {
		if line == offsets.Count() || offsets[line]-offsets[p.firstLine[len(p.firstLine)-1]] >= unitSlots {
			p.firstLine = append(p.firstLine, line)
		}
	}
	return p
}

func (p *lineByLine) cuts() []int {
	cuts := []int{0}
	for _, line := range p.firstLine[1:] {
		cuts = append(cuts, int(p.offsets[line]))
	}
	return cuts
}

func (p *lineByLine) apply(worker, unit int, y, v []float64, _ float64) {
	for line := p.firstLine[unit]; line < p.firstLine[unit+1]; line++ {
		n := p.offsets.Len(line)
		p.projector.project(worker, line, y[:n], v[:n])
		y, v = y[n:], v[n:]
	}
}

// lineHinge projects the convex lines that do not go in bundles.
type lineHinge struct {
	lines   backend.Convex
	isKnot  []bool
	solvers []hinge.Solver
}

func newLineHinge(lines backend.Convex, workers int) *lineHinge {
	return &lineHinge{lines: lines, isKnot: make([]bool, lines.Total()), solvers: make([]hinge.Solver, workers)}
}

func (p *lineHinge) project(worker, line int, y, v []float64) {
	lo, hi := p.lines.Offsets[line], p.lines.Offsets[line+1]
	data := hinge.Line{Value: v}
	if p.lines.Position != nil {
		data.Position = p.lines.Position[lo:hi]
	}
	p.solvers[worker].Project(y, data, p.isKnot[lo:hi])
}

// monotoneLines holds work space for each worker.
type monotoneLines []hinge.Pools

func (p monotoneLines) project(worker, _ int, y, v []float64) { p[worker].Increasing(y, v) }
