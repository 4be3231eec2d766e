//go:build cgo && linux && !gogl && !glfw

package gl

// #include "functions.h"
import "C"

import (
	"errors"
	"unsafe"
)

// Binding names the code through which this build calls OpenGL. This one stands
// in for go-gl/gl, with its signatures, where there are no GL headers to build that.
const Binding = "the built-in loader"

// loadFunctions fails with the name of a function that the driver lacks.
func loadFunctions(lookUp func(name string) unsafe.Pointer) error {
	for i := range C.int(C.functionCount) {
		name := C.GoString(C.functionName(i))
		address := lookUp(name)
		if address == nil {
			return errors.New(name)
		}
		C.setFunction(i, address)
	}
	return nil
}

func glAttachShader(program, shader uint32) {
	C.callAttachShader(C.uint32_t(program), C.uint32_t(shader))
}

func glBindBuffer(target, buffer uint32) { C.callBindBuffer(C.uint32_t(target), C.uint32_t(buffer)) }

func glBindBufferRange(target, index, buffer uint32, offset, size int) {
	C.callBindBufferRange(C.uint32_t(target), C.uint32_t(index), C.uint32_t(buffer), C.intptr_t(offset),
		C.intptr_t(size))
}

func glBufferData(target uint32, size int, data unsafe.Pointer, usage uint32) {
	C.callBufferData(C.uint32_t(target), C.intptr_t(size), data, C.uint32_t(usage))
}

func glBufferSubData(target uint32, offset, size int, data unsafe.Pointer) {
	C.callBufferSubData(C.uint32_t(target), C.intptr_t(offset), C.intptr_t(size), data)
}

func glClearBufferSubData(target, stored uint32, offset, size int, format, kind uint32, data unsafe.Pointer) {
	C.callClearBufferSubData(C.uint32_t(target), C.uint32_t(stored), C.intptr_t(offset), C.intptr_t(size),
		C.uint32_t(format), C.uint32_t(kind), data)
}

func glClientWaitSync(fence uintptr, flags uint32, timeout uint64) uint32 {
	return uint32(C.callClientWaitSync(C.uintptr_t(fence), C.uint32_t(flags), C.uint64_t(timeout)))
}

func glCompileShader(shader uint32) { C.callCompileShader(C.uint32_t(shader)) }

func glCopyBufferSubData(src, dst uint32, from, to, size int) {
	C.callCopyBufferSubData(C.uint32_t(src), C.uint32_t(dst), C.intptr_t(from), C.intptr_t(to), C.intptr_t(size))
}

func glCreateProgram() uint32 { return uint32(C.callCreateProgram()) }

func glCreateShader(kind uint32) uint32 { return uint32(C.callCreateShader(C.uint32_t(kind))) }

func glDebugMessageControl(source, kind, severity uint32, count int32, ids *uint32, on bool) {
	C.callDebugMessageControl(C.uint32_t(source), C.uint32_t(kind), C.uint32_t(severity), C.int32_t(count),
		unsafe.Pointer(ids), C.bool(on))
}

func glDeleteBuffers(count int32, buffers *uint32) {
	C.callDeleteBuffers(C.int32_t(count), unsafe.Pointer(buffers))
}

func glDeleteProgram(program uint32) { C.callDeleteProgram(C.uint32_t(program)) }

func glDeleteQueries(count int32, queries *uint32) {
	C.callDeleteQueries(C.int32_t(count), unsafe.Pointer(queries))
}

func glDeleteShader(shader uint32) { C.callDeleteShader(C.uint32_t(shader)) }

func glDeleteSync(fence uintptr) { C.callDeleteSync(C.uintptr_t(fence)) }

func glDispatchCompute(x, y, z uint32) {
	C.callDispatchCompute(C.uint32_t(x), C.uint32_t(y), C.uint32_t(z))
}

func glEnable(feature uint32) { C.callEnable(C.uint32_t(feature)) }

func glFenceSync(condition, flags uint32) uintptr {
	return uintptr(C.callFenceSync(C.uint32_t(condition), C.uint32_t(flags)))
}

func glFlush() { C.callFlush() }

func glGenBuffers(count int32, buffers *uint32) {
	C.callGenBuffers(C.int32_t(count), unsafe.Pointer(buffers))
}

func glGenQueries(count int32, queries *uint32) {
	C.callGenQueries(C.int32_t(count), unsafe.Pointer(queries))
}

