package gpu

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"example.org/fenchel/gpu/internal/gl"
	"example.org/fenchel/internal/backend"
)

var selfTest = newKernel("selftest.comp", deviceReal)

func skipOrFail(t testing.TB, err error) {
	t.Helper()
	if os.Getenv("FENCHEL_REQUIRE_GPU") == "1" {
		t.Fatal(err)
	}
	t.Skip(err)
}

// testDevice is gputest.Open for tests inside the package.
func testDevice(t testing.TB, precision int) *device {
	t.Helper()
	d, err := open(gl.Sources(), Options{Precision: precision, Debug: true})
	if err != nil {
		skipOrFail(t, err)
	}
	t.Cleanup(func() { _ = d.Close() })
	return d
}

// addUp adds turns/4 to each value on the device.
func addUp(d *device, values []float64, turns int) error {
	return d.do(func() error {
		b := d.alloc(d.real, len(values))
		defer b.Release()
		d.write(b, values)
		settings := uniforms{"count": len(values), "turns": turns, "increment": 0.25}
		d.dispatch(selfTest, groupsFor(len(values), 64), settings, b)
		d.read(values, b)
		return nil
	})
}

func TestDispatchCoversMoreGroupsThanTheLimit(t *testing.T) {
	for _, precision := range []int{32, 64} {
		d := testDevice(t, precision)
		d.LowerLimits(0, 3)
		values := make([]float64, 1000)
		for i := range values {
			values[i] = float64(i)
		}
		if err := addUp(d, values, 8); err != nil {
			t.Fatal(err)
		}
		for i, got := range values {
			if got != float64(i+2) {
				t.Fatalf("%d bits: value %d is %v", precision, i, got)
			}
		}
	}
}

func TestLongLoopIsRightOrReported(t *testing.T) {
	values := []float64{0}
	err := addUp(testDevice(t, 64), values, 100_000)
	if !errors.Is(err, backend.ErrLost) && (err != nil || values[0] != 25_000) {
		t.Fatalf("got %v, %v", values[0], err)
	}
}

func TestShadersPassTheReferenceCompiler(t *testing.T) {
	validator, err := exec.LookPath("glslangValidator")
	if err != nil {
		skipOrFail(t, err)
	}
	unused, _ := filepath.Glob("../shaders/*.comp")
	folder, sources := t.TempDir(), map[string]string{}
	for _, k := range kernels {
		unused = slices.DeleteFunc(unused, func(path string) bool { return filepath.Base(path) == k.file })
		for _, e := range []element{float32s, float64s} {
			source, err := k.source(e)
			if err != nil {
				t.Fatal(err)
			}
			sources[source] = fmt.Sprintf("%d-bit %s %s", 8*e.bytes(), strings.Join(k.defines, " "), k.file)
		}
	}
	if len(unused) > 0 {
		t.Errorf("no kernel uses %v", unused)
	}
	for source, name := range sources {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(source), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	// glslang can run for ever on a valid shader: see affine in hulls.glsl.
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	command := exec.CommandContext(ctx, validator, slices.Sorted(maps.Values(sources))...)
	command.Dir = folder
	if output, err := command.CombinedOutput(); err != nil || strings.Contains(string(output), "WARNING") {
		t.Errorf("%v\n%s", err, output)
	}
}
