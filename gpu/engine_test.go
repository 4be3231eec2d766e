package gpu_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/gpu"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/gputest"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/surface"
)

func ExampleNew() {
	// Large jobs go to a hardware GPU if there is one, and all others to the CPU.
	engine := fenchel.NewEngine(fenchel.Config{GPU: gpu.New(gpu.Options{})})
	defer engine.Close()
	f := &fenchel.Grid{Axes: [][]float64{{0, 1, 2}}, Values: []float64{0, 5, 2}}
	result, err := engine.Envelope(context.Background(), f, fenchel.EnvelopeOptions{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(result.Grid.Values, "on the", result.Backend)
	// Output: [0 1 2] on the cpu
}

func gpuEngine(t *testing.T, options gputest.Options) *fenchel.Engine {
	t.Helper()
	engine := fenchel.NewEngine(fenchel.Config{GPU: gputest.Driver(t, options), RequireGPU: true})
	t.Cleanup(func() { _ = engine.Close() })
	return engine
}

func envelope(t *testing.T, engine *fenchel.Engine, g *grid.Grid, method fenchel.Method) []float64 {
	t.Helper()
	result, err := engine.Envelope(t.Context(), (*fenchel.Grid)(g), fenchel.EnvelopeOptions{Method: method})
	if err != nil || (result.Backend == "gpu") != (engine != nil) {
		t.Fatal(result, err)
	}
	return result.Grid.Values
}

// difference is the largest one, and +Inf or NaN unless infinities are in the same places.
func difference(got, want []float64) (worst float64) {
	for i := range want {
		if got[i] != want[i] {
			worst = max(worst, math.Abs(got[i]-want[i]))
		}
	}
	return worst
}

func finiteRange(values []float64) float64 {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if !math.IsInf(v, 1) {
			lo, hi = min(lo, v), max(hi, v)
		}
	}
	return hi - lo
}

func TestEnvelopeAboveTheBlockLimit(t *testing.T) {
	const side, blockBytes = 150, 64 << 10
	g := surface.Radial(surface.F2, surface.F2Reach, side, side)
	got := envelope(t, gpuEngine(t, gputest.Options{BlockBytes: blockBytes}), g, fenchel.Modified)
	if worst := difference(got, envelope(t, nil, g, fenchel.Modified)) / finiteRange(g.Values); !(worst <= 1e-12) {
		t.Errorf("the backends differ by %g of the range", worst)
	}
}

// The limit is llvmpipe's own here, and both passes read and write past it.
func TestConjugateAboveTheRealBlockLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("the grid takes over 128 MiB")
	}
	const side, blockBytes = 4100, 128 << 20
	g := (*fenchel.Grid)(surface.Radial(surface.F2, surface.F2Reach, side, side))
	options := fenchel.ConjugateOptions{Slopes: g.Axes}
	got, err := gpuEngine(t, gputest.Options{BlockBytes: blockBytes}).Conjugate(t.Context(), g, options)
	if err != nil {
		t.Fatal(err)
	}
	want, err := (*fenchel.Engine)(nil).Conjugate(t.Context(), g, options)
	if err != nil {
		t.Fatal(err)
	}
	if worst := difference(got.Grid.Values, want.Grid.Values) / finiteRange(g.Values); !(worst <= 1e-12) {
		t.Errorf("the backends differ by %g of the range", worst)
	}
}

func TestPlanDeliversEachResultOnceToItsOwnArray(t *testing.T) {
	const side = 70
	var device backend.Backend
	driver := gputest.Driver(t, gputest.Options{BlockBytes: 17 << 10})
	watched := backend.NewDriver(func() (_ backend.Backend, err error) {
		device, err = backend.Open(driver)
		return device, err
	})
	engine := fenchel.NewEngine(fenchel.Config{RequireGPU: true, GPU: watched})
	defer engine.Close()
	inputs := []*grid.Grid{surface.Noisy(1, side, side), surface.Noisy(2, side, side)}
	plan, err := engine.NewPlan(inputs[0].Axes, inputs[0].Axes)
	if err != nil {
		t.Fatal(err)
	}
	defer plan.Close()
	results := [][]float64{make([]float64, side*side), make([]float64, side*side)}
	if err := plan.Conjugate(t.Context(), fenchel.PrimalSide, results[0], inputs[0].Values); err != nil {
		t.Fatal(err)
	}
	usage, err := device.(backend.Meter).Measure(func() error {
		return plan.Conjugate(t.Context(), fenchel.PrimalSide, results[1], inputs[1].Values)
	})
	if err != nil || usage.Downloaded/(8*side*side) != 1 || usage.Uploaded/(8*side*side) != 1 {
		t.Errorf("%+v, %v", usage, err)
	}
	for k, g := range inputs {
		options := fenchel.ConjugateOptions{Slopes: g.Axes}
		want, err := (*fenchel.Engine)(nil).Conjugate(t.Context(), (*fenchel.Grid)(g), options)
		if err != nil {
			t.Fatal(err)
		}
		if worst := difference(results[k], want.Grid.Values); !(worst <= 1e-13) {
			t.Errorf("result %d is off by %g", k, worst)
		}
	}
}

