package cpu

import "math"

//go:generate go run -C internal/asm ./transform -out ../../transform_amd64.s -stubs ../../transform_amd64.go -pkg cpu
//go:generate go run -C internal/asm ./neon -out ../../transform_arm64.s -stubs ../../transform_arm64.go

// kernels are the inner loops of the transform. The portable ones below define them.
//
// Vector kernels work in whole vectors. Those on scratch lines may therefore read and
// write up to padding values past a slice's end; those on the caller's arrays (extremes,
// tiles, storeLine) take lengths that are positive multiples of vectorLen.
type kernels struct {
	edgeSlopes, edgeSlopesScaled func(slope, x, v []float64, keep []uint64) (nonFinite bool)
	markFinite                   func(v []float64, keep []uint64) (bad bool)
	compress                     func(xOut, vOut, x, v []float64, keep []uint64) (count int)

	// At query j these two prefetch, and never read, the address ahead + offsets[j/vectorLen].
	conjugate   func(out, query, slope, x, v []float64, ahead uintptr, offsets []uintptr, half, halfVertex int)
	interpolate func(out, query, slope, x, v []float64, ahead uintptr, offsets []uintptr)

	// These stand in for edgeSlopes and conjugate in a Moreau envelope: see kernels_moreau.go.
	crossings func(slope, x, v []float64, keep []uint64, lambda float64) (nonFinite bool)
	moreau    func(out, query, slope, x, v []float64, ahead uintptr, offsets []uintptr, half, halfVertex int, c float64)

	rowExtremes, lineExtremes extremesKernel

	loadTile  func(lines, array []float64, lineStride, arrayStride, rows, columns int)
	storeTile func(array, ceiling, lines []float64, arrayStride, lineStride, rows, columns int, mode storeMode)
	storeLine func(array, ceiling, line []float64, mode storeMode)
}

const (
	// vectorLen is the values in a cache line, which the vector kernels take at a time: one AVX-512 register.
	vectorLen = 8
	padding   = 3 * vectorLen
)

var portableKernels = kernels{
	edgeSlopes: edgeSlopes, edgeSlopesScaled: edgeSlopesScaled,
	markFinite: markFinite, compress: compress,
	conjugate: conjugate, interpolate: interpolate,
	crossings: crossings, moreau: moreau,
	rowExtremes: rowExtremes, lineExtremes: lineExtremes,
	loadTile: loadTile, storeTile: storeTile, storeLine: storeLine,
}

func kernelsFor(set InstructionSet) *kernels {
	if k := vectorKernels[set]; k != nil {
		return k
	}
	return &portableKernels
}

func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

// edgeSlopes sets slope[i] to that of the edge from node i to the next, and bit i
// of keep if the line bends upwards at i. The results for the two ends mean nothing.
func edgeSlopes(slope, x, v []float64, keep []uint64) bool {
	n := len(v)
	slope, x, v = slope[:n], x[:n+1], v[:n+1]
	for i := range slope {
		slope[i] = (v[i+1] - v[i]) / (x[i+1] - x[i])
	}
	markBends(slope, keep)
	return false
}

// edgeSlopesScaled is edgeSlopes from the inverses of the steps. It also checks v.
func edgeSlopesScaled(slope, inverseStep, v []float64, keep []uint64) (nonFinite bool) {
	n := len(v)
	slope, inverseStep, v = slope[:n], inverseStep[:n], v[:n+1]
	for i := range slope {
		slope[i] = (v[i+1] - v[i]) * inverseStep[i]
		if v[i]-v[i] != 0 { //nolint:staticcheck // true for Inf and NaN
			return true
		}
	}
	markBends(slope, keep)
	return false
}

func markBends(slope []float64, keep []uint64) {
	var before float64
	for start := 0; start < len(slope); start += 64 {
		var word uint64
		for i, s := range slope[start:min(start+64, len(slope))] {
			word |= bit(before < s) << (i & 63)
			before = s
		}
		keep[start/64] = word
	}
}

// markFinite sets the bits of the values below +Inf, and reports NaN and −Inf.
func markFinite(v []float64, keep []uint64) (bad bool) {
	clear(keep[:(len(v)+63)/64])
	for i, value := range v {
		keep[i/64] |= bit(value <= math.MaxFloat64) << (i & 63)
		bad = bad || !(value >= -math.MaxFloat64)
	}
	return bad
}

// compress packs the nodes whose bits are set; it may work in place.
func compress(xOut, vOut, x, v []float64, keep []uint64) (count int) {
	for i, value := range v {
		xOut[count], vOut[count] = x[i], value
		count += int(keep[i/64] >> (i & 63) & 1)
	}
	return count
}

