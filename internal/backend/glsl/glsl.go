// Package glsl assembles the files of package shaders into whole shaders.
package glsl

import (
	"embed"
	"fmt"
	"strings"
)

// Files is set by package shaders, which thereby exports nothing.
var Files embed.FS

// Source returns a shader ready to compile. Each define is a name, or a name and
// a value with a space between; SINGLE makes the type real a float.
func Source(name string, defines ...string) (string, error) {
	var text strings.Builder
	text.WriteString("#version 430 core\n")
	for _, define := range defines {
		fmt.Fprintf(&text, "#define %s\n", define)
	}
	included := map[string]bool{}
	for _, file := range []string{"prelude.glsl", name, "epilogue.glsl"} {
		if err := include(&text, file, included); err != nil {
			return "", err
		}
	}
	return text.String(), nil
}

// include appends a file once. Compilers report its lines as N:line, for the Nth file read.
func include(text *strings.Builder, name string, included map[string]bool) error {
	if included[name] {
		return nil
	}
	included[name] = true
	data, err := Files.ReadFile(name)
	if err != nil {
		return err
	}
	file, number := len(included), 0
	fmt.Fprintf(text, "#line 1 %d\n", file)
	for line := range strings.Lines(string(data)) {
		number++
		// GLSL's character set is a subset of ASCII, and some drivers enforce that in comments.
		line, _, _ = strings.Cut(strings.TrimRight(line, "\r\n"), "//")
		if other, ok := strings.CutPrefix(line, "#include "); ok {
			if err := include(text, strings.Trim(other, `" `), included); err != nil {
				return err
			}
			line = fmt.Sprintf("#line %d %d", number+1, file)
		}
		text.WriteString(line + "\n")
	}
	return nil
}
