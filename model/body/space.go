package body

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/effort"
	"example.org/fenchel/internal/solve/interior"
)

// solveInSpace finds h on the mesh of the sphere. It returns the unknowns as problem.unknowns counts them.
func (p *problem) solveInSpace(ctx context.Context, b backend.Backend) (*interior.Result, error) {
	var q *programme
	err := effort.Wait(ctx, func() (err error) {
		q, err = p.programme(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	if b.Info().Kind == backend.GPU {
		guess, err := interior.Guess(ctx, b, p.split(), p.splitOptions())
		if err != nil {
			return nil, err
		}
		if p.Width > 0 {
			guess[len(guess)-1] = 1 / p.halfWidthUnit()
		}
		q.StartNear(slices.Insert(guess, q.firstError, q.Start[q.firstError:][:q.errors]...))
	}
	if p.Width > 0 {
		q.FixLast()
	}
	solution, err := p.minimise(ctx, q)
	if solution != nil {
		solution.X = slices.Delete(solution.X, q.firstError, q.firstError+q.errors)
		if p.Width > 0 {
			solution.X = append(solution.X, 1/p.halfWidthUnit())
		}
	}
	return solution, err
}

// ripplePerStep lets the radius of curvature along a circle fall below 0, by this share of the body's radius for each
// radian of the step. Quadratic elements ripple beside a kink of h. Forbidding that would round the body's edges,
// and the intersection of half-spaces removes the ripples anyway.
const ripplePerStep = 0.15

// programme states the problem on the mesh for the interior-point solver.
func (p *problem) programme(ctx context.Context) (*programme, error) {
	data, places := p.fittedData(), p.mesh.Nodes
	if p.constantWidth {
		places = places[:len(places)/2]
	}
	q := newProgramme(norms[p.Norm], places, data, p.unknowns()-len(places))
	if p.constantWidth {
		foldAntipodes(q.Places)
	}
	q.Start = slices.Insert(p.start(), q.firstError, make([]float64, q.errors)...)
	q.addDistance(p.evaluation(data.directions, q.errors), p.normalised(data.values, data.directions), data.weights)
	room := 1 - math.Cos(2*math.Pi/float64(p.samples())) // what the unit ball leaves
	first := q.Rows.Len()
	err := q.Rows.AddBlock(ctx, p.circles(q.errors), len(places), func([]int32, []float64) float64 { return room })
	q.Rows.Relax(first, ripplePerStep*p.Step)
	return q, err
}

// foldAntipodes replaces the coordinates of directions by products of them. Opposite
// directions, which share one unknown when the width is constant, then have the same place.
func foldAntipodes(places [][]float64) {
	for i := range places[0] {
		x, y, z := places[0][i], places[1][i], places[2][i]
		places[0][i], places[1][i], places[2][i] = z*z, x*y, x*x-y*y
	}
}
