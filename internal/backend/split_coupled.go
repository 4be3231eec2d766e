package backend

import (
	"context"
	"fmt"

	"example.org/fenchel/internal/sparse"
)

// CoupledKernels are what a device offers for an x-update whose matrix Q (Normal.Matrix) is not
// diagonal. They act on the x and the right-hand side b of one solve. Every vector and scalar
// stays on the device, so no kernel returns anything to wait for.
type CoupledKernels interface {
	// Takes reports whether the device can solve with a factor that has only been analysed.
	Takes(*sparse.Cholesky) bool
	// LoadFactor takes a factor of Q, with new values.
	LoadFactor(*sparse.Cholesky)
	// SolveFactored sets x = Q⁻¹b.
	SolveFactored()

	// LoadMatrix takes new values of Q, for the kernels below. D is its diagonal.
	LoadMatrix()
	// Start sets the residual r = b − Q x, the direction p = r/D, and size = r·r/D.
	Start()
	// Multiply sets w = Q p.
	Multiply()
	// Advance adds αp to x and takes αw from r, with α = size / p·w.
	// If p·w is not positive, it ends the repeat instead.
	Advance()
	// Turn updates size, and sets p = r/D + βp, where β is the new size over the old.
	Turn()
	// Repeat calls iteration until size is at most the given share of what Start found, and
	// at most limit times. A device may queue more calls than that, which then do nothing.
	Repeat(ctx context.Context, share float64, limit int, iteration func())
}

const (
	// A factor is worth its cost if that is under cheapFlops, about a second, or under
	// flopsPerEntry for each entry of Q. Those of large 3-D grids fill in, and are not.
	cheapFlops, flopsPerEntry = 2e9, 3000
	// gradientReduction is the factor by which conjugate gradients cut the residual of
	// the previous x. Their error then shrinks along with the solver's steps.
	gradientReduction = 1e-4
)

// CoupledSolver does the x-update by a Cholesky factor, or else by conjugate gradients
// with a diagonal preconditioner, from the previous x.
type CoupledSolver struct {
	normal  *Normal
	kernels CoupledKernels
	factor  *sparse.Cholesky // nil for conjugate gradients
}

// NewCoupledSolver chooses the method. Call Update next.
func NewCoupledSolver(q *Normal, kernels CoupledKernels) *CoupledSolver {
	s := &CoupledSolver{normal: q, kernels: kernels}
	factor := sparse.Analyze(q.Matrix)
	affordable := max(cheapFlops, flopsPerEntry*float64(len(q.Matrix.Value)))
	if factor.Flops() <= affordable && kernels.Takes(factor) {
		s.factor = factor
	}
	return s
}

// Update follows each Normal.Assemble.
func (s *CoupledSolver) Update(ctx context.Context) error {
	if s.factor == nil {
		s.kernels.LoadMatrix()
		return nil
	}
	if err := s.factor.RefactorContext(ctx, s.normal.Matrix); err != nil {
		return fmt.Errorf("factoring the quadratic term: %w", err)
	}
	s.kernels.LoadFactor(s.factor)
	return nil
}

// Solve replaces x by Q⁻¹b, and may overwrite b.
func (s *CoupledSolver) Solve(ctx context.Context) {
	k := s.kernels
	if s.factor != nil {
		k.SolveFactored()
		return
	}
	// Exact arithmetic needs no more iterations than there are unknowns.
	limit := 10*len(s.normal.Diagonal) + 100
	k.Start()
	k.Repeat(ctx, gradientReduction*gradientReduction, limit, func() {
		k.Multiply()
		k.Advance()
		k.Turn()
	})
}
