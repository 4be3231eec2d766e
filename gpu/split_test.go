package gpu

import (
	"testing"

	"example.org/fenchel/internal/backend/conformance"
)

func TestSolverKernels(t *testing.T) {
	d := testDevice(t, 64)
	t.Run("projector", func(t *testing.T) { conformance.Projector(t, d) })
	t.Run("splitter", func(t *testing.T) { conformance.Splitter(t, d) })
	d.neverFactor = true
	t.Run("conjugate gradients", func(t *testing.T) { conformance.Splitter(t, d) })
	if testing.Short() {
		return
	}
	t.Run("long line", func(t *testing.T) { conformance.LongProjector(t, d) })
	d.LowerLimits(8<<10, 3)
	t.Run("projector in parts", func(t *testing.T) { conformance.Projector(t, d) })
	t.Run("splitter in parts", func(t *testing.T) { conformance.Splitter(t, d) })
}
