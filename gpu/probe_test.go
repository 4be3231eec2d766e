package gpu

import (
	"errors"
	"testing"
	"testing/fstest"

	"example.org/fenchel/internal/backend"
)

func TestFindHardware(t *testing.T) {
	for name, want := range map[string]error{
		"dri/renderD128": nil, "nvidiactl": nil, "dxg": nil,
		"null": backend.ErrNoHardware, "dri/card0": backend.ErrNoHardware,
	} {
		if _, err := findHardware(fstest.MapFS{"dev/" + name: {}}); !errors.Is(err, want) {
			t.Errorf("with /dev/%s: got %v, want %v", name, err, want)
		}
	}
	withCard := func(id string) string {
		hardware, _ := findHardware(fstest.MapFS{
			"dev/dri/renderD128": {}, "sys/class/drm/renderD128/device/device": {Data: []byte(id)},
		})
		return hardware
	}
	if withCard("0x73bf") == withCard("0x744c") {
		t.Error("two cards look the same")
	}
}
