package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
)

var (
	shellBlock   = regexp.MustCompile("(?ms)^```sh\n(.*?)^```")
	callsFenchel = regexp.MustCompile(`(?m)^fenchel |\| fenchel `)
	localLink    = regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`)
)

// TestManual runs each page's shell blocks, in order, in an empty folder, and follows its links.
func TestManual(t *testing.T) {
	if testing.Short() {
		t.Skip("runs every example")
	}
	pages, _ := filepath.Glob("../../docs/*.md")
	methods, _ := filepath.Glob("../../docs/methods/*.md")
	pages = append(pages, methods...)
	if len(pages) == 0 {
		t.Fatal("the manual is missing")
	}
	for _, page := range append(pages, "../../README.md") {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			for _, link := range localLink.FindAllStringSubmatch(string(text), -1) {
				if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
					t.Error(err)
				}
			}
			folder := t.TempDir()
			for _, block := range shellBlock.FindAllStringSubmatch(string(text), -1) {
				if !callsFenchel.MatchString(block[1]) {
					continue
				}
				shell := exec.Command("bash", "-e", "-o", "pipefail", "-c", block[1])
				shell.Dir = folder
				if output, err := shell.CombinedOutput(); err != nil {
					t.Fatalf("%s%v\n%s", block[1], err, output)
				}
			}
		})
	}
}
