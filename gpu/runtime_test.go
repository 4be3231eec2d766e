package gpu

import (
	"errors"
	"os"
	"testing"

	"example.org/fenchel/gpu/internal/gl"
	"example.org/fenchel/internal/backend"
)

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
		b := d.alloc(float64s, len(values))
		defer b.Release()
		d.write(b, values)
		settings := uniforms{"count": len(values), "turns": turns, "increment": 0.25}
		d.dispatch(additionKernel, groupsFor(len(values), 64), settings, b)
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
