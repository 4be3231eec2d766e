package runner

import (
	"context"
	"slices"
	"testing"

	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/backend"
)

// Simulated devices, with rates from their kinds' bus, memory and arithmetic. No card was measured.
var (
	dataCentreCard = rates{StartUp: 0.8, Latency: 1e-4, Move: 0.5e-9, Pass: 0.05e-9, Step: 0.15e-9}
	consumerCard   = rates{StartUp: 0.6, Latency: 1e-4, Move: 0.8e-9, Pass: 0.4e-9, Step: 0.8e-9}
	integratedGPU  = rates{StartUp: 0.4, Latency: 2e-4, Move: 1e-9, Pass: 20e-9, Step: 60e-9}
)

func simulate(card rates, cores int) func(context.Context, backend.Backend) (rates, error) {
	return func(_ context.Context, b backend.Backend) (rates, error) {
		if b.Info().Kind == backend.CPU {
			return typicalCPU(cores), nil
		}
		return card, nil
	}
}

// machine counts how often its card is opened and measured, over several runners that share a cache.
type machine struct {
	card             rates
	cores            int
	hardware, driver string
	opened, measured int
}

// run gives jobs to a new runner, and returns where each ran.
func (m *machine) run(t *testing.T, jobs ...Work) (backends []string) {
	t.Helper()
	driver := backend.NewDriver(func() (backend.Backend, error) {
		m.opened++
		return fakeGPU{driver: m.driver}, nil
	})
	probe := func() (backend.Sighting, error) { return backend.Sighting{Choice: "any", Hardware: m.hardware}, nil }
	r := New(Config{
		CPU: cpu.New(cpu.Options{Threads: m.cores}), GPU: backend.WithProbe(driver, probe),
		Warn: func(message string) { t.Error(message) },
	})
	defer r.Close()
	r.measure = func(ctx context.Context, b backend.Backend) (rates, error) {
		if b.Info().Kind == backend.GPU {
			m.measured++
		}
		return simulate(m.card, m.cores)(ctx, b)
	}
	for _, work := range jobs {
		report, err := r.run(t.Context(), func(backend.Backend, int) error { return nil }, &work)
		if err != nil {
			t.Fatal(err)
		}
		backends = append(backends, report.Backend)
	}
	return backends
}

func transform(side, passes float64) Work {
	return Work{Visits: side * side * passes, Moved: 2 * side * side}
}

// fit has four directions and a thousand iterations.
func fit(side float64) Work { return Work{Visits: side * side * 4 * 1000} }

func TestSimulatedDevices(t *testing.T) {
	for _, c := range []struct {
		name  string
		work  Work
		cores int
		want  [3]string // with a data-centre card, a consumer card and an integrated GPU
	}{
		{"done before a driver starts", transform(4096, 8), 4, [3]string{"cpu", "cpu", "cpu"}},
		{"a conjugate, which the bus makes pointless", transform(32768, 2), 8, [3]string{"cpu", "cpu", "cpu"}},
		{"a large double transform", transform(32768, 8), 2, [3]string{"gpu", "gpu", "cpu"}},
		{"the same on four cores", transform(32768, 8), 4, [3]string{"gpu", "cpu", "cpu"}},
		{"the same on many cores", transform(32768, 8), 32, [3]string{"cpu", "cpu", "cpu"}},
		{"a small fit", fit(100), 4, [3]string{"cpu", "cpu", "cpu"}},
		{"a large fit", fit(2048), 4, [3]string{"gpu", "gpu", "cpu"}},
		{"the same on more cores", fit(2048), 16, [3]string{"gpu", "cpu", "cpu"}},
	} {
		for k, card := range []rates{dataCentreCard, consumerCard, integratedGPU} {
			t.Setenv("FENCHEL_CACHE", t.TempDir())
			m := &machine{card: card, cores: c.cores}
			first := m.run(t, c.work)[0]
			m.opened = 0
			second := m.run(t, c.work)[0]
			if first != c.want[k] || second != first || m.measured > 1 || (m.opened == 1) != (second == "gpu") {
				t.Errorf("%s, card %d: ran on the %s and the %s, with %+v", c.name, k, first, second, m)
			}
		}
	}
}

func TestManySmallJobsRepayTheStartUp(t *testing.T) {
	t.Setenv("FENCHEL_CACHE", "off")
	m := &machine{card: dataCentreCard, cores: 4}
	got := m.run(t, append(slices.Repeat([]Work{transform(4096, 8)}, 30), transform(10, 8))...)
	if got[0] != "cpu" || got[29] != "gpu" || got[30] != "cpu" || m.opened != 1 {
		t.Errorf("ran on %v, with %+v", got, m)
	}
}

func TestNewCardOrDriverIsMeasuredAgain(t *testing.T) {
	t.Setenv("FENCHEL_CACHE", t.TempDir())
	m := &machine{card: integratedGPU, cores: 4}
	m.run(t, fit(2048))
	m.card, m.hardware = consumerCard, "another"
	if got := m.run(t, fit(2048)); got[0] != "gpu" || m.measured != 2 {
		t.Errorf("with a new card: ran on %v, with %+v", got, m)
	}
	m.card, m.driver = integratedGPU, "a slow one"
	if got := m.run(t, fit(2048)); got[0] != "cpu" || m.measured != 3 {
		t.Errorf("with a new driver: ran on %v, with %+v", got, m)
	}
}

func TestNoWorkSavesNothing(t *testing.T) {
	busyHost := rates{Latency: 100 * bestCard.Latency}
	if saved := saving(Work{}, bestCard, busyHost); saved > 0 {
		t.Errorf("a job with no work for a card saves %g s on it", saved)
	}
}
