// Command python compares calls of the Python package with the same calls in Go, and with the route through files.
// The two sides of a comparison take turns, and each figure is the median of the turns after the first.
package main

import (
	"bufio"
	"context"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"example.org/fenchel"
	"example.org/fenchel/internal/sys/memory"
)

//go:embed driver/calls.py
var driver string

func main() {
	python := flag.String("python", "/usr/bin/python3", "a Python with NumPy (Debian: python3-numpy)")
	program := flag.String("program", "build/fenchel", "the program that 'make build' makes")
	only := flag.String("only", "", "run only the comparisons whose name has this word")
	flag.Parse()
	if err := run(*python, *program, *only); err != nil {
		log.Fatal(err)
	}
}

// side returns the median seconds of some calls.
type side func(repeats int) (float64, error)

func run(python, program, only string) error {
	peer := exec.Command(python, "-B", "-c", driver)
	peer.Env, peer.Stderr = append(os.Environ(), "PYTHONPATH=python", "FENCHEL_PROGRAM="+program), os.Stderr
	requests, inErr := peer.StdinPipe()
	replies, outErr := peer.StdoutPipe()
	if err := errors.Join(inErr, outErr, peer.Start()); err != nil {
		return err
	}
	lines := bufio.NewReader(replies)
	inPython := func(name string) side {
		return func(repeats int) (seconds float64, err error) {
			fmt.Fprintln(requests, name, repeats) // a failure shows in the reply
			_, err = fmt.Fscanln(lines, &seconds)
			return seconds, err
		}
	}

	ctx, engine := context.Background(), fenchel.NewEngine(fenchel.Config{})
	large, medium, slopes := well(4096), well(1024), fenchel.Linspace(-20, 20, 1024)
	plan, err := engine.NewPlan(medium.Axes, [][]float64{slopes, slopes})
	if err != nil {
		return err
	}
	star := memory.Floats(len(medium.Values))
	envelopeInGo := inGo(func() error {
		_, err := engine.Envelope(ctx, large, fenchel.EnvelopeOptions{})
		return err
	})
	planInGo := inGo(func() error { return plan.Conjugate(ctx, fenchel.PrimalSide, star, medium.Values) })

	fmt.Println("call                    against  Python (ms)  other (ms)  ratio  first turn: Python, other")
	for _, c := range []comparison{
		{"envelope, 500 nodes", "files", 9, 10, inPython("small"), inPython("files")},
		{"warm plan, 1024²", "Go", 21, 5, inPython("plan"), planInGo},
		{"exact envelope, 4096²", "Go", 5, 1, inPython("envelope"), envelopeInGo},
	} {
		if err == nil && strings.Contains(c.name, only) {
			err = c.run()
		}
	}
	return errors.Join(err, requests.Close(), peer.Wait())
}

func well(n int) *fenchel.Grid {
	x := fenchel.Linspace(-1.5, 1.5, n)
	g, err := fenchel.Sample(func(p []float64) float64 {
		excess := p[0]*p[0] + p[1]*p[1] - 1
		return excess * excess
	}, x, x)
	if err != nil {
		log.Fatal(err)
	}
	return g
}

func inGo(call func() error) side {
	return func(repeats int) (float64, error) {
		times := make([]float64, repeats)
		for k := range times {
			start := time.Now()
			if err := call(); err != nil {
				return 0, err
			}
			times[k] = time.Since(start).Seconds()
		}
		return median(times), nil
	}
}

type comparison struct {
	name, against  string
	turns, repeats int
	python, other  side
}

func (c comparison) run() error {
	var times [2][]float64
	for range 1 + c.turns {
		for k, measure := range []side{c.python, c.other} {
			seconds, err := measure(c.repeats)
			if err != nil {
				return fmt.Errorf("%s: %w", c.name, err)
			}
			times[k] = append(times[k], 1e3*seconds)
		}
	}
	ours, theirs := median(times[0][1:]), median(times[1][1:])
	fmt.Printf("%-22s  %-7s  %11.3f  %10.3f  %5.3f  %.3f, %.3f\n",
		c.name, c.against, ours, theirs, ours/theirs, times[0][0], times[1][0])
	return nil
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
