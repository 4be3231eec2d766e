// Command fit compares Engine.Fit with CVXOPT on the denoising trial, each at its default tolerance.
package main

import (
	"bytes"
	"context"
	_ "embed"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"strconv"

	"example.org/fenchel"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/testcase/compare"
)

//go:embed driver/fit.py
var driver string

const stencil = 2

func main() {
	python := flag.String("python", "/usr/bin/python3",
		"a Python with NumPy and CVXOPT (Debian: python3-numpy, python3-cvxopt)")
	flag.Parse()
	fmt.Println("Least-squares convex fit, stencil 2. Errors are the largest distance from CVXOPT at tolerance 1e-9.")
	fmt.Println("   grid  Fenchel (s)  CVXOPT (s)  ratio  Fenchel error  CVXOPT error")
	for _, side := range []int{64, 128} {
		if err := race(*python, side); err != nil {
			log.Fatal(err)
		}
	}
}

func race(python string, side int) error {
	noisy, _ := fit.Trial(2, side, 1)
	engine := fenchel.NewEngine(fenchel.Config{})
	ours, err := engine.Fit(context.Background(), (*fenchel.Grid)(noisy), fenchel.FitOptions{Stencil: stencil})
	if err != nil {
		return err
	}
	peer := exec.Command(python, "-c", driver, strconv.Itoa(side), strconv.Itoa(stencil))
	peer.Stdin, peer.Stderr = bytes.NewReader(memory.Bytes(noisy.Values)), os.Stderr
	output, err := peer.Output()
	if err != nil {
		return fmt.Errorf("running CVXOPT with %s: %w", python, err)
	}
	nodes := side * side
	theirs := make([]float64, 2*nodes+1)
	if copy(memory.Bytes(theirs), output) != 8*len(theirs) {
		return fmt.Errorf("CVXOPT's driver wrote only %d bytes", len(output))
	}
	seconds, theirSeconds := ours.ComputeTime.Seconds(), theirs[2*nodes]
	errorOf := func(u []float64) float64 { return compare.MaxDifference(u, theirs[nodes:2*nodes]) }
	fmt.Printf("%7s  %11.3f  %10.2f  %5.0f  %13.1e  %12.1e\n", fmt.Sprintf("%dx%d", side, side), seconds, theirSeconds,
		theirSeconds/seconds, errorOf(ours.Grid.Values), errorOf(theirs[:nodes]))
	return nil
}
