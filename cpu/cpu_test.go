package cpu

import (
	"testing"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/conformance"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/surface"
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

// Large aligned outputs are written past the caches, by instructions that small ones never meet.
func TestStreamedStores(t *testing.T) {
	const n = 1456
	g := surface.Noisy(1e-5, n, n)
	for _, lines := range []backend.Lines{{Outer: 1, Inner: n, X: g.Axes[0]}, {Outer: n, Inner: 1, X: g.Axes[1]}} {
		want := make([]float64, n*n)
		pass := backend.Pass{Lines: lines, Slopes: lines.X, Negate: true}
		if err := reference.Pass(&pass, want, g.Values, g.Values); err != nil || 8*len(want) < streamBytes {
			t.Fatal("no streamed reference: ", err)
		}
		forEachSet(t, func(t *testing.T, b backend.Backend) {
			got := memory.Floats(n * n)
			src, _ := b.Mirror(g.Values)
			dst, _ := b.Mirror(got)
			pass.Src, pass.Dst, pass.Cap = src, dst, src
			if err := b.Pass(t.Context(), &pass); err != nil || !compare.Close(got, want, 1e-14) {
				t.Error("differs from the reference: ", err)
			}
		})
	}
}
