package gpu

import (
	"testing"

	"example.org/fenchel/internal/backend/conformance"
)

func TestTransformer(t *testing.T) { conformance.Transformer(t, testDevice(t, 64)) }
