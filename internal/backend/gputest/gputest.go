// Package gputest gives tests a GPU in a debug context, where any OpenGL error fails the call.
package gputest

import (
	"os"
	"sync"
	"testing"

	"example.org/fenchel/gpu"
	"example.org/fenchel/internal/backend"
)

// Options chooses the precision, and lowers the driver's limits where they are not zero.
type Options struct {
	Precision          int
	BlockBytes, Groups int
}

var availability = sync.OnceValue(func() error {
	b, err := backend.Open(gpu.New(gpu.Options{}))
	if err != nil {
		return err
	}
	return b.Close()
})

// Expected reports whether GPU tests should run: OpenGL works, or FENCHEL_REQUIRE_GPU is 1.
func Expected() bool { return os.Getenv("FENCHEL_REQUIRE_GPU") == "1" || availability() == nil }

// Driver returns a value for fenchel.Config.GPU. Set RequireGPU too, or a software renderer is
// passed over. Without OpenGL it skips the test, or fails it if FENCHEL_REQUIRE_GPU is 1.
func Driver(t testing.TB, options Options) *backend.Driver {
	t.Helper()
	if err := availability(); err != nil && Expected() {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	return backend.NewDriver(func() (backend.Backend, error) {
		b, err := backend.Open(gpu.New(gpu.Options{Precision: options.Precision, Debug: true}))
		if err == nil {
			b.(interface{ LowerLimits(blockBytes, groups int) }).LowerLimits(options.BlockBytes, options.Groups)
		}
		return b, err
	})
}

// Open opens Driver until the end of the test.
func Open(t testing.TB, options Options) backend.Backend {
	t.Helper()
	b, err := backend.Open(Driver(t, options))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = b.Close() })
	return b
}
