package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"example.org/fenchel/internal/solve/regress"
	"example.org/fenchel/internal/solve/sdmm"
	"example.org/fenchel/internal/solve/stop"
	"example.org/fenchel/internal/sparse"
	"gonum.org/v1/gonum/floats"
)

// Regress returns the nearest values at a cloud's places that belong to a convex function. The cloud's
// trends are those of Sign times the function. A sample that does not bind may have an empty row.
func (d *Data) Regress(
	ctx context.Context, cloud *regress.Cloud, sample *sparse.Matrix, options Options,
) (*Result, error) {
	return d.regress(ctx, &regress.Problem{Cloud: cloud, Sample: sample}, nil, options)
}

// regress completes a problem with the data and solves it. If earlier is not nil, its
// iterations count too, and samples of no weight stay near its values.
func (d *Data) regress(ctx context.Context, p *regress.Problem, earlier *Result, options Options) (*Result, error) {
	p.Loss = d.loss()
	if !(floats.Max(p.Loss.Target)-floats.Min(p.Loss.Target) <= math.MaxFloat64) {
		return nil, errOverflow
	}
	result := &Result{}
	if earlier != nil {
		result.Iterations, result.History = earlier.Iterations, earlier.History
		for i, value := range earlier.Fitted {
			if p.Loss.Weight[i] == 0 && !d.outside(i) {
				p.Loss.Target[i] = d.Sign() * value
			}
		}
	}
	before := result.Iterations
	convert := func(s regress.Status) sdmm.Status {
		return sdmm.Status{Iterations: before + s.Iterations, Primal: s.Violation, Dual: s.Gap}
	}
	solved, err := regress.Solve(ctx, p, regress.Options{
		Tolerance: options.Tolerance, MaxIterations: options.MaxIterations, Threads: options.Threads,
		Progress: func(s regress.Status) {
			result.History = append(result.History, convert(s))
			if options.Progress != nil {
				options.Progress(convert(s))
			}
		},
	})
	if solved == nil {
		return nil, err
	}
	floats.Scale(d.Sign(), solved.Values)
	floats.Scale(d.Sign(), solved.Slopes)
	result.X, result.Slopes, result.Fitted = solved.Values, solved.Slopes, p.Sample.Apply(solved.Values)
	result.Status, result.Stop, result.Converged = convert(solved.Status), solved.Stop, solved.Stop == stop.Converged
	d.Confine(result.Fitted)
	result.Objective = d.Objective(result.Fitted)
	result.LowerBound = min(solved.LowerBound, result.Objective)
	return result, err
}

var errOverflow = errors.New("the values are too large to fit: their differences overflow")

// loss words the data as those of a convex fit. A sample of no weight gets the least of the other targets.
func (d *Data) loss() regress.Loss {
	n, least := len(d.Values), math.Inf(1)
	loss := regress.Loss{
		Norm: d.Norm, Target: make([]float64, n), Weight: make([]float64, n),
		Lower: make([]float64, n), Upper: make([]float64, n),
	}
	for i, value := range d.Values {
		loss.Target[i], loss.Weight[i] = d.Sign()*value, d.weight(i)
		loss.Lower[i], loss.Upper[i] = d.bounds(i)
		if d.Concave {
			loss.Lower[i], loss.Upper[i] = -loss.Upper[i], -loss.Lower[i]
		}
		if loss.Weight[i] > 0 {
			least = min(least, loss.Target[i])
		}
	}
	for i, w := range loss.Weight {
		if w == 0 {
			loss.Target[i] = least
		}
	}
	return loss
}

// atNodes returns the highest of the lower values and the lowest of the upper ones at each
// node, and a sample that has the first. sample picks at most one node for each.
func atNodes(sample *sparse.Matrix, lower, upper []float64) (floors, ceilings []float64, highest []int) {
	floors = slices.Repeat([]float64{math.Inf(-1)}, sample.Cols)
	ceilings, highest = slices.Repeat([]float64{math.Inf(1)}, sample.Cols), make([]int, sample.Cols)
	for i := range lower {
		nodes, _ := sample.Row(i)
		for _, node := range nodes {
			ceilings[node] = min(ceilings[node], upper[i])
			if lower[i] > floors[node] {
				floors[node], highest[node] = lower[i], i
			}
		}
	}
	return floors, ceilings, highest
}

// CheckRoom refuses bounds and trends that no convex function meets. sample picks at most one place for each value.
func (d *Data) CheckRoom(ctx context.Context, cloud *regress.Cloud, sample *sparse.Matrix) error {
	if !d.bounded() {
		return nil
	}
	loss := d.loss()
	floors, ceilings, highest := atNodes(sample, loss.Lower, loss.Upper)
	if slices.Max(floors) <= slices.Min(ceilings) { // a constant fits
		return nil
	}
	blocked, err := cloud.Fits(ctx, floors, ceilings)
	if err == nil && blocked >= 0 {
		return d.noRoom(highest[blocked])
	}
	return err
}

// Unchanged returns the data as their own fit, if they are convex and meet the bounds and
// trends, and otherwise nil. sample picks a place for each value that binds.
func (d *Data) Unchanged(ctx context.Context, cloud *regress.Cloud, sample *sparse.Matrix) (*Result, error) {
	loss := d.loss()
	for i, w := range loss.Weight {
		if w > 0 {
			loss.Lower[i], loss.Upper[i] = max(loss.Lower[i], loss.Target[i]), min(loss.Upper[i], loss.Target[i])
		}
	}
	floors, ceilings, _ := atNodes(sample, loss.Lower, loss.Upper)
	if !slices.Equal(floors, ceilings) {
		return nil, nil
	}
	if blocked, err := cloud.Fits(ctx, floors, ceilings); err != nil || blocked >= 0 {
		return nil, err
	}
	floats.Scale(d.Sign(), floors)
	result := &Result{Result: sdmm.Result{X: floors, Converged: true, Stop: stop.Converged}}
	result.Fitted = sample.Apply(floors)
	d.Confine(result.Fitted)
	return result, nil
}

// Subset returns the data of some samples.
func (d *Data) Subset(samples []int) *Data {
	pick := func(array []float64) (picked []float64) {
		if len(array) <= 1 {
			return array
		}
		for _, i := range samples {
			picked = append(picked, array[i])
		}
		return picked
	}
	return &Data{
		Values: pick(d.Values), Weights: pick(d.Weights), Lower: pick(d.Lower), Upper: pick(d.Upper),
		Norm: d.Norm, Concave: d.Concave, describe: func(k int) string { return d.describe(samples[k]) },
	}
}
