// Package fit finds the convex function nearest to noisy data on a grid.
//
// The steps are:
//
//  1. The values, weights and bounds are checked (data.go).
//  2. The cone of convex functions becomes one block of lines for each direction (grid.go, stencil.go).
//  3. The data lose their best affine function and their units (frame.go).
//  4. Bounds that shut out every fit are refused (minorant.go), and the tolerance is chosen (tolerance.go).
//  5. SDMM solves the problem (fit.go).
//
// On a single line, least squares (line.go) and L∞ (line_largest.go) need no iteration.
// trial.go holds the example that tests and benchmarks share.
package fit

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/sdmm"
	"example.org/fenchel/internal/sparse"
)

// Model is a cone of convex functions with N unknowns, in which equal unknowns give a constant.
type Model struct {
	N int
	// Sample takes the unknowns to the function's values at the data. Nil means that they are those values.
	Sample *sparse.Matrix
	// Coordinates give the unknowns of each linear function that can be added
	// to a member of the cone, or subtracted, without leaving it.
	Coordinates []func(unknown int) float64
	// Blocks describe the cone. A concave fit applies them to the function's negative.
	Blocks []backend.Block
	// oblique is set if a grid's blocks include sampled segments, whose multipliers settle slowly.
	// lattice is set if they are all lattice lines.
	oblique, lattice bool
}

func (m *Model) sample(x []float64) []float64 {
	if m.Sample == nil {
		return x
	}
	return m.Sample.Apply(x)
}

// Result is a fit. Its X holds the unknowns, in the data's units.
type Result struct {
	sdmm.Result
	// Fitted holds the function's values at the data. It is X itself if the model has no Sample.
	Fitted    []float64
	Objective float64
}

// roomSlack is the number of tolerances by which bounds may shut out every fit before they are refused.
const roomSlack = 4

// Solve fits the model to data that have passed Check. It sets the options' Start, Penalty
// and Force itself. Like sdmm.Solve, it returns a result with ctx's error.
func Solve(
	ctx context.Context, b backend.SplitStarter, data *Data, model *Model, options sdmm.Options,
) (*Result, error) {
	frame, err := newFrame(data, model)
	if err != nil {
		return nil, err
	}
	if options.Tolerance == 0 {
		options.Tolerance = sdmm.LatticeFit.Tolerance
		if model.lattice && model.Sample == nil {
			factor := fineness(data, model, frame)
			options.Tolerance *= factor
			if data.Norm != backend.L2 { // whose forces do not shrink with the misfit
				options.DualSlack = 1 / factor
			}
		}
	}
	if model.oblique && data.Norm != backend.L2 {
		options.Restrain, options.DualSlack = true, sdmm.SegmentFit.DualSlack
	}
	problem := &backend.SplitProblem{N: model.N, Blocks: slices.Clone(model.Blocks)}
	addDistance(problem, &options, data, model, frame)
	if data.bounded() {
		box := boxOf(data, frame)
		if model.Sample == nil {
			if err := checkRoom(data, model, box, roomSlack*options.Tolerance); err != nil {
				return nil, err
			}
		}
		problem.Blocks = append(problem.Blocks, backend.Block{Map: model.dataMap(), Prox: box})
	}
	frame.trend, frame.sampledTrend = nil, nil // cheap to find again, and as large as the grid
	solved, err := sdmm.Solve(ctx, b, problem, options)
	if solved == nil {
		return nil, err
	}
	frame.findTrend(data, model)
	return finish(*solved, data, model, frame), err
}

func finish(solved sdmm.Result, data *Data, model *Model, frame *frame) *Result {
	frame.leave(solved.X)
	result := &Result{Result: solved, Fitted: model.sample(solved.X)}
	data.Confine(result.Fitted)
	result.Objective = data.Objective(result.Fitted)
	return result
}

func (m *Model) dataMap() backend.Map {
	if m.Sample == nil {
		return backend.Identity{}
	}
	return backend.Sparse{Matrix: m.Sample}
}

// addDistance gives the problem its objective, and the options that go with it.
func addDistance(problem *backend.SplitProblem, options *sdmm.Options, data *Data, model *Model, frame *frame) {
	samples := len(data.Values)
	target, weight, start := make([]float64, samples), make([]float64, samples), make([]float64, samples)
	var count, squares float64
	for i, value := range data.Values {
		if w := data.weight(i); w > 0 {
			target[i], weight[i], start[i] = frame.enter(value, i), w/frame.weight, frame.enter(frame.clip(value), i)
			count, squares = count+1, squares+start[i]*start[i]
		}
	}
	options.Start, options.Penalty = start, 1
	if model.Sample != nil {
		options.Start = spread(model.Sample, start, weight)
	}
	switch data.Norm {
	case backend.L2:
		options.Force = max(math.Sqrt(squares), 1)
		for i, w := range weight {
			target[i] *= -w
		}
		if model.Sample == nil {
			problem.Diagonal, problem.Linear = weight, target
			return
		}
		problem.Quadratic, problem.Linear = model.Sample.Gram(weight), make([]float64, model.N)
		model.Sample.AddMulTransposed(problem.Linear, target)
		return
	case backend.L1:
		options.Force = math.Sqrt(count)
	case backend.LInf:
		options.Force, options.Penalty = 1/math.Sqrt(count), 1/count
	}
	distance := backend.Distance{Norm: data.Norm, Target: target, Weight: weight}
	problem.Blocks = append(problem.Blocks, backend.Block{Map: model.dataMap(), Prox: distance})
}

// spread gives each unknown the mean of the values that depend on it.
func spread(sample *sparse.Matrix, values, weight []float64) []float64 {
	mean, mass := make([]float64, sample.Cols), make([]float64, sample.Cols)
	for i, value := range values {
		index, entry := sample.Row(i)
		for k, unknown := range index {
			if w := weight[i] * math.Abs(entry[k]); w > 0 {
				mass[unknown] += w
				mean[unknown] += (value - mean[unknown]) * w / mass[unknown]
			}
		}
	}
	return mean
}

func boxOf(data *Data, frame *frame) backend.Box {
	box := backend.Box{Lower: make([]float64, len(data.Values)), Upper: make([]float64, len(data.Values))}
	for i := range data.Values {
		lower, upper := data.bounds(i)
		lower, upper = frame.enter(lower, i), frame.enter(upper, i)
		box.Lower[i], box.Upper[i] = min(lower, upper), max(lower, upper)
	}
	return box
}
