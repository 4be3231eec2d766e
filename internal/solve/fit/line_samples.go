package fit

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/regress"
	"example.org/fenchel/internal/sparse"
)

// Solve fits data at the grid's nodes, directly if it can. It returns as the function Solve does.
func (g *Grid) Solve(ctx context.Context, b backend.SplitStarter, data *Data, options Options) (*Result, error) {
	if g.Direct(data) {
		return g.SolveLine(data, nil)
	}
	return Solve(ctx, b, data, g.Model(data), options)
}

// SolveSamples is Solve on a single line, for samples in any order and with repeats. sample picks a node for each.
func (g *Grid) SolveSamples(
	ctx context.Context, b backend.SplitStarter, data *Data, sample *sparse.Matrix, options Options,
) (*Result, error) {
	if data.Norm == backend.LInf {
		return g.SolveLine(data, sample)
	}
	merged, repeats, err := data.merge(sample)
	if err != nil {
		return nil, err
	}
	if repeats && data.Norm == backend.L1 {
		cloud := g.lineCloud(data, options.Threads)
		if err := data.CheckRoom(ctx, cloud, sample); err != nil {
			return nil, err
		}
		if result, err := data.Unchanged(ctx, cloud, sample); result != nil || err != nil {
			return result, err
		}
		return data.Regress(ctx, cloud, sample, options)
	}
	result, err := g.Solve(ctx, b, merged, options)
	if result != nil {
		gap := result.Objective - result.LowerBound
		result.Fitted = sample.Apply(result.X)
		data.Confine(result.Fitted)
		result.Objective = data.Objective(result.Fitted)
		result.LowerBound = max(result.Objective-gap, 0)
	}
	return result, err
}

// lineCloud returns the nodes of a single line, with its trend.
func (g *Grid) lineCloud(data *Data, threads int) *regress.Cloud {
	axis, trend := ascending(g.Axes[g.longest()]), g.trend(g.longest(), data.Concave)
	return regress.NewCloud([][]float64{axis}, []int{trend}, threads)
}

// merge gives each node the weighted mean of its samples and their tightest bounds, which
// has the same least-squares fit. It reports whether any node has several samples with a weight.
func (d *Data) merge(sample *sparse.Matrix) (merged *Data, repeats bool, err error) {
	n := sample.Cols
	first := make([]int, n)
	merged = &Data{Values: make([]float64, n), Weights: make([]float64, n), Norm: d.Norm, Concave: d.Concave}
	merged.describe = func(node int) string { return d.describe(first[node]) }
	if d.bounded() {
		merged.Lower, merged.Upper = slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)
	}
	for i, value := range slices.Backward(d.Values) {
		nodes, _ := sample.Row(i)
		for _, node := range nodes {
			first[node] = i
			if weight := d.weight(i); weight > 0 {
				repeats = repeats || merged.Weights[node] > 0
				merged.Weights[node] += weight
				merged.Values[node] += (value - merged.Values[node]) * (weight / merged.Weights[node])
			}
			if lower, upper := d.bounds(i); d.bounded() {
				merged.Lower[node], merged.Upper[node] = max(merged.Lower[node], lower), min(merged.Upper[node], upper)
				if merged.Lower[node] > merged.Upper[node] {
					return nil, false, d.noRoom(i)
				}
			}
		}
	}
	for node, weight := range merged.Weights {
		if weight == 0 {
			merged.Values[node] = math.NaN()
		}
	}
	return merged, repeats, nil
}
