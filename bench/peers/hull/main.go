// Command hull times the exact envelope beside CGAL and Qhull, and checks that all
// three agree. It needs a C++ compiler and Debian's libcgal-dev and libqhull-dev.
package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/binary"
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
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/testcase/surface"
)

//go:embed driver/hull.cpp
var driverSource []byte

// tolerance is relative to the range of f. CGAL's weights are rounded, and Qhull merges facets.
const tolerance = 1e-11

func main() {
	side := flag.Int("side", 1000, "nodes on each axis")
	flag.Parse()
	log.SetFlags(0)
	if err := run(*side); err != nil {
		log.Fatal(err)
	}
}

func run(side int) error {
	if side < 3 || side > 8192 {
		return fmt.Errorf("the side is %d; use 3 to 8192", side)
	}
	folder, err := os.MkdirTemp("", "fenchel-peers")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	driver := filepath.Join(folder, "hull")
	compile := exec.Command("c++", "-std=c++17", "-O3", "-DNDEBUG", "-frounding-math", "-o", driver, "-x", "c++", "-",
		"-lqhull_r", "-lgmp", "-lmpfr")
	compile.Stdin, compile.Stderr = bytes.NewReader(driverSource), os.Stderr
	if err := compile.Run(); err != nil {
		return fmt.Errorf("building the driver, which needs g++, libcgal-dev and libqhull-dev: %w", err)
	}

	fmt.Printf("Lower hull of %d×%d nodes. "+
		"The peers' times cover the facets only, and ours the values at all nodes too.\n", side, side)
	for k, g := range []*grid.Grid{
		surface.Radial(surface.F1, surface.F1Reach, side, side),
		surface.Radial(surface.F2, surface.F2Reach, side, side),
	} {
		if err := compare(fmt.Sprint("f", k+1), g, driver); err != nil {
			return err
		}
	}
	return nil
}

func compare(name string, g *grid.Grid, driver string) error {
	ours, seconds, err := timeOurs(g, 0)
	if err != nil {
		return err
	}
	_, serial, err := timeOurs(g, 1)
	if err != nil {
		return err
	}
	fmt.Printf("%s  fenchel %7.4f s on %s; %.4f s on one thread\n", name, seconds, ours.Device, serial)
	for _, peer := range []struct {
		name string
		runs int
	}{{"cgal", 3}, {"qhull", 1}} {
		best, facets, err := timePeer(driver, peer.name, peer.runs, g)
		if err != nil {
			return err
		}
		var worst float64
		for node, v := range rasterise(g, facets) {
			worst = max(worst, math.Abs(v-ours.Grid.Values[node]))
		}
		fmt.Printf("%s  %-7s %7.4f s, %5.1f × ours (%.1f × on one thread); largest difference %.1e\n", name, peer.name,
			best, best/seconds, best/serial, worst)
		if !(worst <= tolerance*(slices.Max(g.Values)-slices.Min(g.Values))) {
			return fmt.Errorf("%s and fenchel disagree on %s", peer.name, name)
		}
	}
	return nil
}

// timeOurs returns the best of several runs, each with a new engine and new arrays.
func timeOurs(g *grid.Grid, threads int) (result *fenchel.EnvelopeResult, best float64, err error) {
	best = math.Inf(1)
	for range 9 {
		engine := fenchel.NewEngine(fenchel.Config{CPU: cpu.New(cpu.Options{Threads: threads})})
		result, err = engine.Envelope(context.Background(), (*fenchel.Grid)(g), fenchel.EnvelopeOptions{})
		if engine.Close(); err != nil {
			return nil, 0, err
		}
		best = min(best, result.ComputeTime.Seconds())
	}
	return result, best, nil
}

func timePeer(driver, peer string, runs int, g *grid.Grid) (best float64, facets [][3]int32, err error) {
	best = math.Inf(1)
	for range runs {
		command := exec.Command(driver, peer, strconv.Itoa(len(g.Axes[0])))
		command.Stdin, command.Stderr = bytes.NewReader(memory.Bytes(slices.Concat(g.Axes[0], g.Values))), os.Stderr
		output, err := command.Output()
		if err != nil {
			return 0, nil, fmt.Errorf("%s: %w", peer, err)
		}
		best = min(best, math.Float64frombits(binary.NativeEndian.Uint64(output)))
		facets = make([][3]int32, (len(output)-8)/12)
		if _, err := binary.Decode(output[8:], binary.NativeEndian, facets); err != nil {
			return 0, nil, err
		}
	}
	return best, facets, nil
}

// rasterise gives each node the least value of a facet over it, or +Inf if there is none.
func rasterise(g *grid.Grid, facets [][3]int32) []float64 {
	n := len(g.Axes[0])
	values := slices.Repeat([]float64{math.Inf(1)}, n*n)
	for _, f := range facets {
		var x, y [3]int
		for k, node := range f {
			x[k], y[k] = int(node)/n, int(node)%n
		}
		area := (x[1]-x[0])*(y[2]-y[0]) - (y[1]-y[0])*(x[2]-x[0])
		for i := slices.Min(x[:]); i <= slices.Max(x[:]) && area != 0; i++ {
			for j, last := slices.Min(y[:]), slices.Max(y[:]); j <= last; j++ {
				w0 := (x[1]-i)*(y[2]-j) - (y[1]-j)*(x[2]-i)
				w1 := (x[2]-i)*(y[0]-j) - (y[2]-j)*(x[0]-i)
				if w2 := area - w0 - w1; w0*area >= 0 && w1*area >= 0 && w2*area >= 0 {
					v := float64(w0)*g.Values[f[0]] + float64(w1)*g.Values[f[1]] + float64(w2)*g.Values[f[2]]
					values[i*n+j] = min(values[i*n+j], v/float64(area))
				}
			}
		}
	}
	return values
}
