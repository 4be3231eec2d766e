// Command hull times the exact envelope beside CGAL and Qhull, and checks that
// they agree. It needs a C++ compiler and Debian's libcgal-dev and libqhull-dev.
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
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	arrays "example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/surface"
)

//go:embed driver/hull.cpp
var driverSource []byte

// tolerance is relative to the range of f. CGAL's weights are rounded, and Qhull merges facets.
const tolerance = 1e-11

// A time is the best of up to maxRepeats runs, which go on until they have taken repeatSeconds.
const repeatSeconds, maxRepeats = 2.0, 8

// problem is a grid, and the peers that take it.
type problem struct {
	name  string
	peers []string
	grid  func() *grid.Grid
}

func problems(side2, side3, side4 int) []problem {
	both, cgal := []string{"cgal", "qhull"}, []string{"cgal"}
	radial := func(f func(float64) float64, reach float64, dims, side int) func() *grid.Grid {
		return func() *grid.Grid { return surface.Radial(f, reach, slices.Repeat([]int{side}, dims)...) }
	}
	stretched := func(f func(float64) float64, reach float64) func() *grid.Grid {
		return func() *grid.Grid {
			g := radial(f, reach, 3, side3)()
			grid.EachNode(g.Axes, func(node int, p []float64) { g.Values[node] = f(surface.Stretched(p)) })
			return g
		}
	}
	return []problem{
		{"2-D f1", both, radial(surface.F1, surface.F1Reach, 2, side2)},
		{"2-D f2", both, radial(surface.F2, surface.F2Reach, 2, side2)},
		{"3-D f1", cgal, radial(surface.F1, surface.F1Reach, 3, side3)},
		{"3-D f2", cgal, radial(surface.F2, surface.F2Reach, 3, side3)},
		{"3-D f1 stretched", cgal, stretched(surface.F1, surface.F1Reach)},
		{"3-D f2 stretched", cgal, stretched(surface.F2, surface.F2Reach)},
		{"3-D mixture", cgal, func() *grid.Grid { return surface.Mixture(3, side3) }},
		{"4-D f1", []string{"qhull"}, radial(surface.F1, surface.F1Reach, 4, side4)},
	}
}

func main() {
	side2 := flag.Int("side", 1000, "nodes on each axis in 2-D")
	side3 := flag.Int("side3", 100, "nodes on each axis in 3-D")
	side4 := flag.Int("side4", 20, "nodes on each axis in 4-D")
	match := flag.String("match", "", "run only the problems whose names contain this `text`")
	driver := flag.String("driver", "", "use this `program`, built from driver/hull.cpp, and do not build one")
	flag.Parse()
	log.SetFlags(0)
	if min(*side2, *side3, *side4) < 3 || *side2 > 8192 || *side3 > 256 || *side4 > 32 {
		log.Fatal("the sides must be 3 to 8192 in 2-D, to 256 in 3-D and to 32 in 4-D")
	}
	chosen := slices.DeleteFunc(problems(*side2, *side3, *side4), func(p problem) bool {
		return !strings.Contains(p.name, *match)
	})
	if err := run(chosen, *driver); err != nil {
		log.Fatal(err)
	}
}

func run(chosen []problem, driver string) error {
	folder, err := os.MkdirTemp("", "fenchel-peers")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	if driver == "" {
		driver = filepath.Join(folder, "hull")
		if err := build(driver); err != nil {
			return err
		}
	}
	fmt.Println("Lower hulls. The peers' times cover the facets only, and ours the values at all nodes too.")
	for _, p := range chosen {
		if err := compare(p, driver); err != nil {
			return err
		}
	}
	return nil
}

func build(driver string) error {
	compile := exec.Command("c++", "-std=c++17", "-O3", "-DNDEBUG", "-frounding-math", "-o", driver, "-x", "c++", "-",
		"-lqhull_r", "-lgmp", "-lmpfr")
	compile.Stdin, compile.Stderr = bytes.NewReader(driverSource), os.Stderr
	if err := compile.Run(); err != nil {
		return fmt.Errorf("building the driver, which needs g++, libcgal-dev and libqhull-dev: %w", err)
	}
	return nil
}

