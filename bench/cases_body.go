package bench

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/model/body"
)

func init() {
	register(
		testCase{name: "kernel/periodic", tolerance: 1e-9, prepare: preparePeriodic},
		testCase{name: "method/constant-width", tolerance: 1e-5, checkOnly: true, prepare: prepareConstantWidth},
	)
}

// preparePeriodic projects noisy circles from a cold start, by the solver's first step: that takes x = v to 2y − v.
func preparePeriodic(on target, side int) (*trial, error) {
	const length = 40
	r, lines := rand.New(rand.NewPCG(5, 7)), backend.Offsets{0}
	var v []float64
	for range side {
		for range length {
			v = append(v, 1+0.02*r.NormFloat64())
		}
		lines = append(lines, int32(len(v)))
	}
	problem := &backend.SplitProblem{
		N: len(v), Blocks: []backend.Block{{Map: backend.Identity{}, Prox: backend.Periodic{Offsets: lines}}},
	}
	reflected := make([]float64, len(v))
	return &trial{
		nodes: len(v),
		run: func(ctx context.Context) error {
			s, err := on.backend.Split(problem, v)
			if err != nil {
				return err
			}
			defer s.Release()
			if _, err := s.Iterate(ctx, backend.Batch{Pull: []float64{0}, Restart: []float64{1}}); err != nil {
				return err
			}
			return errors.Join(s.Keep(), s.Kept(reflected))
		},
		result: func() ([]float64, error) { return reflected, nil },
		reference: func() (want []float64, _ error) {
			for loop := range slices.Chunk(v, length) {
				for k, y := range reference.NearestSupport(loop) {
					want = append(want, 2*y-loop[k])
				}
			}
			return want, nil
		},
	}, nil
}

// prepareConstantWidth compares the curve of constant width nearest to a triangle with that of the CPU.
func prepareConstantWidth(on target, _ int) (*trial, error) {
	const nodes = 24
	triangle, err := body.Hull([][]float64{{0, 0}, {1, 0}, {0.3, 0.8}})
	if err != nil {
		return nil, err
	}
	solve := func(ctx context.Context, engine *fenchel.Engine) ([]float64, error) {
		result, err := body.ConstantWidth(ctx, engine, triangle, body.Options{Nodes: nodes, Tolerance: 1e-8})
		if err != nil {
			return nil, err
		}
		return result.Support, nil
	}
	var support []float64
	return &trial{
		nodes: nodes,
		run: func(ctx context.Context) (err error) {
			support, err = solve(ctx, on.engine)
			return err
		},
		result:    func() ([]float64, error) { return support, nil },
		reference: func() ([]float64, error) { return solve(context.Background(), nil) },
	}, nil
}
