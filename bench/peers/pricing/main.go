// Command pricing compares pricing.Solve with CVXOPT on the same discrete problems, each to a
// relative gap of 1e-5. CVXOPT's driver builds its matrices itself, outside the time shown.
package main

import (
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
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/pricingcase"
	"example.org/fenchel/model/pricing"
)

//go:embed driver/pricing.py
var driver string

func main() {
	python := flag.String("python", "/usr/bin/python3",
		"a Python with NumPy and CVXOPT (Debian: python3-numpy, python3-cvxopt)")
	flag.Parse()
	fmt.Println("Pricing, stencil 2")
	fmt.Println("problem        grid  Fenchel (s)  CVXOPT (s)  ratio  difference in objective  in u")
	if err := race(*python, pricingcase.Linear, "linear", 90); err != nil {
		log.Fatal(err)
	}
	if err := race(*python, pricingcase.RochetChone, "geometric", 65); err != nil {
		log.Fatal(err)
	}
}

func race(python string, c pricingcase.Case, model string, side int) error {
	problem, err := c.Problem(side)
	if err != nil {
		return err
	}
	ours, err := pricing.Solve(context.Background(), nil, problem, fenchel.MinimizeOptions{Tolerance: 1e-5})
	if err != nil {
		return err
	}
	if !ours.Converged {
		return fmt.Errorf("the %s problem did not converge", c.Name)
	}
	peer := exec.Command(python, "-c", driver, model, strconv.Itoa(side), strconv.Itoa(ours.Stencil))
	peer.Stderr = os.Stderr
	output, err := peer.Output()
	if err != nil {
		return fmt.Errorf("running CVXOPT with %s: %w", python, err)
	}
	n := side * side
	theirs := make([]float64, n+2)
	if copy(memory.Bytes(theirs), output) != 8*len(theirs) {
		return fmt.Errorf("CVXOPT's driver wrote only %d bytes", len(output))
	}
	seconds, objective, theirSeconds := ours.ComputeTime.Seconds(), theirs[n], theirs[n+1]
	fmt.Printf("%-12s  %dx%d  %11.2f  %10.2f  %5.1f  %23.1e  %.1e\n",
		c.Name, side, side, seconds, theirSeconds, theirSeconds/seconds,
		math.Abs(ours.Objective-objective), compare.MaxDifference(ours.Utility, theirs[:n]))
	return nil
}
