// Command points times the envelope of scattered points beside CGAL in the plane and HiGHS in seven dimensions,
// and checks that they agree. It needs a C++ compiler and Debian's libcgal-dev and python3-scipy.
package main

import (
	"bytes"
	"context"
	_ "embed"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"

	"example.org/fenchel"
	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/pointcase"
	"example.org/fenchel/internal/testcase/surface"
)

var (
	//go:embed driver/regular.cpp
	cgalSource []byte
	//go:embed driver/highs.py
	highsSource string

	python = flag.String("python", "/usr/bin/python3", "a Python with SciPy")
	sample = flag.Int("sample", 20, "the number of points at which HiGHS is run")
	driver = flag.String("driver", "", "a build of driver/regular.cpp, in place of compiling it")
)

// The tolerances are absolute. CGAL's weights are rounded, and HiGHS stops at 1e-7.
const cgalTolerance, highsTolerance = 1e-9, 1e-6

func main() {
	flag.Parse()
	log.SetFlags(0)
	for _, race := range []func() error{raceCGAL, raceHiGHS} {
		if err := race(); err != nil {
			log.Fatal(err)
		}
	}
}

func raceCGAL() error {
	folder, err := os.MkdirTemp("", "fenchel-peers")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	if *driver == "" {
		*driver = filepath.Join(folder, "regular")
		compile := exec.Command("c++", "-std=c++17", "-O3", "-DNDEBUG", "-frounding-math", "-o", *driver,
			"-x", "c++", "-", "-lgmp", "-lmpfr")
		compile.Stdin, compile.Stderr = bytes.NewReader(cgalSource), os.Stderr
		if err := compile.Run(); err != nil {
			return fmt.Errorf("building the driver, which needs g++ and libcgal-dev: %w", err)
		}
	}
	fmt.Println("10⁶ points in 2-D. CGAL's time covers the facets only, on one thread; " +
		"ours the values at all points too.")
	for _, c := range []struct {
		name         string
		f            func(float64) float64
		reach, noise float64
	}{
		{"bowl", pointcase.Bowl, 1, 0}, {"f1", surface.F1, surface.F1Reach, 0},
		{"f2", surface.F2, surface.F2Reach, 0}, {"noisy bowl", pointcase.Bowl, 1, 0.01},
	} {
		x, values := pointcase.Cloud(2, 1_000_000, c.reach, c.f, c.noise)
		if err := race(c.name, x, values, exec.Command(*driver), len(values), 1, cgalTolerance); err != nil {
			return err
		}
	}
	return nil
}

func raceHiGHS() error {
	const dims, n = 7, 20_000
	const noise = 7.5 // leaves a third of the points on the hull
	fmt.Printf("20,000 points in 7-D. HiGHS is timed at %d of them, and that is scaled to all.\n", *sample)
	x, values := pointcase.Cloud(dims, n, 1, pointcase.Bowl, noise)
	peer := exec.Command(*python, "-c", highsSource, strconv.Itoa(dims), strconv.Itoa(*sample))
	return race("noisy bowl", x, values, peer, *sample, n, highsTolerance)
}

// race runs a peer that writes a time, which counts repeats times, and then the envelope at the first count points.
func race(name string, x [][]float64, values []float64, peer *exec.Cmd, count, repeats int, tolerance float64) error {
	ours, seconds, err := timeOurs(x, values, 0, 3)
	if err != nil {
		return err
	}
	_, serial, err := timeOurs(x, values, 1, 1)
	if err != nil {
		return err
	}
	peer.Stdin, peer.Stderr = bytes.NewReader(memory.Bytes(append(slices.Concat(x...), values...))), os.Stderr
	output, err := peer.Output()
	if err != nil {
		return fmt.Errorf("running %s: %w", peer.Path, err)
	}
	theirs := make([]float64, 1+count)
	if copy(memory.Bytes(theirs), output) != 8*len(theirs) {
		return fmt.Errorf("%s wrote only %d bytes", peer.Path, len(output))
	}
	touching := len(slices.DeleteFunc(ours.Contact, func(contact bool) bool { return !contact }))
	theirSeconds, difference := theirs[0]*float64(repeats), compare.MaxDifference(theirs[1:], ours.Values[:count])
	fmt.Printf("%-10s %5.1f%% on the hull; fenchel %.3f s, peer %.2f s: "+
		"%.1f × (%.1f × on one thread); difference %.1e\n",
		name, 100*float64(touching)/float64(len(values)), seconds, theirSeconds,
		theirSeconds/seconds, theirSeconds/serial, difference)
	if difference > tolerance {
		return fmt.Errorf("the peer and fenchel disagree on %s", name)
	}
	return nil
}

func timeOurs(x [][]float64, values []float64, threads, runs int) (*fenchel.PointEnvelope, float64, error) {
	engine := fenchel.NewEngine(fenchel.Config{CPU: cpu.New(cpu.Options{Threads: threads})})
	defer engine.Close()
	var result *fenchel.PointEnvelope
	best := math.Inf(1)
	for range runs {
		var err error
		result, err = engine.EnvelopePoints(context.Background(), x, values, fenchel.PointOptions{})
		if err != nil {
			return nil, 0, err
		}
		best = min(best, result.ComputeTime.Seconds())
	}
	return result, best, nil
}
