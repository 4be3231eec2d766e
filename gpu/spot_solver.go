package gpu

import (
	"fmt"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/project/hinge"
	"example.org/fenchel/internal/solve/project/periodic"
)

// projectionTolerance is the difference, as a share of the largest value, at which two projections disagree.
// Each stops at its own rounding level, which long or unevenly spaced lines magnify.
const projectionTolerance = 1e-6

// lineSpot is a check of one projected line, to be made once its readouts have been read.
type lineSpot struct {
	readouts []readout
	verify   func() error // nil if there is nothing to check
}

// sampleLine queues copies of v and y on one line of a batch's last step.
func (s *splitting) sampleLine() lineSpot {
	var parts []*splitPart
	for _, part := range s.parts {
		if part.lines != nil {
			parts = append(parts, part)
		}
	}
	if len(parts) == 0 || s.skipSpots {
		return lineSpot{}
	}
	part := parts[s.random.IntN(len(parts))]
	each := part.pieces[s.random.IntN(len(part.pieces))]
	firstRow, slots := each.pickLine(s.random.IntN)
	n := slots.rows
	if n == 0 || n > spotNodes {
		return lineSpot{}
	}
	s.move(s.samples, slots.packed(0), part.v, slots)
	s.move(s.samples, slots.packed(n), part.y, slots)
	samples := make([]float64, 2*n)
	return lineSpot{[]readout{readoutOf(samples, s.samples)}, func() error {
		return checkProjection(s.problem.Blocks[each.block].Prox, firstRow, samples[:n], samples[n:])
	}}
}

// pickLine returns the first row of one of the piece's lines, and its slots in the part.
func (p *piece) pickLine(pick func(n int) int) (firstRow int, slots rectangle) {
	if p.layout == nil {
		line := pick(p.lines.Count())
		firstRow = int(p.lines[line])
		return firstRow, rectangle{p.slot + firstRow - p.firstRow, p.lines.Len(line), 1, 1}
	}
	bundle := p.layout.Bundles[pick(len(p.layout.Bundles))]
	lane := pick(len(bundle.Lines))
	line := int(bundle.Lines[lane])
	return int(p.lines[line]), rectangle{p.slot + bundle.Slot + lane, p.lines.Len(line), 1, p.layout.Width}
}

func checkProjection(prox backend.Prox, firstRow int, v, y []float64) error {
	n, size := len(v), 0.0
	for _, value := range v {
		size = max(size, math.Abs(value))
	}
	if !(size <= math.MaxFloat64) {
		return nil // a solve that has diverged is for the solver to report
	}
	// The CPU's projections are exact from any knots, and take only a round or two from the right ones.
	want, isKnot := make([]float64, n), make([]bool, n)
	switch prox := prox.(type) {
	case backend.Convex:
		line := hinge.Line{Value: v}
		if prox.Position != nil {
			line.Position = prox.Position[firstRow:][:n]
		}
		for i := 1; i < n-1; i++ {
			share := 0.5
			if x := line.Position; x != nil {
				share = (x[i] - x[i-1]) / (x[i+1] - x[i-1])
			}
			isKnot[i] = y[i-1]+share*(y[i+1]-y[i-1])-y[i] > hinge.Slack*size
		}
		new(hinge.Solver).Project(want, line, isKnot)
	case backend.Monotone:
		new(hinge.Pools).Increasing(want, v)
	case backend.Periodic:
		new(periodic.Projector).Project(periodic.NewTable(n), want, v, smoothSamples(y, hinge.Slack*size))
	}
	for i := range want {
		if !(math.Abs(y[i]-want[i]) <= projectionTolerance*size+underflow(projectionTolerance)) {
			return fmt.Errorf("a projection gave %v for %v", y[i], want[i])
		}
	}
	return nil
}

// smoothSamples marks where a closed loop has no kink above noise, as a start for its projection.
func smoothSamples(y []float64, noise float64) []uint8 {
	n := len(y)
	smooth, knots, bend := make([]uint8, n), n, periodic.Bend(n)
	for k := range y {
		if y[(k+n-1)%n]+y[(k+1)%n]-(2-bend)*y[k] <= noise {
			smooth[k], knots = 1, knots-1
		}
	}
	if knots < periodic.MinLength { // too few to start from
		clear(smooth)
	}
	return smooth
}

// checkPoint scans the pairs of one point.
func checkPoint(s *backend.PairScan, j int) error {
	worst, terms := 0.0, 0.0
	for i := range s.Points {
		excess, _ := s.Excess(i, j)
		worst = max(worst, excess)
		terms = max(terms, math.Abs(s.Values[i]), largest(s.Points[i][:])*largest(s.Slopes[j][:]))
	}
	// An excess at the floor may count or not.
	if got := s.Worst[j]; !(math.Abs(max(got, s.Floor)-max(worst, s.Floor)) <= doubleTolerance*terms) {
		return fmt.Errorf("a scan gave the excess %v for %v", got, worst)
	}
	return nil
}
