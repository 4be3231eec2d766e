package gpu

import (
	"fmt"

	"example.org/fenchel/gpu/internal/gl"
	"example.org/fenchel/internal/sys/memory"
)

// uniforms gives each scalar uniform of a shader an int, a bool or a float64.
type uniforms map[string]any

// groupsFor is the number of groups of the given size that cover n items.
func groupsFor(n, size int) int { return (n + size - 1) / size }

// dispatch queues groups of a kernel, with the buffers at bindings 0, 1, 2, …
// Later kernels and transfers see all that it writes.
func (d *device) dispatch(k *kernel, groups int, values uniforms, buffers ...viewer) {
	d.launch(k, k.steps, groups, values, buffers...)
}

// launch is dispatch for a kernel whose bound on steps depends on its uniforms. It cuts the groups into
// dispatches within the device's budget, and submits before that is spent: a watchdog times a whole submission.
func (d *device) launch(k *kernel, steps, groups int, values uniforms, buffers ...viewer) {
	if d.active.skipping() {
		return
	}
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
	firstGroup := d.useProgram(k, program, values)
	groupSteps := steps * program.GroupSize
	most := min(max(d.budget/groupSteps, 1), d.limits.Groups)
	for first := 0; first < groups; first += most {
		count := min(groups-first, most)
		if d.queue.steps > 0 && d.queue.steps+count*groupSteps > d.budget {
			d.submit()
		}
		if d.err != nil {
			break
		}
		if firstGroup != nil {
			d.gl.SetUniform(*firstGroup, float64(first))
		}
		d.timed(&d.meter.usage.Compute, func() { d.gl.Dispatch(count) })
		d.meter.countDispatch(count * program.GroupSize)
		d.queue.steps += max(count*program.GroupSize, fewestLanes) * steps
		d.marks.groups += uint32(count)
		d.marks.unchecked = true
	}
	d.gl.Barrier(gl.ShaderStorageBarrier | gl.BufferUpdateBarrier | gl.AtomicCounterBarrier)
}

// useProgram sets every uniform but firstGroup, which it returns if the program has it.
func (d *device) useProgram(k *kernel, program gl.Program, values uniforms) (firstGroup *gl.Uniform) {
	d.gl.Use(program.ID)
	for i, u := range program.Uniforms {
		switch value, given := values[u.Name]; {
		case given:
			d.setUniform(k, u, value)
		case u.Name == "firstGroup":
			firstGroup = &program.Uniforms[i]
		case u.Name == "probe":
			d.gl.SetUniform(u, 2)
		default:
			d.setUniform(k, u, d.active.uniform(u.Name))
		}
		if u.Name == "place" && d.active != nil {
			d.bind(k, flowBinding, d.active.control.view())
		}
	}
	return firstGroup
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
