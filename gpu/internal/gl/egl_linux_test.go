//go:build cgo && !glfw

package gl

import (
	"debug/elf"
	"strings"
	"testing"
)

func TestProgramStartsWithoutOpenGL(t *testing.T) {
	if len(Sources()) == 0 {
		t.Error("there is neither a source nor a reason")
	}
	self, err := elf.Open("/proc/self/exe")
	if err != nil {
		t.Fatal(err)
	}
	defer self.Close()
	libraries, err := self.ImportedLibraries()
	needed := strings.Join(libraries, " ")
	if err != nil || strings.Contains(needed, "GL") || strings.Contains(needed, "libX") {
		t.Errorf("the program needs %s; error: %v", needed, err)
	}
}
