package cpu

import (
	"context"
	"math"

	"example.org/fenchel/internal/backend"
)

// streamBytes is the size from which an output would not stay in cache until it is read again.
const streamBytes = 16 << 20

// passTask runs a pass on blocks of lines.
type passTask struct {
	*traversal
	slopes       []float64
	argmax       []int32
	dst, ceiling []float64
	outLen       int
	mode         storeMode
	upper        bool
}

func (d *device) Pass(ctx context.Context, p *backend.Pass) error {
	queries := p.Slopes
	if queries == nil {
		queries = p.X
	}
	s := d.begin(ctx, floats(p.Src)[:p.Outer*len(p.X)*p.Inner], p.Lines, queries)
	s.axis.lambda = p.Lambda
	dst := floats(p.Dst)[:p.Outer*len(queries)*p.Inner]
	s.pass = passTask{traversal: s, slopes: p.Slopes, argmax: p.Argmax, dst: dst, ceiling: dst, outLen: len(queries)}
	s.pass.upper = p.Upper
	s.pass.mode = bit(p.Negate)*storeNegated | bit(p.Merge)*storeMerged
	if p.Cap != nil {
		s.pass.ceiling = floats(p.Cap)[:len(dst)]
		s.pass.mode |= bit(!p.Upper)*storeCapped | bit(p.Upper)*storeFloored
	}
	rowLen := p.Inner
	if p.Inner == 1 {
		rowLen = len(queries)
	}
	// Streaming pays unless the output's cache lines have just been read, for a merge or as the input line.
	aligned := address(dst)%(8*vectorLen) == 0 && rowLen%vectorLen == 0 && (p.Inner == 1 || s.width%vectorLen == 0)
	if aligned && 8*len(dst) >= streamBytes && !p.Merge && (p.Src != p.Dst || p.Inner > 1) {
		s.pass.mode |= storeStreamed
	}
	s.listOffsets(len(queries))
	count, grain := s.blocks()
	d.team.Run(count, grain, &s.pass)
	return s.end()
}

func (t *passTask) Do(number, lo, hi int) {
	if t.stopped() {
		return
	}
	w := t.worker(number)
	for k := lo; k < hi; k++ {
		b := t.load(w, k)
		for line := range b.width {
			if !w.hull.build(&t.axis, t.slot(w, line+1), t.upper, nil) {
				t.bad.Store(true)
				return
			}
			t.evaluate(w, b, line)
		}
		t.store(w, b)
	}
}

// evaluate writes the result of the line whose hull the worker holds, to its slot in scratch.
func (t *passTask) evaluate(w *worker, b block, line int) {
	out, absent := t.slot(w, line)[:t.outLen], math.Inf(1)
	if t.mode&storeNegated != 0 {
		absent = -absent // so that it is +Inf once stored
	}
	ahead := t.nextBlock(b, line)
	switch {
	case len(w.hull.runs) == 0:
		fill(out, absent)
	case t.slopes != nil:
		w.hull.conjugate(out, t.axis.queries, ahead)
	default:
		w.hull.interpolate(out, t.axis.queries, absent, ahead)
	}
	if t.argmax != nil {
		w.hull.argmax(t.argmax[b.start(t.outLen, t.Inner)+line:], t.Inner, t.slopes, t.X)
	}
}

// listOffsets lists the byte offsets of a block's cache lines, for the kernels to prefetch one with each vector.
func (s *traversal) listOffsets(queries int) {
	perRow, rowBytes := (s.width+vectorLen-1)/vectorLen, 8*s.Inner
	if s.Inner == 1 {
		rowBytes = 8 * vectorLen
	}
	s.offsets = s.offsets[:0]
	for k := range (queries + padding) / vectorLen {
		s.offsets = append(s.offsets, uintptr(k/perRow*rowBytes+k%perRow*8*vectorLen))
	}
}

// nextBlock gives each line of a block its share of the next block's rows to fetch,
// so that the wait for memory overlaps with arithmetic.
func (t *passTask) nextBlock(b block, line int) prefetch {
	n := t.axis.n
	next := b.start(n, t.Inner) + b.width
	if b.column+b.width == t.Inner {
		next = (b.slab + 1) * n * t.Inner
	}
	return prefetch{address(t.src) + 8*uintptr(next+line*n/b.width*t.Inner), t.offsets}
}

func (t *passTask) store(w *worker, b block) {
	start := b.start(t.outLen, t.Inner)
	array, ceiling := t.dst[start:], t.ceiling[start:]
	if t.Inner == 1 {
		t.moveLine(array, ceiling, w.scratch[:t.outLen], t.mode)
		return
	}
	t.eachPart(t.outLen, b.width, func(k *kernels, row, column, rows, columns int) {
		at := row*t.Inner + column
		k.storeTile(array[at:], ceiling[at:], w.scratch[column*t.stride+row:], t.Inner, t.stride, rows, columns, t.mode)
	})
}
