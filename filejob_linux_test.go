package fenchel

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unsafe"

	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/backend/gputest"
	"example.org/fenchel/internal/testcase/surface"
	"golang.org/x/sys/unix"
)

// mapAnyPages is memory.MapHuge without its demand for huge pages.
func mapAnyPages(file *os.File, offset int64, n int, writable bool, _ int) ([]float64, func()) {
	size, protection := int(offset)+8*n, unix.PROT_READ
	if writable {
		protection |= unix.PROT_WRITE
		_ = file.Truncate(int64(size))
	}
	region, err := unix.Mmap(int(file.Fd()), 0, size, protection, unix.MAP_SHARED)
	if err != nil {
		return nil, nil
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(&region[offset])), n), func() { _ = unix.Munmap(region) }
}

func TestMappedInputCutShort(t *testing.T) {
	const side, fileBytes = 400, 128 + 8*400*400
	for _, backend := range []string{"cpu", "gpu"} {
		t.Run(backend, func(t *testing.T) {
			config := Config{CPU: cpu.New(cpu.Options{Threads: 3})}
			if backend == "gpu" {
				config.GPU, config.RequireGPU = gputest.Driver(t, gputest.Options{}), true
			}
			for _, method := range []Method{Exact, Symmetric} {
				// A cut within the last page raises no fault: the values just turn to 0.
				for _, length := range []int64{0, fileBytes / 2, fileBytes - 8} {
					cutDuringEnvelope(t, NewEngine(config), side, method, length)
				}
			}
		})
	}
}

func cutDuringEnvelope(t *testing.T, engine *Engine, side int, method Method, length int64) {
	defer engine.Close()
	job := FileJob{Input: filepath.Join(t.TempDir(), "in.npy"), Output: filepath.Join(t.TempDir(), "out.npy")}
	input := &Dataset{Grid: (*Grid)(surface.Radial(surface.F1, surface.F1Reach, side, side))}
	if err := WriteFile(t.Context(), job.Input, input); err != nil {
		t.Fatal(err)
	}
	_, err := job.runMapped(mapAnyPages, 3, func(g *Grid, into []float64) (*FileResult, npyWriter, error) {
		if err := os.Truncate(job.Input, length); err != nil {
			t.Fatal(err)
		}
		_, err := engine.Envelope(t.Context(), g, EnvelopeOptions{Method: method, Into: into})
		return &FileResult{}, nil, err
	})
	if err == nil || !strings.Contains(err.Error(), "in.npy changed while") {
		t.Errorf("%s, cut to %d bytes: the error is %v", method, length, err)
	}
	if _, err := os.Stat(job.Output); err == nil {
		t.Errorf("%s, cut to %d bytes: a result was written", method, length)
	}
}
