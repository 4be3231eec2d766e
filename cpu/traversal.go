package cpu

import (
	"context"
	"sync/atomic"
	"unsafe"

	"example.org/fenchel/internal/backend"
)

// traversal is the state of a visit to every line of an array. Strided lines are taken in
// blocks of neighbours, which are transposed into a worker's scratch so that all
// kernels see contiguous lines. It is kept between calls, which then allocate nothing.
type traversal struct {
	ctx     context.Context
	kernels *kernels
	backend.Lines
	src     []float64
	axis    paddedAxis
	width   int // lines in a block
	stride  int // between the lines of a block in scratch
	workers []worker
	bad     atomic.Bool
	offsets []uintptr // of a block's cache lines, row by row
	pass    passTask
	survey  surveyTask
}

type worker struct {
	hull lineHull
	// scratch holds line k of a block in slot k+1. Its result goes to slot k, which is
	// free by then and still in cache.
	scratch []float64

	// A survey's state: what this worker has seen so far, and the result and argument of its last kernel.
	found  extremes
	absent bool
	least  extremes
	ends   rowEnds

	_ [64]byte // keeps workers off each other's cache lines
}

// A block is wide enough that each row of it is a few cache lines, which memory serves
// much faster than single ones, and small enough for a core's share of the last-level cache.
const (
	blockBytes = 9 << 18
	maxWidth   = 32
)

// nodesPerChunk is the least work that a worker takes at a time.
const nodesPerChunk = 1 << 15

func address(values []float64) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(values))) }

// begin prepares a traversal whose lines are evaluated at the queries.
func (d *device) begin(ctx context.Context, src []float64, lines backend.Lines, queries []float64) *traversal {
	s := &d.traversal
	s.ctx, s.kernels, s.Lines, s.src = ctx, kernelsFor(d.set), lines, src
	s.bad.Store(false)
	s.axis.set(lines.X, queries)
	if s.workers == nil {
		s.workers = make([]worker, d.team.Size())
	}
	// An odd number of cache lines keeps the lines of a block in different cache sets.
	s.stride = (max(len(lines.X), len(queries))/vectorLen + 1 + padding/vectorLen | 1) * vectorLen
	fair := lines.Outer * lines.Inner / d.team.Size() // a wider block would leave a worker idle
	s.width = max(min(blockBytes/8/s.stride, maxWidth, fair)/vectorLen, 1) * vectorLen
	s.width = min(s.width, lines.Inner, max(fair, 1))
	return s
}

// end lets go of the caller's memory and reports how the traversal went.
func (s *traversal) end() error {
	err := s.ctx.Err()
	if err == nil && s.bad.Load() {
		err = backend.ErrBadValue
	}
	s.ctx, s.src, s.X, s.pass = nil, nil, nil, passTask{}
	return err
}

func (s *traversal) stopped() bool { return s.bad.Load() || s.ctx.Err() != nil }

func (s *traversal) blocksPerSlab() int { return (s.Inner + s.width - 1) / s.width }

// blocks returns the number of blocks, and how many a worker takes at a time: several,
// since it prefetches the next one, but few enough to share the work evenly.
func (s *traversal) blocks() (count, grain int) {
	count = s.Outer * s.blocksPerSlab()
	return count, max(min(8, count/(8*len(s.workers))), 1+nodesPerChunk/(s.width*s.stride))
}

// block is width lines that start at one column of one slab of the array.
type block struct{ slab, column, width int }

// start is the block's position in an array whose lines have n nodes.
func (b block) start(n, inner int) int { return b.slab*n*inner + b.column }

func (s *traversal) worker(number int) *worker {
	w := &s.workers[number]
	w.scratch = resize(w.scratch, (s.width+1)*s.stride)
	w.hull.reserve(s.kernels, s.axis.n)
	return w
}

func (s *traversal) slot(w *worker, k int) []float64 { return w.scratch[k*s.stride:][:s.stride] }

// load copies a block into the worker's scratch.
func (s *traversal) load(w *worker, number int) block {
	b := block{slab: number / s.blocksPerSlab(), column: number % s.blocksPerSlab() * s.width}
	b.width = min(s.width, s.Inner-b.column)
	n := s.axis.n
	array, lines := s.src[b.start(n, s.Inner):], w.scratch[s.stride:]
	if s.Inner == 1 {
		s.moveLine(lines, lines, array[:n], 0)
		return b
	}
	s.eachPart(n, b.width, func(k *kernels, row, column, rows, columns int) {
		k.loadTile(lines[column*s.stride+row:], array[row*s.Inner+column:], s.stride, s.Inner, rows, columns)
	})
	return b
}

// moveLine is storeLine for any length. It also outruns copy, whose string instruction is slow from memory.
func (s *traversal) moveLine(array, ceiling, line []float64, mode storeMode) {
	whole := len(line) &^ (vectorLen - 1)
	if whole > 0 {
		s.kernels.storeLine(array, ceiling, line[:whole], mode)
	}
	storeLine(array[whole:], ceiling[whole:], line[whole:], mode)
}

// eachPart splits a tile into whole vectors and two portable margins.
func (s *traversal) eachPart(rows, columns int, move func(k *kernels, row, column, rows, columns int)) {
	wholeRows, wholeColumns := rows&^(vectorLen-1), columns&^(vectorLen-1)
	if wholeRows > 0 && wholeColumns > 0 {
		move(s.kernels, 0, 0, wholeRows, wholeColumns)
	}
	if wholeRows < rows && wholeColumns > 0 {
		move(&portableKernels, wholeRows, 0, rows-wholeRows, wholeColumns)
	}
	if wholeColumns < columns {
		move(&portableKernels, 0, wholeColumns, rows, columns-wholeColumns)
	}
}
