package fit

import (
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/project/hinge"
	"example.org/fenchel/internal/solve/sdmm"
	"example.org/fenchel/internal/solve/stop"
	"example.org/fenchel/internal/sparse"
)

// Direct reports whether SolveLine applies: along one axis, LInf, or least squares without bounds.
func (g *Grid) Direct(data *Data) bool {
	return g.Dims() <= 1 && (data.Norm == backend.LInf || data.Norm == backend.L2 && !data.bounded())
}

// SolveLine fits without iterating. The fit continues linearly over samples of weight zero.
// sample is nil, or for LInf may pick a node for each value.
func (g *Grid) SolveLine(data *Data, sample *sparse.Matrix) (*Result, error) {
	longest := g.longest()
	axis, trend := ascending(g.Axes[longest]), g.trend(longest, data.Concave)
	model := &Model{N: len(axis), Sample: sample}
	if trend == 0 {
		model.Coordinates = append(model.Coordinates, coordinate(axis, 1))
	}
	frame, err := newFrame(data, model)
	if err != nil {
		return nil, err
	}
	solved := sdmm.Result{Converged: true, Stop: stop.Converged}
	if data.Norm == backend.L2 {
		solved.X = leastSquares(data, frame, axis, trend)
	} else {
		solved.X, err = leastLargest(data, model, frame, axis, trend)
		if err != nil {
			return nil, err
		}
	}
	result := finish(solved, data, model, frame)
	result.LowerBound = result.Objective
	return result, nil
}

func leastSquares(data *Data, frame *frame, axis []float64, trend int) []float64 {
	var line hinge.Line
	for i, value := range data.Values {
		if w := data.weight(i) / frame.weight; w > 0 {
			line.Value = append(line.Value, frame.enter(value, i))
			line.Position, line.Weight = append(line.Position, axis[i]), append(line.Weight, w)
		}
	}
	known := line.Position
	if trend != 0 {
		return interpolate(known, projectMonotone(line, trend), axis)
	}
	if len(known) == len(axis) && len(data.Weights) <= 1 && grid.Even(axis) {
		line.Position, line.Weight = nil, nil
	}
	return interpolate(known, project(line), axis)
}

func project(line hinge.Line) []float64 {
	var solver hinge.Solver
	y := make([]float64, len(line.Value))
	solver.Project(y, line, make([]bool, len(y)))
	return y
}

// projectMonotone mirrors the line about the end at which the fit is to be least. The
// projection of that is symmetric as well as convex, so it rises away from the middle.
func projectMonotone(line hinge.Line, trend int) []float64 {
	last := len(line.Value) - 1
	end, size := 0, 2*last+1
	if trend < 0 {
		end = last
	}
	both := hinge.Line{Value: make([]float64, size), Position: make([]float64, size), Weight: make([]float64, size)}
	distance := 0.0
	for k := range line.Value {
		i := end + trend*k
		if k > 0 { // rounding must not merge two positions
			distance = max(math.Abs(line.Position[i]-line.Position[end]), math.Nextafter(distance, math.Inf(1)))
		}
		for _, side := range []int{-1, 1} {
			at := last + side*k
			both.Value[at], both.Position[at] = line.Value[i], float64(side)*distance
			both.Weight[at] += line.Weight[i]
		}
	}
	y := project(both)
	if trend < 0 {
		return y[:last+1]
	}
	return y[last:]
}

// interpolate evaluates the broken line through (x, y), extended at both ends, at ascending queries.
func interpolate(x, y, queries []float64) []float64 {
	if len(x) == 1 {
		return slices.Repeat(y, len(queries))
	}
	values, k := make([]float64, len(queries)), 0
	for i, query := range queries {
		for k+2 < len(x) && x[k+1] <= query {
			k++
		}
		t := (query - x[k]) / (x[k+1] - x[k])
		values[i] = (1-t)*y[k] + t*y[k+1]
	}
	return values
}
