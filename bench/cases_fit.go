package bench

import (
	"context"
	"errors"
	"math/rand/v2"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/fit"
)

func init() {
	register(
		testCase{name: "kernel/projection-warm", tolerance: 1e-10, prepare: prepareProjection},
		testCase{name: "method/fit", tolerance: 2e-4, prepare: prepareFit},
		testCase{name: "method/regression", tolerance: 2e-4, prepare: prepareRegression},
	)
}

// prepareProjection cuts a noisy bowl into lines of mixed lengths. Runs alternate between two
// sets of values, which differ as late iterates of a fit do, so some knots move each time.
func prepareProjection(on target, side int) (*trial, error) {
	const drift = 1e-6
	random := rand.New(rand.NewPCG(4, 4))
	lines := backend.Convex{Offsets: backend.Offsets{0}}
	var values [2][]float64
	for line := 0; lines.Total() < side*side; line++ {
		n := side - line*37%max(side/2, 1)
		for _, x := range grid.Linspace(-1, 1, n) {
			v := x*x/3 + random.NormFloat64()*fit.TrialNoise
			values[0], values[1] = append(values[0], v), append(values[1], v+drift*random.NormFloat64())
		}
		lines.Offsets = append(lines.Offsets, int32(len(values[0])))
	}
	projector, err := on.backend.Projector(lines)
	if err != nil {
		return nil, err
	}
	first, firstErr := backend.Import(on.backend, values[0])
	second, secondErr := backend.Import(on.backend, values[1])
	dst, dstErr := on.backend.Alloc(lines.Total())
	sources, turn := []backend.Buffer{first, second}, 0
	t := &trial{
		nodes: lines.Total(),
		run: func(ctx context.Context) error {
			turn = 1 - turn
			return errors.Join(projector.Project(ctx, dst, sources[turn]), on.backend.Download(make([]float64, 1), dst))
		},
		result: func() ([]float64, error) {
			y := make([]float64, lines.Total())
			return y, on.backend.Download(y, dst)
		},
		reference: func() ([]float64, error) { return reference.Prox(lines, values[turn], 1), nil },
		release: func() {
			projector.Release()
			for _, buffer := range append(sources, dst) {
				if buffer != nil {
					buffer.Release()
				}
			}
		},
	}
	err = errors.Join(firstErr, secondErr, dstErr)
	if err == nil {
		err = projector.Project(context.Background(), dst, first)
	}
	if err != nil {
		t.release()
		return nil, err
	}
	return t, nil
}

// prepareFit is a whole solve of the denoising trial, at 128² for the default side.
func prepareFit(on target, side int) (*trial, error) {
	noisy, _ := fit.Trial(2, max(side/32, 7), 1)
	var fitted []float64
	return &trial{
		nodes: len(noisy.Values),
		run: func(ctx context.Context) error {
			result, err := on.engine.Fit(ctx, (*fenchel.Grid)(noisy), fenchel.FitOptions{})
			if err == nil {
				fitted = result.Grid.Values
			}
			return err
		},
		result: func() ([]float64, error) { return fitted, nil },
		reference: func() ([]float64, error) {
			data := &fit.Data{Values: noisy.Values}
			model := (&fit.Grid{Axes: noisy.Axes, Stencil: 2}).Model(data)
			tight := fit.Options{Tolerance: 1e-7, NoPolish: true}
			result, err := fit.Solve(context.Background(), reference.Splitter{}, data, model, tight)
			if err != nil {
				return nil, err
			}
			return result.X, nil
		},
	}, nil
}

// prepareRegression is a least-squares regression on 1,024 points in the plane for the default side. It
// always runs on the CPU. The reference is the envelope of a tighter solve, which is convex by other code.
func prepareRegression(on target, side int) (*trial, error) {
	points, noisy, _ := fit.PointTrial(2, max(side/4, 20), 1)
	var fitted []float64
	solve := func(ctx context.Context, tolerance float64) ([]float64, error) {
		result, err := on.engine.FitPoints(ctx, points, noisy, fenchel.FitOptions{Tolerance: tolerance})
		if err != nil {
			return nil, err
		}
		return result.Values, nil
	}
	return &trial{
		nodes: len(noisy),
		run: func(ctx context.Context) (err error) {
			fitted, err = solve(ctx, 0)
			return err
		},
		result: func() ([]float64, error) { return fitted, nil },
		reference: func() ([]float64, error) {
			tight, err := solve(context.Background(), 1e-12)
			if err != nil {
				return nil, err
			}
			envelope, err := on.engine.EnvelopePoints(context.Background(), points, tight, fenchel.PointOptions{})
			if err != nil {
				return nil, err
			}
			return envelope.Values, nil
		},
	}, nil
}