func compare(p problem, driver string) error {
	g := p.grid()
	ours, seconds, err := timeOurs(g, 0)
	if err != nil {
		return err
	}
	_, serial, err := timeOurs(g, 1)
	if err != nil {
		return err
	}
	fmt.Printf("%s, %s: fenchel %.4f s on %s; %.4f s on one thread\n",
		p.name, grid.FormatShape(grid.Shape(g.Axes)), seconds, ours.Device, serial)
	finite := slices.DeleteFunc(slices.Clone(g.Values), func(v float64) bool { return math.IsInf(v, 1) })
	for _, peer := range p.peers {
		best, facets, err := timePeer(driver, peer, g)
		if err != nil {
			return err
		}
		worst := arrays.MaxDifference(rasterise(g, facets), ours.Grid.Values)
		fmt.Printf("  %-5s %8.4f s, %5.1f × ours (%.1f × on one thread); largest difference %.1e\n",
			peer, best, best/seconds, best/serial, worst)
		if worst > tolerance*(slices.Max(finite)-slices.Min(finite)) {
			return fmt.Errorf("%s and fenchel disagree on %s", peer, p.name)
		}
	}
	return nil
}

// timeOurs returns the best of several runs, each with a new engine and new arrays.
func timeOurs(g *grid.Grid, threads int) (result *fenchel.EnvelopeResult, best float64, err error) {
	best = math.Inf(1)
	for total := 0.0; total < repeatSeconds; {
		engine := fenchel.NewEngine(fenchel.Config{CPU: cpu.New(cpu.Options{Threads: threads})})
		result, err = engine.Envelope(context.Background(), (*fenchel.Grid)(g), fenchel.EnvelopeOptions{})
		if engine.Close(); err != nil {
			return nil, 0, err
		}
		seconds := result.ComputeTime.Seconds()
		best, total = min(best, seconds), total+max(seconds, repeatSeconds/maxRepeats)
	}
	return result, best, nil
}

// timePeer gives a peer the finite nodes. It returns the facets as positions in the grid, one after another.
func timePeer(driver, peer string, g *grid.Grid) (best float64, facets []int32, err error) {
	var points []float64
	var nodes []int32
	// The indices serve as coordinates where there is a domain's face, so that rounding does not bend it.
	axes := g.Axes
	if slices.Contains(g.Values, math.Inf(1)) {
		axes = indexAxes(g)
	}
	grid.EachNode(axes, func(node int, p []float64) {
		if f := g.Values[node]; !math.IsInf(f, 1) {
			points, nodes = append(append(points, p...), f), append(nodes, int32(node))
		}
	})
	best = math.Inf(1)
	for total := 0.0; total < repeatSeconds; {
		command := exec.Command(driver, peer, strconv.Itoa(len(g.Axes)))
		command.Stdin, command.Stderr = bytes.NewReader(memory.Bytes(points)), os.Stderr
		output, err := command.Output()
		if err != nil {
			return 0, nil, fmt.Errorf("%s: %w", peer, err)
		}
		seconds := math.Float64frombits(binary.NativeEndian.Uint64(output))
		best, total = min(best, seconds), total+max(seconds, repeatSeconds/maxRepeats)
		facets = make([]int32, (len(output)-8)/4)
		if _, err := binary.Decode(output[8:], binary.NativeEndian, facets); err != nil {
			return 0, nil, err
		}
	}
	for k, point := range facets {
		facets[k] = nodes[point]
	}
	return best, facets, nil
}

func indexAxes(g *grid.Grid) (axes [][]float64) {
	for _, n := range grid.Shape(g.Axes) {
		axes = append(axes, grid.Linspace(0, float64(n-1), n))
	}
	return axes
}
