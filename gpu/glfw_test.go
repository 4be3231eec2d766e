//go:build cgo && linux && glfw

package gpu

import (
	"os"
	"strings"
	"testing"
)

// With a display, every other test of the package runs in the window's context too.
func TestWindowComesFirstAndNeedsADisplay(t *testing.T) {
	window := Devices(Options{})[0]
	if window.Source != "GLFW window" {
		t.Fatalf("the first source is %+v", window)
	}
	if os.Getenv("DISPLAY") == "" {
		if !strings.Contains(window.PassedOver, "needs a display") {
			t.Fatalf("without a display, the window is %+v", window)
		}
	} else if window.Name == "" {
		t.Fatal(window.PassedOver)
	}
}
