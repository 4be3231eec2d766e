// Command distance times the distance transform beside OpenCV's and SciPy's, and checks that they agree.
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
	"strconv"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/surface"
)

//go:embed driver/distance.py
var driver string

// ourRuns are timed, each into a new array, and the best counts.
const ourRuns = 5

type peer struct {
	name      string
	shape     []int
	runs      int
	tolerance float64 // OpenCV works in float32
}

func main() {
	python := flag.String("python", "/usr/bin/python3", "a Python with Debian's python3-opencv and python3-scipy")
	flag.Parse()
	fmt.Println("Euclidean distance to a random mask, from bytes to a new array. Best times.")
	fmt.Println("  peer          grid   set  Fenchel (s)  peer (s)  ratio  difference")
	for _, p := range []peer{{"opencv", []int{4096, 4096}, 3, 0.1}, {"scipy", []int{256, 256, 256}, 1, 1e-12}} {
		for _, rarity := range []int{1000, 2} {
			if err := p.race(*python, rarity); err != nil {
				log.Fatal(err)
			}
		}
	}
}

func (p peer) race(python string, rarity int) error {
	g := surface.Mask(rarity, p.shape...)
	mask, maskBytes := make([]bool, len(g.Values)), make([]byte, len(g.Values))
	for node, v := range g.Values {
		mask[node], maskBytes[node] = v != 0, byte(v)
	}
	engine, seconds := fenchel.NewEngine(fenchel.Config{}), math.Inf(1)
	var ours []float64
	for range ourRuns {
		result, err := engine.DistanceTransform(context.Background(), g.Axes, mask, fenchel.DistanceOptions{})
		if err != nil {
			return err
		}
		ours, seconds = result.Grid.Values, min(seconds, result.ComputeTime.Seconds())
	}
	command := exec.Command(python, "-c", driver, p.name, strconv.Itoa(p.runs))
	for _, side := range p.shape {
		command.Args = append(command.Args, strconv.Itoa(side))
	}
	command.Stdin, command.Stderr = bytes.NewReader(maskBytes), os.Stderr
	output, err := command.Output()
	if err != nil {
		return fmt.Errorf("running %s with %s: %w", p.name, python, err)
	}
	theirs := make([]float64, len(ours)+1)
	if copy(memory.Bytes(theirs), output) != 8*len(theirs) {
		return fmt.Errorf("the driver of %s wrote only %d bytes", p.name, len(output))
	}
	difference, theirSeconds := compare.MaxDifference(ours, theirs[:len(ours)]), theirs[len(ours)]
	fmt.Printf("%6s  %12s  1/%-4d %10.3f  %8.3f  %5.1f  %10.1e\n",
		p.name, grid.FormatShape(p.shape), rarity, seconds, theirSeconds, theirSeconds/seconds, difference)
	if difference > p.tolerance {
		return fmt.Errorf("%s disagrees by %g", p.name, difference)
	}
	return nil
}
