package fit

import (
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/hinge"
	"example.org/fenchel/internal/sdmm"
)

// Direct reports whether SolveLine applies: least squares along one axis, with no other constraint.
func (g *Grid) Direct(data *Data) bool {
	return g.Dims() <= 1 && data.Norm == backend.L2 && !data.bounded() &&
		!slices.ContainsFunc(g.Monotone, func(sign int) bool { return sign != 0 })
}

// SolveLine fits by one projection. The fit continues linearly over samples of weight zero.
func (g *Grid) SolveLine(data *Data) (*Result, error) {
	axis := ascending(slices.MaxFunc(g.Axes, func(a, b []float64) int { return len(a) - len(b) }))
	model := &Model{N: len(axis), Coordinates: []func(int) float64{func(i int) float64 { return axis[i] }}}
	frame, err := newFrame(data, model)
	if err != nil {
		return nil, err
	}
	var line hinge.Line
	for i, value := range data.Values {
		if w := data.weight(i) / frame.weight; w > 0 {
			line.Value = append(line.Value, frame.enter(value, i))
			line.Position, line.Weight = append(line.Position, axis[i]), append(line.Weight, w)
		}
	}
	known := line.Position
	if len(known) == len(axis) && len(data.Weights) <= 1 && grid.Even(axis) {
		line.Position, line.Weight = nil, nil
	}
	var solver hinge.Solver
	y := make([]float64, len(known))
	solver.Project(y, line, make([]bool, len(known)))
	return finish(sdmm.Result{X: interpolate(known, y, axis), Converged: true}, data, model, frame), nil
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
