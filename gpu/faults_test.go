package gpu

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"example.org/fenchel/gpu/internal/gl"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/conformance"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/compare"
)

// miscompiling is a driver that reads one phrase of our shaders as another.
func miscompiling(name, phrase, as string) *spy {
	return &spy{name: name, edit: func(source string) string { return strings.ReplaceAll(source, phrase, as) }}
}

func TestSelfTestPassesOverAFaultyDevice(t *testing.T) {
	for cause, faulty := range map[string]*spy{
		"the sum of":     miscompiling("card 1", "= a + b;", "= real(float(a) + float(b));"),
		"the quotient":   miscompiling("card 2", "? refined : rough", "? double(float(rough)) : rough"),
		"earlier one":    miscompiling("card 3", "branch > 0", "at == 0"),
		"hull":           miscompiling("card 4", "right.a, chord)", "right.a, 2 * chord)"),
		"did not finish": {name: "card 5", dropDispatches: true},
	} {
		sources := []gl.Source{faulty.source(t), (&spy{name: "llvmpipe"}).source(t)}
		devices := list(sources, Options{})
		reason := devices[0].PassedOver
		if !strings.Contains(reason, "self-test") || !strings.Contains(reason, cause) || !devices[1].Selected {
			t.Errorf("%s: %+v", cause, devices)
		}
		d, err := open(sources, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if info := d.Info(); !info.Software || !strings.Contains(info.PassedOver, cause) {
			t.Errorf("%s: opened %+v", cause, info)
		}
		_ = d.Close()
	}
}

func TestDivisionNeedsItsRefinement(t *testing.T) {
	lines := backend.Lines{Outer: 1, Inner: 4, X: grid.Linspace(-1, 1, 100)}
	values := adversaries[0].sample(lines)
	want := make([]float64, len(values))
	if err := reference.Pass(&backend.Pass{Lines: lines}, want, values, nil); err != nil {
		t.Fatal(err)
	}
	good, bad := (&spy{}).device(t), (&spy{}).device(t)
	for d, emulated := range map[*device]string{good: "rough-division", bad: "unrefined-division"} {
		t.Setenv("FENCHEL_GPU_EMULATE", emulated)
		d.skipSpots = true
		off := compare.MaxDifference(run(t, d, backend.Pass{Lines: lines}, values), want)
		if err := d.selfTest(); (off < 1e-15) != (d == good) || (err == nil) != (d == good) {
			t.Errorf("%s: a hull is off by %g, and the self-test says %v", emulated, off, err)
		}
	}
}

func wantMismatch(t *testing.T, what string, err error) {
	t.Helper()
	if !errors.Is(err, backend.ErrLost) || !strings.Contains(err.Error(), "spot check") {
		t.Errorf("%s: got the error %v", what, err)
	}
}

func TestSpotChecksCatchWrongPasses(t *testing.T) {
	for name, c := range map[string]struct {
		n, blockBytes int
		slopes        bool
		result        string
	}{
		"hull":               {n: 100, result: "r + real(1e-8)"},
		"conjugate":          {n: 100, slopes: true, result: "r + real(1e-8)"},
		"streamed":           {n: 1000, blockBytes: tinyBlock, result: "r - real(1e-8)"},
		"thinned, hull":      {n: 20000, result: "r + real(1e-8)"},
		"thinned, conjugate": {n: 20000, slopes: true, result: "r - real(1e-8)"},
	} {
		d := miscompiling("", "destination[address] = r;", "destination[address] = "+c.result+";").device(t)
		d.LowerLimits(c.blockBytes, 0)
		p := backend.Pass{Lines: backend.Lines{Outer: 1, Inner: 4, X: grid.Linspace(-1, 1, c.n)}, Last: true}
		if c.slopes {
			p.Slopes = p.X
		}
		values := adversaries[0].sample(p.Lines)
		p.Src, _ = backend.Import(d, values)
		p.Dst = p.Src
		wantMismatch(t, name, errors.Join(d.Pass(t.Context(), &p), d.Download(values, p.Dst)))
	}
}

func TestSpotChecksCatchOtherKernels(t *testing.T) {
	d := miscompiling("", "totals[4 * GROUP + LANE] = least", "totals[4 * GROUP + LANE] = least + real(9)").device(t)
	lines := backend.Lines{Outer: 1, Inner: 4, X: grid.Linspace(-1, 1, 100)}
	src, _ := backend.Import(d, adversaries[0].sample(lines))
	_, err := d.Survey(t.Context(), src, lines)
	wantMismatch(t, "survey", err)

	d = miscompiling("", "y[i] = mean;", "y[i] = mean + 1e-4;").device(t)
	block := backend.Block{Map: backend.Identity{}, Prox: backend.Monotone{Offsets: backend.Offsets{0, 3}}}
	solve, err := d.Split(&backend.SplitProblem{N: 3, Blocks: []backend.Block{block}}, []float64{1, 3, 2})
	if err == nil {
		_, err = solve.Iterate(t.Context(), backend.Batch{Pull: []float64{0}, Restart: []float64{1}})
	}
	wantMismatch(t, "solver", err)

	d = miscompiling("", "worsts[j] = worst;", "worsts[j] = 1.001LF * worst;").device(t)
	wantMismatch(t, "pair scan", d.ScanPairs(t.Context(), &backend.PairScan{
		Points: [][4]float64{{0}, {1}}, Slopes: [][4]float64{{1}, {-1}}, Values: []float64{0, 0},
		Worst: make([]float64, 2), Picks: make([][backend.PairPicks]int32, 2),
	}))
}

func TestWaitsEndOnAHungDevice(t *testing.T) {
	s := &spy{}
	d := s.device(t)
	lines := backend.Lines{Outer: 1, Inner: 4, X: grid.Linspace(-1, 1, 100)}
	src, _ := backend.Import(d, adversaries[0].sample(lines))

	ctx, cancel := context.WithCancel(t.Context())
	s.hung, s.onWait = true, cancel
	if _, err := d.Survey(ctx, src, lines); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	s.hung = false
	if _, err := d.Survey(t.Context(), src, lines); err != nil {
		t.Errorf("after a cancellation: %v", err)
	}

	s.hung, d.queue.patience = true, 50*time.Millisecond
	if _, err := d.Survey(t.Context(), src, lines); !errors.Is(err, backend.ErrLost) {
		t.Errorf("timed out: %v", err)
	}
}

// A card that emulates doubles gets short submissions, and must give the same answers.
func TestSlowCardKeepsItsBudget(t *testing.T) {
	s := &spy{}
	d := s.device(t)
	d.budget = budgetFor(0.5e9)
	most := 0
	s.onDispatch = func() { most = max(most, d.queue.steps) }
	lines := backend.Lines{Outer: 1, Inner: 256, X: grid.Linspace(-1, 1, 700)}
	checkPass(t, d, backend.Pass{Lines: lines, Slopes: lines.X}, adversaries[0].sample(lines), 1e-14)
	if dispatches := strings.Count(string(s.log), "d"); dispatches < 6 {
		t.Errorf("the pass took only %d dispatches", dispatches)
	}
	conformance.Projector(t, d)
	conformance.Periodic(t, d)
	conformance.PairScanner(t, d)
	if most >= d.budget {
		t.Errorf("a dispatch followed %d steps, with a budget of %d", most, d.budget)
	}
	for _, k := range kernels {
		if k.steps*bridgeGroup > leastBudget {
			t.Errorf("one group of %v may exceed the least budget", k)
		}
	}
}

func TestProgramsAreCompiledOnce(t *testing.T) {
	t.Setenv("FENCHEL_CACHE", t.TempDir())
	var compiled []int
	for _, refuse := range []bool{false, false, true} {
		s := &spy{name: "cached", refuseBinaries: refuse}
		d, err := start(s.source(t), Options{})
		if err != nil {
			t.Fatal(err)
		}
		var formats int64
		_ = d.do(func() error { formats = d.gl.Integer(0x87FE); return nil }) // NUM_PROGRAM_BINARY_FORMATS
		if err := errors.Join(d.testArithmetic(), d.testPass(), d.Close()); err != nil {
			t.Fatal(err)
		}
		if formats == 0 {
			t.Skip("the driver does not give out its programs")
		}
		compiled = append(compiled, s.compiled)
	}
	if !slices.Equal(compiled, []int{5, 0, 5}) {
		t.Errorf("three runs compiled %v programs", compiled)
	}
}

func TestKindsOfDevice(t *testing.T) {
	for name, want := range map[string]bool{
		"Mesa Intel(R) Xe Graphics (TGL GT2)": true, "Intel(R) Arc(TM) Graphics": true, "AMD Radeon(TM) Graphics": true,
		"AMD Radeon 780M (radeonsi, phoenix)": true, "AMD Radeon(TM) RX Vega 10 Graphics": true,
		"Mesa Intel(R) Arc(tm) A770 Graphics (DG2)": false, "AMD Radeon RX 6800M": false, "Radeon RX Vega 64": false,
		"NVIDIA A100-SXM4-80GB/PCIe/SSE2": false, "AMD Radeon Pro W7900": false,
	} {
		if isIntegrated(name) != want {
			t.Errorf("%s: integrated is not %v", name, want)
		}
	}
}
