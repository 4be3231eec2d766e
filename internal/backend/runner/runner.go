// Package runner picks the backend for each job and recovers from device faults.
//
// An automatic runner compares the times that cost.go predicts, from the rates that
// measure.go finds once for each device. choose.go decides when to open and to measure.
package runner

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/backend"
)

// Config has the layout of fenchel.Config, which documents it.
type Config struct {
	CPU, GPU   *backend.Driver
	RequireGPU bool
	Warn       func(message string)
}

// Report has the layout of fenchel.Report, which documents it.
type Report struct {
	Backend, Device string
	ComputeTime     time.Duration
}

// Runner is the underlying type of fenchel.Engine; packages of this module
// convert with (*runner.Runner)(engine). A nil or zero Runner uses the CPU.
type Runner struct {
	config   Config
	mu       sync.Mutex
	cpu, gpu backend.Backend
	gpuOff   bool // the GPU was tried and is not worth trying again
	warned   bool
	chooser
}

// New returns a runner that opens its devices on first use.
func New(config Config) *Runner { return &Runner{config: config} }

// Job is a computation on one backend, with threads goroutines for its host-side
// work. After a device fault it is called again, so it must start from its inputs.
// It releases the buffers it allocates and does not call its Runner.
type Job func(b backend.Backend, threads int) error

// Run runs an iterative job that visits so many rows in all (see Work). Jobs run one at a time.
func (r *Runner) Run(ctx context.Context, visits float64, job Job) (Report, error) {
	return r.run(ctx, job, &Work{Visits: visits})
}

// RunTransform is Run for passes that visit so many nodes, and whose input and output have moved values together.
func (r *Runner) RunTransform(ctx context.Context, visits, moved float64, job Job) (Report, error) {
	return r.run(ctx, job, &Work{Visits: visits, Moved: moved})
}

// RunOnCPU runs a job that has no part for a GPU, whatever the configuration.
func (r *Runner) RunOnCPU(ctx context.Context, job Job) (Report, error) {
	return r.run(ctx, job, nil)
}

// run keeps a job with no work on the CPU.
func (r *Runner) run(ctx context.Context, job Job, work *Work) (Report, error) {
	if err := ctx.Err(); err != nil {
		return Report{}, err
	}
	if r == nil {
		r = &Runner{}
		defer r.Close()
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	start := time.Now()
	if err := r.openCPU(); err != nil {
		return Report{}, err
	}
	attempt := func(b backend.Backend) (Report, error) {
		err := job(b, r.cpu.Info().Threads)
		return Report{Backend: b.Info().Kind, Device: b.Info().Device, ComputeTime: time.Since(start)}, err
	}
	if work == nil {
		return attempt(r.cpu)
	}
	var report Report
	onGPU, err := r.chooseGPU(ctx, *work)
	if err == nil && !onGPU {
		return attempt(r.cpu)
	}
	if err == nil {
		report, err = attempt(r.gpu)
	}
	if errors.Is(err, backend.ErrLost) && r.gpu != nil {
		r.closeGPU()
		r.gpuOff = !r.config.RequireGPU
	}
	if r.config.RequireGPU || !backend.IsDeviceFault(err) {
		return report, err
	}
	r.warnOnce(fmt.Sprintf("computing on the CPU: %v", err))
	return attempt(r.cpu)
}

func (r *Runner) openCPU() (err error) {
	if r.cpu != nil {
		return nil
	}
	driver := r.config.CPU
	if driver == nil {
		driver = cpu.New(cpu.Options{})
	}
	r.cpu, err = backend.Open(driver)
	return err
}

func (r *Runner) warnOnce(message string) {
	if !r.warned && r.config.Warn != nil {
		r.config.Warn(message)
	}
	r.warned = true
}

// Close releases the devices. A later job opens them again.
func (r *Runner) Close() error {
	if r == nil {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	var errs []error
	for _, device := range []backend.Backend{r.cpu, r.gpu} {
		if device != nil {
			errs = append(errs, device.Close())
		}
	}
	r.cpu, r.gpu = nil, nil
	return errors.Join(errs...)
}
