//go:build cgo && (linux || windows)

package gl

// #include <stdlib.h>
// #include "functions.h"
import "C"

import (
	"errors"
	"fmt"
	"strings"
	"unsafe"
)

const (
	copyReadBuffer  = 0x8F36
	copyWriteBuffer = 0x8F37
	r32UI           = 0x8236
	redInteger      = 0x8D94

	typeUnsignedInt = 0x1405
	typeFloat       = 0x1406
	typeDouble      = 0x140A

	computeShader        = 0x91B9
	linkStatus           = 0x8B82
	activeUniforms       = 0x8B86
	computeWorkGroupSize = 0x8267

	dontCare                   = 0x1100
	debugOutput                = 0x92E0
	debugOutputSynchronous     = 0x8242
	debugTypeError             = 0x824C
	debugTypeUndefinedBehavior = 0x824E

	syncGPUCommandsComplete = 0x9117
	syncFlushCommands       = 0x0001
	timeoutExpired          = 0x911B
	waitFailed              = 0x911D
	timestamp               = 0x8E28
	queryResult             = 0x8866
)

type context struct {
	t       *C.table
	destroy func()
}

// bind looks up the entry points of the current context, and destroys it on failure.
func bind(lookUp func(name string) unsafe.Pointer, destroy func(), debug bool) (Context, error) {
	c := &context{t: new(C.table), destroy: destroy}
	for i := range c.t.at {
		name := C.GoString(C.functionName(C.int(i)))
		c.t.at[i] = lookUp(name)
		if c.t.at[i] == nil {
			destroy()
			return nil, fmt.Errorf("the driver lacks %s; install one with OpenGL 4.3", name)
		}
	}
	if debug {
		C.callEnable(c.t, debugOutput)
		C.callEnable(c.t, debugOutputSynchronous)
		C.callDebugMessageControl(c.t, dontCare, dontCare, dontCare, 0, nil, 0)
		C.callDebugMessageControl(c.t, dontCare, debugTypeError, dontCare, 0, nil, 1)
		C.callDebugMessageControl(c.t, dontCare, debugTypeUndefinedBehavior, dontCare, 0, nil, 1)
		c.DebugErrors() // drop the notices logged before the filter was set
	}
	return c, nil
}

func (c *context) Close() { c.destroy() }

func (c *context) String(name uint32) string {
	return C.GoString(C.callGetString(c.t, C.uint32_t(name)))
}

func (c *context) Integer(name uint32) int64 {
	var value C.int64_t
	C.callGetInteger64v(c.t, C.uint32_t(name), &value)
	return int64(value)
}

func (c *context) IndexedInteger(name uint32, index int) int {
	var value C.int
	C.callGetIntegeri_v(c.t, C.uint32_t(name), C.uint32_t(index), &value)
	return int(value)
}

func (c *context) Error() uint32 {
	var gravest uint32
	for range 8 { // one flag per kind of error; a lost context may report for ever
		code := uint32(C.callGetError(c.t))
		if code == 0 {
			break
		}
		if gravest == 0 || code == ContextLost || code == OutOfMemory && gravest != ContextLost {
			gravest = code
		}
	}
	return gravest
}

func (c *context) DebugErrors() []string {
	var messages []string
	text := make([]C.char, 4096)
	for C.callGetDebugMessageLog(c.t, 1, C.int(len(text)), nil, nil, nil, nil, nil, &text[0]) == 1 {
		messages = append(messages, C.GoString(&text[0]))
	}
	return messages
}

func (c *context) NewBuffer(size int, usage uint32) uint32 {
	var buffer C.uint32_t
	C.callGenBuffers(c.t, 1, &buffer)
	C.callBindBuffer(c.t, copyWriteBuffer, buffer)
	C.callBufferData(c.t, copyWriteBuffer, C.intptr_t(size), nil, C.uint32_t(usage))
	return uint32(buffer)
}

func (c *context) DeleteBuffer(buffer uint32) {
	C.callDeleteBuffers(c.t, 1, (*C.uint32_t)(&buffer))
}

func (c *context) Write(buffer uint32, offset int, data []byte) {
	C.callBindBuffer(c.t, copyWriteBuffer, C.uint32_t(buffer))
	C.callBufferSubData(c.t, copyWriteBuffer, C.intptr_t(offset), C.intptr_t(len(data)), unsafe.Pointer(&data[0]))
}

func (c *context) Read(data []byte, buffer uint32, offset int) {
	C.callBindBuffer(c.t, copyReadBuffer, C.uint32_t(buffer))
	C.callGetBufferSubData(c.t, copyReadBuffer, C.intptr_t(offset), C.intptr_t(len(data)), unsafe.Pointer(&data[0]))
}

func (c *context) Copy(dst uint32, dstOffset int, src uint32, srcOffset, size int) {
	C.callBindBuffer(c.t, copyReadBuffer, C.uint32_t(src))
	C.callBindBuffer(c.t, copyWriteBuffer, C.uint32_t(dst))
	C.callCopyBufferSubData(c.t, copyReadBuffer, copyWriteBuffer,
		C.intptr_t(srcOffset), C.intptr_t(dstOffset), C.intptr_t(size))
}

