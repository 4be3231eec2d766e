//go:build cgo && (windows || (linux && glfw))

package gl

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/go-gl/glfw/v3.3/glfw"
)

// windowThread serves the calls that GLFW reserves for "the main thread". Win32 and
// X11 only need it to be always the same one, and a library cannot claim the real one.
var windowThread = sync.OnceValue(func() chan<- func() {
	calls := make(chan func())
	go func() {
		runtime.LockOSThread()
		for {
			var poll <-chan time.Time
			if openWindows > 0 { // a window that takes no messages blocks other programs' broadcasts
				poll = time.After(200 * time.Millisecond)
			}
			select {
			case call := <-calls:
				call()
			case <-poll:
				_ = guard(func() error { glfw.PollEvents(); return nil })
			}
		}
	}()
	return calls
})

// openWindows belongs to the window thread.
var openWindows int

func forgetEntryPoints() {
	entryPoints.Lock()
	defer entryPoints.Unlock()
	entryPoints.loaded = false
}

// terminateIfIdle undoes glfw.Init, which on Windows zeroes the user's foreground-lock timeout.
func terminateIfIdle() {
	if openWindows == 0 {
		glfw.Terminate()
		if runtime.GOOS == "windows" { // which may now unload the driver
			forgetEntryPoints()
		}
	}
}

func onWindowThread(call func() error) error {
	done := make(chan error)
	windowThread() <- func() { done <- guard(call) }
	return <-done
}

// guard turns the binding's panics into errors: without a display, Init succeeds and the next call panics.
func guard(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	return call()
}

func windowSources() []Source { return []Source{{Name: "GLFW window", Open: openWindow}} }

func openWindow(debug bool) (Context, error) {
	if runtime.GOOS == "linux" && os.Getenv("DISPLAY") == "" { // the binding would also log this
		return nil, errors.New("it needs a display, and DISPLAY is not set")
	}
	var window *glfw.Window
	err := onWindowThread(func() (err error) {
		if err := glfw.Init(); err != nil {
			return err
		}
		defer terminateIfIdle()
		glfw.DefaultWindowHints()
		glfw.WindowHint(glfw.Visible, glfw.False)
		glfw.WindowHint(glfw.ContextVersionMajor, 4)
		glfw.WindowHint(glfw.ContextVersionMinor, 3)
		glfw.WindowHint(glfw.OpenGLProfile, glfw.OpenGLCoreProfile)
		if debug {
			glfw.WindowHint(glfw.OpenGLDebugContext, glfw.True)
		}
		for _, robustness := range []int{glfw.LoseContextOnReset, glfw.NoRobustness} {
			glfw.WindowHint(glfw.ContextRobustness, robustness)
			window, err = glfw.CreateWindow(1, 1, "fenchel", nil, nil)
			if window != nil {
				openWindows++
				return nil
			}
		}
		// The binding only logs some failures, and then returns neither a window nor an error.
		return cmp.Or(err, errors.New("the driver gave none"))
	})
	if err != nil {
		return nil, fmt.Errorf(
			"no hidden window could be opened (%w); it needs a display and a driver with OpenGL 4.3", err,
		)
	}
	destroy := func() {
		_ = guard(func() error { glfw.DetachCurrentContext(); return nil })
		_ = onWindowThread(func() error {
			defer terminateIfIdle()
			openWindows--
			window.Destroy()
			return nil
		})
	}
	var context Context
	err = guard(func() (err error) {
		window.MakeContextCurrent()
		context, err = bind(glfw.GetProcAddress, destroy, debug)
		return err
	})
	return context, err
}
