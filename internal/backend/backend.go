// Package backend is the contract between the algorithms and the devices.
// A backend holds buffers and coarse kernels, and no method logic.
//
//   - backend.go: devices, their buffers and their faults; meter.go: accounts of their work.
//   - transform.go: passes and surveys of the Legendre–Fenchel transform.
//   - split.go: the steps of the SDMM solver, on a problem (split_problem.go, split_check.go).
//   - pairs.go: the scan of all pairs of points for b-convexity.
//
// What the backends would otherwise each write is here too: the matrix of the solver's x-update
// (split_normal.go), the ways to solve with it (split_coupled.go), and the level at which
// an L∞ distance clips (split_level.go).
package backend

import (
	"errors"
	"fmt"
)

// Backend is an open device. It serves one call at a time, from any goroutine.
type Backend interface {
	Info() Info
	Memory
	Transformer
	Splitter
	PairScanner
	Close() error
}

// The values of Info.Kind.
const (
	CPU = "cpu"
	GPU = "gpu"
)

// Info describes an open device.
type Info struct {
	Kind   string
	Device string
	Driver string // its version
	// PassedOver says why a software renderer was opened although there is hardware.
	PassedOver string
	Software   bool // a GPU interface that is emulated on the processor
	Single     bool // kernels compute in float32, so callers centre and scale their data
	Threads    int  // CPU only
}

// Buffer is a flat array of reals on one backend, of any length that the device can hold.
type Buffer interface {
	Len() int
	Release()
}

// Memory manages buffers. New buffers have undefined contents.
type Memory interface {
	Alloc(n int) (Buffer, error)
	// Mirror returns a buffer as long as host. It may be host itself, in which
	// case Upload and Download between the two cost nothing.
	Mirror(host []float64) (Buffer, error)
	// Upload fills the first len(host) values of dst.
	Upload(dst Buffer, host []float64) error
	// Download waits for earlier kernels and reads the first len(host) values of src.
	Download(host []float64, src Buffer) error
}

// Alias is a Buffer from Mirror that is host memory itself.
type Alias interface {
	// Realias makes the buffer stand for another host array, without allocating.
	Realias(host []float64)
}

// Import returns a buffer with the contents of host, which it may alias.
func Import(m Memory, host []float64) (Buffer, error) {
	buffer, err := m.Mirror(host)
	if err != nil {
		return nil, err
	}
	if err := m.Upload(buffer, host); err != nil {
		buffer.Release()
		return nil, err
	}
	return buffer, nil
}

// Device faults. Errors that wrap one of these also state the cause and the
// remedy, and make an automatic engine start the job again on the CPU.
var (
	ErrUnavailable = errors.New("no usable GPU")
	ErrOutOfMemory = errors.New("the GPU is out of memory")
	ErrLost        = errors.New("the GPU was lost")
)

// ErrNoHardware is the ErrUnavailable of a machine that simply has no GPU.
var ErrNoHardware = fmt.Errorf("%w: there is no graphics hardware", ErrUnavailable)

// IsDeviceFault reports whether another backend could succeed where this one failed.
func IsDeviceFault(err error) bool {
	return errors.Is(err, ErrUnavailable) || errors.Is(err, ErrOutOfMemory) || errors.Is(err, ErrLost)
}

// Driver is a backend that has not been opened yet. It has no exported fields or
// methods, so public packages can hand it to users without exposing the kernels.
type Driver struct {
	open  func() (Backend, error)
	probe func() (Sighting, error)
}

// NewDriver wraps the function that opens a device.
func NewDriver(open func() (Backend, error)) *Driver { return &Driver{open: open} }

// Sighting says which device a driver would open, as far as that is known without opening it.
type Sighting struct {
	// Choice holds the options that pick the device. Hardware changes when the machine's cards do.
	Choice, Hardware string
}

// WithProbe adds a cheap look at the machine, which fails only if opening could find no hardware.
func WithProbe(d *Driver, probe func() (Sighting, error)) *Driver {
	return &Driver{open: d.open, probe: probe}
}

// Probe takes the driver's look, if it has one.
func Probe(d *Driver) (Sighting, error) {
	if d.probe == nil {
		return Sighting{}, nil
	}
	return d.probe()
}

// Open opens a new instance of the driver's device.
func Open(d *Driver) (Backend, error) {
	if d == nil || d.open == nil {
		return nil, errors.New("the backend was not made by cpu.New or gpu.New")
	}
	return d.open()
}