func (c *context) Fill(buffer uint32, offset, size int, word uint32) {
	C.callBindBuffer(c.t, copyWriteBuffer, C.uint32_t(buffer))
	C.callClearBufferSubData(c.t, copyWriteBuffer, r32UI, C.intptr_t(offset), C.intptr_t(size),
		redInteger, typeUnsignedInt, unsafe.Pointer(&word))
}

func (c *context) Map(buffer uint32, size int, access uint32) []byte {
	C.callBindBuffer(c.t, copyReadBuffer, C.uint32_t(buffer))
	data := C.callMapBufferRange(c.t, copyReadBuffer, 0, C.intptr_t(size), C.uint32_t(access))
	if data == nil {
		return nil
	}
	return unsafe.Slice((*byte)(data), size)
}

func (c *context) Unmap(buffer uint32) bool {
	C.callBindBuffer(c.t, copyReadBuffer, C.uint32_t(buffer))
	return C.callUnmapBuffer(c.t, copyReadBuffer) != 0
}

func (c *context) BindRange(target uint32, index int, buffer uint32, offset, size int) {
	C.callBindBufferRange(c.t, C.uint32_t(target), C.uint32_t(index), C.uint32_t(buffer),
		C.intptr_t(offset), C.intptr_t(size))
}

func (c *context) Compile(source string) (Program, error) {
	text := C.CString(source)
	defer C.free(unsafe.Pointer(text))
	shader, id := C.callCreateShader(c.t, computeShader), C.callCreateProgram(c.t)
	defer C.callDeleteShader(c.t, shader)
	C.callShaderSource(c.t, shader, 1, &text, nil)
	C.callCompileShader(c.t, shader)
	C.callAttachShader(c.t, id, shader)
	C.callLinkProgram(c.t, id)
	var linked, count C.int
	if C.callGetProgramiv(c.t, id, linkStatus, &linked); linked == 0 {
		shaderLog, programLog := make([]C.char, 4096), make([]C.char, 4096)
		C.callGetShaderInfoLog(c.t, shader, C.int(len(shaderLog)), nil, &shaderLog[0])
		C.callGetProgramInfoLog(c.t, id, C.int(len(programLog)), nil, &programLog[0])
		C.callDeleteProgram(c.t, id)
		return Program{}, errors.New(strings.TrimSpace(C.GoString(&shaderLog[0]) + C.GoString(&programLog[0])))
	}
	var size [3]C.int
	C.callGetProgramiv(c.t, id, computeWorkGroupSize, &size[0])
	program := Program{ID: uint32(id), GroupSize: int(size[0] * size[1] * size[2])}
	C.callGetProgramiv(c.t, id, activeUniforms, &count)
	name := make([]C.char, 256)
	for i := range count {
		var length C.int
		var kind C.uint32_t
		C.callGetActiveUniform(c.t, id, C.uint32_t(i), C.int(len(name)), nil, &length, &kind, &name[0])
		if location := C.callGetUniformLocation(c.t, id, &name[0]); location >= 0 { // atomic counters have none
			program.Uniforms = append(program.Uniforms, Uniform{C.GoString(&name[0]), int32(location), uint32(kind)})
		}
	}
	return program, nil
}

func (c *context) Use(program uint32) { C.callUseProgram(c.t, C.uint32_t(program)) }

func (c *context) SetUniform(u Uniform, value float64) {
	switch u.Type {
	case typeDouble:
		C.callUniform1d(c.t, C.int(u.Location), C.double(value))
	case typeFloat:
		C.callUniform1f(c.t, C.int(u.Location), C.float(value))
	case typeUnsignedInt:
		C.callUniform1ui(c.t, C.int(u.Location), C.uint32_t(value))
	default: // int and bool
		C.callUniform1i(c.t, C.int(u.Location), C.int(value))
	}
}

func (c *context) Dispatch(groups int) { C.callDispatchCompute(c.t, C.uint32_t(groups), 1, 1) }

func (c *context) Barrier(bits uint32) { C.callMemoryBarrier(c.t, C.uint32_t(bits)) }

func (c *context) Flush() { C.callFlush(c.t) }

func (c *context) Fence() Fence { return Fence(C.callFenceSync(c.t, syncGPUCommandsComplete, 0)) }

func (c *context) Wait(fence Fence) bool {
	defer C.callDeleteSync(c.t, C.uintptr_t(fence))
	for {
		if status := C.callClientWaitSync(c.t, C.uintptr_t(fence), syncFlushCommands, 1e9); status != timeoutExpired {
			return status != waitFailed
		}
	}
}

func (c *context) Timestamp() uint32 {
	var query C.uint32_t
	C.callGenQueries(c.t, 1, &query)
	C.callQueryCounter(c.t, query, timestamp)
	return uint32(query)
}

func (c *context) Nanoseconds(query uint32) uint64 {
	var value C.uint64_t
	C.callGetQueryObjectui64v(c.t, C.uint32_t(query), queryResult, &value)
	C.callDeleteQueries(c.t, 1, (*C.uint32_t)(&query))
	return uint64(value)
}
