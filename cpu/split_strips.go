package cpu

import (
	"slices"

	"example.org/fenchel/internal/backend"
)

// stripRows reads lattice lines a whole vector at a time. Seen as a matrix with stride
// columns, x has its lines end to end down each column. A unit is a strip: a bundle
// whose lanes are eight neighbouring columns, between rows that no line crosses.
type stripRows struct {
	vector *splitKernels
	stride int
	first  []int // the unknown in each strip's first slot
	cuts   []int
	// used has a byte for each step, with the lanes that are on a line.
	used []uint8
}

// stripMove moves the used lanes between a strip's slots and x, which begins at the strip.
type stripMove func(slots, x []float64, used []uint8, stride int)

// stripStep holds the lanes of one row that are on a line, and those whose line goes on to the next.
type stripStep struct{ used, onward uint8 }

// newStripRows also returns the lanes of each step that are inside a line. It returns
// nil if the lines gain nothing from strips.
func newStripRows(
	lattice backend.Lattice, lines backend.Convex, n int, vector *splitKernels,
) (m *stripRows, free []uint8) {
	stride := lattice.Stride
	if vector.gatherStrip == nil || lines.Position != nil || stride < laneCount {
		return nil, nil
	}
	m = &stripRows{vector: vector, stride: stride, cuts: []int{0}}
	for _, strip := range findStrips(lattice, lines.Offsets, n) {
		var inward uint8
		for _, step := range strip.steps {
			m.used, free, inward = append(m.used, step.used), append(free, inward&step.onward), step.onward
		}
		m.first, m.cuts = append(m.first, strip.first), append(m.cuts, laneCount*len(m.used))
	}
	if padding := laneCount*len(m.used) - lines.Total(); padding > lines.Total()/8 {
		return nil, nil
	}
	return m, free
}

type strip struct {
	first int
	steps []stripStep
}

// findStrips lists the strips in the order of their first unknowns.
func findStrips(lattice backend.Lattice, offsets backend.Offsets, n int) (strips []strip) {
	stride := lattice.Stride
	rows, groups := n/stride+1, (stride+laneCount-1)/laneCount
	steps := make([]stripStep, groups*rows)
	for line, first := range lattice.First {
		row, column := int(first)/stride, int(first)%stride
		lane, along := uint8(1)<<(column%laneCount), steps[column/laneCount*rows+row:][:offsets.Len(line)]
		for k := range along {
			along[k].used |= lane
			if k+1 < len(along) {
				along[k].onward |= lane
			}
		}
	}
	start := 0
	for k, step := range steps {
		if step.onward != 0 {
			continue
		}
		if step.used != 0 {
			strips = append(strips, strip{start%rows*stride + start/rows*laneCount, steps[start : k+1]})
		}
		start = k + 1
	}
	slices.SortFunc(strips, func(a, b strip) int { return a.first - b.first })
	return strips
}

func (m *stripRows) gather(slots, x []float64, unit int) {
	m.move(m.vector.gatherStrip, slots, x, unit)
}

func (m *stripRows) scatter(sum, slots []float64, unit int) {
	m.move(m.vector.scatterStrip, slots, sum, unit)
}

func (m *stripRows) move(kernel stripMove, slots, x []float64, unit int) {
	kernel(slots, x[m.first[unit]:], m.used[m.cuts[unit]/laneCount:m.cuts[unit+1]/laneCount], m.stride)
}
