//go:build cgo && (windows || (linux && (gogl || glfw)))

package gl

import (
	"unsafe"

	gogl "github.com/go-gl/gl/v4.3-core/gl"
)

// Binding names the code through which this build calls OpenGL.
const Binding = "go-gl/gl"

// loadFunctions fails with the name of a function that the driver lacks.
func loadFunctions(lookUp func(name string) unsafe.Pointer) error {
	return gogl.InitWithProcAddrFunc(lookUp)
}

// The functions that context.go and program.go call. binding_builtin.go has the same list.
var (
	glAttachShader        = gogl.AttachShader
	glBindBuffer          = gogl.BindBuffer
	glBindBufferRange     = gogl.BindBufferRange
	glBufferData          = gogl.BufferData
	glBufferSubData       = gogl.BufferSubData
	glClearBufferSubData  = gogl.ClearBufferSubData
	glClientWaitSync      = gogl.ClientWaitSync
	glCompileShader       = gogl.CompileShader
	glCopyBufferSubData   = gogl.CopyBufferSubData
	glCreateProgram       = gogl.CreateProgram
	glCreateShader        = gogl.CreateShader
	glDebugMessageControl = gogl.DebugMessageControl
	glDeleteBuffers       = gogl.DeleteBuffers
	glDeleteProgram       = gogl.DeleteProgram
	glDeleteQueries       = gogl.DeleteQueries
	glDeleteShader        = gogl.DeleteShader
	glDeleteSync          = gogl.DeleteSync
	glDispatchCompute     = gogl.DispatchCompute
	glEnable              = gogl.Enable
	glFenceSync           = gogl.FenceSync
	glFlush               = gogl.Flush
	glGenBuffers          = gogl.GenBuffers
	glGenQueries          = gogl.GenQueries
	glGetActiveUniform    = gogl.GetActiveUniform
	glGetDebugMessageLog  = gogl.GetDebugMessageLog
	glGetError            = gogl.GetError
	glGetInteger64v       = gogl.GetInteger64v
	glGetIntegeriv        = gogl.GetIntegeri_v
	glGetProgramBinary    = gogl.GetProgramBinary
	glGetProgramInfoLog   = gogl.GetProgramInfoLog
	glGetProgramiv        = gogl.GetProgramiv
	glGetQueryObjectui64v = gogl.GetQueryObjectui64v
	glGetShaderInfoLog    = gogl.GetShaderInfoLog
	glGetString           = gogl.GetString
	glGetUniformLocation  = gogl.GetUniformLocation
	glLinkProgram         = gogl.LinkProgram
	glMapBufferRange      = gogl.MapBufferRange
	glMemoryBarrier       = gogl.MemoryBarrier
	glProgramBinary       = gogl.ProgramBinary
	glProgramParameteri   = gogl.ProgramParameteri
	glQueryCounter        = gogl.QueryCounter
	glShaderSource        = gogl.ShaderSource
	glUniform1d           = gogl.Uniform1d
	glUniform1f           = gogl.Uniform1f
	glUniform1i           = gogl.Uniform1i
	glUniform1ui          = gogl.Uniform1ui
	glUnmapBuffer         = gogl.UnmapBuffer
	glUseProgram          = gogl.UseProgram
)