func glGetActiveUniform(program, index uint32, room int32, length, size *int32, kind *uint32, name *uint8) {
	C.callGetActiveUniform(C.uint32_t(program), C.uint32_t(index), C.int32_t(room), unsafe.Pointer(length),
		unsafe.Pointer(size), unsafe.Pointer(kind), unsafe.Pointer(name))
}

func glGetDebugMessageLog(
	count uint32, room int32, from, kinds, ids, grades *uint32, lengths *int32, text *uint8,
) uint32 {
	return uint32(C.callGetDebugMessageLog(C.uint32_t(count), C.int32_t(room), unsafe.Pointer(from),
		unsafe.Pointer(kinds), unsafe.Pointer(ids), unsafe.Pointer(grades), unsafe.Pointer(lengths),
		unsafe.Pointer(text)))
}

func glGetError() uint32 { return uint32(C.callGetError()) }

func glGetInteger64v(name uint32, value *int64) {
	C.callGetInteger64v(C.uint32_t(name), unsafe.Pointer(value))
}

func glGetIntegeriv(name, index uint32, value *int32) {
	C.callGetIntegeri_v(C.uint32_t(name), C.uint32_t(index), unsafe.Pointer(value))
}

func glGetProgramBinary(program uint32, room int32, length *int32, format *uint32, data unsafe.Pointer) {
	C.callGetProgramBinary(C.uint32_t(program), C.int32_t(room), unsafe.Pointer(length), unsafe.Pointer(format),
		data)
}

func glGetProgramInfoLog(program uint32, room int32, length *int32, text *uint8) {
	C.callGetProgramInfoLog(C.uint32_t(program), C.int32_t(room), unsafe.Pointer(length), unsafe.Pointer(text))
}

func glGetProgramiv(program, name uint32, value *int32) {
	C.callGetProgramiv(C.uint32_t(program), C.uint32_t(name), unsafe.Pointer(value))
}

func glGetQueryObjectui64v(query, name uint32, value *uint64) {
	C.callGetQueryObjectui64v(C.uint32_t(query), C.uint32_t(name), unsafe.Pointer(value))
}

func glGetShaderInfoLog(shader uint32, room int32, length *int32, text *uint8) {
	C.callGetShaderInfoLog(C.uint32_t(shader), C.int32_t(room), unsafe.Pointer(length), unsafe.Pointer(text))
}

func glGetString(name uint32) *uint8 { return (*uint8)(C.callGetString(C.uint32_t(name))) }

func glGetUniformLocation(program uint32, name *uint8) int32 {
	return int32(C.callGetUniformLocation(C.uint32_t(program), unsafe.Pointer(name)))
}

func glLinkProgram(program uint32) { C.callLinkProgram(C.uint32_t(program)) }

func glMapBufferRange(target uint32, offset, size int, access uint32) unsafe.Pointer {
	return C.callMapBufferRange(C.uint32_t(target), C.intptr_t(offset), C.intptr_t(size), C.uint32_t(access))
}

func glMemoryBarrier(bits uint32) { C.callMemoryBarrier(C.uint32_t(bits)) }

func glProgramBinary(program, format uint32, data unsafe.Pointer, length int32) {
	C.callProgramBinary(C.uint32_t(program), C.uint32_t(format), data, C.int32_t(length))
}

func glProgramParameteri(program, name uint32, value int32) {
	C.callProgramParameteri(C.uint32_t(program), C.uint32_t(name), C.int32_t(value))
}

func glQueryCounter(query, target uint32) { C.callQueryCounter(C.uint32_t(query), C.uint32_t(target)) }

func glShaderSource(shader uint32, count int32, texts **uint8, lengths *int32) {
	C.callShaderSource(C.uint32_t(shader), C.int32_t(count), unsafe.Pointer(texts), unsafe.Pointer(lengths))
}

func glUniform1d(location int32, value float64) {
	C.callUniform1d(C.int32_t(location), C.double(value))
}

func glUniform1f(location int32, value float32) {
	C.callUniform1f(C.int32_t(location), C.float(value))
}

func glUniform1i(location, value int32) { C.callUniform1i(C.int32_t(location), C.int32_t(value)) }

func glUniform1ui(location int32, value uint32) {
	C.callUniform1ui(C.int32_t(location), C.uint32_t(value))
}

func glUnmapBuffer(target uint32) bool { return bool(C.callUnmapBuffer(C.uint32_t(target))) }

func glUseProgram(program uint32) { C.callUseProgram(C.uint32_t(program)) }
