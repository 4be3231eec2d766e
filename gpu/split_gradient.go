package gpu

import (
	"context"

	"example.org/fenchel/internal/backend"
)

var (
	innerProductsKernel = newKernel("split_gradient.comp", alwaysDouble, "PRODUCTS")
	gradientStepKernel  = newKernel("split_gradient.comp", alwaysDouble)
	diagonalSolveKernel = newKernel("split_vector.comp", alwaysDouble, "SOLVE")
	dampKernel          = newKernel("split_vector.comp", alwaysDouble, "DAMP")
	differenceKernel    = newKernel("split_vector.comp", alwaysDouble)
)

// normalSolver does the x-update: a division, or conjugate gradients from the previous x.
type normalSolver struct {
	arena
	normal            *backend.Normal
	diagonal, scalars *buffer

	entries             arena   // holds q, which changes with the penalties
	q                   *matrix // nil if Q is diagonal
	r, u, w, directions *buffer
	lastCount           int // of iterations
}

// scalarRecords is the number of float64s before the partial sums in split_gradient.comp.
const scalarRecords = 8

func (d *device) newNormalSolver(p *backend.SplitProblem) *normalSolver {
	s := &normalSolver{arena: arena{device: d}, entries: arena{device: d}, normal: backend.NewNormal(p)}
	s.diagonal, s.scalars = s.zeros(float64s, p.N), s.zeros(float64s, scalarRecords+4*reductionGroups(p.N))
	return s
}

func (s *normalSolver) setPenalties(penalty []float64) {
	s.normal.Assemble(penalty)
	s.write(s.diagonal, s.normal.Diagonal)
	if s.normal.Matrix == nil {
		return
	}
	if n := s.diagonal.Len(); s.q == nil {
		s.r, s.u, s.w, s.directions = s.zeros(float64s, n), s.zeros(float64s, n), s.zeros(float64s, n), s.zeros(float64s, 2*n)
	}
	s.entries.Release()
	s.q = s.entries.newMatrix(s.normal.Matrix)
}

func (s *normalSolver) release() {
	s.entries.Release()
	s.Release()
}

func (d *device) eachNode(k *kernel, dst, x, y *buffer, factor float64) {
	d.dispatch(k, groupsFor(dst.Len(), splitGroup), uniforms{"count": dst.Len(), "b": factor}, dst, x, y)
}

// solve updates x, and overwrites the right-hand side, which comes without the damping.
func (s *normalSolver) solve(ctx context.Context, x, right *buffer) {
	if s.q == nil {
		s.eachNode(diagonalSolveKernel, x, right, s.diagonal, backend.Damping)
		return
	}
	s.eachNode(dampKernel, right, x, s.diagonal, backend.Damping)
	s.multiply(s.w, s.q, x, false)
	s.eachNode(differenceKernel, s.r, right, s.w, 0)
	s.eachNode(diagonalSolveKernel, s.u, s.r, s.diagonal, 0)

	// The host looks at the residual only near the count that the last solve needed.
	const lookEvery = 4
	n, records := x.Len(), make([]float64, scalarRecords)
	values, look := uniforms{"count": n, "groups": reductionGroups(n)}, max(s.lastCount*7/8, lookEvery)
	for iteration := 0; iteration < backend.GradientLimit(n) && s.err == nil; iteration++ {
		values["iteration"] = iteration
		s.multiply(s.w, s.q, s.u, false)
		s.dispatch(innerProductsKernel, reductionGroups(n), values, s.r, s.u, s.w, s.scalars)
		s.dispatch(gradientStepKernel, reductionGroups(n), values, s.r, s.u, s.w, s.scalars, s.directions, x, s.diagonal)
		if iteration < look {
			continue
		}
		s.lastCount, look = iteration, iteration+max(lookEvery, iteration/8)
		s.read(records, s.scalars)
		record := records[4*(iteration&1):]
		if !(record[0] > backend.GradientReduction*backend.GradientReduction*record[2]) || ctx.Err() != nil {
			return
		}
	}
}

// squaredNorm brings back only partial sums.
func (s *normalSolver) squaredNorm(b *buffer) (sum float64) {
	groups := reductionGroups(b.Len())
	s.dispatch(innerProductsKernel, groups, uniforms{"count": b.Len(), "groups": groups}, b, b, b, s.scalars)
	partials := make([]float64, s.scalars.Len())
	s.read(partials, s.scalars)
	for group := range groups {
		sum += partials[scalarRecords+4*group]
	}
	return sum
}
