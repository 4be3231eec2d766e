// Package gl opens OpenGL 4.3 contexts and binds the calls that compute shaders need.
//
// A context comes from EGL (egl_linux.go) or from a hidden GLFW window (glfw.go). Its methods
// (context.go, program.go) call go-gl/gl (binding_gogl.go) on Windows and with the tags gogl or glfw.
// A Linux build with neither tag needs no OpenGL headers (binding_builtin.go). Only GLFW links an
// OpenGL library, so every other build starts on machines that have none.
//
// All build tags of the GPU backend are here: where OpenGL cannot work, Sources only says why.
package gl

import "time"

// Source is one way to get a context.
type Source struct {
	Name string
	// Open makes a context current on the calling thread, which must stay locked.
	// Its error gives the cause and the remedy.
	Open func(debug bool) (Context, error)
}

// failed is a source that is known not to work.
func failed(name string, err error) Source {
	return Source{Name: name, Open: func(bool) (Context, error) { return nil, err }}
}

// Context is the part of OpenGL that the backend uses. Offsets and sizes are in
// bytes. Every call is made on the thread that opened it.
type Context interface {
	String(name uint32) string
	Integer(name uint32) int64
	IndexedInteger(name uint32, index int) int
	// Error returns the gravest pending error code and clears them all.
	Error() uint32
	// DebugErrors drains the log of a debug context.
	DebugErrors() []string
	// LogNotices adds the driver's notifications to that log, such as its counts of registers.
	LogNotices()

	NewBuffer(size int, usage uint32) uint32
	DeleteBuffer(buffer uint32)
	Write(buffer uint32, offset int, data []byte)
	Copy(dst uint32, dstOffset int, src uint32, srcOffset, size int)
	// Fill repeats a 32-bit word.
	Fill(buffer uint32, offset, size int, word uint32)
	// Map returns a buffer's first size bytes, or nil if they cannot be mapped.
	Map(buffer uint32, size int, access uint32) []byte
	// Unmap reports whether the contents survived the mapping.
	Unmap(buffer uint32) bool
	BindRange(target uint32, index int, buffer uint32, offset, size int)

	Compile(source string) (Program, error)
	// Binary returns a program as the driver would store it, or nil.
	Binary(program uint32) []byte
	// Load takes the result of Binary. A driver may refuse it, and may then set an error.
	Load(binary []byte) (Program, bool)
	Use(program uint32)
	SetUniform(u Uniform, value float64)
	Dispatch(groups int)
	Barrier(bits uint32)
	Flush()

	// Fence marks the commands issued so far.
	Fence() Fence
	// Wait blocks until they are done, or for the given time.
	Wait(Fence, time.Duration) WaitStatus
	DeleteFence(Fence)
	// Timestamp queues a reading of the device's clock.
	Timestamp() (query uint32)
	// Nanoseconds waits for a timestamp and frees it.
	Nanoseconds(query uint32) uint64

	// Close destroys the context and all its objects.
	Close()
}

// Fence is a sync object. Some drivers number them from 1, which Go does not accept in a pointer.
type Fence uintptr

// WaitStatus is how a wait for a fence ended.
type WaitStatus int

// The values of WaitStatus.
const (
	Done WaitStatus = iota
	Pending
	Failed
)

// Program is a linked compute shader.
type Program struct {
	ID        uint32
	GroupSize int
	Uniforms  []Uniform // the active ones
}

// Uniform is a scalar uniform of the default block.
type Uniform struct {
	Name     string
	Location int32
	Type     uint32
}

// Constants of the OpenGL specification, without their GL_ prefix.
const (
	OutOfMemory = 0x0505
	ContextLost = 0x0507

	Vendor   = 0x1F00
	Renderer = 0x1F01
	Version  = 0x1F02

	MaxShaderStorageBlockSize          = 0x90DE
	MaxComputeShaderStorageBlocks      = 0x90DB
	ShaderStorageBufferOffsetAlignment = 0x90DF
	MaxComputeWorkGroupCount           = 0x91BE
	MaxComputeWorkGroupInvocations     = 0x90EB
	MaxComputeSharedMemorySize         = 0x8262

	ShaderStorageBuffer = 0x90D2
	AtomicCounterBuffer = 0x92C0

	StreamDraw  = 0x88E0
	StreamRead  = 0x88E1
	DynamicCopy = 0x88EA

	MapRead             = 0x01
	MapWrite            = 0x02
	MapInvalidateBuffer = 0x08

	BufferUpdateBarrier  = 0x0200
	AtomicCounterBarrier = 0x1000
	ShaderStorageBarrier = 0x2000
)
