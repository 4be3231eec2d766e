package gpu

import (
	"context"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sparse"
)

var (
	innerProductKernel  = newKernel("split_gradient.comp", alwaysDouble, reductionSteps, "PRODUCT")
	gradientStepKernel  = newKernel("split_gradient.comp", alwaysDouble, reductionSteps, "ADVANCE")
	gradientTurnKernel  = newKernel("split_gradient.comp", alwaysDouble, reductionSteps, "TURN")
	diagonalSolveKernel = newKernel("split_vector.comp", alwaysDouble, 1, "SOLVE")
	dampKernel          = newKernel("split_vector.comp", alwaysDouble, 1, "DAMP")
	addKernel           = newKernel("split_vector.comp", alwaysDouble, 1)
)

const (
	// scalarRecords is the number of float64s before the partial sums in split_gradient.comp.
	scalarRecords = 4
	// firstGradientTurns and leastGradientTurns are the allowances of conjugate gradients.
	firstGradientTurns, leastGradientTurns = 64, 8
	// The device takes a factor whose inverse has under smallInverse entries, or under inverseGrowth times
	// its own and mostInverse in all. That is 400 MB, which the host computes and sends at each change of penalty.
	smallInverse, inverseGrowth, mostInverse = 1 << 20, 8, 1 << 24
)

// normalSolver does the x-update: a division, or a backend.CoupledSolver, whose kernels it holds.
type normalSolver struct {
	arena
	flow     *flow
	normal   *backend.Normal
	coupled  *backend.CoupledSolver // nil if Q is diagonal
	x, right *buffer                // right comes without the damping, and becomes the residual
	diagonal *buffer

	entries arena // holds the matrices, which change with the penalties
	q       *matrix
	inverse []*matrix // whose products, in turn, apply Q⁻¹

	direction, product, scalars *buffer
	gradients                   *loop
	share                       float64
}

func newNormalSolver(f *flow, p *backend.SplitProblem, x, right *buffer) *normalSolver {
	s := &normalSolver{
		arena: arena{device: f.device}, entries: arena{device: f.device}, flow: f,
		normal: backend.NewNormal(p), x: x, right: right,
		gradients: f.newLoop(firstGradientTurns, leastGradientTurns),
	}
	partials := 0
	for lo, hi := range s.windows(p.N) {
		partials += reductionGroups(hi - lo)
	}
	s.diagonal, s.scalars = s.zeros(float64s, p.N), s.zeros(float64s, scalarRecords+2*partials)
	return s
}

func (s *normalSolver) setPenalties(ctx context.Context, penalty []float64) {
	s.normal.Assemble(penalty)
	s.write(s.diagonal, s.normal.Diagonal)
	if s.normal.Matrix == nil {
		return
	}
	if s.coupled == nil {
		s.coupled = backend.NewCoupledSolver(s.normal, s)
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

// eachNode runs a kernel of split_vector.comp.
func (d *device) eachNode(k *kernel, dst, x, y *buffer, factor float64) {
	for lo, hi := range d.windows(dst.Len()) {
		values := uniforms{"count": hi - lo, "factor": factor}
		d.dispatch(k, groupsFor(hi-lo, splitGroup), values, dst.slice(lo, hi), x.slice(lo, hi), y.slice(lo, hi))
	}
}

func (s *normalSolver) solve(ctx context.Context) {
	if s.coupled == nil {
		s.eachNode(diagonalSolveKernel, s.x, s.right, s.diagonal, backend.Damping)
		return
	}
	s.eachNode(dampKernel, s.right, s.x, s.diagonal, backend.Damping)
	s.coupled.Solve(ctx)
}

func (s *normalSolver) Takes(factor *sparse.Cholesky) bool {
	most := min(max(smallInverse, inverseGrowth*factor.Entries()), mostInverse)
	return !s.neverFactor && factor.InverseEntries() <= most
}

func (s *normalSolver) LoadFactor(factor *sparse.Cholesky) {
	s.LoadMatrix()
	inverse := factor.Inverse()
	s.inverse = nil
	for _, h := range inverse {
		s.inverse = append(s.inverse, s.entries.newMatrix(h.Transpose()))
	}
	for _, h := range slices.Backward(inverse) {
		s.inverse = append(s.inverse, s.entries.newMatrix(h))
	}
}

// SolveFactored adds Q⁻¹(b − Q x) to x. An inverse rounds more coarsely than
// substitution does, and in this form its error shrinks along with the steps.
func (s *normalSolver) SolveFactored() {
	s.multiply(s.product, s.q, s.x, false)
	s.eachNode(addKernel, s.direction, s.right, s.product, -1)
	from, to, last := s.direction, s.product, len(s.inverse)-1
	for _, m := range s.inverse[:last] {
		s.multiply(to, m, from, false)
		from, to = to, from
	}
	s.multiply(s.x, s.inverse[last], from, true)
}

func (s *normalSolver) LoadMatrix() {
	s.entries.Release()
	s.q = s.entries.newMatrix(s.normal.Matrix)
}

// gradient runs a kernel of split_gradient.comp.
func (s *normalSolver) gradient(k *kernel, direction, product *buffer) {
	values := uniforms{"partials": (s.scalars.Len() - scalarRecords) / 2, "share": s.share}
	first := 0
	for lo, hi := range s.windows(s.x.Len()) {
		groups := reductionGroups(hi - lo)
		values["count"], values["groups"], values["firstPartial"] = hi-lo, groups, first
		s.dispatch(k, groups, values, s.scalars, direction.slice(lo, hi), product.slice(lo, hi),
			s.right.slice(lo, hi), s.diagonal.slice(lo, hi), s.x.slice(lo, hi))
		first += groups
	}
}

// Start is an iteration with no step, and no earlier direction.
func (s *normalSolver) Start() {
	s.multiply(s.product, s.q, s.x, false)
	s.gradient(gradientStepKernel, s.direction, s.product)
	s.Turn()
}

func (s *normalSolver) Multiply() { s.multiply(s.product, s.q, s.direction, false) }

func (s *normalSolver) Advance() {
	s.gradient(innerProductKernel, s.direction, s.product)
	s.gradient(gradientStepKernel, s.direction, s.product)
}

func (s *normalSolver) Turn() { s.gradient(gradientTurnKernel, s.direction, s.product) }

func (s *normalSolver) Repeat(_ context.Context, share float64, limit int, iteration func()) {
	s.share = share
	s.flow.repeat(s.gradients, limit, iteration)
}

// squaredNorm queues partial sums of b·b, and returns their readout and the function that adds them up after it.
func (s *normalSolver) squaredNorm(b *buffer) (readout, func() float64) {
	s.gradient(innerProductKernel, b, b)
	scalars := make([]float64, s.scalars.Len())
	return readoutOf(scalars, s.scalars), func() (sum float64) {
		for at := scalarRecords; at < len(scalars); at += 2 {
			sum += scalars[at]
		}
		return sum
	}
}
