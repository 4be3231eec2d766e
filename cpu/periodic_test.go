package cpu

import (
	"testing"

	"example.org/fenchel/internal/backend/conformance"
)

func TestPeriodic(t *testing.T) {
	b := mustOpen(t, Options{Threads: 3})
	conformance.Periodic(t, b)
	if !testing.Short() {
		conformance.LongPeriodic(t, b)
	}
}
