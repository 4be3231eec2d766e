// Package gpu is the backend for graphics cards: OpenGL 4.3 compute shaders, in a
// context from EGL or from a hidden GLFW window. Any goroutine may use it.
//
// The package builds everywhere. Where OpenGL cannot work (without cgo, on macOS,
// without a driver) opening it fails, and an automatic engine uses the CPU.
//
// For readers of the source:
//
//   - Opening: gpu.go picks a context, and device.go gives it a thread.
//   - Running: buffer.go allocates, transfer.go copies, dispatch.go launches, and meter.go counts.
//   - A pass: tile.go cuts the array, hulls.go builds the hulls of a tile's lines, and pass.go or
//     survey.go evaluates them. longline.go joins the parts of a line that exceeds a tile.
//   - The solver: split.go runs a step, on the layout of split_layout.go and split_matrix.go. It calls
//     the proximal operators (split_prox.go, hinge.go, split_periodic.go) and the x-update (split_normal.go).
//   - The pair scan: pairs.go.
package gpu

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"example.org/fenchel/gpu/internal/gl"
	"example.org/fenchel/internal/backend"
)

// Options configures the backend. The zero value computes in float64 on the first
// hardware GPU or, if there is none, on a software renderer.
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
	if runtime.GOOS != "linux" || options.Device != "" {
		return driver
	}
	return backend.WithProbe(driver, func() error { return findDeviceFile(os.DirFS("/dev")) })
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

// Devices opens every source of a context in turn, and reports which one New would take with these options.
func Devices(options Options) []Device { return list(gl.Sources(), options) }

func list(sources []gl.Source, options Options) []Device {
	devices := make([]Device, len(sources))
	for i, source := range sources {
		var d *device
		d, devices[i] = try(i, source, options)
		if d != nil {
			_ = d.Close()
		}
	}
	best := slices.IndexFunc(devices, func(d Device) bool { return d.PassedOver == "" && !d.Software })
	if best < 0 {
		best = slices.IndexFunc(devices, func(d Device) bool { return d.PassedOver == "" })
	}
	for i := range devices {
		switch d := &devices[i]; {
		case i == best:
			d.Selected = true
		case d.PassedOver != "":
		case d.Software && !devices[best].Software:
			d.PassedOver = "it is a software renderer"
		default:
			d.PassedOver = fmt.Sprintf("device %d comes first", best)
		}
	}
	return devices
}

// try opens a source. It returns no device if that fails or the options name another.
func try(index int, source gl.Source, options Options) (*device, Device) {
	d, err := start(source, options)
	if err != nil {
		return nil, Device{Index: index, Source: source.Name, PassedOver: err.Error()}
	}
	d.about.Index = index
	about := d.about
	matches := strings.Contains(strings.ToLower(about.Name), strings.ToLower(options.Device))
	if wanted, ok := deviceIndex(options.Device); ok {
		matches = wanted == index
	}
	if !matches {
		_ = d.Close()
		about.PassedOver = fmt.Sprintf("device %q was asked for, and this is device %d, %s",
			options.Device, index, about.Name)
		return nil, about
	}
	return d, about
}

// deviceIndex reads up to two digits as an index; "4090" is part of a name.
func deviceIndex(device string) (int, bool) {
	index, err := strconv.Atoi(device)
	return index, err == nil && len(device) <= 2
}

// open returns the first hardware device that the options allow, or else the first software one.
func open(sources []gl.Source, options Options) (*device, error) {
	if p := options.Precision; p != 0 && p != 32 && p != 64 {
		return nil, fmt.Errorf("a precision of %d bits was asked for; use 32 or 64", p)
	}
	var software *device
	var causes []string
	for i, source := range sources {
		d, about := try(i, source, options)
		switch {
		case d == nil:
			causes = append(causes, about.Source+": "+about.PassedOver)
		case !about.Software:
			if software != nil {
				_ = software.Close()
			}
			return d, nil
		case software == nil:
			software = d
		default:
			_ = d.Close()
		}
	}
	if software == nil {
		return nil, fmt.Errorf("%w: %s", backend.ErrUnavailable, strings.Join(causes, "; "))
	}
	return software, nil
}

func isSoftware(renderer string) bool {
	names := []string{
		"llvmpipe", "softpipe", "swrast", "swiftshader", "lavapipe", "software rasterizer", "basic render driver",
	}
	lower := strings.ToLower(renderer)
	return slices.ContainsFunc(names, func(name string) bool { return strings.Contains(lower, name) })
}
