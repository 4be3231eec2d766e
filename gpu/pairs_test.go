package gpu

import (
	"testing"

	"example.org/fenchel/internal/backend/conformance"
)

func TestPairScanner(t *testing.T) { conformance.PairScanner(t, testDevice(t, 64)) }

func TestPairScannerKeepsDoublesInSinglePrecisionMode(t *testing.T) {
	d := testDevice(t, 32)
	d.LowerLimits(0, 3)
	conformance.PairScanner(t, d)
}
