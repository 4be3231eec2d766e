package main

import (
	"os"
	"os/exec"
	"regexp"
	"testing"
)

func TestPythonPageRuns(t *testing.T) {
	if pythonWithNumPy() == "" && os.Getenv("CI") != "true" {
		t.Skip("needs python3 with NumPy")
	}
	page, err := os.ReadFile("../../docs/python.md")
	if err != nil {
		t.Fatal(err)
	}
	program := ""
	for _, block := range regexp.MustCompile("(?s)```python\r?\n(.*?)```").FindAllSubmatch(page, -1) {
		program += string(block[1])
	}
	python := exec.Command(pythonWithNumPy(), "-c", program) // TestMain has put fenchel on the path
	python.Dir = t.TempDir()
	if output, err := python.CombinedOutput(); err != nil || len(output) == 0 {
		t.Fatalf("%v\n%s", err, output)
	}
}
