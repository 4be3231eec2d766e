package gpu

import (
	"fmt"
	"slices"

	"example.org/fenchel/gpu/internal/gl"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sys/memory"
)

// element is the type of a buffer's values.
type element int

const (
	float64s element = iota
	float32s
	int32s // also for uint
)

func (e element) bytes() int {
	if e == float64s {
		return 8
	}
	return 4
}

// buffer is an array on the device. It may exceed the block limit; a shader then sees a part of it.
type buffer struct {
	block
	element element
	length  int
	pool    *pool
	host    []float64 // of a mirror
	state   mirrorState
}

// mirrorState says where a mirror's values are. Since a mirror may be its host's own
// memory, the backend is free to read and write that memory late or early.
type mirrorState int

const (
	onDevice     mirrorState = iota
	awaitsUpload             // on the host only
	downloaded               // on both, and untouched since
)

// Realias implements backend.Alias. Without it, a pass would deliver to the array that b was made for.
func (b *buffer) Realias(host []float64) {
	b.host, b.state = host, onDevice
	if len(host) != b.length {
		b.host = nil
	}
}

func (b *buffer) mirrors(host []float64) bool {
	return len(host) > 0 && len(host) == len(b.host) && &host[0] == &b.host[0]
}

// block is an OpenGL buffer object.
type block struct {
	id   uint32
	size int
}

func (b *buffer) Len() int { return b.length }

// Release makes no OpenGL call, so it works inside and outside do. It accepts nil.
func (b *buffer) Release() {
	if b != nil && b.id != 0 {
		b.pool.free = append(b.pool.free, b.block)
		b.block, b.host, b.state = block{}, nil, onDevice
	}
}

// view is a range of a buffer's elements.
type view struct {
	buffer *buffer
	lo, hi int
}

// viewer is a *buffer or a view.
type viewer interface{ view() view }

func (b *buffer) view() view { return view{b, 0, b.length} }

func (v view) view() view { return v }

// slice is b[lo:hi]. To be bound to a shader, it must start on a multiple of limits.Alignment bytes.
func (b *buffer) slice(lo, hi int) view { return view{b, lo, hi} }

// span returns the view's offset and size in bytes.
func (v view) span() (offset, size int) {
	return v.lo * v.buffer.element.bytes(), (v.hi - v.lo) * v.buffer.element.bytes()
}

// window returns a view that holds b[lo:hi] and can be bound, and the index of b[lo] in it.
func (d *device) window(b *buffer, lo, hi int) (v view, skip int) {
	skip = lo % (d.limits.Alignment / b.element.bytes())
	return b.slice(lo-skip, hi), skip
}

// usable reports whether all is well so far and the view's first n elements exist.
// Every use of a buffer goes through it, so it also makes an upload that was put off.
func (d *device) usable(v view, n int) bool {
	ours := v.buffer.id != 0 && v.buffer.pool == &d.pool
	inside := v.lo >= 0 && v.lo+n <= v.hi && v.hi <= v.buffer.length
	if !ours || !inside {
		d.fail(fmt.Errorf("gpu: %d elements of [%d:%d] are outside a buffer of %d, or it is released or foreign",
			n, v.lo, v.hi, v.buffer.length))
	}
	if b := v.buffer; d.err == nil {
		state := b.state
		b.state = onDevice
		if state == awaitsUpload {
			d.write(b, b.host)
		}
	}
	return d.err == nil
}

// pool keeps released blocks, oldest first, so that repeated jobs allocate nothing.
type pool struct {
	free []block
}

// mostBytes is more than any card has, and keeps sizes far from overflow.
const mostBytes = 1 << 46

// idleBytes is how much released memory is kept when none of it fits a request.
const idleBytes = 64 << 20

// alloc returns n elements with undefined contents. It is never nil, even after a failure.
func (d *device) alloc(e element, n int) *buffer {
	b := &buffer{element: e, length: n, pool: &d.pool}
	if d.err != nil {
		return b
	}
	bytes := float64(n) * float64(e.bytes())
	if n < 0 || bytes > mostBytes || d.about.Software && memory.Check("", bytes) != nil {
		d.outOfMemory("there is no room for " + memory.Format(bytes))
		return b
	}
	size, best := max(n*e.bytes(), 16), -1
	for i, free := range d.pool.free {
		if free.size >= size && free.size/2 <= size && (best < 0 || free.size < d.pool.free[best].size) {
			best = i
		}
	}
	if best >= 0 {
		b.block = d.pool.free[best]
		d.pool.free = slices.Delete(d.pool.free, best, best+1)
	} else {
		b.block = d.newBlock(size, gl.DynamicCopy)
	}
	if d.debug {
		d.fill(b, 0xFFFFFFFF)
	}
	return b
}

func (d *device) newBlock(size int, usage uint32) block {
	d.checkErrors()
	for _, keep := range []int{idleBytes, 0} {
		if d.err != nil {
			break
		}
		d.trimPool(keep)
		id := d.gl.NewBuffer(size, usage)
		switch d.gl.Error() {
		case 0:
			return block{id, size}
		case gl.ContextLost:
			d.lose("the driver reset the context")
		}
		d.gl.DeleteBuffer(id)
		d.gl.DebugErrors()
	}
	d.outOfMemory("there is no room for " + memory.Format(float64(size)))
	return block{}
}

// trimPool deletes the oldest released blocks until at most keep bytes remain.
func (d *device) trimPool(keep int) {
	for i, free := range slices.Backward(d.pool.free) {
		keep -= free.size
		if keep < 0 {
			d.gl.DeleteBuffer(free.id)
			d.pool.free = slices.Delete(d.pool.free, i, i+1)
		}
	}
}

// fill repeats a 32-bit word; 0 gives zeros of every element type.
func (d *device) fill(dst viewer, word uint32) {
	if v := dst.view(); d.usable(v, 0) && v.hi > v.lo {
		offset, size := v.span()
		d.gl.Fill(v.buffer.id, offset, size, word)
	}
}

// copy copies src to the start of dst. They have one element type and do not overlap.
func (d *device) copy(dst, src viewer) {
	if to, from := dst.view(), src.view(); d.usable(from, 0) && d.usable(to, from.hi-from.lo) && from.hi > from.lo {
		dstOffset, _ := to.span()
		srcOffset, size := from.span()
		d.timed(&d.meter.usage.Compute, func() { d.gl.Copy(to.buffer.id, dstOffset, from.buffer.id, srcOffset, size) })
	}
}

func (d *device) Alloc(n int) (backend.Buffer, error) {
	var b *buffer
	if err := d.do(func() error { b = d.alloc(d.real, n); return nil }); err != nil {
		b.Release()
		return nil, err
	}
	return b, nil
}

func (d *device) Mirror(host []float64) (backend.Buffer, error) {
	b, err := d.Alloc(len(host))
	if err == nil {
		b.(*buffer).host = host
	}
	return b, err
}
