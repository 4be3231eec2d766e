package scatter

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/solve/sdmm"
	"example.org/fenchel/internal/sparse"
)

// Solve fits the interpolant of a grid from Axes to data at the points, and returns as fit.Solve does.
func Solve(
	ctx context.Context, b backend.Backend, cone *fit.Grid, points [][]float64, data *fit.Data, options sdmm.Options,
) (*fit.Result, error) {
	sample := Sampling(cone.Axes, points, data.Values)
	if cone.Direct(data) && data.Norm == backend.LInf {
		return cone.SolveLine(data, sample)
	} else if cone.Direct(data) {
		return solveLine(cone, sample, data)
	}
	model, err := cone.Model(&fit.Data{Values: make([]float64, sample.Cols), Concave: data.Concave})
	if err != nil {
		return nil, err
	}
	model.Sample = sample
	if cone.Dims() > 1 && slices.ContainsFunc(cone.Axes, func(axis []float64) bool { return !grid.Even(axis) }) {
		options.Tolerance = cmp.Or(options.Tolerance, sdmm.CrowdedFit.Tolerance)
		options.DualSlack, options.Restrain, options.Insist = sdmm.CrowdedFit.DualSlack, true, true
	}
	return fit.Solve(ctx, b, data, model, options)
}

// solveLine merges the points at each node into their weighted mean, which has the same least-squares fit.
func solveLine(cone *fit.Grid, sample *sparse.Matrix, data *fit.Data) (*fit.Result, error) {
	merged := &fit.Data{
		Values: make([]float64, sample.Cols), Weights: make([]float64, sample.Cols), Concave: data.Concave,
	}
	for i, value := range data.Values {
		weight := 1.0
		if len(data.Weights) > 0 {
			weight = data.Weights[i%len(data.Weights)]
		}
		if weight > 0 && value <= math.MaxFloat64 {
			nodes, _ := sample.Row(i)
			node := nodes[0]
			merged.Weights[node] += weight
			merged.Values[node] += (value - merged.Values[node]) * (weight / merged.Weights[node])
		}
	}
	result, err := cone.SolveLine(merged, nil)
	if err != nil {
		return nil, err
	}
	result.Fitted = sample.Apply(result.X)
	data.Confine(result.Fitted)
	result.Objective = data.Objective(result.Fitted)
	return result, nil
}
