package gl

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>
#include <stdint.h>
#include <stdlib.h>

// Callers for EGL's entry points, which are found at run time.
static void *eglLookUp(void *f, const char *name) { return ((void *(*)(const char *))f)(name); }
static int32_t eglError(void *f) { return ((int32_t (*)(void))f)(); }
static unsigned eglRelease(void *f) { return ((unsigned (*)(void))f)(); }
static const char *eglString(void *f, uintptr_t of, int32_t name) {
	return ((const char *(*)(void *, int32_t))f)((void *)of, name);
}
static unsigned eglDevices(void *f, int32_t max, uintptr_t *devices, int32_t *count) {
	return ((unsigned (*)(int32_t, void **, int32_t *))f)(max, (void **)devices, count);
}
static unsigned eglAttribute(void *f, uintptr_t device, int32_t name, intptr_t *value) {
	return ((unsigned (*)(void *, int32_t, intptr_t *))f)((void *)device, name, value);
}
static unsigned eglBinary(void *f, uintptr_t device, int32_t name, int32_t room, void *value) {
	int32_t size;
	return ((unsigned (*)(void *, int32_t, int32_t, void *, int32_t *))f)((void *)device, name, room, value, &size);
}
static uintptr_t eglDisplay(void *f, unsigned platform, uintptr_t native) {
	return (uintptr_t)((void *(*)(unsigned, void *, const int32_t *))f)(platform, (void *)native, NULL);
}
static unsigned eglInit(void *f, uintptr_t display) {
	return ((unsigned (*)(void *, int32_t *, int32_t *))f)((void *)display, NULL, NULL);
}
static unsigned eglBind(void *f, unsigned api) { return ((unsigned (*)(unsigned))f)(api); }
static uintptr_t eglConfig(void *f, uintptr_t display, const int32_t *attributes) {
	void *config = NULL;
	int32_t count = 0;
	((unsigned (*)(void *, const int32_t *, void **, int32_t, int32_t *))f)(
		(void *)display, attributes, &config, 1, &count);
	return count > 0 ? (uintptr_t)config : 0;
}
static uintptr_t eglCreate(void *f, uintptr_t display, uintptr_t config, const int32_t *attributes) {
	return (uintptr_t)((void *(*)(void *, void *, void *, const int32_t *))f)(
		(void *)display, (void *)config, NULL, attributes);
}
static unsigned eglCurrent(void *f, uintptr_t display, uintptr_t context) {
	return ((unsigned (*)(void *, void *, void *, void *))f)((void *)display, NULL, NULL, (void *)context);
}
static unsigned eglDestroy(void *f, uintptr_t display, uintptr_t context) {
	return ((unsigned (*)(void *, void *))f)((void *)display, (void *)context);
}
*/
import "C"

