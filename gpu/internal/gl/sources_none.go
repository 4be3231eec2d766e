//go:build !cgo || !(linux || windows)

package gl

import (
	"errors"
	"runtime"
)

// Binding names the code through which this build calls OpenGL.
const Binding = "none"

// Sources lists the ways to get a context, best first. There is at least one.
func Sources() []Source {
	cause := "the OpenGL backend runs on Linux and Windows only"
	switch runtime.GOOS {
	case "linux", "windows":
		cause = "this program was built without cgo; install a C compiler and build it with CGO_ENABLED=1"
	case "darwin":
		cause = "macOS stops at OpenGL 4.1, which has no compute shaders"
	}
	return []Source{failed("OpenGL", errors.New(cause))}
}
