//go:build cgo && (linux || windows)

package gl

import (
	"encoding/binary"
	"errors"
	"runtime"
	"strings"
	"unsafe"
)

const (
	typeUnsignedInt = 0x1405
	typeFloat       = 0x1406
	typeDouble      = 0x140A

	computeShader        = 0x91B9
	linkStatus           = 0x8B82
	activeUniforms       = 0x8B86
	computeWorkGroupSize = 0x8267
	binaryRetrievable    = 0x8257
	binaryLength         = 0x8741
	binaryFormats        = 0x87FE

	// formatBytes is the size of the format's number, which comes before a program's binary.
	formatBytes = 4
)

func (c *context) Compile(source string) (Program, error) {
	text, length := unsafe.StringData(source), int32(len(source))
	var pinner runtime.Pinner
	pinner.Pin(text)
	defer pinner.Unpin()

	shader, id := glCreateShader(computeShader), glCreateProgram()
	defer glDeleteShader(shader)
	glShaderSource(shader, 1, &text, &length)
	glCompileShader(shader)
	glAttachShader(id, shader)
	glProgramParameteri(id, binaryRetrievable, 1)
	glLinkProgram(id)
	if programValue(id, linkStatus) == 0 {
		shaderLog, programLog := make([]byte, logBytes), make([]byte, logBytes)
		glGetShaderInfoLog(shader, logBytes, nil, &shaderLog[0])
		glGetProgramInfoLog(id, logBytes, nil, &programLog[0])
		glDeleteProgram(id)
		return Program{}, errors.New(strings.TrimSpace(goString(&shaderLog[0]) + goString(&programLog[0])))
	}
	return describeProgram(id), nil
}

func programValue(id, name uint32) int32 {
	var value int32
	glGetProgramiv(id, name, &value)
	return value
}

func describeProgram(id uint32) Program {
	var size [3]int32
	glGetProgramiv(id, computeWorkGroupSize, &size[0])
	program := Program{ID: id, GroupSize: int(size[0] * size[1] * size[2])}
	name := make([]byte, logBytes)
	for i := range uint32(programValue(id, activeUniforms)) {
		var length int32
		var kind uint32
		glGetActiveUniform(id, i, logBytes, nil, &length, &kind, &name[0])
		if location := glGetUniformLocation(id, &name[0]); location >= 0 { // atomic counters have none
			program.Uniforms = append(program.Uniforms, Uniform{goString(&name[0]), location, kind})
		}
	}
	return program
}

func (c *context) Binary(program uint32) []byte {
	length := programValue(program, binaryLength)
	if length <= 0 || c.Integer(binaryFormats) == 0 {
		return nil
	}
	var format uint32
	data := make([]byte, formatBytes+length)
	glGetProgramBinary(program, length, &length, &format, unsafe.Pointer(&data[formatBytes]))
	binary.LittleEndian.PutUint32(data, format)
	return data[:formatBytes+length]
}

func (c *context) Load(data []byte) (Program, bool) {
	if len(data) <= formatBytes {
		return Program{}, false
	}
	id, format := glCreateProgram(), binary.LittleEndian.Uint32(data)
	glProgramBinary(id, format, unsafe.Pointer(&data[formatBytes]), int32(len(data)-formatBytes))
	if programValue(id, linkStatus) == 0 {
		glDeleteProgram(id)
		return Program{}, false
	}
	return describeProgram(id), true
}

func (c *context) Use(program uint32) { glUseProgram(program) }

func (c *context) SetUniform(u Uniform, value float64) {
	switch u.Type {
	case typeDouble:
		glUniform1d(u.Location, value)
	case typeFloat:
		glUniform1f(u.Location, float32(value))
	case typeUnsignedInt:
		glUniform1ui(u.Location, uint32(value))
	default: // int and bool
		glUniform1i(u.Location, int32(value))
	}
}
