// Command regression compares Engine.FitPoints with CVXOPT on all pairs, and with
// the way to the same estimator in the first release: bconvex project with no weight on the gradients.
package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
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
	"time"

	"example.org/fenchel"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/testcase/compare"
)

//go:embed driver/regression.py
var driver string

const releaseCommit = "397236b"

var (
	python  = flag.String("python", "/usr/bin/python3", "a Python with NumPy and CVXOPT")
	release = flag.String("release", "", "the first release's `program`; by default it is built from this clone")
	limit   = flag.Duration("limit", 200*time.Second, "how long CVXOPT may take")
	only    = flag.String("only", "100,500,10000,2000,1000,100000,20000", "the numbers of points to run")
)

// peer returns its fit and the seconds that it took. It may keep files in folder.
type peer func(folder string, points [][]float64, values []float64) ([]float64, float64, error)

func main() {
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	folder, err := os.MkdirTemp("", "regression")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	fmt.Println("Least-squares convex regression on uniform points, with noise 0.1.")
	for _, c := range []struct {
		count, dims int
		name        string
		peer        peer
	}{
		{100, 2, "CVXOPT", cvxopt}, {500, 2, "CVXOPT", cvxopt},
		{10000, 2, "the release", bconvex}, {2000, 3, "the release", bconvex},
		{1000, 8, "", nil}, {100000, 2, "", nil}, {20000, 3, "", nil},
	} {
		if !slices.Contains(strings.Split(*only, ","), strconv.Itoa(c.count)) {
			continue
		}
		points, noisy, truth := fit.PointTrial(c.dims, c.count, 1)
		ours, err := new(fenchel.Engine).FitPoints(context.Background(), points, noisy, fenchel.FitOptions{})
		if err != nil {
			return err
		}
		seconds := ours.ComputeTime.Seconds()
		fmt.Printf("%d in %d-D, method %s: %s after %d steps, %.3g s; %.1f times closer to the truth than the data\n",
			c.count, c.dims, ours.Method, ours.Status, ours.Iterations, seconds,
			compare.Distance(noisy, truth)/compare.Distance(ours.Values, truth))
		if c.peer == nil {
			continue
		}
		theirs, theirSeconds, err := c.peer(folder, points, noisy)
		if errors.Is(err, context.DeadlineExceeded) {
			fmt.Printf("  %s: not done after %v, %.0f times as long\n", c.name, *limit, limit.Seconds()/seconds)
			continue
		}
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		fmt.Printf("  %s: %.3g s, %.1f times as long; objective %.9g against our %.9g; values at most %.1e apart\n",
			c.name, theirSeconds, theirSeconds/seconds, math.Pow(compare.Distance(theirs, noisy), 2)/2, ours.Objective,
			compare.MaxDifference(theirs, ours.Values))
	}
	return nil
}

func cvxopt(_ string, points [][]float64, values []float64) ([]float64, float64, error) {
	ctx, cancel := context.WithTimeout(context.Background(), *limit)
	defer cancel()
	program := exec.CommandContext(ctx, *python, "-c", driver, strconv.Itoa(len(points)))
	program.Stdin = bytes.NewReader(memory.Bytes(append(slices.Concat(points...), values...)))
	program.Stderr = os.Stderr
	output, err := program.Output()
	if err != nil {
		return nil, 0, errors.Join(err, ctx.Err())
	}
	theirs := make([]float64, len(values)+1)
	if copy(memory.Bytes(theirs), output) != 8*len(theirs) {
		return nil, 0, fmt.Errorf("the driver wrote only %d bytes", len(output))
	}
	return theirs[:len(values)], theirs[len(values)], nil
}

func bconvex(folder string, points [][]float64, values []float64) ([]float64, float64, error) {
	if *release == "" {
		*release = filepath.Join(folder, "fenchel")
		script := `git -C "$(git rev-parse --show-toplevel)" archive "$1" | tar -x -C "$2" &&
			cd "$2" && go build -o fenchel ./cmd/fenchel`
		if output, err := exec.Command("sh", "-c", script, "sh", releaseCommit, folder).CombinedOutput(); err != nil {
			return nil, 0, fmt.Errorf("building it: %w: %s", err, output)
		}
	}
	var table bytes.Buffer
	if err := fenchel.Write(&table, ".csv", &fenchel.Dataset{Points: points, Values: values}); err != nil {
		return nil, 0, err
	}
	path := filepath.Join(folder, "fit.csv")
	program := exec.Command(*release, "bconvex", "project", "-",
		"--gradient", "0", "--alpha", "1e-8", "--json", "-o", path)
	program.Stdin, program.Stderr = &table, os.Stderr
	output, err := program.Output()
	if err != nil {
		return nil, 0, err
	}
	var report struct {
		Seconds float64 `json:"compute_seconds"`
	}
	if err := json.Unmarshal(output, &report); err != nil {
		return nil, 0, err
	}
	rows, err := fenchel.ReadRowsFile(context.Background(), path, fenchel.ReadOptions{})
	if err != nil {
		return nil, 0, err
	}
	return rows.Columns[len(points)].Values, report.Seconds, nil
}
