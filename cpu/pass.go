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
}

func (d *device) Pass(ctx context.Context, p *backend.Pass) error {
	queries := p.Slopes
	if queries == nil {
		queries = p.X
	}
	s := d.begin(ctx, floats(p.Src)[:p.Outer*len(p.X)*p.Inner], p.Lines, queries)
	dst := floats(p.Dst)[:p.Outer*len(queries)*p.Inner]
	s.pass = passTask{traversal: s, slopes: p.Slopes, argmax: p.Argmax, dst: dst, ceiling: dst, outLen: len(queries)}
	s.pass.mode = bit(p.Negate)*storeNegated | bit(p.Merge)*storeMerged
	if p.Cap != nil {
		s.pass.ceiling, s.pass.mode = floats(p.Cap)[:len(dst)], s.pass.mode|storeCapped
	}
	rowLen := p.Inner
	if p.Inner == 1 {
		rowLen = len(queries)
	}
	aligned := address(dst)%(8*vectorLen) == 0 && rowLen%vectorLen == 0 && (p.Inner == 1 || s.width%vectorLen == 0)
	if aligned && 8*len(dst) >= streamBytes && !p.Merge && (p.Src != p.Dst || p.Inner > 1) {
		s.pass.mode |= storeStreamed
	}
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
			if !w.hull.build(&t.axis, t.slot(w, line+1), nil) {
				t.bad.Store(true)
				return
			}
			t.evaluate(w, b, line)
		}
		t.store(w, b)
	}
}

func (t *passTask) evaluate(w *worker, b block, line int) {
	out, absent := t.slot(w, line)[:t.outLen], math.Inf(1)
	if t.mode&storeNegated != 0 {
		absent = -absent
	}
	ahead := address(out)
	if t.Inner == 1 {
		ahead = address(t.src) + 8*uintptr((b.slab+1)*t.axis.n)
	}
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
