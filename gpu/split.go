package gpu

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sparse"
)

var (
	advanceKernel = newKernel("split_step.comp", alwaysDouble, "ADVANCE")
	reflectKernel = newKernel("split_step.comp", alwaysDouble, "REFLECT")
	forceKernel   = newKernel("split_step.comp", alwaysDouble, "FORCE")
	gapKernel     = newKernel("split_step.comp", alwaysDouble)
	measureKernel = newKernel("split_measure.comp", alwaysDouble)
)

// splitting runs SDMM steps, always in float64. Every map is stored with its
// transpose, so that both directions gather and nothing needs an atomic sum.
type splitting struct {
	arena
	parts   []*splitPart
	rowWise []*rowProx
	solver  *normalSolver
	penalty []float64

	x, origin, kept *buffer // origin is x₀
	drive           *buffer // −q
	sum, partials   *buffer
}

// splitPart holds rows that fit one storage block. Padding slots stay zero in v, y and anchor.
type splitPart struct {
	pieces              []*piece
	forward, transposed *matrix
	lines               lineProjector // nil if a rowProx serves the part
	v, y, anchor, rows  *buffer
	penalties           *buffer
}

func (d *device) Split(p *backend.SplitProblem, start []float64) (backend.Splitting, error) {
	s := &splitting{arena: arena{device: d}, penalty: make([]float64, len(p.Blocks))}
	drive := make([]float64, p.N)
	for i, q := range p.Linear {
		drive[i] = -q
	}
	err := d.do(func() error {
		s.x, s.origin, s.kept = s.doubles(start), s.doubles(start), s.doubles(start)
		s.drive, s.sum = s.doubles(drive), s.zeros(float64s, p.N)
		s.partials = s.zeros(float64s, 4*reductionGroups(math.MaxInt32))
		s.solver = d.newNormalSolver(p, s.x, s.sum)
		for _, pieces := range arrangeParts(p, d.blockDoubles()) {
			if d.err == nil {
				s.addPart(p, pieces)
			}
		}
		return nil
	})
	if err != nil {
		s.Release()
		return nil, err
	}
	return s, nil
}

func (s *splitting) addPart(p *backend.SplitProblem, pieces []*piece) {
	slots, host := countSlots(pieces), mapOf(p, pieces)
	part := &splitPart{
		pieces: pieces, forward: s.newMatrix(host), transposed: s.newMatrix(host.Transpose()),
		v: s.zeros(float64s, slots), y: s.zeros(float64s, slots),
		anchor: s.zeros(float64s, slots), rows: s.zeros(float64s, slots),
		penalties: s.zeros(float64s, 2*slots/splitGroup),
	}
	s.parts = append(s.parts, part)
	block := pieces[0].block
	part.lines = s.newLineProjector(p.Blocks[block].Prox, pieces)
	if part.lines != nil {
		return
	}
	if len(s.rowWise) == 0 || s.rowWise[len(s.rowWise)-1].block != block {
		s.rowWise = append(s.rowWise, &rowProx{block: block})
	}
	s.rowWise[len(s.rowWise)-1].addPart(&s.arena, p.Blocks[block].Prox, part)
}

// mapOf returns the matrix from the unknowns to the slots of a part.
func mapOf(p *backend.SplitProblem, pieces []*piece) *sparse.Matrix {
	m := sparse.New(p.N)
	for _, each := range pieces {
		whole := p.Blocks[each.block].Sparse(p.N)
		for _, row := range each.order {
			if row >= 0 {
				index, value := whole.Row(int(row))
				m.Index, m.Value = append(m.Index, index...), append(m.Value, value...)
			}
			m.Rows, m.Start = m.Rows+1, append(m.Start, int32(len(m.Index)))
		}
	}
	return m
}

func (s *splitting) Release() {
	if s.solver != nil {
		s.solver.release()
	}
	s.arena.Release()
}

func (s *splitting) Iterate(ctx context.Context, batch backend.Batch) (residuals backend.Residuals, err error) {
	err = s.do(func() error {
		relax, restart := 1.0, batch.Restart
		for _, pull := range batch.Pull {
			if s.err != nil || ctx.Err() != nil {
				return ctx.Err()
			}
			s.step(ctx, relax, pull, restart)
			relax, restart = backend.Relax, nil
		}
		residuals = s.measure()
		return ctx.Err()
	})
	return residuals, err
}

