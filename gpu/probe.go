package gpu

import (
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"strings"

	"example.org/fenchel/internal/backend"
)

var (
	// deviceFiles are how Linux drivers reach their hardware: DRM, NVIDIA, Tegra, WSL and Mali.
	// The display chip of a server has no render node.
	deviceFiles = []string{"dev/dri/renderD*", "dev/nvidia*", "dev/nvhost*", "dev/nvgpu", "dev/dxg", "dev/mali*"}
	// identityFiles change with the cards or their kernel drivers.
	identityFiles = []string{"sys/class/drm/renderD*/device/device", "proc/driver/nvidia/version", "proc/version"}
)

// probe tells what it can without starting a driver. It spares a machine with no card the third of
// a second, and the memory, that it takes to start a software renderer only to pass it over.
func probe(options Options) (sighting backend.Sighting, err error) {
	sighting.Choice = fmt.Sprintln(options.Device, options.Precision == 32, os.Getenv("CUDA_VISIBLE_DEVICES"))
	switch runtime.GOOS {
	case "windows":
	case "linux":
		sighting.Hardware, err = findHardware(os.DirFS("/"))
	default:
		err = backend.ErrNoHardware
	}
	if options.Device != "" { // the user knows better, and is told if not
		return sighting, nil
	}
	return sighting, err
}

// findHardware describes the graphics devices of a Linux system.
func findHardware(root fs.FS) (string, error) {
	var found []string
	for _, pattern := range deviceFiles {
		names, _ := fs.Glob(root, pattern)
		found = append(found, names...)
	}
	if len(found) == 0 {
		return "", backend.ErrNoHardware
	}
	for _, pattern := range identityFiles {
		names, _ := fs.Glob(root, pattern)
		for _, name := range names {
			text, _ := fs.ReadFile(root, name)
			found = append(found, string(text))
		}
	}
	return strings.Join(found, "\n"), nil
}
