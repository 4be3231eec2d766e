package fit

import (
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/monotone"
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
	var lowering latticeMinorant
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

type latticeMinorant struct {
	minorant
	steps, line []float64
}

// lower returns the largest fall, and does nothing unless the block's map is a lattice.
func (m *latticeMinorant) lower(ceiling []float64, block backend.Block) (fall float64) {
	lattice, _ := block.Map.(backend.Lattice)
	convex, isConvex := block.Prox.(backend.Convex)
	offsets := convex.Offsets
	if rising, ok := block.Prox.(backend.Monotone); ok {
		offsets = rising.Offsets
	}
	for l, first := range lattice.First {
		m.line = m.line[:0]
		for k := range offsets.Len(l) {
			m.line = append(m.line, ceiling[int(first)+k*lattice.Stride])
			if k == len(m.steps) {
				m.steps = append(m.steps, float64(k))
			}
		}
		switch {
		case !isConvex:
			lowerToTrend(m.line, 1)
		case convex.Position == nil:
			m.convex(m.steps, m.line)
		default:
			m.convex(convex.Position[offsets[l]:], m.line)
		}
		for k, value := range m.line {
			if at := &ceiling[int(first)+k*lattice.Stride]; value < *at {
				fall, *at = max(fall, *at-value), value
			}
		}
	}
	return fall
}

func (d *Data) noRoom(sample int) error {
	shape, pressing, broken, side := "convex", "upper", "lower", "below"
	if d.Concave {
		shape, pressing, broken, side = "concave", "lower", "upper", "above"
	}
	return fmt.Errorf("no %s function meets the bounds and trends: the %s bounds force %s %s its %s bound", shape,
		pressing, d.describe(sample), side, broken)
}
