//go:build linux

// Command performance measures what "fenchel bench" cannot: whole runs from file to file,
// their peak memory, and the time per node across sizes. It needs about 10 GB of disk and of memory.
package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"syscall"
	"time"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/tiled"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/testcase/surface"
)

func main() {
	out := flag.String("out", ".", "folder for temporary files")
	program := flag.String("program", "build/fenchel", "the command to measure")
	flag.Parse()
	folder, err := os.MkdirTemp(*out, "performance")
	if err != nil {
		log.Fatal(err)
	}
	// Files come first: a child's peak memory starts from that of its parent.
	f := files{program: *program, folder: folder}
	if err := errors.Join(f.peakMemory(), f.againstCopy(), f.inTiles(), os.RemoveAll(folder), scaling()); err != nil {
		log.Fatal(err)
	}
}

type files struct{ program, folder string }

func (f files) path(name string) string { return filepath.Join(f.folder, name) }

// run returns a command's wall time and peak resident bytes. It starts with no dirty pages pending.
func run(program string, args ...string) (seconds, peak float64, err error) {
	syscall.Sync()
	cmd, start := exec.Command(program, args...), time.Now()
	if output, err := cmd.CombinedOutput(); err != nil {
		return 0, 0, fmt.Errorf("%v: %w: %s", cmd, err, output)
	}
	return time.Since(start).Seconds(), 1024 * float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss), nil
}

func (f files) sample(side int) error {
	_, _, err := run(f.program, "convert", "--expr", "(x^2+y^2-1)^2", "--grid", fmt.Sprintf("%dx%[1]d", side),
		"--domain=-1.5:1.5", "-o", f.path("f.npy"))
	return err
}

func (f files) envelope(method, output string, flags ...string) (seconds, peak float64, err error) {
	_ = os.Remove(f.path(output)) // freeing an earlier output is no part of the job
	args := []string{
		"envelope", f.path("f.npy"), "--domain=-1.5:1.5", "--backend", "cpu", "--method", method, "-o", f.path(output),
	}
	return run(f.program, append(args, flags...)...)
}

func (f files) peakMemory() error {
	const side = 4096
	if err := f.sample(side); err != nil {
		return err
	}
	for _, method := range []string{"modified", "symmetric", "exact"} {
		seconds, peak, err := f.envelope(method, "hull.npy")
		if err != nil {
			return err
		}
		fmt.Printf("%d² %s, file to file: %.2f s, peak memory %.2f × the grid\n",
			side, method, seconds, peak/(8*side*side))
	}
	return nil
}

func (f files) againstCopy() error {
	if err := f.sample(10000); err != nil {
		return err
	}
	copying, computing := 1e9, 1e9
	for range 5 {
		_ = os.Remove(f.path("hull.npy"))
		copied, _, copyErr := run("cp", "--reflink=never", f.path("f.npy"), f.path("hull.npy"))
		computed, _, err := f.envelope("modified", "hull.npy")
		if err := errors.Join(copyErr, err); err != nil {
			return err
		}
		copying, computing = min(copying, copied), min(computing, computed)
	}
	fmt.Printf("10000² modified, file to file: %.2f s, %.2f × cp (%.2f s)\n", computing, computing/copying, copying)
	return nil
}

func (f files) inTiles() error {
	if err := f.sample(20000); err != nil {
		return err
	}
	seconds, peak, tileErr := f.envelope("modified", "tiled.npy", "--memory", "512MB")
	whole, _, err := f.envelope("modified", "hull.npy")
	if err := errors.Join(tileErr, err); err != nil {
		return err
	}
	if err := requireEqual(f.path("tiled.npy"), f.path("hull.npy")); err != nil {
		return err
	}
	fmt.Printf("20000² modified in tiles: %.1f s in %.0f MB, equal to the result in memory (%.1f s)\n",
		seconds, peak/1e6, whole)
	return nil
}

func requireEqual(pathA, pathB string) error {
	a, errA := tiled.OpenSource(pathA)
	b, errB := tiled.OpenSource(pathB)
	if err := errors.Join(errA, errB); err != nil {
		return err
	}
	defer a.Release()
	defer b.Release()
	return tiled.Scan(context.Background(), a, 1, func(values []float64, at int) error {
		others := make([]float64, len(values))
		if err := b.Read(others, at); err != nil || !bytes.Equal(memory.Bytes(values), memory.Bytes(others)) {
			return errors.Join(err, fmt.Errorf("%s and %s differ after node %d", pathA, pathB, at))
		}
		return nil
	})
}

func scaling() error {
	fmt.Println("ns a node on f1, warm: shape, conjugate, modified")
	ctx, engine := context.Background(), new(fenchel.Engine)
	for _, shape := range [][]int{
		{1000, 1000}, {1024, 1024}, {2048, 2048}, {4088, 4088}, {4095, 4095}, {4096, 4096}, {4097, 4097},
		{8192, 8192}, {10000, 10000}, {16380, 16380}, {16384, 16384}, {500, 500, 500}, {512, 512, 512},
	} {
		debug.FreeOSMemory()
		g := (*fenchel.Grid)(surface.Radial(surface.F1, surface.F1Reach, shape...))
		into := memory.Floats(len(g.Values))
		conjugate, modified := time.Hour, time.Hour
		for range 3 + 100_000_000/len(into) {
			star, starErr := engine.Conjugate(ctx, g, fenchel.ConjugateOptions{Into: into})
			hull, err := engine.Envelope(ctx, g, fenchel.EnvelopeOptions{Method: fenchel.Modified, Into: into})
			if err := errors.Join(starErr, err); err != nil {
				return err
			}
			conjugate, modified = min(conjugate, star.ComputeTime), min(modified, hull.ComputeTime)
		}
		fmt.Printf("%-12s %5.2f %5.2f\n", grid.FormatShape(shape),
			float64(conjugate)/float64(len(into)), float64(modified)/float64(len(into)))
	}
	return nil
}
