// Command pricing prints tables 1 and 2 of Mérigot and Oudet, "Handling convexity-like
// constraints in variational problems", beside our figures, and draws their figures 1 and 5.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"example.org/fenchel"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/testcase/pricingcase"
	"example.org/fenchel/model/pricing"
)

func main() {
	out := flag.String("out", ".", "the `folder` for the figures")
	flag.Parse()
	if err := run(context.Background(), *out); err != nil {
		log.Fatal(err)
	}
}

// published is a row of the paper's tables.
type published struct {
	side                        int
	objective, utility, seconds float64
}

func run(ctx context.Context, out string) error {
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	err := table(ctx, 1, pricingcase.Linear, []published{
		{30, 8e-5, 1.15e-2, 11}, {60, 8e-5, 1.00e-2, 28}, {90, 4.3e-5, 8.46e-3, 87},
	})
	if err != nil {
		return err
	}
	err = table(ctx, 2, pricingcase.Disk, []published{
		{30, 1.3e-3, 2e-3, 11}, {60, 9.8e-4, 1.6e-3, 251}, {90, 9.7e-4, 1.1e-3, 500},
	})
	if err != nil {
		return err
	}
	for _, f := range []struct {
		name string
		draw func(context.Context) (plot.Figure, error)
	}{{"pricing-figure1.png", nonDensity}, {"pricing-figure5.png", geometric}} {
		figure, err := f.draw(ctx)
		if err != nil {
			return err
		}
		file, err := os.Create(filepath.Join(out, f.name))
		if err != nil {
			return err
		}
		if err := errors.Join(figure.Write(file, plot.PNG), file.Close()); err != nil {
			return err
		}
	}
	return nil
}

func solve(
	ctx context.Context, c pricingcase.Case, side int, options fenchel.MinimizeOptions,
) (*fenchel.Mesh, *pricing.Result, error) {
	problem, err := c.Problem(side)
	if err != nil {
		return nil, nil, err
	}
	result, err := pricing.Solve(ctx, nil, problem, options)
	if err == nil && !result.Converged {
		err = fmt.Errorf("the %s problem did not converge with %d nodes a side", c.Name, side)
	}
	return problem.Mesh, result, err
}

func table(ctx context.Context, number int, c pricingcase.Case, rows []published) error {
	fmt.Printf("Mérigot and Oudet, table %d: the %s problem (the paper's figures in brackets)\n", number, c.Name)
	fmt.Println(" nodes  error in objective           error in u       seconds  iterations")
	for _, paper := range rows {
		mesh, r, err := solve(ctx, c, paper.side, fenchel.MinimizeOptions{})
		if err != nil {
			return err
		}
		fmt.Printf("%6d  %9.2e (%.1e)  %.2e (%.2e)  %5.2f (%3.0f)  %10d\n",
			len(r.Utility), math.Abs(r.Objective-c.Objective), paper.objective,
			c.Error(mesh, r.Utility), paper.utility, r.ComputeTime.Seconds(), paper.seconds, r.Iterations)
	}
	return nil
}
