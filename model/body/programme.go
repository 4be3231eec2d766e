package body

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/interior"
	"example.org/fenchel/internal/sparse"
	"example.org/fenchel/internal/sys/progress"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
)

// leastDistance is a distance from the data, relative to the body's size, that is as good as 0.
const leastDistance = 1e-4

// programme is a problem for the interior-point solver, in the units of problem.normalised.
// Its unknowns are those of the body, then those that bound the errors, and last any half width.
type programme struct {
	interior.Problem
	norm backend.Norm
	// The unknowns of the errors start at firstError: one for each datum in L¹, one for all in L∞, and none in L².
	firstError, errors int
}

// newProgramme takes the place of each of the body's unknowns, and the number of further ones that have none.
func newProgramme(norm backend.Norm, places []r3.Vec, data samples, unplaced int) *programme {
	q := &programme{norm: norm, firstError: len(places)}
	switch norm {
	case backend.L1:
		q.errors = len(data.values)
	case backend.LInf:
		q.errors = 1
	}
	n := len(places) + q.errors + unplaced
	q.Linear, q.Start, q.Rows, q.Size = make([]float64, n), make([]float64, n), interior.NewRows(n), 1
	if norm == backend.L1 {
		places = slices.Concat(places, data.directions)
	}
	q.Places = make([][]float64, 3)
	for _, u := range places {
		for axis, x := range [3]float64{u.X, u.Y, u.Z} {
			q.Places[axis] = append(q.Places[axis], x)
		}
	}
	return q
}

// addDistance makes the objective the distance of support·x from the values, or half its square in L².
// The body's part of Start must have been set.
func (q *programme) addDistance(support *sparse.Matrix, values, weights []float64) {
	misses := support.Apply(q.Start)
	floats.Sub(misses, values)
	if q.norm == backend.L2 {
		q.Quadratic = support.Gram(weights)
		pulls := make([]float64, len(values))
		for i, value := range values {
			pulls[i] = -weights[i] * value
			q.Constant += weights[i] * value * value / 2
			q.Energy += weights[i] * misses[i] * misses[i] / 2
		}
		support.AddMulTransposed(q.Linear, pulls)
		q.Floor = leastDistance * leastDistance
		q.Energy += q.Floor
		return
	}
	room := floats.Norm(misses, math.Inf(1)) + leastDistance
	q.Energy, q.Floor = 2*room, leastDistance
	for i, value := range values {
		bound, weight := q.firstError, 1.0
		if q.norm == backend.L1 {
			bound, weight = q.firstError+i, weights[i]
		}
		q.Linear[bound], q.Start[bound] = weight, 2*room
		index, factors := support.Row(i)
		for _, sign := range [2]float64{1, -1} {
			row := floats.ScaleTo(make([]float64, len(factors)), sign, factors)
			q.Rows.Add(index[0], append(slices.Clone(index), int32(bound)), append(row, -1), sign*value, room)
		}
	}
}

func (p *problem) minimise(ctx context.Context, q *programme) (*interior.Result, error) {
	return interior.Solve(ctx, &q.Problem, interior.Options{
		Tolerance: p.Tolerance, MaxIterations: p.MaxIterations, Threads: p.threads,
		Progress: progress.Adapt(p.Progress, func(step progress.Step) progress.Step { return step }),
	})
}
