package reference

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sparse"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Splitter runs the steps of backend.Splitting as its documentation reads, with a dense Q.
type Splitter struct{}

type splitting struct {
	problem         *backend.SplitProblem
	blocks          []*splitBlock
	x, origin, kept []float64
	q               *mat.Dense
	factor          mat.LU
}

type splitBlock struct {
	rows         *sparse.Matrix
	prox         backend.Prox
	v, y, anchor []float64
	penalty      float64
}

// Split starts a solve at x = start.
func (Splitter) Split(p *backend.SplitProblem, start []float64) (backend.Splitting, error) {
	s := &splitting{problem: p, x: slices.Clone(start), kept: slices.Clone(start)}
	for _, block := range p.Blocks {
		rows := block.Sparse(p.N).Matrix
		s.blocks = append(s.blocks, &splitBlock{
			rows: rows, prox: block.Prox, v: rows.Apply(start), y: rows.Apply(start), anchor: rows.Apply(start),
		})
	}
	return s, nil
}

func (s *splitting) Iterate(_ context.Context, batch backend.Batch) (backend.Residuals, error) {
	relax, restart := 1.0, batch.Restart
	for _, pull := range batch.Pull {
		for b, block := range s.blocks {
			if block.penalty == 0 {
				block.penalty = restart[b]
			}
			for i, mapped := range block.rows.Apply(s.x) {
				block.v[i] = (1-pull)*(block.v[i]+relax*(mapped-block.y[i])) + pull*block.anchor[i]
			}
			block.y = Prox(block.prox, block.v, block.penalty)
		}
		if restart != nil {
			s.restart(restart)
		}
		if err := s.updateX(); err != nil {
			return backend.Residuals{}, err
		}
		relax, restart = backend.Relax, nil
	}
	return s.measure(), nil
}

func (s *splitting) restart(penalty []float64) {
	p := s.problem
	s.origin, s.q = slices.Clone(s.x), mat.NewDense(p.N, p.N, nil)
	add := func(factor float64, m *sparse.Matrix) {
		for i := range m.Rows {
			index, value := m.Row(i)
			for k, j := range index {
				s.q.Set(i, int(j), s.q.At(i, int(j))+factor*value[k])
			}
		}
	}
	add(1, sparse.Diagonal(p.Diagonal))
	if p.Quadratic != nil {
		add(1, p.Quadratic)
	}
	for b, block := range s.blocks {
		for i, y := range block.y {
			block.v[i] = y + (block.v[i]-y)*block.penalty/penalty[b]
		}
		block.anchor, block.penalty = slices.Clone(block.v), penalty[b]
		add(block.penalty, block.rows.Gram(nil))
	}
	for i := range p.N {
		if s.q.Set(i, i, s.q.At(i, i)/(1-backend.Damping)); s.q.At(i, i) == 0 {
			s.q.Set(i, i, 1)
		}
	}
	s.factor.Factorize(s.q)
}

func (s *splitting) updateX() error {
	right := make([]float64, len(s.x))
	for i, x := range s.x {
		right[i] = backend.Damping * s.q.At(i, i) * x
	}
	if s.problem.Linear != nil {
		floats.Sub(right, s.problem.Linear)
	}
	for _, block := range s.blocks {
		reflected := make([]float64, len(block.y))
		for i, y := range block.y {
			reflected[i] = block.penalty * (2*y - block.v[i])
		}
		block.rows.AddMulTransposed(right, reflected)
	}
	return s.factor.SolveVecTo(mat.NewVecDense(len(s.x), s.x), false, mat.NewVecDense(len(right), right))
}

func (s *splitting) measure() (residuals backend.Residuals) {
	force := make([]float64, len(s.x))
	for _, block := range s.blocks {
		var r backend.BlockResiduals
		mapped, origin := block.rows.Apply(s.x), block.rows.Apply(s.origin)
		for i, y := range block.y {
			gap, multiplier, moved := mapped[i]-y, block.v[i]-y, mapped[i]-origin[i]
			rest := block.v[i] - block.anchor[i] - moved
			r.Merge(backend.BlockResiduals{
				MaxGap: math.Abs(gap), MaxValue: math.Abs(y), Gap: gap * gap,
				Multiplier: multiplier * multiplier, PrimalMove: moved * moved, DualMove: rest * rest,
			})
			mapped[i] = block.penalty * gap
		}
		block.rows.AddMulTransposed(force, mapped)
		residuals.Blocks = append(residuals.Blocks, r)
	}
	residuals.Imbalance = floats.Dot(force, force)
	return residuals
}

func (s *splitting) Force(blocks int, force []float64) error {
	clear(force)
	for _, block := range s.blocks[:blocks] {
		multiplier := floats.SubTo(make([]float64, len(block.v)), block.v, block.y)
		floats.Scale(block.penalty, multiplier)
		block.rows.AddMulTransposed(force, multiplier)
	}
	return nil
}

func (s *splitting) Keep() error {
	copy(s.kept, s.x)
	return nil
}

func (s *splitting) Kept(x []float64) error {
	copy(x, s.kept)
	return nil
}

func (s *splitting) Release() {}
