package bench

import (
	"context"
	"fmt"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/testcase/pointcase"
	"example.org/fenchel/model/stability"
)

func init() {
	register(
		testCase{name: "method/points/2d", prepare: pointsTrial(2, 16, 0.01)},
		testCase{name: "method/points/7d", prepare: pointsTrial(7, 800, 1)},
		testCase{name: "method/stability", prepare: stabilityTrial},
	)
}

// cloudSize is one point for so many nodes of the square grid, and a few hundred in a check.
func cloudSize(side, nodesPerPoint int) int { return max(side*side/nodesPerPoint, 300) }

func pointsTrial(dims, nodesPerPoint int, noise float64) preparation {
	return func(on target, side int) (*trial, error) {
		x, f := pointcase.Cloud(dims, cloudSize(side, nodesPerPoint), 1, pointcase.Bowl, noise)
		var result *fenchel.PointEnvelope
		return &trial{
			nodes: len(f),
			run: func(ctx context.Context) (err error) {
				result, err = on.engine.EnvelopePoints(ctx, x, f, fenchel.PointOptions{})
				return err
			},
			result:    func() ([]float64, error) { return result.Values, nil },
			reference: func() ([]float64, error) { return certifiedPoints(x, f) },
		}, nil
	}
}

// stabilityTrial is checked against one hull over all elements.
func stabilityTrial(on target, side int) (*trial, error) {
	compounds := pointcase.Compounds(cloudSize(side, 800), 8, 5)
	var diagram *stability.Diagram
	return &trial{
		nodes: len(compounds),
		run: func(ctx context.Context) (err error) {
			diagram, err = stability.New(ctx, on.engine, compounds, stability.Options{})
			return err
		},
		result: func() (hull []float64, err error) {
			for _, e := range diagram.Entries {
				hull = append(hull, e.Energy-e.AboveHull)
			}
			return hull, nil
		},
		reference: func() ([]float64, error) {
			x, f := make([][]float64, 8), []float64(nil)
			for _, c := range compounds {
				f = append(f, c.Energy/c.Composition.Atoms())
				for k := range x { // the first compounds are the elements
					x[k] = append(x[k], c.Composition.Fraction(compounds[k].Composition[0].Element))
				}
			}
			return certifiedPoints(x, f)
		},
	}, nil
}

// certifiedPoints is certifiedEnvelope for scattered points.
func certifiedPoints(x [][]float64, f []float64) ([]float64, error) {
	witness, err := plainEngine().EnvelopePoints(context.Background(), x, f,
		fenchel.PointOptions{Gradient: true, Parts: true})
	if err != nil {
		return nil, err
	}
	envelope := make([]float64, len(f))
	for i := range f {
		mean := func(column []float64) (sum float64) {
			for k := i * witness.Width; k < (i+1)*witness.Width && witness.Rows[k] >= 0; k++ {
				sum += witness.Weights[k] * column[witness.Rows[k]]
			}
			return sum
		}
		upper, lower, offset := mean(f), math.Inf(1), 0.0
		for _, column := range x {
			offset += math.Abs(mean(column) - column[i])
		}
		for other, rest := range f {
			for a, column := range x {
				rest -= witness.Gradient[i*len(x)+a] * (column[other] - column[i])
			}
			lower = min(lower, rest)
		}
		if !(math.Abs(upper-lower)/(1+math.Abs(upper))+offset < 1e-11) {
			return nil, fmt.Errorf("at point %d the hull's bounds are %v and %v", i, lower, upper)
		}
		envelope[i] = upper
	}
	return envelope, nil
}
