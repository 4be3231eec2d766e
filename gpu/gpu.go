// Package gpu is the backend for graphics cards: OpenGL 4.3 compute shaders, in a
// context from EGL or from a hidden GLFW window. Any goroutine may use it.
//
// The package builds everywhere. Where OpenGL cannot work (without cgo, on macOS,
// without a driver) opening it fails, and an automatic engine uses the CPU.
//
// For readers of the source:
//
//   - Opening: probe.go looks for hardware, choose.go picks a context, device.go gives it a thread,
//     selftest.go tries it, and budget.go finds how much work it may be given at once.
//   - Running: buffer.go allocates, transfer.go copies, kernel.go compiles, dispatch.go launches, wait.go
//     waits and reads, and meter.go counts. spot.go and spot_solver.go check results against the CPU.
//   - A pass: tile.go cuts the array, hulls.go builds the hulls of a tile's lines, and pass.go or
//     survey.go evaluates them. longline.go joins the parts of a line that exceeds a tile.
//   - The solver: split.go runs a step, on the layout of split_layout.go and split_matrix.go. It calls
//     the proximal operators (split_prox.go, hinge.go, split_periodic.go) and the x-update (split_normal.go).
//     flow.go queues a whole batch of steps, and split_measure.go finds its residuals.
//   - The pair scan: pairs.go.
package gpu

import (
	"example.org/fenchel/gpu/internal/gl"
	"example.org/fenchel/internal/backend"
)

// Options configures the backend. The zero value computes in float64 on the first discrete
// card that passes a self-test, or else on an integrated one, or else on a software renderer.
type Options struct {
	// Device is an index from Devices, or a part of a device's name in any case.
	Device string
	// Precision is 64 or 32 bits; 0 means 64. With 32, transforms run in float32,
	// which is much faster on cards with slow doubles. Solvers stay in float64.
	Precision int
	// Debug opens a debug context, in which errors carry the driver's own words,
	// and fills new buffers with NaN.
	Debug bool
}

// New returns the backend, for fenchel.Config.GPU. It touches no driver until a job needs it.
func New(options Options) *backend.Driver {
	driver := backend.NewDriver(func() (backend.Backend, error) {
		d, err := open(gl.Sources(), options)
		if err != nil {
			return nil, err
		}
		return d, nil
	})
	return backend.WithProbe(driver, func() (backend.Sighting, error) { return probe(options) })
}

// Device describes one way to reach a GPU. A card may be reachable in several ways.
type Device struct {
	Index int `json:"index"`
	// Source says where the context comes from, such as "EGL device 0".
	Source string `json:"source"`
	// Name, Vendor, Version and Limits are the driver's; they are zero if it did not open.
	Name    string `json:"name,omitempty"`
	Vendor  string `json:"vendor,omitempty"`
	Version string `json:"version,omitempty"`
	Limits  Limits `json:"limits,omitzero"`
	// Software marks a renderer that runs on the processor.
	Software bool `json:"software"`
	// Integrated marks a GPU that is part of the processor, going by its name.
	Integrated bool `json:"integrated"`
	// Binding names the code through which this build calls OpenGL: "go-gl/gl", "the built-in loader" or "none".
	Binding string `json:"binding"`
	// Selected marks the device that New would open.
	Selected bool `json:"selected"`
	// PassedOver says why any other device would not be opened.
	PassedOver string `json:"passed_over,omitempty"`
}

// Limits are a driver's limits on compute shaders.
type Limits struct {
	BlockBytes  int `json:"block_bytes"`  // of one storage block
	Blocks      int `json:"blocks"`       // storage blocks in one shader
	Alignment   int `json:"alignment"`    // of a block's offset, in bytes
	Groups      int `json:"groups"`       // in one dispatch
	GroupSize   int `json:"group_size"`   // invocations in one group
	SharedBytes int `json:"shared_bytes"` // of one group
}

// Devices opens and tests every source of a context, and reports which one New would take with these options.
func Devices(options Options) []Device { return list(gl.Sources(), options) }
