package gpu

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"example.org/fenchel/gpu/internal/gl"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/cache"
	"example.org/fenchel/internal/backend/glsl"
	_ "example.org/fenchel/shaders" // provides glsl.Files
)

// kernel is a shader with its defines. A device compiles it on first use.
type kernel struct {
	file      string
	precision precision
	// steps bounds the work of one invocation, whatever the data. See budget.go.
	steps   int
	defines []string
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
func newKernel(file string, p precision, steps int, defines ...string) *kernel {
	k := &kernel{file, p, steps, defines}
	kernels = append(kernels, k)
	return k
}

func (k *kernel) String() string { return strings.Join(append([]string{k.file}, k.defines...), " ") }

// emulations are the values of FENCHEL_GPU_EMULATE, by which tests give any driver the division of AMD's.
var emulations = map[string][]string{
	"rough-division":     {"EMULATE_ROUGH_DIVISION"},
	"unrefined-division": {"EMULATE_ROUGH_DIVISION", "EMULATE_NO_REFINEMENT"},
}

func emulation() string { return os.Getenv("FENCHEL_GPU_EMULATE") }

func (k *kernel) source(deviceElement element) (string, error) {
	defines := slices.Concat(k.defines, emulations[emulation()])
	if k.precision == deviceReal && deviceElement == float32s {
		defines = append(defines, "SINGLE")
	}
	return glsl.Source(k.file, defines...)
}

func (d *device) program(k *kernel) gl.Program {
	program, ok := d.programs[k]
	if ok || d.err != nil {
		return program
	}
	source, err := k.source(d.real)
	if err == nil {
		program, err = d.loadOrCompile(k, source)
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

// loadOrCompile keeps programs between runs, except in a debug context.
func (d *device) loadOrCompile(k *kernel, source string) (gl.Program, error) {
	if d.debug {
		return d.gl.Compile(source)
	}
	entry := cache.Entry{
		Name:    fmt.Sprintln("program", d.about.Name, k, d.real.bytes(), emulation()),
		Version: d.about.Vendor + d.about.Version + source,
	}
	if binary := entry.Read(); binary != nil {
		d.checkErrors()
		if program, ok := d.gl.Load(binary); ok {
			return program, nil
		}
		d.gl.Error() // a driver may refuse a binary for any reason
	}
	program, err := d.gl.Compile(source)
	if err == nil {
		entry.Write(d.gl.Binary(program.ID))
	}
	return program, err
}
