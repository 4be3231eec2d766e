package gpu

import (
	"slices"

	"example.org/fenchel/internal/sparse"
)

var productKernel = newKernel("split_product.comp", alwaysDouble)

// splitGroup is the local size of the solver's shaders.
const splitGroup = 64

// arena allocates the buffers of one solve, and releases them together.
type arena struct {
	*device
	owned []*buffer
}

func (a *arena) zeros(e element, n int) *buffer {
	b := a.alloc(e, n)
	a.fill(b, 0)
	a.owned = append(a.owned, b)
	return b
}

func (a *arena) doubles(host []float64) *buffer {
	b := a.zeros(float64s, len(host))
	a.write(b, host)
	return b
}

func (a *arena) integers(host []int32) *buffer {
	b := a.zeros(int32s, len(host))
	a.writeInts(b, host)
	return b
}

func (a *arena) Release() {
	for _, b := range a.owned {
		b.Release()
	}
	a.owned = nil
}

// blockDoubles is the number of float64s that a shader can see in one buffer.
func (d *device) blockDoubles() int { return d.limits.BlockBytes / 8 }

// reductionGroups is the number of groups that share a sum over n values.
func reductionGroups(n int) int {
	const valuesPerLane, most = 8, 512
	return min(max(groupsFor(n, valuesPerLane*splitGroup), 1), most)
}

// matrix is a sparse matrix on the device, in bands of rows that each fit a block.
type matrix struct {
	bands []matrixBand
	// If a row is too long for an invocation, the bands hold pieces of rows, whose
	// products go to pieces, and join adds those up.
	pieces *buffer
	join   *matrix
}

type matrixBand struct {
	firstRow, rows      int
	start, index, entry *buffer // entry is empty if all are 1
}

// longestRow bounds the entries that one invocation adds.
const longestRow = 256

func (a *arena) newMatrix(host *sparse.Matrix) *matrix {
	m, starts := &matrix{}, host.Start
	if pieceStarts, join := cutRows(starts); join != nil {
		starts, m.pieces, m.join = pieceStarts, a.zeros(float64s, join.Cols), a.newMatrix(join)
	}
	for lo, rows := 0, len(starts)-1; lo < rows; {
		hi := lo + 1
		for hi < rows && hi-lo < a.blockDoubles() && int(starts[hi+1]-starts[lo]) <= a.blockDoubles() {
			hi++
		}
		local := slices.Clone(starts[lo : hi+1])
		for i := range local {
			local[i] -= starts[lo]
		}
		entries := host.Value[starts[lo]:starts[hi]]
		if !slices.ContainsFunc(entries, func(entry float64) bool { return entry != 1 }) {
			entries = nil
		}
		m.bands = append(m.bands, matrixBand{
			firstRow: lo, rows: hi - lo,
			start: a.integers(local), index: a.integers(host.Index[starts[lo]:starts[hi]]), entry: a.doubles(entries),
		})
		lo = hi
	}
	return m
}

// cutRows cuts the long rows into pieces. The matrix that adds them up is nil if there are none.
func cutRows(starts []int32) (pieceStarts []int32, join *sparse.Matrix) {
	long := false
	for i, end := range starts[1:] {
		long = long || end-starts[i] > longestRow
	}
	if !long {
		return nil, nil
	}
	join = &sparse.Matrix{Rows: len(starts) - 1, Start: []int32{0}}
	for i, end := range starts[1:] {
		for start := starts[i]; start < end; start += longestRow {
			join.Index, join.Value = append(join.Index, int32(len(pieceStarts))), append(join.Value, 1)
			pieceStarts = append(pieceStarts, start)
		}
		join.Start = append(join.Start, int32(len(pieceStarts)))
	}
	join.Cols = len(pieceStarts)
	return append(pieceStarts, starts[len(starts)-1]), join
}

// multiply sets dst to M·src, or adds that to it.
func (d *device) multiply(dst *buffer, m *matrix, src *buffer, add bool) {
	target := dst
	if m.join != nil {
		target = m.pieces
	}
	for _, band := range m.bands {
		values := uniforms{
			"count": band.rows, "firstRow": band.firstRow, "ones": band.entry.Len() == 0, "add": add && m.join == nil,
		}
		d.dispatch(productKernel, groupsFor(band.rows, splitGroup), values,
			band.start, band.index, band.entry, src, target)
	}
	if m.join != nil {
		d.multiply(dst, m.join, m.pieces, add)
	}
}
