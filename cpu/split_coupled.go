package cpu

import (
	"context"
	"fmt"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sparse"
	"example.org/fenchel/internal/sys/parallel"
	vectors "gonum.org/v1/gonum/floats"
)

// coupledSolver does the x-update when Q is not diagonal.
type coupledSolver interface {
	// update takes new values of Q.
	update(ctx context.Context) error
	// solve replaces the previous x by Q⁻¹·right, and may overwrite right.
	solve(ctx context.Context, x, right []float64)
}

// newCoupledSolver factors Q unless the factor would fill in, as on large 3-D grids.
func newCoupledSolver(q *backend.Normal, team *parallel.Team) coupledSolver {
	const cheapFlops, flopsPerEntry = 2e9, 3000
	factor := sparse.Analyze(q.Matrix)
	if factor.Flops() > max(cheapFlops, flopsPerEntry*float64(len(q.Matrix.Value))) {
		return newGradientSolver(q, team)
	}
	return factorSolver{q, factor}
}

type factorSolver struct {
	q      *backend.Normal
	factor *sparse.Cholesky
}

func (s factorSolver) update(ctx context.Context) error {
	if err := s.factor.RefactorContext(ctx, s.q.Matrix); err != nil {
		return fmt.Errorf("factoring the quadratic term: %w", err)
	}
	return nil
}

func (s factorSolver) solve(_ context.Context, x, right []float64) { s.factor.Solve(x, right) }

// gradientSolver runs conjugate gradients with a diagonal preconditioner.
type gradientSolver struct {
	q                          *backend.Normal
	team                       *parallel.Team
	direction, product, scaled []float64
}

func newGradientSolver(q *backend.Normal, team *parallel.Team) *gradientSolver {
	n := len(q.Diagonal)
	return &gradientSolver{q, team, make([]float64, n), make([]float64, n), make([]float64, n)}
}

func (*gradientSolver) update(context.Context) error { return nil }

// Do sets rows of product to Q·direction.
func (s *gradientSolver) Do(_, lo, hi int) { s.q.Matrix.MulRows(s.product, s.direction, lo, hi) }

func (s *gradientSolver) solve(ctx context.Context, x, residual []float64) {
	copy(s.direction, x)
	s.team.Run(len(x), nodeGrain, s)
	vectors.Sub(residual, s.product)
	size := vectors.Dot(residual, vectors.DivTo(s.direction, residual, s.q.Diagonal))
	enough := backend.GradientReduction * backend.GradientReduction * size
	for left := backend.GradientLimit(len(x)); left > 0 && size > enough && ctx.Err() == nil; left-- {
		s.team.Run(len(x), nodeGrain, s)
		curvature := vectors.Dot(s.direction, s.product)
		if !(curvature > 0) {
			return
		}
		vectors.AddScaled(x, size/curvature, s.direction)
		vectors.AddScaled(residual, -size/curvature, s.product)
		next := vectors.Dot(residual, vectors.DivTo(s.scaled, residual, s.q.Diagonal))
		vectors.AddScaledTo(s.direction, s.scaled, next/size, s.direction)
		size = next
	}
}
