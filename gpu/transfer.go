package gpu

import (
	"slices"
	"unsafe"

	"example.org/fenchel/gpu/internal/gl"
	"example.org/fenchel/internal/backend"
)

const (
	// directBytes is the most that is left to the driver to stage.
	directBytes = 1 << 20
	// chunkElements is the step in which larger arrays travel.
	chunkElements = 1 << 20
)

// staging holds two buffers for each direction, so that the host fills or empties
// one while the device is busy with the other and with the kernels around it.
type staging struct {
	up, down [2]*buffer
	small    [2]*buffer // for readBack
	inFlight delivery
	direct   []float64 // a copy of what the driver stages
}

// delivery is a rectangle on its way to the host, through staging.down[0].
type delivery struct {
	ticket int
	host   []float64
	to     rectangle
}

func (d *device) Upload(dst backend.Buffer, host []float64) error {
	return d.do(func() error {
		if b := dst.(*buffer); b.mirrors(host) && len(host) > d.tileNodes() {
			b.state = awaitsUpload // the first pass sends it tile by tile
		} else {
			d.write(b, host)
		}
		return nil
	})
}

func (d *device) Download(host []float64, src backend.Buffer) error {
	return d.do(func() error {
		switch b := src.(*buffer); {
		case b.state != downloaded || len(host) > b.length:
			d.read(host, b)
		case b.mirrors(host):
			b.state = onDevice
		default:
			copy(host, b.host)
		}
		return nil
	})
}

// write fills the start of a buffer of reals, of either precision.
func (d *device) write(dst viewer, host []float64) {
	v := dst.view()
	if v.buffer.element == float64s && 8*len(host) <= directBytes {
		// host may be a mapped file, and a fault on it could not be caught inside the driver.
		d.staging.direct = append(d.staging.direct[:0], host...)
		d.writeBytes(v, bytesOf(d.staging.direct))
		return
	}
	for lo := 0; d.usable(v, len(host)) && lo < len(host); lo += chunkElements {
		n := min(chunkElements, len(host)-lo)
		d.send(v.buffer, rectangle{v.lo + lo, 1, n, n}, host, rectangle{lo, 1, n, n})
	}
}

// read waits for earlier kernels, checks that they finished, and reads the start of a buffer of reals.
func (d *device) read(host []float64, src viewer) {
	v := src.view()
	if v.buffer.element == float64s && 8*len(host) <= directBytes {
		d.readBack(readoutOf(host, v))
		return
	}
	for lo := 0; d.usable(v, len(host)) && lo < len(host); lo += chunkElements {
		n := min(chunkElements, len(host)-lo)
		d.fetch(host, rectangle{lo, 1, n, n}, v.buffer, rectangle{v.lo + lo, 1, n, n})
	}
	d.finishFetch()
}

// writeInts is write for a buffer of int32s.
func (d *device) writeInts(dst viewer, host []int32) { d.writeBytes(dst.view(), bytesOf(host)) }

// readInts is read for a buffer of int32s.
func (d *device) readInts(host []int32, src viewer) {
	v := src.view()
	for chunk := range slices.Chunk(host, 2*chunkElements) {
		d.readBack(readoutOf(chunk, v))
		v.lo += len(chunk)
	}
}

func (d *device) writeBytes(dst view, data []byte) {
	if d.usable(dst, len(data)/dst.buffer.element.bytes()) && len(data) > 0 {
		offset, _ := dst.span()
		d.timed(&d.meter.usage.Transfer, func() { d.gl.Write(dst.buffer.id, offset, data) })
		d.meter.usage.Uploaded += int64(len(data))
	}
}

// stage swaps a pair of staging buffers, and makes room for n elements in the one that comes first.
func (d *device) stage(pair *[2]*buffer, usage uint32, e element, n int) *buffer {
	pair[0], pair[1] = pair[1], pair[0]
	size, b := max(n*e.bytes(), 16), pair[0]
	if d.err != nil {
		return &buffer{element: e, length: n}
	}
	if b == nil || b.size < size {
		if b != nil {
			d.gl.DeleteBuffer(b.id)
		}
		b = &buffer{block: d.newBlock(size, usage), pool: &d.pool}
	}
	b.element, b.length, pair[0] = e, n, b
	return b
}

// mapped calls use with the contents of a staging buffer.
func (d *device) mapped(b *buffer, n int, access uint32, use func([]byte)) {
	if d.err != nil {
		return
	}
	data := d.gl.Map(b.id, n*b.element.bytes(), access)
	defer func() {
		if data == nil || !d.gl.Unmap(b.id) {
			d.checkErrors()
			if d.err == nil {
				d.lose("a transfer was corrupted")
			}
		}
	}()
	if data != nil {
		use(data)
	}
}

// send queues a copy from a rectangle of host to one of dst, and does not wait for the device.
func (d *device) send(dst *buffer, to rectangle, host []float64, from rectangle) {
	b := d.stage(&d.staging.up, gl.StreamDraw, dst.element, to.size())
	d.mapped(b, b.length, gl.MapWrite|gl.MapInvalidateBuffer, func(data []byte) {
		if b.element == float64s {
			eachRow(host, from, valuesOf[float64](data), func(row, staged []float64) { copy(staged, row) })
		} else {
			eachRow(host, from, valuesOf[float32](data), func(row []float64, staged []float32) { convert(staged, row) })
		}
		d.meter.usage.Uploaded += int64(len(data))
	})
	d.timed(&d.meter.usage.Transfer, func() { d.move(dst, to, b, to.packed(0)) })
	d.submit()
}

// fetch queues a copy from a rectangle of src to one of host, and completes the one
// queued before. The caller ends with finishFetch.
func (d *device) fetch(host []float64, to rectangle, src *buffer, from rectangle) {
	earlier := d.staging.down[0]
	b := d.stage(&d.staging.down, gl.StreamRead, src.element, to.size())
	d.timed(&d.meter.usage.Transfer, func() { d.move(b, from.packed(0), src, from) })
	next := delivery{d.submit(), host, to}
	d.deliver(earlier)
	d.staging.inFlight = next
}

// finishFetch completes the last fetch, and checks that the kernels before it finished.
func (d *device) finishFetch() {
	d.deliver(d.staging.down[0])
	d.finish()
}

func (d *device) deliver(b *buffer) {
	f := d.staging.inFlight
	d.staging.inFlight = (delivery{})
	if f.host == nil {
		return
	}
	d.await(f.ticket)
	d.mapped(b, f.to.size(), gl.MapRead, func(data []byte) {
		if b.element == float64s {
			eachRow(f.host, f.to, valuesOf[float64](data), func(row, staged []float64) { copy(row, staged) })
		} else {
			eachRow(f.host, f.to, valuesOf[float32](data), convert[float64, float32])
		}
		d.meter.usage.Downloaded += int64(len(data))
	})
}

// eachRow pairs the rows of a rectangle of host with those of its packed form.
func eachRow[T any](host []float64, r rectangle, packed []T, use func(row []float64, staged []T)) {
	if r.contiguous() {
		r.rows, r.width = 1, r.size()
	}
	for i := range r.rows {
		use(host[r.offset+i*r.stride:][:r.width], packed[i*r.width:][:r.width])
	}
}

func convert[To, From float32 | float64](dst []To, src []From) {
	for i, value := range src {
		dst[i] = To(value)
	}
}

func bytesOf[T float64 | float32 | int32 | uint32](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(values[0])))
}

func valuesOf[T float32 | float64](data []byte) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/int(unsafe.Sizeof(T(0))))
}
