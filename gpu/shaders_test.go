package gpu

import (
	"context"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

// allSources returns every distinct shader, by a name that suits a file.
func allSources(t *testing.T) map[string]string {
	t.Helper()
	sources := map[string]string{}
	for _, k := range kernels {
		for _, e := range []element{float32s, float64s} {
			source, err := k.source(e)
			if err != nil {
				t.Fatal(err)
			}
			if e == float64s || k.precision == deviceReal {
				sources[fmt.Sprintf("%d-bit %s %s", 8*e.bytes(), strings.Join(k.defines, " "), k.file)] = source
			}
		}
	}
	return sources
}

// syntaxTrees puts shaders through the reference compiler, and returns its tree for each.
func syntaxTrees(t *testing.T, sources map[string]string) map[string]string {
	t.Helper()
	validator, err := exec.LookPath("glslangValidator")
	if err != nil {
		skipOrFail(t, err)
	}
	folder, names := t.TempDir(), slices.Sorted(maps.Keys(sources))
	for name, source := range sources {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(source), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	// glslang can run for ever on a valid shader: see affine in hulls.glsl.
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	command := exec.CommandContext(ctx, validator, append([]string{"-i"}, names...)...)
	command.Dir = folder
	output, err := command.CombinedOutput()
	complaints := regexp.MustCompile(`(?m)^(.*\.comp|WARNING.*|ERROR.*)$`).FindAllString(string(output), -1)
	trees := strings.Split(string(output), "Shader version: 430")[1:]
	if err != nil || len(complaints) > len(names) || len(trees) != len(names) {
		t.Fatalf("%v\n%s", err, strings.Join(complaints, "\n"))
	}
	byName := map[string]string{}
	for k, name := range names {
		byName[name] = trees[k]
	}
	return byName
}

var (
	// looseOperation finds the operations on doubles whose precision GLSL leaves open.
	looseOperation = regexp.MustCompile(`(?m)^\S+ +(divide|sqrt|inverse sqrt|inverse|mod|length|distance|normalize|` +
		`smoothstep|refract)( second child into first child)? \(.*double\)$`)
	blockUse = regexp.MustCompile(`'(anon@\d+)' \(layout\( binding=(\d+)`)
)

// brokenRules lists how a shader breaks the rules of package shaders.
func brokenRules(tree string) (broken []string) {
	if found := looseOperation.FindAllString(tree, -1); len(found) != 1 { // the one is roughReciprocal
		broken = append(broken, fmt.Sprintf("loose operations on doubles: %q", found))
	}
	code, declarations, _ := strings.Cut(tree, "Linker Objects")
	for _, block := range blockUse.FindAllStringSubmatch(declarations, -1) {
		if !strings.Contains(code, block[0]) {
			broken = append(broken, "an unused buffer at binding "+block[2])
		}
	}
	return broken
}

func TestShadersPassTheReferenceCompilerAndOurRules(t *testing.T) {
	unused, _ := filepath.Glob("../shaders/*.comp")
	for _, k := range kernels {
		unused = slices.DeleteFunc(unused, func(path string) bool { return filepath.Base(path) == k.file })
	}
	if len(unused) > 0 {
		t.Errorf("no kernel uses %v", unused)
	}
	sources := allSources(t)
	good := sources["64-bit ARITHMETIC selftest.comp"]
	sources["bad 1.comp"] = strings.Replace(good, "= divide(a, b)", "= a / b", 1)
	sources["bad 2.comp"] = strings.Replace(good, "= divide(a, b)", "/= b", 1)
	sources["bad 3.comp"] = strings.Replace(good, "= divide(a, b)", "= sqrt(a)", 1)
	sources["bad 4.comp"] = good + "layout(std430, binding = 1) buffer Idle { int idle[]; };\n"
	for name, tree := range syntaxTrees(t, sources) {
		if broken := brokenRules(tree); (broken != nil) != strings.HasPrefix(name, "bad") {
			t.Errorf("%s: %q", name, broken)
		}
	}
}
