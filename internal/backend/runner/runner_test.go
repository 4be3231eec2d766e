package runner

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"example.org/fenchel/internal/backend"
)

// fakeGPU stands for hardware that is not at hand; the runner only asks its name and closes it.
type fakeGPU struct {
	backend.Backend
	software           bool
	passedOver, driver string
}

func (g fakeGPU) Info() backend.Info {
	return backend.Info{Kind: backend.GPU, Device: "fake", Software: g.software,
		PassedOver: g.passedOver, Driver: g.driver}
}
func (fakeGPU) Close() error { return nil }

// largeJob is an hour's work for a core.
const largeJob = 1e12

func TestChoiceOfBackend(t *testing.T) {
	errInput := errors.New("bad input")
	cases := []struct {
		name, passedOver       string
		software, require      bool
		work                   float64
		onProbe, onOpen, onGPU error
		visits                 string // the backends that two jobs run on
		warnings               int
		want                   error
	}{
		{name: "large job", work: largeJob, visits: "[gpu gpu]"},
		{name: "small job", work: 1, visits: "[cpu cpu]"},
		{name: "small job, no GPU", work: 1, onOpen: backend.ErrUnavailable, visits: "[cpu cpu]"},
		{name: "software", software: true, work: largeJob, visits: "[cpu cpu]"},
		{name: "card passed over", software: true, passedOver: "it failed", work: largeJob,
			visits: "[cpu cpu]", warnings: 1},
		{name: "missing", work: largeJob, onOpen: backend.ErrUnavailable, visits: "[cpu cpu]", warnings: 1},
		{name: "no hardware", work: largeJob, onProbe: backend.ErrNoHardware, visits: "[cpu cpu]"},
		{name: "required, no hardware", software: true, require: true, onProbe: backend.ErrUnavailable,
			visits: "[gpu gpu]"},
		{name: "out of memory", work: largeJob, onGPU: backend.ErrOutOfMemory,
			visits: "[gpu cpu gpu cpu]", warnings: 1},
		{name: "lost", work: largeJob, onGPU: backend.ErrLost, visits: "[gpu cpu cpu]", warnings: 1},
		{name: "bad input", work: largeJob, onGPU: errInput, visits: "[gpu gpu]", want: errInput},
		{name: "required software", software: true, require: true, visits: "[gpu gpu]"},
		{name: "required and missing", require: true, onOpen: backend.ErrUnavailable,
			visits: "[]", want: backend.ErrUnavailable},
		{name: "required and lost", require: true, onGPU: backend.ErrLost, visits: "[gpu gpu]", want: backend.ErrLost},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			var visits, warnings []string
			driver := backend.NewDriver(func() (backend.Backend, error) {
				return fakeGPU{software: c.software, passedOver: c.passedOver}, c.onOpen
			})
			probe := func() (backend.Sighting, error) { return backend.Sighting{}, c.onProbe }
			r := New(Config{
				GPU:        backend.WithProbe(driver, probe),
				RequireGPU: c.require, Warn: func(message string) { warnings = append(warnings, message) },
			})
			r.measure = simulate(bestCard, 2)
			defer r.Close()
			for range 2 {
				report, err := r.Run(t.Context(), c.work, func(b backend.Backend, _ int) error {
					visits = append(visits, b.Info().Kind)
					if b.Info().Kind == backend.GPU {
						return c.onGPU
					}
					return nil
				})
				if !errors.Is(err, c.want) ||
					(err == nil && !slices.Equal(visits[len(visits)-1:], []string{report.Backend})) {
					t.Errorf("got %+v, %v; want error %v", report, err, c.want)
				}
			}
			if fmt.Sprint(visits) != c.visits || len(warnings) != c.warnings {
				t.Errorf("ran on %v with warnings %q; want %s and %d", visits, warnings, c.visits, c.warnings)
			}
		})
	}
}
