package bench

import (
	"context"
	"math"
	"math/rand/v2"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/geom/cloud"
	"example.org/fenchel/model/bconvex"
	"gonum.org/v1/gonum/spatial/r3"
)

func init() {
	register(
		testCase{name: "kernel/pair-scan", prepare: preparePairScan},
		testCase{name: "method/bconvex", tolerance: 1e-5, checkOnly: true, prepare: prepareBConvex},
	)
}

// preparePairScan scans a bowl whose slopes are off by about a cell, as they are in
// the course of a solve. The number of pairs, which counts as the nodes, is about 4·side².
func preparePairScan(on target, side int) (*trial, error) {
	r, n := rand.New(rand.NewPCG(6, 4)), 2*side+1
	points := make([]r3.Vec, n)
	for i := range points {
		points[i] = r3.Vec{X: r.Float64(), Y: r.Float64()}
	}
	scan := backend.PairScan{Worst: make([]float64, n), Picks: make([][backend.PairPicks]int32, n)}
	for _, i := range cloud.NewTree(points).Order {
		p, cell := points[i], 1/math.Sqrt(float64(n))
		scan.Points = append(scan.Points, [4]float64{p.X, p.Y})
		scan.Slopes = append(scan.Slopes, [4]float64{p.X + cell*r.NormFloat64(), p.Y + cell*r.NormFloat64()})
		scan.Values = append(scan.Values, r3.Norm2(p)/2)
	}
	// outcome has each point's worst excess and that of its picks.
	outcome := func(s *backend.PairScan) (values []float64) {
		for j, picks := range s.Picks {
			values = append(values, s.Worst[j])
			for _, i := range picks {
				var excess float64
				if i >= 0 {
					excess, _ = s.Excess(int(i), j)
				}
				values = append(values, excess)
			}
		}
		return values
	}
	return &trial{
		nodes:  n * n,
		run:    func(ctx context.Context) error { return on.backend.ScanPairs(ctx, &scan) },
		result: func() ([]float64, error) { return outcome(&scan), nil },
		reference: func() ([]float64, error) {
			plain := scan
			plain.Worst, plain.Picks = make([]float64, n), make([][backend.PairPicks]int32, n)
			reference.ScanPairs(&plain)
			return outcome(&plain), nil
		},
	}, nil
}

// prepareBConvex compares the default solver on the target with Dykstra's sweeps alone on the CPU.
func prepareBConvex(on target, _ int) (*trial, error) {
	saddle := func(p []float64) float64 { return -p[0] * (1 - p[0]) * (p[1] - 0.5) }
	g, err := fenchel.Sample(saddle, fenchel.Linspace(0, 1, 9), fenchel.Linspace(0, 1, 8))
	if err != nil {
		return nil, err
	}
	solve := func(ctx context.Context, engine *fenchel.Engine, sweepsOnly bool) ([]float64, error) {
		result, err := bconvex.Project(ctx, engine, bconvex.Problem{Samples: bconvex.OnGrid(g)}, bconvex.Options{
			Tolerance: 1e-11, SweepsOnly: sweepsOnly,
		})
		if err != nil {
			return nil, err
		}
		return result.Values, nil
	}
	var values []float64
	return &trial{
		nodes: len(g.Values),
		run: func(ctx context.Context) (err error) {
			values, err = solve(ctx, on.engine, false)
			return err
		},
		result:    func() ([]float64, error) { return values, nil },
		reference: func() ([]float64, error) { return solve(context.Background(), nil, true) },
	}, nil
}
