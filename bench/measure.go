package bench

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"time"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sys/memory"
)

const (
	defaultSide = 4096
	minSide     = 32
	// gridsHeld bounds the memory of any case, in grids.
	gridsHeld = 8
)

// Each figure is the fastest of at least minRuns warm runs that together last minTime.
// A run longer than minTime is made only once more after the cold one.
const (
	minRuns = 3
	minTime = time.Second
)

// Report is the outcome of Measure.
type Report struct {
	Side int `json:"side"`
	// CopyNanoseconds is the unit: one thread's time per node to copy the grid.
	CopyNanoseconds float64  `json:"copy_ns_per_node"`
	Timings         []Timing `json:"timings"`
}

// Timing is one case's throughput on one device.
type Timing struct {
	Case    string `json:"case"`
	Backend string `json:"backend"`
	Device  string `json:"device"`
	// Software marks a GPU interface that the processor emulates; its times say nothing of a GPU.
	Software bool `json:"software"`
	// Nodes counts the nodes, samples or pairs of one run.
	Nodes          int     `json:"nodes"`
	Runs           int     `json:"runs"`
	Seconds        float64 `json:"seconds"`
	NodesPerSecond float64 `json:"nodes_per_second"`
	// Copies is the time per node in units of Report.CopyNanoseconds.
	Copies float64 `json:"copies"`
	// GPU is set on a GPU.
	GPU *GPUUsage `json:"gpu,omitempty"`
}

// GPUUsage is one run as the device's own timers and counters saw it.
type GPUUsage struct {
	TransferSeconds float64 `json:"transfer_seconds"`
	ComputeSeconds  float64 `json:"compute_seconds"`
	UploadedBytes   int64   `json:"uploaded_bytes"`
	DownloadedBytes int64   `json:"downloaded_bytes"`
	Dispatches      int     `json:"dispatches"`
	// Passes lists a transform's passes and surveys in order.
	Passes []GPUPass `json:"passes,omitempty"`
}

// GPUPass counts one pass in terms that do not depend on the card's speed.
type GPUPass struct {
	// Kind is "conjugate", "hull" or "survey".
	Kind  string `json:"kind"`
	Nodes int    `json:"nodes"`
	// Bytes is the device memory read and written.
	Bytes      int64 `json:"bytes"`
	Dispatches int   `json:"dispatches"`
	// Invocations is the size of the largest dispatch.
	Invocations int `json:"invocations_in_flight"`
	// LongestInvocation bounds the loop turns of any one invocation.
	LongestInvocation int `json:"longest_invocation"`
}

// Measure times every case on every backend, with buffers warm.
func Measure(ctx context.Context, options Options) (*Report, error) {
	side := cmp.Or(options.Side, defaultSide)
	if side < minSide {
		return nil, fmt.Errorf("the grid's side is %d; it must be at least %d", side, minSide)
	}
	what := fmt.Sprintf("a benchmark on %dx%d nodes", side, side)
	if err := memory.Check(what, 8*gridsHeld*float64(side)*float64(side)); err != nil {
		return nil, err
	}
	report := &Report{Side: side, CopyNanoseconds: copyNanoseconds(side * side)}
	err := options.each(true, func(c testCase, on target) error {
		runtime.GC() // the last case's arrays are not this one's cost
		return c.withTrial(on, side, func(t *trial) error {
			timing, err := measureTrial(ctx, t, on.backend)
			timing.Case, timing.Copies = c.name, 1e9/timing.NodesPerSecond/report.CopyNanoseconds
			report.Timings = append(report.Timings, timing)
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	return report, nil
}

func copyNanoseconds(nodes int) float64 {
	src, dst := memory.Floats(nodes), memory.Floats(nodes)
	for node := range src {
		src[node] = float64(node)
	}
	seconds, _, _ := fastest(func() error {
		copy(dst, src)
		return nil
	})
	return 1e9 * seconds / float64(nodes)
}

func fastest(run func() error) (seconds float64, runs int, err error) {
	if err := run(); err != nil {
		return 0, 0, err
	}
	best := time.Duration(math.MaxInt64)
	for begin := time.Now(); runs == 0 || time.Since(begin) < minTime || (runs < minRuns && best < minTime); runs++ {
		start := time.Now()
		if err := run(); err != nil {
			return 0, 0, err
		}
		best = min(best, max(time.Since(start), 1))
	}
	return best.Seconds(), runs, nil
}

func measureTrial(ctx context.Context, t *trial, device backend.Backend) (timing Timing, err error) {
	info := device.Info()
	timing = Timing{Backend: info.Kind, Device: info.Device, Software: info.Software, Nodes: t.nodes}
	run := func() error { return t.run(ctx) }
	if meter, ok := device.(backend.Meter); ok {
		run = func() error {
			usage, err := meter.Measure(func() error { return t.run(ctx) })
			timing.GPU = &GPUUsage{
				TransferSeconds: usage.Transfer.Seconds(), ComputeSeconds: usage.Compute.Seconds(),
				UploadedBytes: usage.Uploaded, DownloadedBytes: usage.Downloaded, Dispatches: usage.Dispatches,
			}
			for _, pass := range usage.Passes {
				timing.GPU.Passes = append(timing.GPU.Passes, GPUPass(pass))
			}
			return err
		}
	}
	timing.Seconds, timing.Runs, err = fastest(run)
	timing.NodesPerSecond = float64(t.nodes) / timing.Seconds
	return timing, err
}
