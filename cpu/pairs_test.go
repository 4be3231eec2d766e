package cpu

import (
	"testing"

	"example.org/fenchel/internal/backend/conformance"
)

func TestPairScanner(t *testing.T) { conformance.PairScanner(t, mustOpen(t, Options{Threads: 3})) }
