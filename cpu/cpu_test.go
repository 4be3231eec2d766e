package cpu

import (
	"testing"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/conformance"
)

func mustOpen(t testing.TB, options Options) backend.Backend {
	t.Helper()
	b, err := backend.Open(New(options))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// forEachSet runs a test on every instruction set of this machine.
func forEachSet(t *testing.T, test func(*testing.T, backend.Backend)) {
	for _, set := range InstructionSets() {
		t.Run(string(set), func(t *testing.T) { test(t, mustOpen(t, Options{Threads: 3, InstructionSet: set})) })
	}
}

func TestTransformer(t *testing.T) { forEachSet(t, conformance.Transformer) }

func TestBadOptions(t *testing.T) {
	for _, options := range []Options{{Threads: -1}, {Threads: 1 << 20}, {InstructionSet: "mmx"}} {
		if _, err := backend.Open(New(options)); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
}
