package gpu

import (
	"context"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sparse"
)

var (
	innerProductKernel  = newKernel("split_gradient.comp", alwaysDouble, "PRODUCT")
	gradientStepKernel  = newKernel("split_gradient.comp", alwaysDouble, "ADVANCE")
	gradientTurnKernel  = newKernel("split_gradient.comp", alwaysDouble)
	diagonalSolveKernel = newKernel("split_vector.comp", alwaysDouble, "SOLVE")
	dampKernel          = newKernel("split_vector.comp", alwaysDouble, "DAMP")
	differenceKernel    = newKernel("split_vector.comp", alwaysDouble)
)

// normalSolver does the x-update: a division, or a backend.CoupledSolver, whose kernels it holds.
type normalSolver struct {
	arena
	normal            *backend.Normal
	coupled           *backend.CoupledSolver // nil if Q is diagonal
	x, right          *buffer                // right comes without the damping, and becomes the residual
	diagonal, scalars *buffer

	entries              arena // holds q, which changes with the penalties
	q                    *matrix
	direction, product   *buffer
	iteration, lastCount int
}

// scalarRecords is the number of float64s before the partial sums in split_gradient.comp.
const scalarRecords = 4

func (d *device) newNormalSolver(p *backend.SplitProblem, x, right *buffer) *normalSolver {
	s := &normalSolver{arena: arena{device: d}, entries: arena{device: d}, normal: backend.NewNormal(p)}
	s.x, s.right = x, right
	s.diagonal, s.scalars = s.zeros(float64s, p.N), s.zeros(float64s, scalarRecords+2*reductionGroups(p.N))
	return s
}

func (s *normalSolver) setPenalties(ctx context.Context, penalty []float64) {
	s.normal.Assemble(penalty)
	s.write(s.diagonal, s.normal.Diagonal)
	if s.normal.Matrix == nil {
		return
	}
	if s.coupled == nil {
		s.coupled = backend.NewCoupledSolver(s.normal, s, 0)
		s.direction, s.product = s.zeros(float64s, s.x.Len()), s.zeros(float64s, s.x.Len())
	}
	if err := s.coupled.Update(ctx); err != nil {
		s.fail(err)
	}
}

func (s *normalSolver) release() {
	s.entries.Release()
	s.Release()
}

func (d *device) eachNode(k *kernel, dst, x, y *buffer, factor float64) {
	d.dispatch(k, groupsFor(dst.Len(), splitGroup), uniforms{"count": dst.Len(), "b": factor}, dst, x, y)
}

func (s *normalSolver) solve(ctx context.Context) {
	if s.coupled == nil {
		s.eachNode(diagonalSolveKernel, s.x, s.right, s.diagonal, backend.Damping)
		return
	}
	s.eachNode(dampKernel, s.right, s.x, s.diagonal, backend.Damping)
	s.coupled.Solve(ctx)
}

// The device takes no factor, so these two are never called.
func (s *normalSolver) LoadFactor(*sparse.Cholesky) {}
func (s *normalSolver) SolveFactored()              {}

func (s *normalSolver) LoadMatrix() {
	s.entries.Release()
	s.q = s.entries.newMatrix(s.normal.Matrix)
}

// gradient runs a kernel of split_gradient.comp.
func (s *normalSolver) gradient(k *kernel, direction, product *buffer) {
	groups := reductionGroups(s.x.Len())
	values := uniforms{"count": s.x.Len(), "groups": groups, "iteration": s.iteration}
	s.dispatch(k, groups, values, direction, product, s.scalars, s.right, s.x, s.diagonal)
}

// Start is an iteration with no step, and no earlier direction.
func (s *normalSolver) Start() {
	s.iteration = 0
	s.multiply(s.product, s.q, s.x, false)
	s.gradient(gradientStepKernel, s.direction, s.product)
	s.Turn()
}

func (s *normalSolver) Multiply() { s.multiply(s.product, s.q, s.direction, false) }

func (s *normalSolver) Advance() {
	s.gradient(innerProductKernel, s.direction, s.product)
	s.gradient(gradientStepKernel, s.direction, s.product)
}

func (s *normalSolver) Turn() {
	s.gradient(gradientTurnKernel, s.direction, s.product)
	s.iteration++
}

// Repeat looks at the residual only near the count that the last solve needed.
func (s *normalSolver) Repeat(ctx context.Context, share float64, limit int, iteration func()) {
	const lookEvery = 4
	records, look := make([]float64, scalarRecords), max(s.lastCount*7/8, lookEvery)
	for count := 1; count <= limit && s.err == nil; count++ {
		iteration()
		if count < look {
			continue
		}
		s.lastCount, look = count, count+max(lookEvery, count/8)
		s.read(records, s.scalars)
		if !(records[count&1] > share*records[2]) || ctx.Err() != nil {
			return
		}
	}
}

// squaredNorm brings back only partial sums.
func (s *normalSolver) squaredNorm(b *buffer) (sum float64) {
	s.gradient(innerProductKernel, b, b)
	partials := make([]float64, s.scalars.Len())
	s.read(partials, s.scalars)
	for group := range reductionGroups(b.Len()) {
		sum += partials[scalarRecords+2*group]
	}
	return sum
}
