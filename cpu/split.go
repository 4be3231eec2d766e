package cpu

import (
	"context"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

// splitting runs SDMM steps. A step is one sweep, which takes each cache-sized unit of
// rows through L, the proximal operator and Lᵀ, and then the x-update.
//
// split_block.go cuts blocks into units, split_tasks.go shares those among the workers, and
// split_sweep.go steps one. L is in split_rows.go and split_strips.go, the proximal operators in
// split_prox.go, hinge.go and split_periodic.go, and a coupled x-update in split_coupled.go.
type splitting struct {
	team    *parallel.Team
	vector  *splitKernels
	problem *backend.SplitProblem
	blocks  []*splitBlock
	normal  *backend.Normal
	coupled *backend.CoupledSolver // nil if Q is diagonal

	x, origin, kept []float64 // origin is x₀
	// sums receive Lᵀ of the rows, and are zero between steps. Which task adds to
	// which, and in what order, does not depend on the number of threads.
	sums [][]float64

	tasks   []sweepTask
	scratch []sweepScratch
	sweep   sweep
}

// nodeGrain is the number of unknowns in one task of the x-update.
const nodeGrain = 4096

func (d *device) Split(p *backend.SplitProblem, start []float64) (backend.Splitting, error) {
	bytes := 8 * 8 * float64(p.N)
	for _, block := range p.Blocks {
		bytes += 17 * float64(block.Rows(p.N))
	}
	if err := memory.Check("the solver", bytes); err != nil {
		return nil, err
	}
	s := &splitting{
		team: d.team, vector: splitKernelsFor(d.set), problem: p, normal: backend.NewNormal(p),
		x: memory.Floats(p.N), origin: make([]float64, p.N), kept: slices.Clone(start),
		scratch: make([]sweepScratch, d.team.Size()),
	}
	copy(s.x, start)
	for _, block := range p.Blocks {
		prepared, err := d.newSplitBlock(block, p.N)
		if err != nil {
			return nil, err
		}
		s.blocks = append(s.blocks, prepared)
	}
	allocateStored(s.blocks)
	s.planTasks()
	return s, nil
}

func (s *splitting) Iterate(ctx context.Context, batch backend.Batch) (backend.Residuals, error) {
	for k, pull := range batch.Pull {
		if err := ctx.Err(); err != nil {
			return backend.Residuals{}, err
		}
		step := sweep{pull: pull, relax: backend.Relax, nextRelax: backend.Relax}
		if k == 0 {
			step.relax, step.restart = 1, batch.Restart
		}
		if k == len(batch.Pull)-1 {
			step.nextRelax = 0
		}
		s.run(step)
		if step.restart != nil {
			if err := s.restart(ctx, step.restart); err != nil {
				return backend.Residuals{}, err
			}
		}
		s.updateX(ctx)
	}
	return s.measure(), ctx.Err()
}

func (s *splitting) restart(ctx context.Context, penalty []float64) error {
	copy(s.origin, s.x)
	changed := len(s.blocks) == 0
	for b, block := range s.blocks {
		changed = changed || block.penalty != penalty[b]
		block.penalty = penalty[b]
	}
	if !changed {
		return nil
	}
	s.normal.Assemble(penalty)
	if s.normal.Matrix == nil {
		return nil
	}
	if s.coupled == nil {
		s.coupled = backend.NewCoupledSolver(s.normal, &coupledKernels{splitting: s})
	}
	return s.coupled.Update(ctx)
}

func (s *splitting) updateX(ctx context.Context) {
	s.team.Run(len(s.x), nodeGrain, (*xUpdate)(s))
	if s.coupled != nil {
		s.coupled.Solve(ctx)
		clear(s.sums[0])
	}
}

// xUpdate sets x if Q is diagonal, and otherwise leaves the right-hand side in the first sum.
type xUpdate splitting

func (u *xUpdate) Do(_, lo, hi int) {
	s := (*splitting)(u)
	x, total := s.x[lo:hi], s.total(lo, hi)
	if linear := s.problem.Linear; linear != nil {
		s.vector.add(total, linear[lo:hi], -1)
	}
	diagonal := s.normal.Diagonal[lo:hi]
	if s.coupled != nil {
		for i := range total {
			total[i] += backend.Damping * diagonal[i] * x[i]
		}
		return
	}
	for i, sum := range total {
		x[i] = sum/diagonal[i] + backend.Damping*x[i]
	}
	clear(total)
}

// total moves a range of all sums into the first.
func (s *splitting) total(lo, hi int) []float64 {
	total := s.sums[0][lo:hi]
	for _, sum := range s.sums[1:] {
		s.vector.add(total, sum[lo:hi], 1)
		clear(sum[lo:hi])
	}
	return total
}

func (s *splitting) measure() backend.Residuals {
	s.run(sweep{measure: true})
	residuals := backend.Residuals{Blocks: make([]backend.BlockResiduals, len(s.blocks))}
	for b, block := range s.blocks {
		for _, unit := range block.residuals {
			residuals.Blocks[b].Merge(unit)
		}
	}
	total := s.total(0, len(s.x))
	for _, force := range total {
		residuals.Imbalance += force * force
	}
	clear(total)
	return residuals
}

func (s *splitting) Force(blocks int, force []float64) error {
	clear(force)
	for _, block := range s.blocks[:blocks] {
		for unit := range block.units() {
			state, _ := block.unit(unit) // v − y, since the last sweep measured
			multiplier := grow(&s.scratch[0].v, len(state))
			for i, value := range state {
				multiplier[i] = block.penalty * value
			}
			block.rows.scatter(force, multiplier, unit)
		}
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

func (s *splitting) Release() { s.blocks, s.sums, s.tasks, s.scratch = nil, nil, nil, nil }