import (
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

const (
	eglNone           = 0x3038
	eglExtensions     = 0x3055
	eglOpenGLAPI      = 0x30A2
	eglSurfaceType    = 0x3033
	eglRenderableType = 0x3040
	eglOpenGLBit      = 0x0008

	eglCUDADevice = 0x323A
	eglDeviceUUID = 0x335C

	eglPlatformDevice      = 0x313F
	eglPlatformSurfaceless = 0x31DD

	// EGL_KHR_create_context. The core profile is its default.
	eglContextMajorVersion = 0x3098
	eglContextMinorVersion = 0x30FB
	eglContextFlags        = 0x30FC
	eglContextDebugBit     = 0x0001
	eglResetStrategy       = 0x31BD
	eglLoseContextOnReset  = 0x31BF

	installDriver = "install your card's OpenGL driver (on Debian and Ubuntu: libegl1 libegl-mesa0 libgl1-mesa-dri)"
)

// library is libEGL. It is never unloaded and its displays are never terminated,
// since they are shared with every other user of EGL in the process.
type library struct {
	handle, getProcAddress unsafe.Pointer
}

var loadEGL = sync.OnceValues(func() (library, error) {
	runtime.LockOSThread() // dlerror is per thread
	defer runtime.UnlockOSThread()
	name := C.CString("libEGL.so.1")
	defer C.free(unsafe.Pointer(name))
	l := library{handle: C.dlopen(name, C.RTLD_NOW|C.RTLD_LOCAL)}
	if l.handle != nil {
		l.getProcAddress = l.symbol("eglGetProcAddress")
	}
	if l.getProcAddress == nil {
		return l, fmt.Errorf("%s; %s", C.GoString(C.dlerror()), installDriver)
	}
	return l, nil
})

// symbol finds a function of EGL 1.4.
func (l library) symbol(name string) unsafe.Pointer {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	return C.dlsym(l.handle, text)
}

// lookUp finds a function of an extension or of OpenGL.
func (l library) lookUp(name string) unsafe.Pointer {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	return C.eglLookUp(l.getProcAddress, text)
}

func (l library) failure(what string) error {
	return fmt.Errorf("%s (EGL error %#x); %s", what, int(C.eglError(l.symbol("eglGetError"))), installDriver)
}

// eglSources lists each EGL device, and then the surfaceless platform.
func eglSources() []Source {
	l, err := loadEGL()
	if err != nil {
		return []Source{failed("EGL", err)}
	}
	extensions := strings.Fields(C.GoString(C.eglString(l.symbol("eglQueryString"), 0, eglExtensions)))
	var sources []Source
	add := func(name string, platform C.unsigned, native C.uintptr_t) {
		open := func(debug bool) (Context, error) { return l.open(platform, native, debug) }
		sources = append(sources, Source{name, open})
	}
	if query := l.lookUp("eglQueryDevicesEXT"); query != nil && slices.Contains(extensions, "EGL_EXT_platform_device") {
		var devices [64]C.uintptr_t
		var count C.int32_t
		if C.eglDevices(query, C.int32_t(len(devices)), &devices[0], &count) != 0 {
			for i, device := range devices[:count] {
				name := fmt.Sprintf("EGL device %d", i)
				if err := l.checkVisible(device); err != nil {
					sources = append(sources, failed(name, err))
				} else {
					add(name, eglPlatformDevice, device)
				}
			}
		}
	}
	if slices.Contains(extensions, "EGL_MESA_platform_surfaceless") {
		add("EGL surfaceless", eglPlatformSurfaceless, 0)
	}
	if len(sources) == 0 {
		return []Source{failed("EGL", errors.New("it lists no device and has no surfaceless platform; "+installDriver+
			", and in an NVIDIA container add graphics to NVIDIA_DRIVER_CAPABILITIES"))}
	}
	return sources
}

// checkVisible refuses an NVIDIA card that CUDA_VISIBLE_DEVICES leaves out. EGL ignores that
// variable, by which schedulers such as Slurm share out the cards of a machine.
func (l library) checkVisible(device C.uintptr_t) error {
	list, restricted := os.LookupEnv("CUDA_VISIBLE_DEVICES")
	queryString := l.lookUp("eglQueryDeviceStringEXT")
	if !restricted || queryString == nil {
		return nil
	}
	extensions := strings.Fields(C.GoString(C.eglString(queryString, device, eglExtensions)))
	var number C.intptr_t
	if !slices.Contains(extensions, "EGL_NV_device_cuda") ||
		C.eglAttribute(l.lookUp("eglQueryDeviceAttribEXT"), device, eglCUDADevice, &number) == 0 {
		return nil
	}
	var uuid [16]byte
	if slices.Contains(extensions, "EGL_EXT_device_persistent_id") {
		query := l.lookUp("eglQueryDeviceBinaryEXT")
		C.eglBinary(query, device, eglDeviceUUID, C.int32_t(len(uuid)), unsafe.Pointer(&uuid[0]))
	}
	if cudaVisible(list, int(number), hex.EncodeToString(uuid[:])) {
		return nil
	}
	return fmt.Errorf("it is CUDA device %d, which CUDA_VISIBLE_DEVICES=%s leaves out", int(number), list)
}

func (l library) open(platform C.unsigned, native C.uintptr_t, debug bool) (Context, error) {
	// Both platform extensions require EGL_EXT_platform_base or EGL 1.5, whose calls agree without attributes.
	getDisplay := l.lookUp("eglGetPlatformDisplayEXT")
	if getDisplay == nil {
		getDisplay = l.symbol("eglGetPlatformDisplay")
	}
	display := C.eglDisplay(getDisplay, platform, native)
	if display == 0 || C.eglInit(l.symbol("eglInitialize"), display) == 0 {
		return nil, l.failure("its driver did not start, or the device files in /dev/dri are not open to this user")
	}
	if C.eglBind(l.symbol("eglBindAPI"), eglOpenGLAPI) == 0 {
		return nil, l.failure("its driver has no desktop OpenGL")
	}
	// No surface is made, so any config will do, or none under EGL_KHR_no_config_context.
	wanted := []C.int32_t{eglSurfaceType, 0, eglRenderableType, eglOpenGLBit, eglNone}
	config := C.eglConfig(l.symbol("eglChooseConfig"), display, &wanted[0])
	attributes := []C.int32_t{eglContextMajorVersion, 4, eglContextMinorVersion, 3}
	if debug {
		attributes = append(attributes, eglContextFlags, eglContextDebugBit)
	}
	create := func(more ...C.int32_t) C.uintptr_t {
		return C.eglCreate(l.symbol("eglCreateContext"), display, config, &slices.Concat(attributes, more)[0])
	}
	context := create(eglResetStrategy, eglLoseContextOnReset, eglNone)
	if context == 0 {
		context = create(eglNone)
	}
	if context == 0 {
		return nil, l.failure("it has no OpenGL 4.3 core context")
	}
	destroy := func() {
		C.eglCurrent(l.symbol("eglMakeCurrent"), display, 0)
		C.eglDestroy(l.symbol("eglDestroyContext"), display, context)
		C.eglRelease(l.symbol("eglReleaseThread"))
	}
	if C.eglCurrent(l.symbol("eglMakeCurrent"), display, context) == 0 {
		defer destroy()
		return nil, l.failure("its context needs a surface")
	}
	return bind(l.lookUp, destroy, debug)
}
