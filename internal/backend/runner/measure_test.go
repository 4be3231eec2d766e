package runner

import (
	"testing"

	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/gputest"
)

func TestMeasureRunsOnBothBackends(t *testing.T) {
	host, err := backend.Open(cpu.New(cpu.Options{}))
	if err != nil {
		t.Fatal(err)
	}
	defer host.Close()
	for _, b := range []backend.Backend{host, gputest.Open(t, gputest.Options{})} {
		r, err := measureRates(t.Context(), b, 256, 64)
		if err != nil || !(r.Pass > 0 && r.Step > 0 && r.Latency > 0) || (r.Move > 0) != (b != host) {
			t.Errorf("%s: %+v, %v", b.Info().Kind, r, err)
		}
	}
}
