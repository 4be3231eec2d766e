package cpu

import (
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sys/memory"
)

type buffer struct {
	values []float64
	pool   *bufferPool // nil if the memory is the caller's
}

func (b *buffer) Len() int { return len(b.values) }

func (b *buffer) Realias(host []float64) { b.values = host }

func (b *buffer) Release() {
	if b.pool != nil && b.values != nil {
		b.pool.free = append(b.pool.free, b.values)
	}
	b.values = nil
}

// floats returns the memory behind a buffer of this backend, or nil for nil.
func floats(b backend.Buffer) []float64 {
	if b == nil {
		return nil
	}
	return b.(*buffer).values
}

// bufferPool keeps released memory, since touching fresh pages costs more than a pass.
type bufferPool struct {
	free [][]float64
}

// take reuses the tightest free block that wastes under half of itself. On a miss
// it drops the free blocks, so the pool never holds more than a job's peak.
func (p *bufferPool) take(n int) ([]float64, error) {
	best := -1
	for i, block := range p.free {
		if cap(block) >= n && cap(block)/2 <= n && (best < 0 || cap(block) < cap(p.free[best])) {
			best = i
		}
	}
	if best < 0 {
		p.free = nil
		if err := memory.Check("a work array", 8*float64(n)); err != nil {
			return nil, err
		}
		return memory.Floats(n), nil
	}
	block := p.free[best]
	p.free = slices.Delete(p.free, best, best+1)
	return block[:n], nil
}

func (d *device) Alloc(n int) (backend.Buffer, error) {
	values, err := d.pool.take(n)
	if err != nil {
		return nil, err
	}
	return &buffer{values: values, pool: &d.pool}, nil
}

func (d *device) Mirror(host []float64) (backend.Buffer, error) {
	return &buffer{values: host}, nil
}

func (d *device) Upload(dst backend.Buffer, host []float64) error {
	copyUnlessSame(floats(dst)[:len(host)], host)
	return nil
}

func (d *device) Download(host []float64, src backend.Buffer) error {
	copyUnlessSame(host, floats(src)[:len(host)])
	return nil
}

func copyUnlessSame(dst, src []float64) {
	if len(dst) > 0 && &dst[0] != &src[0] {
		copy(dst, src)
	}
}
