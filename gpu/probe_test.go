package gpu

import (
	"errors"
	"testing"
	"testing/fstest"

	"example.org/fenchel/internal/backend"
)

func TestFindDeviceFile(t *testing.T) {
	for name, want := range map[string]error{
		"dri/renderD128": nil, "nvidiactl": nil, "dxg": nil, "null": backend.ErrUnavailable,
	} {
		if err := findDeviceFile(fstest.MapFS{name: {}}); !errors.Is(err, want) {
			t.Errorf("with /dev/%s: got %v, want %v", name, err, want)
		}
	}
}
