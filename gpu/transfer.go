package gpu

import (
	"unsafe"

	"example.org/fenchel/internal/backend"
)

func (d *device) Upload(dst backend.Buffer, host []float64) error {
	return d.do(func() error { d.write(dst.(*buffer), host); return nil })
}

func (d *device) Download(host []float64, src backend.Buffer) error {
	return d.do(func() error { d.read(host, src.(*buffer)); return nil })
}

// write fills the start of a buffer of reals, of either precision.
func (d *device) write(dst viewer, host []float64) {
	if dst.view().buffer.element == float64s {
		d.writeBytes(dst.view(), bytesOf(host))
		return
	}
	narrow := make([]float32, len(host))
	for i, value := range host {
		narrow[i] = float32(value)
	}
	d.writeBytes(dst.view(), bytesOf(narrow))
}

// read waits for earlier kernels, checks that they finished, and reads the start of a buffer of reals.
func (d *device) read(host []float64, src viewer) {
	if src.view().buffer.element == float64s {
		d.readBytes(bytesOf(host), src.view())
		return
	}
	narrow := make([]float32, len(host))
	d.readBytes(bytesOf(narrow), src.view())
	for i, value := range narrow {
		host[i] = float64(value)
	}
}

// writeInts is write for a buffer of int32s.
func (d *device) writeInts(dst viewer, host []int32) { d.writeBytes(dst.view(), bytesOf(host)) }

// readInts is read for a buffer of int32s.
func (d *device) readInts(host []int32, src viewer) { d.readBytes(bytesOf(host), src.view()) }

func (d *device) writeBytes(dst view, data []byte) {
	if d.usable(dst, len(data)/dst.buffer.element.bytes()) && len(data) > 0 {
		offset, _ := dst.span()
		d.gl.Write(dst.buffer.id, offset, data)
	}
}

func (d *device) readBytes(data []byte, src view) {
	d.checkMarks()
	if d.usable(src, len(data)/src.buffer.element.bytes()) && len(data) > 0 {
		offset, _ := src.span()
		d.gl.Read(data, src.buffer.id, offset)
	}
}

func bytesOf[T float64 | float32 | int32 | uint32](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(values[0])))
}
