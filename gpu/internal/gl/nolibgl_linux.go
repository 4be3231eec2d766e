//go:build gogl && !glfw

package gl

/*
// go-gl/gl is tied to libGL by one call, in a look-up that we never use. With this stand-in for it
// the linker drops the library, so that the program starts on machines that have none.
#cgo LDFLAGS: -Wl,--as-needed
__attribute__((visibility("hidden"))) void *glXGetProcAddress(const unsigned char *name) { return 0; }
*/
import "C"
