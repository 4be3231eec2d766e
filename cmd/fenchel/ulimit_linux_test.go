package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"
)

// Each limit leaves about 50 MiB for data, on two threads.
var tightLimits = []string{"-v 1500000", "-d 270000"}

// underLimit runs a command line in a shell that has set a ulimit.
func underLimit(folder, limit, commandLine string) *exec.Cmd {
	shell := exec.Command("bash", "-c", "ulimit -s 8192 "+limit+" && exec fenchel "+commandLine)
	shell.Dir = folder
	shell.Env = append(os.Environ(), "GOMAXPROCS=2")
	return shell
}

// TestSizesAcrossTheLimit raises each command's size until it is refused. Every run must finish, or be
// refused in one line. With FENCHEL_SWEEP set, the steps are finer and each command meets both limits.
func TestSizesAcrossTheLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("runs every command; and the race detector cannot start under a limit")
	}
	t.Parallel()
	const wave = "--expr 'sin(3*r)' --domain=0:2 "
	jobs := []struct {
		commandLine string // N is the size
		dims, first int
	}{
		{"convert " + wave + "--grid NxN -o out.npz", 2, 1000},
		{"conjugate " + wave + "--grid NxN -o out.npz", 2, 600},
		{"moreau " + wave + "--grid NxN --lambda 1 -o out.npz", 2, 500},
		{"envelope " + wave + "--grid NxN -o out.npz", 2, 400},
		{"envelope " + wave + "--grid NxN --method symmetric --plot out.png", 2, 500},
		{"envelope --expr r^2 --grid NxNxN", 3, 40},
		{"fit " + wave + "--grid NxN --max-iter 1", 2, 150},
		{"pricing linear --grid N --max-iter 1", 2, 40},
		{"bconvex project " + wave + "--grid N --max-iter 1", 1, 1000},
		{"body fit --nodes N --max-iter 1", 1, 1000},
		{"electrolyte phases --valences 2:-2 --sigma 0.6 --grid N", 2, 500},
	}
	growth, fine := 4.0, os.Getenv("FENCHEL_SWEEP") != ""
	if fine {
		growth = 1.4
	}
	for k, job := range jobs {
		for l, limit := range tightLimits {
			if !fine && l != k%len(tightLimits) {
				continue
			}
			refused := false
			for size := float64(job.first); !refused; size *= math.Pow(growth, 1/float64(job.dims)) {
				commandLine := strings.ReplaceAll(job.commandLine, "N", strconv.Itoa(int(size)))
				refused = finishesOrIsRefused(t, limit, commandLine)
			}
		}
	}
}

func finishesOrIsRefused(t *testing.T, limit, commandLine string) (refused bool) {
	shell, start := underLimit(t.TempDir(), limit, commandLine+" --quiet"), time.Now()
	output, _ := shell.CombinedOutput()
	status := shell.ProcessState.ExitCode()
	t.Logf("ulimit %s, %s: status %d after %.1f s %s", limit, commandLine, status, time.Since(start).Seconds(), output)
	if status == 0 || status == 3 {
		return false
	}
	if status != 1 || bytes.Count(output, []byte("\n")) != 1 || !bytes.Contains(output, []byte("memory")) {
		t.Errorf("ulimit %s, %s: status %d\n%.500s", limit, commandLine, status, output)
	}
	return true
}

func TestTilesSwitchOnUnderALimit(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector cannot start under a limit")
	}
	t.Parallel()
	folder := t.TempDir()
	run := func(limit, commandLine string) string {
		output, err := underLimit(folder, limit, commandLine).CombinedOutput()
		if err != nil {
			t.Fatalf("ulimit %s, %s: %v\n%.500s", limit, commandLine, err, output)
		}
		return string(output)
	}
	run("", "convert --expr 'sin(x*y)' --grid 3000x3000 --domain=0:2 -o in.npy")
	run("", "conjugate in.npy -o whole.npy")
	whole, _ := os.ReadFile(folder + "/whole.npy")
	for _, limit := range []string{"-v 1600000", "-d 370000"} {
		summary := run(limit, "conjugate in.npy -o tiled.npy")
		tiled, _ := os.ReadFile(folder + "/tiled.npy")
		if !strings.Contains(summary, "in tiles") || len(whole) == 0 || !bytes.Equal(whole, tiled) {
			t.Errorf("ulimit %s gave another result, or no tiles: %s", limit, summary)
		}
	}
}

// Under a limit the command runs in a child process, which must still hear Ctrl-C, once.
func TestInterruptUnderALimit(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector cannot start under a limit")
	}
	t.Parallel()
	var messages strings.Builder
	shell := underLimit(t.TempDir(), "-v 4000000", "convert -")
	shell.Stderr = &messages
	input, _ := shell.StdinPipe() // fails only after Start
	defer input.Close()
	if err := shell.Start(); err != nil {
		t.Fatal(err)
	}
	// More than a pipe holds, so the write returns only once the command is reading.
	_, _ = fmt.Fprint(input, strings.Repeat("1,2\n", 100_000))
	_ = shell.Process.Signal(os.Interrupt)
	_ = shell.Wait()
	if status := shell.ProcessState.ExitCode(); status != 1 || messages.String() != "fenchel: interrupted\n" {
		t.Errorf("status %d, %q", status, &messages)
	}
}
