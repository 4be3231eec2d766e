package gpu

import (
	"fmt"
	"slices"

	"example.org/fenchel/gpu/internal/gl"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/glsl"
	"example.org/fenchel/internal/sys/memory"
	_ "example.org/fenchel/shaders" // provides glsl.Files
)

// kernel is a shader with its defines. A device compiles it on first use.
type kernel struct {
	file      string
	precision precision
	defines   []string
}

// precision says what a kernel's type real is.
type precision bool

const (
	alwaysDouble precision = false
	deviceReal   precision = true // as Options.Precision says
)

// kernels lists every kernel, for validation.
var kernels []*kernel

// newKernel declares a kernel, as the value of a package-level variable.
func newKernel(file string, p precision, defines ...string) *kernel {
	k := &kernel{file, p, defines}
	kernels = append(kernels, k)
	return k
}

func (k *kernel) source(deviceElement element) (string, error) {
	if k.precision == deviceReal && deviceElement == float32s {
		return glsl.Source(k.file, append(slices.Clone(k.defines), "SINGLE")...)
	}
	return glsl.Source(k.file, k.defines...)
}

func (d *device) program(k *kernel) gl.Program {
	program, ok := d.programs[k]
	if ok || d.err != nil {
		return program
	}
	source, err := k.source(d.real)
	if err == nil {
		program, err = d.gl.Compile(source)
	}
	if err != nil {
		d.gl.DebugErrors() // they repeat the compiler's log
		d.fail(fmt.Errorf("%w: %s cannot compile %s; update its driver or use the CPU backend: %w",
			backend.ErrUnavailable, d.about.Name, k.file, err))
		return program
	}
	d.programs[k] = program
	return program
}

// flushInvocations is the work after which commands are submitted. A watchdog
// times a whole submission, and drivers put many dispatches into one.
const flushInvocations = 1 << 16

// uniforms gives each scalar uniform of a shader an int, a bool or a float64.
type uniforms map[string]any

// groupsFor is the number of groups of the given size that cover n items.
func groupsFor(n, size int) int { return (n + size - 1) / size }

// dispatch queues groups of a kernel, with the buffers at bindings 0, 1, 2, …
// Later kernels and transfers see all that it writes.
func (d *device) dispatch(k *kernel, groups int, values uniforms, buffers ...viewer) {
	program := d.program(k)
	for _, b := range buffers {
		d.usable(b.view(), 0) // may upload, so it precedes the bindings
	}
	for i, b := range buffers {
		d.bind(k, i, b.view())
	}
	if d.err != nil {
		return
	}
	d.gl.Use(program.ID)
	var firstGroup *gl.Uniform
	for i, u := range program.Uniforms {
		switch u.Name {
		case "firstGroup":
			firstGroup = &program.Uniforms[i]
		case "probe":
			d.gl.SetUniform(u, 2)
		default:
			d.setUniform(k, u, values[u.Name])
		}
	}
	for first := 0; first < groups && d.err == nil; first += d.limits.Groups {
		if firstGroup != nil {
			d.gl.SetUniform(*firstGroup, float64(first))
		}
		count := min(groups-first, d.limits.Groups)
		d.timed(&d.meter.usage.Compute, func() { d.gl.Dispatch(count) })
		d.meter.countDispatch(count * program.GroupSize)
		d.marks.groups += uint32(count)
		d.marks.unchecked = true
		d.unflushed += count * program.GroupSize
		if d.unflushed >= flushInvocations {
			d.gl.Flush()
			d.unflushed = 0
		}
	}
	d.gl.Barrier(gl.ShaderStorageBarrier | gl.BufferUpdateBarrier | gl.AtomicCounterBarrier)
}

func (d *device) bind(k *kernel, index int, v view) {
	if d.err != nil {
		return
	}
	switch offset, size := v.span(); {
	case size > d.limits.BlockBytes:
		d.outOfMemory(fmt.Sprintf("%s needs a block of %s, over the limit of %s,",
			k.file, memory.Format(float64(size)), memory.Format(float64(d.limits.BlockBytes))))
	case offset%d.limits.Alignment != 0:
		d.fail(fmt.Errorf("gpu: binding %d of %s starts at byte %d, which is not a multiple of %d",
			index, k.file, offset, d.limits.Alignment))
	case size == 0: // OpenGL binds no empty range
		d.gl.BindRange(gl.ShaderStorageBuffer, index, v.buffer.id, 0, 16)
	default:
		d.gl.BindRange(gl.ShaderStorageBuffer, index, v.buffer.id, offset, size)
	}
}

func (d *device) setUniform(k *kernel, u gl.Uniform, value any) {
	switch value := value.(type) {
	case int:
		d.gl.SetUniform(u, float64(value))
	case float64:
		d.gl.SetUniform(u, value)
	case bool:
		if value {
			d.gl.SetUniform(u, 1)
		} else {
			d.gl.SetUniform(u, 0)
		}
	default:
		d.fail(fmt.Errorf("gpu: uniform %s of %s needs an int, a bool or a float64, and has %T", u.Name, k.file, value))
	}
}

// marks is the host's side of the counters in epilogue.glsl.
type marks struct {
	block
	groups    uint32 // dispatched so far, modulo 2³²
	unchecked bool
}

func (d *device) startMarks() {
	d.marks.block = d.newBlock(16, gl.DynamicCopy)
	if d.err == nil {
		d.gl.Fill(d.marks.id, 0, 16, 0)
		d.gl.BindRange(gl.AtomicCounterBuffer, 0, d.marks.id, 0, 16)
	}
}

// checkMarks waits for all kernels, and fails unless every invocation ran to its end.
func (d *device) checkMarks() {
	if !d.marks.unchecked || d.err != nil {
		return
	}
	counters := make([]uint32, 2)
	d.gl.Read(bytesOf(counters), d.marks.id, 0)
	d.marks.unchecked = false
	switch d.checkErrors(); {
	case d.err != nil:
	case counters[1] != 0:
		d.lose(fmt.Sprintf("the driver cut short the loops of %d invocations", counters[1]))
	case counters[0] != d.marks.groups:
		d.lose(fmt.Sprintf("%d work groups did not finish", d.marks.groups-counters[0]))
	}
}
