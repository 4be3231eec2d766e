package cpu

import (
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/lanes"
	"example.org/fenchel/internal/sparse"
)

type identityRows struct {
	cuts   []int
	vector *splitKernels
}

func (m identityRows) gather(slots, x []float64, unit int) { copy(slots, x[m.cuts[unit]:]) }

func (m identityRows) scatter(sum, slots []float64, unit int) {
	m.vector.add(sum[m.cuts[unit]:m.cuts[unit+1]], slots, 1)
}

// latticeRows reads bundles of lines in place. A unit is a bundle.
type latticeRows struct {
	vector  *splitKernels
	stride  int
	bundles []latticeBundle
}

type latticeBundle struct {
	first, length [laneCount]int32 // by falling length
	// ahead has an unknown in each cache line that later bundles will be the first to touch.
	ahead []int32
}

func newLatticeRows(lattice backend.Lattice, layout *lanes.Layout, vector *splitKernels) *latticeRows {
	m := &latticeRows{vector: vector, stride: lattice.Stride, bundles: make([]latticeBundle, len(layout.Bundles))}
	for b, bundle := range layout.Bundles {
		for lane, line := range bundle.Lines {
			m.bundles[b].first[lane] = lattice.First[line]
			m.bundles[b].length[lane] = int32(layout.Offsets.Len(int(line)))
		}
	}
	return m
}

// planPrefetch lists, for each bundle, the cache lines of x to fetch for the bundles after it. The
// processor's own prefetcher follows no stride longer than a page. The fetches are spread evenly, since
// a burst of them would stall as the misses do. Up to cachedValues unknowns stay in the cache anyway.
func (m *latticeRows) planPrefetch(n int) {
	const lineValues, cachedValues = 8, 1 << 16
	if n <= cachedValues {
		return
	}
	var fresh []int32
	touched, needed := make([]bool, n/lineValues+1), make([]int, len(m.bundles))
	steps := 0
	for u, b := range m.bundles {
		for lane, first := range b.first {
			for k := range int(b.length[lane]) {
				if at := int(first) + k*m.stride; !touched[at/lineValues] {
					touched[at/lineValues], fresh = true, append(fresh, int32(at))
				}
			}
		}
		needed[u], steps = len(fresh), steps+int(b.length[0])
	}
	fresh = slices.Clone(fresh)
	const lead = 2048 // the most cache lines fetched before the next bundle needs them
	done := 0
	for u := range len(m.bundles) - 1 {
		pace := 3 * int(m.bundles[u].length[0]) * len(fresh) / (2 * steps)
		end := min(max(done+pace, needed[u+1]), needed[u+1]+lead, len(fresh))
		m.bundles[u].ahead, done = fresh[done:end], end
	}
}

func (m *latticeRows) gather(slots, x []float64, unit int) {
	clear(slots[int(m.bundles[unit].length[laneCount-1])*laneCount:])
	m.move(slots, x, unit, m.vector.gather, gatherLane)
	prefetchListed(x, m.bundles[unit].ahead)
}

func (m *latticeRows) scatter(sum, slots []float64, unit int) {
	m.move(slots, sum, unit, m.vector.scatter, scatterLane)
	prefetchListed(sum, m.bundles[unit].ahead)
}

// move takes the steps that all lanes have together, and then the rest of each lane.
func (m *latticeRows) move(slots, x []float64, unit int, together latticeMove, alone laneMove) {
	b := &m.bundles[unit]
	common := int(b.length[laneCount-1])
	if common > 0 {
		together(slots, x, &b.first, m.stride, common)
	}
	for lane := 0; int(b.length[lane]) > common; lane++ {
		next := int(b.first[lane]) + common*m.stride
		alone(slots[common*laneCount+lane:], x, next, m.stride, int(b.length[lane])-common)
	}
}

// sparseRows is a matrix with a row for each slot. If the rows are of much the same
// length, they are all padded to width, and start is nil.
type sparseRows struct {
	cuts         []int
	width        int
	start, index []int32
	value        []float64
}

// newSparseRows puts row order[slot] of the matrix in each slot. A nil order keeps the rows in place.
func newSparseRows(matrix *sparse.Matrix, order []int32, cuts []int) *sparseRows {
	m := &sparseRows{cuts: cuts}
	for i := range matrix.Rows {
		m.width = max(m.width, int(matrix.Start[i+1]-matrix.Start[i]))
	}
	slots := cuts[len(cuts)-1]
	entries := m.width * slots
	if 2*m.width*matrix.Rows > 3*len(matrix.Value) {
		m.width, m.start, entries = 0, make([]int32, 1, slots+1), len(matrix.Value)
	}
	m.index, m.value = make([]int32, 0, entries), make([]float64, 0, entries)
	filler := int32(0)
	for slot := range slots {
		row := slot
		if order != nil {
			row = int(order[slot])
		}
		if row >= 0 {
			index, value := matrix.Row(row)
			m.index, m.value = append(m.index, index...), append(m.value, value...)
		}
		// Padding adds zero to changing unknowns, so that the additions do not wait for each other.
		for len(m.index) < (slot+1)*m.width {
			m.index, m.value = append(m.index, filler), append(m.value, 0)
			filler = (filler + 1) % int32(min(matrix.Cols, 64))
		}
		if m.start != nil {
			m.start = append(m.start, int32(len(m.index)))
		}
	}
	return m
}

func (m *sparseRows) entries(slot int) ([]int32, []float64) {
	lo, hi := slot*m.width, (slot+1)*m.width
	if m.start != nil {
		lo, hi = int(m.start[slot]), int(m.start[slot+1])
	}
	return m.index[lo:hi], m.value[lo:hi]
}

// triangle is the width of a map that interpolates linearly on triangles.
const triangle = 3

func (m *sparseRows) gather(slots, x []float64, unit int) {
	first := m.cuts[unit]
	if m.width == triangle {
		index, value := m.index[triangle*first:], m.value[triangle*first:]
		for i := range slots {
			at, w := (*[triangle]int32)(index[triangle*i:]), (*[triangle]float64)(value[triangle*i:])
			slots[i] = w[0]*x[at[0]] + w[1]*x[at[1]] + w[2]*x[at[2]]
		}
		return
	}
	for i := range slots {
		index, value := m.entries(first + i)
		sum := 0.0
		for k, at := range index {
			sum += value[k] * x[at]
		}
		slots[i] = sum
	}
}

func (m *sparseRows) scatter(sum, slots []float64, unit int) {
	first := m.cuts[unit]
	if m.width == triangle {
		index, value := m.index[triangle*first:], m.value[triangle*first:]
		for i, force := range slots {
			at, w := (*[triangle]int32)(index[triangle*i:]), (*[triangle]float64)(value[triangle*i:])
			sum[at[0]] += w[0] * force
			sum[at[1]] += w[1] * force
			sum[at[2]] += w[2] * force
		}
		return
	}
	for i, force := range slots {
		index, value := m.entries(first + i)
		for k, at := range index {
			sum[at] += value[k] * force
		}
	}
}
