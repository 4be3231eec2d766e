package main

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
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
		{"envelope " + wave + "--grid NxN --along y -o out.npz", 2, 1000},
		{"convert nodes.csv -o out.npz", 1, 700_000},
		{"envelope points.csv -o out.npz", 1, 20_000},
		{"stability compounds.csv --formation -o out.csv", 1, 20_000},
		{"merge part1.npy part2.npy -o out.npz", 2, 1400},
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
			t.Run(job.commandLine, func(t *testing.T) {
				size := float64(job.first)
				for !finishesOrIsRefused(t, limit, job.commandLine, int(size)) {
					size *= math.Pow(growth, 1/float64(job.dims))
				}
			})
		}
	}
}

// writeInput writes the input that a command line names, if any, with a given number of rows or nodes on an axis.
func writeInput(t *testing.T, folder, commandLine string, size int) {
	random := rand.New(rand.NewPCG(1, 2))
	name := strings.Fields(commandLine)[1]
	table := func(header string, row func(i int) string) {
		text := []byte(header + "\n")
		for i := range size {
			text = append(text, row(i)...)
		}
		if err := os.WriteFile(filepath.Join(folder, name), text, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	switch name {
	case "nodes.csv":
		table("x,y,f", func(i int) string { return fmt.Sprintf("%d,%d,%d\n", i/500, i%500, i%7) })
	case "points.csv":
		table("x,y,f", func(int) string {
			return fmt.Sprintf("%.7f,%.7f,%.4f\n", random.Float64(), random.Float64(), random.Float64())
		})
	case "compounds.csv":
		table("formula,formation_energy_per_atom", func(int) string {
			return fmt.Sprintf("Li%dFe%dO%d,%.4f\n",
				1+random.IntN(99), 1+random.IntN(99), 1+random.IntN(99), -random.Float64())
		})
	case "part1.npy":
		for shard := 1; shard <= 2; shard++ {
			shell := underLimit(folder, "", fmt.Sprintf(
				"envelope --expr x*y --grid %[1]dx%[1]d --dual-grid 4 --shard %[2]d/2 -o part%[2]d.npy", size, shard))
			if output, err := shell.CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, output)
			}
		}
	}
}

func finishesOrIsRefused(t *testing.T, limit, commandLine string, size int) (refused bool) {
	folder := t.TempDir()
	defer os.RemoveAll(folder) // a sweep's files are large
	writeInput(t, folder, commandLine, size)
	commandLine = strings.ReplaceAll(commandLine, "N", strconv.Itoa(size))
	shell, start := underLimit(folder, limit, commandLine+" --quiet"), time.Now()
	output, _ := shell.CombinedOutput()
	status := shell.ProcessState.ExitCode()
	t.Logf("ulimit %s, size %d, %s: status %d after %.1f s %s",
		limit, size, commandLine, status, time.Since(start).Seconds(), output)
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

// The Python package passes its shared memory in the same way.
func TestDescriptorsAreKeptUnderALimit(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector cannot start under a limit")
	}
	t.Parallel()
	shell := underLimit(t.TempDir(), "-v 4000000", "convert /dev/fd/3 -o - 3<<<'5 7.5'")
	shell.Stderr, _ = os.Create(filepath.Join(shell.Dir, "messages")) // to read a pipe by mistake would hang
	if output, err := shell.Output(); err != nil || !bytes.Contains(output, []byte("7.5")) {
		t.Errorf("%v: %s", err, output)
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
