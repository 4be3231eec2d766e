package gpu

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"example.org/fenchel"
	"example.org/fenchel/gpu/internal/gl"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/surface"
)

// spy is a real context that goes by another name, logs some calls, and can act out a driver's faults.
type spy struct {
	gl.Context
	name               string
	log                []byte // n: new buffer, u: upload, d: dispatch, r: read
	largestBuffer      int    // if not 0
	dispatchFault      uint32
	dropDispatches     bool
	onDispatch, onWait func()
	refuseBinaries     bool
	pending            uint32
	hung               bool
	compiled           int
	edit               func(source string) string // of each shader
}

func (s *spy) String(name uint32) string {
	if name == gl.Renderer {
		return s.name
	}
	return s.Context.String(name)
}

func (s *spy) Error() (code uint32) {
	code, s.pending = s.pending, 0
	if code != 0 {
		return code
	}
	return s.Context.Error()
}

func (s *spy) NewBuffer(size int, usage uint32) uint32 {
	s.log = append(s.log, 'n')
	if s.largestBuffer > 0 && size > s.largestBuffer {
		s.pending = gl.OutOfMemory
	}
	return s.Context.NewBuffer(size, usage)
}

func (s *spy) Map(buffer uint32, size int, access uint32) []byte {
	if access&gl.MapWrite != 0 {
		s.log = append(s.log, 'u')
	} else {
		s.log = append(s.log, 'r')
	}
	return s.Context.Map(buffer, size, access)
}

func (s *spy) Dispatch(groups int) {
	s.log, s.pending = append(s.log, 'd'), s.dispatchFault
	if !s.dropDispatches {
		s.Context.Dispatch(groups)
	}
	if s.onDispatch != nil {
		s.onDispatch()
	}
}

func (s *spy) Wait(f gl.Fence, timeout time.Duration) gl.WaitStatus {
	if s.hung {
		if s.onWait != nil {
			s.onWait()
		}
		time.Sleep(time.Millisecond)
		return gl.Pending
	}
	return s.Context.Wait(f, timeout)
}

func (s *spy) Compile(source string) (gl.Program, error) {
	s.compiled++
	if s.edit != nil {
		source = s.edit(source)
	}
	return s.Context.Compile(source)
}

func (s *spy) Load(binary []byte) (gl.Program, bool) {
	if s.refuseBinaries {
		binary[0]++ // a format that the driver does not know
	}
	return s.Context.Load(binary)
}

func (s *spy) source(t *testing.T) gl.Source {
	t.Helper()
	working := gl.Sources()[testDevice(t, 64).about.Index]
	return gl.Source{Name: "spy", Open: func(debug bool) (_ gl.Context, err error) {
		s.Context, err = working.Open(debug)
		return s, err
	}}
}

func (s *spy) device(t *testing.T) *device {
	t.Helper()
	d, err := start(s.source(t), Options{Debug: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = d.Close() })
	return d
}

func TestSelection(t *testing.T) {
	sources := []gl.Source{
		{Name: "broken", Open: func(bool) (gl.Context, error) { return nil, errors.New("no driver") }},
	}
	for _, name := range []string{"llvmpipe (LLVM)", "Radeon 780M", "GeForce RTX 4090", "Radeon RX 6800"} {
		sources = append(sources, (&spy{name: name}).source(t))
	}
	indices := map[string]int{
		"": 3, "radeon": 4, "780": 2, "1": 1, "3": 3, "geforce": 3, "4090": 3, "LLVM": 1, "0": -1, "7": -1, "Arc": -1,
	}
	for wanted, index := range indices {
		devices := list(sources, Options{Device: wanted})
		for i, d := range devices {
			if d.Selected != (i == index) || d.Selected == (d.PassedOver != "") {
				t.Errorf("with %q, device %d is %+v", wanted, i, d)
			}
		}
		d, err := open(sources, Options{Device: wanted})
		if index < 0 {
			if !errors.Is(err, backend.ErrUnavailable) || !strings.Contains(err.Error(), "no driver") ||
				!strings.Contains(err.Error(), "Radeon") {
				t.Errorf("%q: %v", wanted, err)
			}
			continue
		}
		if err != nil {
			t.Fatalf("%q: %v", wanted, err)
		}
		if info := d.Info(); info.Device != devices[index].Name || info.Software != (index == 1) {
			t.Errorf("%q opened %+v", wanted, info)
		}
		_ = d.Close()
	}
	if _, err := open(sources, Options{Precision: 16}); err == nil || backend.IsDeviceFault(err) {
		t.Errorf("16 bits: %v", err)
	}
}

