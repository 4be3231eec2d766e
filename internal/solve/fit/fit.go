// Package fit finds the convex function nearest to noisy data on a grid, and proves that it is.
//
// The steps are:
//
//  1. The values, weights and bounds are checked (data.go).
//  2. The cone of convex functions becomes one block of lines for each direction (grid.go, stencil.go).
//  3. The data lose their best affine function and their units (frame.go).
//  4. Bounds that shut out every fit are refused (minorant.go), and the tolerance is chosen (tolerance.go).
//  5. SDMM iterates (fit.go) until its answer, lowered into the cone, meets a dual bound (certify.go).
//  6. If that is slow to come, the interior-point method of package regress takes over (polish.go).
//
// On a single line, least squares (line.go) and L∞ (line_largest.go) need no iteration, and line_samples.go
// takes samples that repeat. regress.go hands data to that package. trial.go holds the examples that benchmarks share.
package fit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/sdmm"
	"example.org/fenchel/internal/solve/stop"
	"example.org/fenchel/internal/sparse"
)

// Model is a cone of convex functions with N unknowns, in which equal unknowns give a constant.
type Model struct {
	N int
	// Sample takes the unknowns to the function's values at the data. Nil means that they are those
	// values, which is so for all but the direct fits on a line.
	Sample *sparse.Matrix
	// Coordinates give the unknowns of each linear function that can be added
	// to a member of the cone, or subtracted, without leaving it.
	Coordinates []func(unknown int) float64
	// Blocks describe the cone, by lattice lines. A concave fit applies them to the function's negative.
	Blocks []backend.Block
	grid   *Grid
}

func (m *Model) sample(x []float64) []float64 {
	if m.Sample == nil {
		return x
	}
	return m.Sample.Apply(x)
}

// Options steers a fit. The zero value is a good default.
type Options struct {
	// Tolerance is that of SDMM's residuals, or else the relative duality gap of the interior-point method.
	Tolerance     float64
	MaxIterations int
	Threads       int
	Progress      func(sdmm.Status)
	// NoPolish leaves the whole solve to SDMM.
	NoPolish bool
}

// Result is a fit. Its X holds the unknowns, in the data's units. After
// interior-point steps, Primal is the largest violation and Dual the duality gap, both relative.
type Result struct {
	sdmm.Result
	// Fitted holds the function's values at the data. It may be X itself.
	Fitted []float64
	// LowerBound is at most the least Objective.
	Objective, LowerBound float64
	// Slopes has a slope for each unknown, side by side, after a regression on pairs.
	Slopes []float64
}

// roomSlack is the number of tolerances by which bounds may shut out every fit before they are refused.
const roomSlack = 4

// Solve fits a grid's model to data that have passed Check. Like sdmm.Solve, it returns a result with ctx's error.
func Solve(ctx context.Context, b backend.SplitStarter, data *Data, model *Model, options Options) (*Result, error) {
	frame, err := newFrame(data, model)
	if err != nil {
		return nil, err
	}
	if model.holds(data) {
		x := slices.Clone(data.Values)
		return &Result{Result: sdmm.Result{X: x, Converged: true, Stop: stop.Converged}, Fitted: x}, nil
	}
	limit := cmp.Or(options.MaxIterations, sdmm.DefaultMaxIterations)
	splitting := sdmm.Options{Tolerance: options.Tolerance, MaxIterations: limit, Progress: options.Progress}
	if splitting.Tolerance == 0 {
		factor := fineness(data, model, frame)
		splitting.Tolerance = factor * sdmm.LatticeFit.Tolerance
		if data.Norm != backend.L2 { // whose forces do not shrink with the misfit
			splitting.DualSlack = 1 / factor
		}
	}
	if !options.NoPolish {
		splitting.MaxIterations = model.iterationsBeforePolish(limit)
	}
	problem := &backend.SplitProblem{N: model.N, Blocks: slices.Clone(model.Blocks)}
	addDistance(problem, &splitting, data, frame)
	if data.bounded() {
		box := boxOf(data, frame)
		if err := checkRoom(data, model, box, roomSlack*splitting.Tolerance); err != nil {
			return nil, err
		}
		problem.Blocks = append(problem.Blocks, backend.Block{Map: backend.Identity{}, Prox: box})
	}
	proof := &certifier{data: data, model: model, frame: frame, threads: options.Threads}
	splitting.Certify = func(x []float64, state backend.Splitting) (bool, error) { return proof.check(ctx, x, state) }
	frame.trend, frame.sampledTrend = nil, nil // cheap to find again, and as large as the grid
	solved, err := sdmm.Solve(ctx, b, problem, splitting)
	if solved == nil {
		return nil, err
	}
	frame.needTrend(data, model)
	result := finish(*solved, data, model, frame)
	if proof.unchanged {
		data.restore(result)
	}
	result.LowerBound = min(proof.lowerBound, result.Objective)
	if solved.Stop == stop.IterationLimit && splitting.MaxIterations < limit {
		options.MaxIterations = limit - solved.Iterations
		return model.polish(ctx, data, result, options)
	}
	return result, err
}

func finish(solved sdmm.Result, data *Data, model *Model, frame *frame) *Result {
	frame.leave(solved.X)
	result := &Result{Result: solved, Fitted: model.sample(solved.X)}
	data.Confine(result.Fitted)
	result.Objective = data.Objective(result.Fitted)
	return result
}

// restore puts the data back into a fit that differs from them by rounding only.
func (d *Data) restore(result *Result) {
	for i, value := range d.Values {
		if d.weight(i) > 0 {
			result.Fitted[i] = value
		}
	}
	d.Confine(result.Fitted)
	result.Objective = d.Objective(result.Fitted)
}

// addDistance gives the problem its objective, and the options that go with it.
func addDistance(problem *backend.SplitProblem, options *sdmm.Options, data *Data, frame *frame) {
	target, weight := targetsOf(data, frame)
	options.Start, options.Penalty = make([]float64, len(target)), 1
	var count, squares float64
	for i, value := range data.Values {
		if weight[i] > 0 {
			options.Start[i] = frame.enter(frame.clip(value), i)
			count, squares = count+1, squares+options.Start[i]*options.Start[i]
		}
	}
	switch data.Norm {
	case backend.L2:
		options.Force = max(math.Sqrt(squares), 1)
		for i, w := range weight {
			target[i] *= -w
		}
		problem.Diagonal, problem.Linear = weight, target
		return
	case backend.L1:
		options.Force = math.Sqrt(count)
	case backend.LInf:
		options.Force, options.Penalty = 1/math.Sqrt(count), 1/count
	}
	distance := backend.Distance{Norm: data.Norm, Target: target, Weight: weight}
	problem.Blocks = append(problem.Blocks, backend.Block{Map: backend.Identity{}, Prox: distance})
}

// targetsOf returns the values and weights as the solver sees them, with zeros where there is no weight.
func targetsOf(data *Data, frame *frame) (target, weight []float64) {
	target, weight = make([]float64, len(data.Values)), make([]float64, len(data.Values))
	for i, value := range data.Values {
		if w := data.weight(i); w > 0 {
			target[i], weight[i] = frame.enter(value, i), w/frame.weight
		}
	}
	return target, weight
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