// TestSinglePrecisionError holds 32 bits to the bound in docs/backends.md.
func TestSinglePrecisionError(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles every transform shader again")
	}
	far := surface.Radial(func(r float64) float64 { return 1e40 + 1e33*surface.F1(r) }, surface.F1Reach, 200, 300)
	far.Axes = [][]float64{grid.Linspace(1e6, 1e6+1, 200), grid.Linspace(0, 1e-50, 300)}
	disk := func(r float64) float64 { return surface.F1(r) / max(math.Ceil(1.3-r), 0) }
	engine := gpuEngine(t, gputest.Options{Precision: 32, BlockBytes: 256 << 10})
	for name, g := range map[string]*grid.Grid{
		"f1":    surface.Radial(surface.F1, surface.F1Reach, 300, 300),
		"f2":    surface.Radial(surface.F2, surface.F2Reach, 300, 300),
		"noisy": surface.Noisy(0.01, 300, 300),
		"disk":  surface.Radial(disk, surface.F1Reach, 200, 200),
		"far":   far,
		"3-D":   surface.Radial(surface.F1, surface.F1Reach, 40, 30, 50),
		"1-D":   surface.Radial(surface.F2, surface.F2Reach, 100_000),
	} {
		conjugate, err := (*fenchel.Engine)(nil).Conjugate(t.Context(), (*fenchel.Grid)(g), fenchel.ConjugateOptions{})
		if err != nil {
			t.Fatal(err)
		}
		slopes, span := conjugate.Grid.Axes, finiteRange(g.Values)
		scale, nodes := span, 0
		for a, x := range g.Axes {
			scale += max(-slopes[a][0], slopes[a][len(slopes[a])-1]) * (x[len(x)-1] - x[0])
			nodes += len(x)
		}
		check := func(what string, got, want []float64, extra float64) {
			worst := difference(got, want)
			t.Logf("%s, %s: %.1e of the range, %.1e of the scale", name, what, worst/span, worst/scale)
			if !(worst <= 2e-7*scale+extra) {
				t.Errorf("%s, %s: the error is %g of the scale", name, what, worst/scale)
			}
		}
		single, err := engine.Conjugate(t.Context(), (*fenchel.Grid)(g), fenchel.ConjugateOptions{Slopes: slopes})
		if err != nil {
			t.Fatal(err)
		}
		check("conjugate", single.Grid.Values, conjugate.Grid.Values, 0)
		if slices.Contains(g.Values, math.Inf(1)) { // the dual grid then reaches four ranges a step
			scale += 4 * span * float64(nodes)
		}
		// Rounding the values also moves the estimated slopes, by up to 2⁻²³ of the range over a step.
		methods := []fenchel.Method{fenchel.Standard, fenchel.Modified, fenchel.Symmetric}
		for _, method := range methods {
			shift := 0x1p-23 * span * float64(nodes)
			check(fmt.Sprint(method), envelope(t, engine, g, method), envelope(t, nil, g, method), shift)
		}
		// Values that float32 holds exactly leave only the kernels' own error.
		step := math.Ldexp(1, math.Ilogb(span)-20)
		for i, v := range g.Values {
			g.Values[i] = math.Round(v/step) * step
		}
		for _, method := range methods[:2] {
			check(fmt.Sprint(method, ", short values"), envelope(t, engine, g, method), envelope(t, nil, g, method), 0)
		}
	}
}

// BenchmarkPass reports the counts in docs/methods/gpu.md. Its time is the driver's, which may be a software renderer.
func BenchmarkPass(b *testing.B) {
	for _, c := range []struct {
		name            string
		outer, n, inner int
	}{
		{"4096x4096/x", 1, 4096, 4096}, {"4096x4096/y", 4096, 4096, 1},
		{"1000000", 1, 1e6, 1}, {"4500x4500/x", 1, 4500, 4500},
	} {
		for _, kind := range []string{"conjugate", "hull", "survey"} {
			b.Run(c.name+"/"+kind, func(b *testing.B) {
				device := gputest.Open(b, gputest.Options{})
				g := surface.Radial(surface.F1, surface.F1Reach, c.n)
				if lines := c.outer * c.inner; lines > 1 {
					g = surface.Radial(surface.F1, surface.F1Reach, c.n, lines)
				}
				p := backend.Pass{Lines: backend.Lines{Outer: c.outer, Inner: c.inner, X: g.Axes[0]}}
				if kind == "conjugate" {
					p.Slopes = grid.Linspace(-21, 21, c.n)
				}
				var err error
				p.Src, err = device.Alloc(len(g.Values))
				if err == nil {
					p.Dst, err = device.Alloc(len(g.Values))
				}
				if err == nil {
					err = device.Upload(p.Src, g.Values)
				}
				var usage backend.Usage
				for err == nil && b.Loop() {
					usage, err = device.(backend.Meter).Measure(func() error {
						if kind != "survey" {
							return device.Pass(b.Context(), &p)
						}
						_, err := device.Survey(b.Context(), p.Src, p.Lines)
						return err
					})
				}
				if err != nil {
					b.Fatal(err)
				}
				counts := usage.Passes[0]
				b.ReportMetric(float64(counts.Bytes)/float64(counts.Nodes), "B/node")
				b.ReportMetric(float64(counts.Dispatches), "dispatches")
				b.ReportMetric(float64(counts.Invocations), "invocations")
				b.ReportMetric(float64(counts.LongestInvocation), "turns")
				b.ReportMetric(float64(usage.Compute)/float64(counts.Nodes), "compute-ns/node")
			})
		}
	}
}
