package gpu

import (
	"testing"

	"example.org/fenchel/internal/backend/conformance"
)

func TestPeriodic(t *testing.T) {
	d := testDevice(t, 64)
	conformance.Periodic(t, d)
	if testing.Short() {
		return
	}
	conformance.LongPeriodic(t, d)
	d.LowerLimits(8<<10, 3)
	conformance.Periodic(t, d)
}