func (s *splitting) step(ctx context.Context, relax, pull float64, restart []float64) {
	for _, part := range s.parts {
		s.multiply(part.rows, part.forward, s.x, false)
		s.eachSlot(advanceKernel, part, uniforms{"relax": relax, "pull": pull})
		if part.lines != nil {
			part.lines.project(ctx, part.y, part.v, part.rows)
		}
	}
	for _, prox := range s.rowWise {
		penalty := s.penalty[prox.block]
		if penalty == 0 {
			penalty = restart[prox.block]
		}
		prox.apply(s.device, penalty)
	}
	if restart != nil {
		s.restart(ctx, restart)
	}
	s.copy(s.sum, s.drive)
	for _, part := range s.parts {
		s.eachSlot(reflectKernel, part, uniforms{"restart": restart != nil})
		s.multiply(s.sum, part.transposed, part.rows, true)
	}
	s.solver.solve(ctx)
}

func (s *splitting) eachSlot(k *kernel, part *splitPart, values uniforms) {
	s.dispatch(k, part.v.Len()/splitGroup, values, part.v, part.y, part.anchor, part.rows, part.penalties)
}

func (s *splitting) restart(ctx context.Context, penalty []float64) {
	s.copy(s.origin, s.x)
	for _, part := range s.parts {
		var pairs []float64
		for _, each := range part.pieces {
			pair := []float64{penalty[each.block], cmp.Or(s.penalty[each.block], penalty[each.block])}
			pairs = append(pairs, slices.Repeat(pair, len(each.order)/splitGroup)...)
		}
		s.write(part.penalties, pairs)
	}
	copy(s.penalty, penalty)
	s.solver.setPenalties(ctx, penalty)
}

func (s *splitting) measure() backend.Residuals {
	residuals := backend.Residuals{Blocks: make([]backend.BlockResiduals, len(s.penalty))}
	s.eachNode(differenceKernel, s.sum, s.x, s.origin, 0)
	for _, part := range s.parts {
		s.multiply(part.rows, part.forward, s.sum, false)
		s.measurePart(residuals.Blocks, part, true)
	}
	s.fill(s.sum, 0)
	for _, part := range s.parts {
		s.multiply(part.rows, part.forward, s.x, false)
		s.measurePart(residuals.Blocks, part, false)
		s.eachSlot(gapKernel, part, nil)
		s.multiply(s.sum, part.transposed, part.rows, true)
	}
	residuals.Imbalance = s.solver.squaredNorm(s.sum)
	return residuals
}

func (s *splitting) measurePart(blocks []backend.BlockResiduals, part *splitPart, moves bool) {
	for _, each := range part.pieces {
		groups := reductionGroups(len(each.order))
		values := uniforms{"lo": each.slot, "hi": each.slot + len(each.order), "groups": groups, "moves": moves}
		s.dispatch(measureKernel, groups, values, part.v, part.y, part.anchor, part.rows, s.partials.slice(0, 4*groups))
		partials := make([]float64, 4*groups)
		s.read(partials, s.partials)
		for p := range slices.Chunk(partials, 4) {
			if moves {
				blocks[each.block].Merge(backend.BlockResiduals{PrimalMove: p[2], DualMove: p[3]})
			} else {
				blocks[each.block].Merge(backend.BlockResiduals{
					MaxGap: p[0], MaxValue: p[1], Gap: p[2], Multiplier: p[3],
				})
			}
		}
	}
}

func (s *splitting) Force(blocks int, force []float64) error {
	return s.do(func() error {
		s.fill(s.sum, 0)
		for _, part := range s.parts {
			end := 0
			for _, each := range part.pieces {
				if each.block < blocks {
					end = each.slot + len(each.order)
				}
			}
			s.eachSlot(forceKernel, part, uniforms{"end": end})
			s.multiply(s.sum, part.transposed, part.rows, true)
		}
		s.read(force, s.sum)
		return nil
	})
}

func (s *splitting) Keep() error {
	return s.do(func() error { s.copy(s.kept, s.x); return nil })
}

func (s *splitting) Kept(x []float64) error {
	return s.do(func() error { s.read(x, s.kept); return nil })
}
