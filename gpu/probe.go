package gpu

import (
	"fmt"
	"io/fs"

	"example.org/fenchel/internal/backend"
)

// deviceFiles are how Linux drivers reach their hardware: DRM, NVIDIA, Tegra, WSL and Mali.
var deviceFiles = []string{"dri/*", "nvidia*", "nvhost*", "nvgpu", "dxg", "mali*"}

// findDeviceFile spares a machine with no card the third of a second, and the
// memory, that it takes to start a software renderer only to pass it over.
func findDeviceFile(dev fs.FS) error {
	for _, pattern := range deviceFiles {
		if found, _ := fs.Glob(dev, pattern); len(found) > 0 {
			return nil
		}
	}
	return fmt.Errorf("%w: there is no graphics device in /dev, and a software renderer does not count",
		backend.ErrUnavailable)
}
