package gpu

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"sync"
	"time"

	"example.org/fenchel/gpu/internal/gl"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sys/parallel"
)

// device is an open context and the thread that owns it.
//
// Its unexported methods run on that thread, inside do. They return no errors: the
// first failure is kept, turns the later steps into no-ops, and is returned by do.
type device struct {
	about  Device
	limits Limits
	// passedOver says why hardware was passed over for this device, if it was.
	passedOver string
	real       element // of the buffers of the backend contract
	debug      bool
	budget     int // steps in one submission; see budget.go
	// Tests use these to run conjugate gradients on small problems, and to see wrong results.
	neverFactor, skipSpots bool

	mu      sync.Mutex // one do at a time
	calls   chan func() error
	results chan error

	gl       gl.Context
	ctx      context.Context // of the current do
	err      error           // the first failure of the current do
	lost     error           // a failure that outlasts it
	hung     bool            // the device has stopped answering
	programs map[*kernel]gl.Program
	queue    queue
	active   *flow      // that is queuing kernels, if any
	spots    []spot     // that wait for the next read
	random   *rand.Rand // picks their lines
	pool     pool
	marks    marks
	staging  staging
	work     workspace
	meter    meter
}

// start opens a context on a new thread.
func start(source gl.Source, options Options) (*device, error) {
	d := &device{
		real: float64s, debug: options.Debug, budget: mostBudget, random: rand.New(rand.NewPCG(1, 2)),
		calls: make(chan func() error), results: make(chan error),
		programs: map[*kernel]gl.Program{},
	}
	if options.Precision == 32 {
		d.real = float32s
	}
	go d.serve(source, d.calls)
	if err := <-d.results; err != nil {
		return nil, err
	}
	if err := d.do(func() error { d.describe(source); d.startMarks(); return nil }); err != nil {
		_ = d.Close()
		return nil, err
	}
	return d, nil
}

// closingPatience is how long Close waits for a device that still has work.
const closingPatience = time.Second

func (d *device) serve(source gl.Source, calls <-chan func() error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var err error
	d.gl, err = source.Open(d.debug)
	d.results <- err
	if err != nil {
		return
	}
	for call := range calls {
		d.err = nil
		var err error
		if fault := parallel.CatchFault(func() { err = call() }); fault != nil {
			d.meter.timing, d.staging.inFlight = false, delivery{}
			d.err = fault
		}
		d.checkErrors()
		if d.err != nil { // anything the call concluded after a failure is void
			err = d.err
		}
		d.results <- err
	}
	if d.hung || len(d.queue.fences) > 0 && d.gl.Wait(d.queue.fences[0], closingPatience) == gl.Pending {
		d.results <- nil // destroying a context waits for its work, which may never end
		d.gl.Close()
		return
	}
	d.gl.Close()
	d.results <- nil
}

func (d *device) describe(source gl.Source) {
	// Shaders index with 32-bit integers, and drivers address a block's bytes with them.
	limit := func(name uint32) int { return int(min(d.gl.Integer(name), math.MaxInt32)) }
	d.limits = Limits{
		BlockBytes:  limit(gl.MaxShaderStorageBlockSize),
		Blocks:      limit(gl.MaxComputeShaderStorageBlocks),
		Alignment:   limit(gl.ShaderStorageBufferOffsetAlignment),
		Groups:      d.gl.IndexedInteger(gl.MaxComputeWorkGroupCount, 0),
		GroupSize:   limit(gl.MaxComputeWorkGroupInvocations),
		SharedBytes: limit(gl.MaxComputeSharedMemorySize),
	}
	if d.limits.BlockBytes < 0 { // 2 GiB or more, from a driver that keeps it in an int
		d.limits.BlockBytes = math.MaxInt32
	}
	name := d.gl.String(gl.Renderer)
	d.about = Device{
		Source: source.Name, Name: name, Vendor: d.gl.String(gl.Vendor), Version: d.gl.String(gl.Version),
		Limits: d.limits, Software: isSoftware(name), Binding: gl.Binding,
	}
	d.about.Integrated = !d.about.Software && isIntegrated(name)
	d.queue.patience = hardwarePatience
	if d.about.Software {
		d.queue.patience = softwarePatience
	}
	// 256 is the most that OpenGL allows, so what works here works on every driver.
	d.limits.Alignment = max(d.limits.Alignment, 256)
}

// do runs call on the device's thread. It must not be nested.
func (d *device) do(call func() error) error { return d.doUntil(context.Background(), call) }

// doUntil is do, with waits for the device that end when ctx does.
func (d *device) doUntil(ctx context.Context, call func() error) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	switch {
	case d.calls == nil:
		return errors.New("the GPU backend is closed")
	case d.lost != nil:
		return d.lost
	}
	d.ctx = ctx
	d.calls <- call
	err := <-d.results
	// A mapped file was cut short under a transfer. The caller meets that as if it had touched the memory itself.
	if fault := parallel.Fault(nil); errors.As(err, &fault) {
		panic(fault)
	}
	return err
}

// fail keeps the first failure of a do.
func (d *device) fail(err error) {
	if d.err == nil {
		d.err = err
	}
	if errors.Is(err, backend.ErrLost) {
		d.lost = err
	}
}

// lose gives up the context, whose contents can no longer be trusted.
func (d *device) lose(cause string) {
	d.fail(fmt.Errorf("%w: %s on %s; try again, or use the CPU backend", backend.ErrLost, cause, d.about.Name))
}

func (d *device) outOfMemory(cause string) {
	d.fail(fmt.Errorf("%w: %s on %s; use a smaller grid, 32-bit precision or the CPU backend",
		backend.ErrOutOfMemory, cause, d.about.Name))
}

// checkErrors turns OpenGL's error flags, and the log of a debug context, into a failure.
func (d *device) checkErrors() {
	var messages []string
	if d.debug {
		messages = d.gl.DebugErrors()
	}
	switch code := d.gl.Error(); {
	case code == gl.ContextLost:
		d.lose("the driver reset the context")
	case code == gl.OutOfMemory:
		d.outOfMemory("the driver ran out")
	case code != 0 || len(messages) > 0:
		d.lose(strings.Join(append([]string{fmt.Sprintf("OpenGL error %#x", code)}, messages...), ": "))
	}
}

func (d *device) Info() backend.Info {
	return backend.Info{
		Kind: backend.GPU, Device: d.about.Name, Driver: d.about.Version, PassedOver: d.passedOver,
		Software: d.about.Software, Single: d.real == float32s,
	}
}

// LowerLimits lets tests stand in for a smaller device. Zero keeps a limit.
func (d *device) LowerLimits(blockBytes, groups int) {
	if blockBytes > 0 {
		d.limits.BlockBytes = min(d.limits.BlockBytes, blockBytes)
	}
	if groups > 0 {
		d.limits.Groups = min(d.limits.Groups, groups)
	}
}

func (d *device) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.calls == nil {
		return nil
	}
	close(d.calls)
	d.calls = nil
	return <-d.results
}
