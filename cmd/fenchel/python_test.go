package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// TestPythonPackage runs python/tests, with this test's program as the worker.
func TestPythonPackage(t *testing.T) {
	switch {
	case testing.Short():
		t.Skip("runs Python")
	case pythonWithNumPy() == "" && os.Getenv("CI") == "true":
		t.Fatal("no python3 has NumPy")
	case pythonWithNumPy() == "":
		t.Skip("needs python3 with NumPy")
	}
	t.Parallel()
	program, err := exec.LookPath("fenchel") // TestMain has put it on the path
	if err != nil {
		t.Fatal(err)
	}
	folder, err := filepath.Abs("../../python")
	if err != nil {
		t.Fatal(err)
	}
	// Looking at the files that Python reads makes a change to them void a cached result of this test.
	sources, _ := filepath.Glob("../../python/*/*.*")
	for _, source := range append(sources, "../../docs/python.md", "../../README.md") {
		if _, err := os.Stat(source); err != nil {
			t.Fatal(err)
		}
	}
	python := exec.Command(pythonWithNumPy(), "-B", "-m", "unittest", "discover", "-s", "tests")
	python.Dir, python.Env = folder, append(os.Environ(), "FENCHEL_PROGRAM="+program, "PYTHONPATH="+folder)
	output, err := python.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	t.Logf("%s", output)
}
