package fenchel

import (
	"time"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/runner"
)

// Backend is an opaque description of a device, made by cpu.New or gpu.New.
type Backend = backend.Driver

// Config says where an Engine computes. The zero value uses all cores of the CPU.
type Config struct {
	// CPU comes from cpu.New; nil means its default options.
	CPU *Backend
	// GPU comes from gpu.New. It takes the jobs that it is measured to finish sooner
	// than the CPU, unless it is a software renderer. If a card is there but fails,
	// runs out of memory or is lost, the job finishes on the CPU and Warn is called once.
	GPU *Backend
	// RequireGPU sends every job to GPU, and makes a device fault an error.
	RequireGPU bool
	// Warn, if not nil, receives notices for the user. It must not call the Engine.
	Warn func(message string)
}

// Engine runs computations and keeps its devices and work arrays between them.
// Any goroutine may call it; calls run one at a time, each on all of its threads.
// A nil or zero Engine computes on the CPU.
type Engine runner.Runner

// NewEngine returns an engine that opens its devices on first use.
func NewEngine(config Config) *Engine {
	return (*Engine)(runner.New(runner.Config(config)))
}

// Close releases the engine's devices and work arrays.
func (e *Engine) Close() error { return e.runner().Close() }

func (e *Engine) runner() *runner.Runner { return (*runner.Runner)(e) }

// Report says where a computation ran and how long it took.
type Report struct {
	// Backend is "cpu" or "gpu", and Device names the hardware.
	Backend, Device string
	// ComputeTime covers all numerical work, allocation and transfers included.
	ComputeTime time.Duration
}

// Progress is the argument of a long call's progress callback, which runs on the
// calling goroutine and must not call the Engine.
type Progress struct {
	// Done counts passes or iterations, out of at most Total.
	Done, Total int
	// Primal and Dual are an iterative solver's residuals, and otherwise zero.
	Primal, Dual float64
}
