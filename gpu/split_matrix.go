package gpu

import (
	"iter"
	"slices"

	"example.org/fenchel/internal/sparse"
)

const (
	// splitGroup is the local size of the solver's shaders.
	splitGroup = 64
	// longestRow bounds the entries that one invocation of a product adds.
	longestRow = 256
	// longestWindow bounds the values in one dispatch, and mostReductionGroups the groups that share a sum over them.
	longestWindow, mostReductionGroups = 1 << 24, 512
	// reductionSteps bounds a lane's share of such a sum.
	reductionSteps = longestWindow / (mostReductionGroups * splitGroup)
)

var productKernel = newKernel("split_product.comp", alwaysDouble, 2*longestRow/stepOperations)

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

// windowDoubles is the most float64s that the solver shows a shader in one buffer. Windows of that size stay aligned.
func (d *device) windowDoubles() int {
	return min(d.limits.BlockBytes/d.limits.Alignment*d.limits.Alignment/8, longestWindow)
}

// windows cuts a vector of n float64s into ranges that can each be bound.
func (d *device) windows(n int) iter.Seq2[int, int] {
	return func(yield func(lo, hi int) bool) {
		for lo, size := 0, d.windowDoubles(); lo < n; lo += size {
			if !yield(lo, min(lo+size, n)) {
				return
			}
		}
	}
}

// reductionGroups is the number of groups that share a sum over n values.
func reductionGroups(n int) int {
	const valuesPerLane = 8
	return min(max(groupsFor(n, valuesPerLane*splitGroup), 1), mostReductionGroups)
}

// matrix is a sparse matrix on the device, in tiles whose entries, rows and columns each fit a block.
type matrix struct {
	tiles []matrixTile
	// If a row is too long for an invocation, the tiles hold pieces of rows, whose
	// products go to pieces, and join adds those up.
	pieces *buffer
	join   *matrix
}

type matrixTile struct {
	firstRow, endRow       int
	firstColumn, endColumn int
	start, index, entry    *buffer // entry is empty if all are 1
	follows                bool    // another tile of the same rows, to whose sums it adds
}

func (a *arena) newMatrix(host *sparse.Matrix) *matrix {
	m := &matrix{}
	if pieceStarts, join := cutRows(host.Start); join != nil {
		m.pieces, m.join = a.zeros(float64s, join.Cols), a.newMatrix(join)
		host = &sparse.Matrix{
			Rows: join.Cols, Cols: host.Cols, Start: pieceStarts, Index: host.Index, Value: host.Value,
		}
	}
	for lo, end := range a.windows(host.Rows) {
		for lo < end {
			hi := lo + 1
			for hi < end && int(host.Start[hi+1]-host.Start[lo]) <= a.windowDoubles() {
				hi++
			}
			a.addTiles(m, host, lo, hi)
			lo = hi
		}
	}
	return m
}

// addTiles adds a tile for each window of columns that rows lo to hi use, and at least one.
func (a *arena) addTiles(m *matrix, host *sparse.Matrix, lo, hi int) {
	size := a.windowDoubles()
	parts := make([]sparse.Matrix, max(groupsFor(host.Cols, size), 1))
	for row := lo; row <= hi; row++ {
		for w := range parts {
			parts[w].Start = append(parts[w].Start, int32(len(parts[w].Index)))
		}
		if row == hi {
			break
		}
		index, value := host.Row(row)
		for k, column := range index {
			part := &parts[int(column)/size]
			part.Index, part.Value = append(part.Index, column%int32(size)), append(part.Value, value[k])
		}
	}
	follows := false
	for w, part := range parts {
		if len(part.Index) == 0 && (follows || w < len(parts)-1) {
			continue
		}
		if !slices.ContainsFunc(part.Value, func(entry float64) bool { return entry != 1 }) {
			part.Value = nil
		}
		m.tiles = append(m.tiles, matrixTile{
			firstRow: lo, endRow: hi, firstColumn: w * size, endColumn: min((w+1)*size, host.Cols), follows: follows,
			start: a.integers(part.Start), index: a.integers(part.Index), entry: a.doubles(part.Value),
		})
		follows = true
	}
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
	for _, t := range m.tiles {
		rows, skip := d.window(target, t.firstRow, t.endRow)
		count := t.endRow - t.firstRow
		values := uniforms{
			"count": count, "firstRow": skip, "ones": t.entry.Len() == 0, "add": t.follows || add && m.join == nil,
		}
		columns := src.slice(t.firstColumn, t.endColumn)
		d.dispatch(productKernel, groupsFor(count, splitGroup), values, t.start, t.index, t.entry, columns, rows)
	}
	if m.join != nil {
		d.multiply(dst, m.join, m.pieces, add)
	}
}
