package cpu

import (
	"testing"

	"example.org/fenchel/internal/backend/conformance"
)

func TestProjector(t *testing.T)     { forEachSet(t, conformance.Projector) }
func TestLongProjector(t *testing.T) { forEachSet(t, conformance.LongProjector) }
func TestSplitter(t *testing.T)      { forEachSet(t, conformance.Splitter) }