func TestDriverFaultsAreDeviceFaults(t *testing.T) {
	for name, c := range map[string]struct {
		spy  *spy
		want error
	}{
		"no memory":      {&spy{largestBuffer: 1000}, backend.ErrOutOfMemory},
		"reset":          {&spy{dispatchFault: gl.ContextLost}, backend.ErrLost},
		"invalid value":  {&spy{dispatchFault: 0x0501}, backend.ErrLost},
		"silent failure": {&spy{dropDispatches: true}, backend.ErrLost},
	} {
		source := c.spy.source(t)
		driver := backend.NewDriver(func() (backend.Backend, error) { return start(source, Options{Debug: true}) })
		engine := fenchel.NewEngine(fenchel.Config{RequireGPU: true, GPU: driver})
		g := (*fenchel.Grid)(surface.Noisy(1, 40, 40))
		_, err := engine.Envelope(t.Context(), g, fenchel.EnvelopeOptions{Method: fenchel.Modified})
		if !errors.Is(err, c.want) || !strings.Contains(err.Error(), "CPU backend") {
			t.Errorf("%s: %v", name, err)
		}
		_ = engine.Close()
	}
}

func TestRealErrorCarriesTheDriversWords(t *testing.T) {
	d := testDevice(t, 64)
	err := d.do(func() error { d.gl.Use(12345); return nil })
	if !errors.Is(err, backend.ErrLost) || !regexp.MustCompile(`0x501: \S`).MatchString(err.Error()) {
		t.Fatal(err)
	}
}

func TestDeviceOutlivesLackOfMemory(t *testing.T) {
	d := testDevice(t, 64)
	if _, err := d.Alloc(1 << 40); !errors.Is(err, backend.ErrOutOfMemory) {
		t.Fatal(err)
	}
	values := []float64{1}
	if err := addUp(d, values, 4); err != nil || values[0] != 2 {
		t.Fatal(values, err)
	}
}

// threeTiles is a pass over three tiles of a device with tinyBlock.
var threeTiles = backend.Pass{Lines: backend.Lines{Outer: 96, Inner: 1, X: grid.Linspace(-1, 1, 64)}}

func TestTilesOverlapTransfersAndRepeatsAllocateNothing(t *testing.T) {
	s := &spy{}
	d := s.device(t)
	d.LowerLimits(tinyBlock, 0)
	values := adversaries[1].sample(threeTiles.Lines)
	for range 2 { // the staging buffers take turns
		checkPass(t, d, threeTiles, values, 1e-14)
	}
	s.log = nil
	checkPass(t, d, threeTiles, values, 1e-14)
	// The host first waits for a tile when the next one is queued behind it.
	if want := "uddd" + "udddr" + "udddr" + "rr"; string(s.log) != want {
		t.Errorf("the calls were %s, want %s", s.log, want)
	}
}

func TestCancelledPassKeepsItsSource(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	d, p := (&spy{onDispatch: cancel}).device(t), threeTiles
	d.LowerLimits(tinyBlock, 0)
	values := adversaries[1].sample(p.Lines)
	p.Src, _ = backend.Import(d, values)
	p.Dst, _ = d.Alloc(len(values))
	if err := d.Pass(ctx, &p); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	got := make([]float64, len(values))
	if err := d.Download(got, p.Src); err != nil || !slices.Equal(got, values) {
		t.Fatal("the source changed; error:", err)
	}
}

func TestMeasureCountsWhatTheDriverSaw(t *testing.T) {
	s := &spy{}
	d := s.device(t)
	d.LowerLimits(tinyBlock, 0)
	values := adversaries[0].sample(threeTiles.Lines)
	usage, err := d.Measure(func() error { run(t, d, threeTiles, values); return nil })
	if err != nil || len(usage.Passes) != 1 {
		t.Fatal(usage, err)
	}
	pass, bytes := usage.Passes[0], int64(8*len(values))
	if usage.Dispatches != strings.Count(string(s.log), "d") || pass.Dispatches != usage.Dispatches ||
		pass.Kind != "hull" ||
		usage.Uploaded != bytes+8*64 || usage.Downloaded != bytes || pass.Nodes != len(values) ||
		pass.Bytes < 4*bytes || pass.Bytes > 5*bytes || usage.Compute <= 0 {
		t.Errorf("%+v after the calls %s", usage, s.log)
	}
}

func TestAnyGoroutineMayCall(t *testing.T) {
	devices := []*device{testDevice(t, 64), testDevice(t, 32)}
	var group sync.WaitGroup
	for i := range 8 {
		group.Go(func() {
			values := []float64{float64(i)}
			if err := addUp(devices[i%2], values, 4); err != nil || values[0] != float64(i+1) {
				t.Error(values, err)
			}
		})
	}
	group.Wait()
	if err := devices[0].Close(); err != nil || addUp(devices[0], []float64{0}, 1) == nil {
		t.Error("the device did not close; error:", err)
	}
}
