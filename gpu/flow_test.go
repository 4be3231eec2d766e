package gpu

import (
	"context"
	"errors"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/conformance"
	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/pricingcase"
	"example.org/fenchel/internal/testcase/surface"
	"example.org/fenchel/model/pricing"
)

// stingy gives every loop a single turn in each batch, so that nearly all of them stall.
type stingy struct{ *device }

func (s stingy) Split(p *backend.SplitProblem, start []float64) (backend.Splitting, error) {
	solve, err := s.device.Split(p, start)
	if err != nil {
		return nil, err
	}
	for _, l := range solve.(*splitting).loops {
		l.allowance, l.least = 1, 1
	}
	for _, part := range solve.(*splitting).parts {
		switch lines := part.lines.(type) {
		case *convexLines:
			lines.budget = 20
		case *periodicLines:
			lines.rounds = 1
		}
	}
	return solve, nil
}

func TestStalledLoopsResume(t *testing.T) {
	d := testDevice(t, 64)
	d.neverFactor = true
	usage, err := d.Measure(func() error {
		conformance.Splitter(t, stingy{d})
		conformance.Periodic(t, stingy{d})
		return nil
	})
	if t.Log(usage.Reads); err != nil || usage.Reads < 50 {
		t.Errorf("%d reads, which shows no stalls; error %v", usage.Reads, err)
	}
}

// batchCounter is a device that keeps accounts of each batch of a solve.
type batchCounter struct {
	*device
	batches, steps, reads, dispatches int
}

type countedSolve struct {
	backend.Splitting
	*batchCounter
}

func (c *batchCounter) Split(p *backend.SplitProblem, start []float64) (backend.Splitting, error) {
	solve, err := c.device.Split(p, start)
	return countedSolve{solve, c}, err
}

func (c countedSolve) Iterate(ctx context.Context, batch backend.Batch) (residuals backend.Residuals, err error) {
	usage, err := c.Measure(func() error {
		residuals, err = c.Splitting.Iterate(ctx, batch)
		return err
	})
	c.batches, c.steps = c.batches+1, c.steps+len(batch.Pull)
	c.reads, c.dispatches = c.reads+usage.Reads, c.dispatches+usage.Dispatches
	return residuals, err
}

func (c *batchCounter) engine() *fenchel.Engine {
	driver := backend.NewDriver(func() (backend.Backend, error) { return c, nil })
	return fenchel.NewEngine(fenchel.Config{GPU: driver, RequireGPU: true})
}

// solves have the sizes of the counts in docs/methods/gpu.md. Each returns its iterate after so many steps.
var solves = map[string]func(ctx context.Context, engine *fenchel.Engine, steps int) ([]float64, error){
	"fit": func(ctx context.Context, engine *fenchel.Engine, steps int) ([]float64, error) {
		g := (*fenchel.Grid)(surface.Noisy(0.1, 48, 48))
		result, err := engine.Fit(ctx, g, fenchel.FitOptions{MaxIterations: steps})
		if err != nil {
			return nil, err
		}
		return result.Grid.Values, nil
	},
	"pricing": func(ctx context.Context, engine *fenchel.Engine, steps int) ([]float64, error) {
		problem, err := pricingcase.RochetChone.Problem(20)
		if err != nil {
			return nil, err
		}
		result, err := pricing.Solve(ctx, engine, problem, fenchel.MinimizeOptions{MaxIterations: steps})
		if err != nil {
			return nil, err
		}
		return result.Utility, nil
	},
}

// posingCPU calls itself a GPU, since only a GPU gives pricing a start by splitting.
type posingCPU struct{ backend.Backend }

func (p posingCPU) Info() backend.Info {
	info := p.Backend.Info()
	info.Kind = backend.GPU
	return info
}

// checkSolve compares a solve with the CPU's.
func checkSolve(t *testing.T, c *batchCounter, name string, steps int, tolerance float64) {
	t.Helper()
	got, err := solves[name](t.Context(), c.engine(), steps)
	poser := backend.NewDriver(func() (backend.Backend, error) {
		b, err := backend.Open(cpu.New(cpu.Options{}))
		return posingCPU{b}, err
	})
	want, wantErr := solves[name](t.Context(), fenchel.NewEngine(fenchel.Config{GPU: poser, RequireGPU: true}), steps)
	if err := errors.Join(err, wantErr); err != nil || c.steps == 0 {
		t.Fatalf("%s: %d steps on the device; error %v", name, c.steps, err)
	}
	if !compare.Close(got, want, tolerance) {
		t.Errorf("%s is off by %g", name, compare.MaxDifference(got, want))
	}
}

func TestOneReadForEachBatch(t *testing.T) {
	for name := range solves {
		c := &batchCounter{device: testDevice(t, 64)}
		checkSolve(t, c, name, 40, 1e-9)
		t.Logf("%s: %d batches, %d reads, %.1f dispatches an iteration",
			name, c.batches, c.reads, float64(c.dispatches)/float64(c.steps))
		if c.reads != c.batches || c.dispatches > 30*c.steps {
			t.Errorf("%s made too many", name)
		}
	}
}

func TestUnknownsAboveTheBlockLimit(t *testing.T) {
	skipIfShort(t)
	c := &batchCounter{device: testDevice(t, 64)}
	c.LowerLimits(16<<10, 0) // 2,048 of the 2,304 nodes
	checkSolve(t, c, "fit", 10, 1e-9)
	c.LowerLimits(3<<10, 0) // 384 of the 400 vertices
	checkSolve(t, c, "pricing", 2, 1e-9)
	c.neverFactor = true
	checkSolve(t, c, "pricing", 1, 1e-3)
}