// conjugate evaluates the conjugate of a convex chain at increasing queries.
// The chain's slopes are followed by 2·vectorLen of +Inf.
// Vector kernels take the queries in two runs of half, the second from vertex halfVertex.
func conjugate(out, query, slope, x, v []float64, _ uintptr, _ []uintptr, _, _ int) {
	k := 0
	for j, s := range query[:len(out)] {
		k += int(bit(slope[k] < s)) // the usual step, without a branch
		for slope[k] < s {
			k++
		}
		out[j] = float64(s*x[k]) - v[k]
	}
}

// interpolate evaluates a chain at increasing queries, which start at or after its first
// vertex and include every later one. x ends in +Inf.
func interpolate(out, query, slope, x, v []float64, _ uintptr, _ []uintptr) {
	k := 0
	for j, q := range query[:len(out)] {
		k += int(bit(x[k+1] <= q))
		out[j] = v[k] + float64(slope[k]*(q-x[k]))
	}
}

// extremes holds four numbers: the least slope of a chord from a line's first node, the negative of the
// greatest slope of a chord to its last node, the least value and the greatest value.
type extremes = [4]float64

var noExtremes = extremes{math.Inf(1), math.Inf(1), math.Inf(1), math.Inf(-1)}

// widen makes e include four more such numbers. It is faster than min and max, and passes over NaN.
func widen(e *extremes, fromFirst, fromLast, least, greatest float64) {
	if fromFirst < e[0] {
		e[0] = fromFirst
	}
	if fromLast < e[1] {
		e[1] = fromLast
	}
	if least < e[2] {
		e[2] = least
	}
	if greatest > e[3] {
		e[3] = greatest
	}
}

// rowsAtOnce rows of memory are surveyed together, which keeps more loads in flight.
const rowsAtOnce = 4

// rowEnds holds, for the first and the last node of the lines, one number for each row.
type rowEnds = [2][rowsAtOnce]float64

// extremesKernel reads v and the rows that follow it, stride apart, within its capacity.
// nonFinite may be a false alarm on huge values.
type extremesKernel = func(
	least *extremes, v []float64, stride int, first, last []float64, ends *rowEnds,
) (nonFinite bool)

// rowExtremes reads rows that cross many lines. first and last hold the lines' end
// values, and ends the rows' inverse distances to them.
func rowExtremes(least *extremes, v []float64, stride int, first, last []float64, ends *rowEnds) (nonFinite bool) {
	*least = noExtremes
	var poison float64 // becomes NaN at the first value that is not finite
	for row := range rowsAtOnce {
		for i, value := range v[row*stride : row*stride+len(v)] {
			widen(least, (value-first[i])*ends[0][row], (value-last[i])*ends[1][row], value, value)
			poison += 0 * value
		}
	}
	return poison != 0
}

// lineExtremes reads rows that are lines. ends holds their end values, and first and
// last the nodes' inverse distances to them.
func lineExtremes(least *extremes, v []float64, stride int, first, last []float64, ends *rowEnds) (nonFinite bool) {
	*least = noExtremes
	var poison float64
	for row := range rowsAtOnce {
		for i, value := range v[row*stride : row*stride+len(v)] {
			widen(least, (value-ends[0][row])*first[i], (value-ends[1][row])*last[i], value, value)
			poison += 0 * value
		}
	}
	return poison != 0
}

// loadTile copies the columns of a strided array to contiguous lines.
func loadTile(lines, array []float64, lineStride, arrayStride, rows, columns int) {
	for i := range rows {
		for k, value := range array[i*arrayStride:][:columns] {
			lines[k*lineStride+i] = value
		}
	}
}

// storeMode says what happens to results on their way out, in this order.
type storeMode = uint64

const (
	storeNegated storeMode = 1 << iota
	storeMerged
	storeCapped
	storeFloored  // by the finite values of the ceiling
	storeStreamed // past the caches; every vector must be aligned
)

func storeValue(array, ceiling []float64, at int, value float64, mode storeMode) {
	if mode&storeNegated != 0 {
		value = -value
	}
	if mode&storeMerged != 0 {
		value = max(value, array[at])
	}
	if mode&storeCapped != 0 {
		value = min(value, ceiling[at])
	}
	if mode&storeFloored != 0 && ceiling[at] >= value && ceiling[at] <= math.MaxFloat64 {
		value = ceiling[at]
	}
	array[at] = value
}

// storeTile is the inverse of loadTile.
func storeTile(array, ceiling, lines []float64, arrayStride, lineStride, rows, columns int, mode storeMode) {
	for i := range rows {
		for k := range columns {
			storeValue(array, ceiling, i*arrayStride+k, lines[k*lineStride+i], mode)
		}
	}
}

func storeLine(array, ceiling, line []float64, mode storeMode) {
	for i, value := range line {
		storeValue(array, ceiling, i, value, mode)
	}
}
