package fit

import (
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/monotone"
	"example.org/fenchel/internal/sys/parallel"
)

// minorant lowers sequences, in which +Inf is no limit, to the greatest ones of a shape.
type minorant struct{ corners []int }

// convex leaves +Inf before the first finite value and after the last. The positions x ascend.
func (m *minorant) convex(x, y []float64) {
	absent := func(i int) bool { return math.IsInf(y[i], 1) }
	corners := monotone.Lower(m.corners, len(y), absent, func(a, b, c int) bool {
		return (y[b]-y[a])*(x[c]-x[b]) < (y[c]-y[b])*(x[b]-x[a])
	})
	for k := 1; k < len(corners); k++ {
		a, b := corners[k-1], corners[k]
		for i := a + 1; i < b; i++ {
			share := (x[i] - x[a]) / (x[b] - x[a])
			y[i] = (1-share)*y[a] + share*y[b]
		}
	}
	m.corners = corners
}

// lowerToTrend gives the greatest sequence that does not fall if trend is +1, or rise if it is −1.
func lowerToTrend(y []float64, trend int) {
	for k := 1; k < len(y) && trend != 0; k++ {
		i := k
		if trend > 0 {
			i = len(y) - 1 - k
		}
		y[i] = min(y[i], y[i+trend])
	}
}

// checkRoom looks for proof that no member of the cone lies within a box on its unknowns: it
// lowers the ceiling along each lattice line in turn, and sees whether it sinks through the floor.
// Passing proves nothing, except on a single line.
func checkRoom(data *Data, model *Model, box backend.Box, slack float64) error {
	const mostPasses = 16
	ceiling, highestFloor := slices.Clone(box.Upper), slices.Max(box.Lower)
	lowering := newLatticeMinorant(1)
	for pass := 0; pass < mostPasses && slices.Min(ceiling) < highestFloor; pass++ {
		fall := 0.0
		for _, block := range model.Blocks {
			fall = max(fall, lowering.lower(ceiling, block))
		}
		for i, floor := range box.Lower {
			if ceiling[i] < floor-slack {
				return data.noRoom(i)
			}
		}
		if fall <= slack {
			break
		}
	}
	return nil
}

// latticeMinorant lowers a grid's values along the lines of a block, which share no node.
type latticeMinorant []lineMinorant

// lineMinorant is the work space of one thread.
type lineMinorant struct {
	minorant
	steps, line []float64
	fall        float64
}

func newLatticeMinorant(threads int) latticeMinorant { return make(latticeMinorant, max(threads, 1)) }

// lower returns the largest fall.
func (m latticeMinorant) lower(ceiling []float64, block backend.Block) (fall float64) {
	const linesPerTask = 64
	parallel.For(len(m), len(block.Map.(backend.Lattice).First), linesPerTask, func(worker, lo, hi int) {
		for line := lo; line < hi; line++ {
			m[worker].lower(ceiling, &block, line)
		}
	})
	for worker := range m {
		fall, m[worker].fall = max(fall, m[worker].fall), 0
	}
	return fall
}

func (m *lineMinorant) lower(ceiling []float64, block *backend.Block, line int) {
	lattice, offsets := block.Map.(backend.Lattice), offsetsOf(block)
	first := int(lattice.First[line])
	m.line = m.line[:0]
	for k := range offsets.Len(line) {
		m.line = append(m.line, ceiling[first+k*lattice.Stride])
	}
	for len(m.steps) < len(m.line) {
		m.steps = append(m.steps, float64(len(m.steps)))
	}
	switch convex, isConvex := block.Prox.(backend.Convex); {
	case !isConvex:
		lowerToTrend(m.line, 1)
	case convex.Position == nil:
		m.convex(m.steps, m.line)
	default:
		m.convex(convex.Position[offsets[line]:], m.line)
	}
	largest := m.fall
	for k, value := range m.line {
		if at := &ceiling[first+k*lattice.Stride]; value < *at {
			largest, *at = max(largest, *at-value), value
		}
	}
	m.fall = largest
}

// offsetsOf returns the lines of a block of a Model.
func offsetsOf(block *backend.Block) backend.Offsets {
	if rising, ok := block.Prox.(backend.Monotone); ok {
		return rising.Offsets
	}
	return block.Prox.(backend.Convex).Offsets
}

func (d *Data) noRoom(sample int) error {
	shape, pressing, broken, side := "convex", "upper", "lower", "below"
	if d.Concave {
		shape, pressing, broken, side = "concave", "lower", "upper", "above"
	}
	return fmt.Errorf("no %s function meets the bounds and trends: the %s bounds force %s %s its %s bound", shape,
		pressing, d.describe(sample), side, broken)
}

// holds reports whether the data are in the cone and within their bounds as they stand, but for rounding.
func (m *Model) holds(data *Data) bool {
	const rounding = 0x1p-46
	for i, value := range data.Values {
		if lower, upper := data.bounds(i); !(lower <= value && value <= upper) {
			return false
		}
	}
	sizes := data.quantiles(func(i int) float64 { return math.Abs(data.Values[i]) })
	typical := sizes[len(sizes)/2] // a value near zero may be what is left of larger terms
	for _, block := range m.Blocks {
		lattice, offsets := block.Map.(backend.Lattice), offsetsOf(&block)
		convex, isConvex := block.Prox.(backend.Convex)
		for line, first := range lattice.First {
			at := func(k int) float64 { return data.Sign() * data.Values[int(first)+k*lattice.Stride] }
			for k := 1; k < offsets.Len(line); k++ {
				bend, share := at(k)-at(k-1), 0.5
				if isConvex && k == 1 {
					continue
				}
				if convex.Position != nil {
					x := convex.Position[int(offsets[line])+k-2:]
					share = (x[1] - x[0]) / (x[2] - x[0])
				}
				if isConvex {
					bend = share*bend - (1-share)*(at(k-1)-at(k-2))
				}
				if !(bend >= -rounding*(math.Abs(at(k))+math.Abs(at(k-1))+typical)) || math.IsInf(bend, 0) {
					return false
				}
			}
		}
	}
	return true
}
