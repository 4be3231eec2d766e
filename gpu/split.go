package gpu

import (
	"cmp"
	"context"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sparse"
)

var (
	advanceKernel = newKernel("split_step.comp", alwaysDouble, 1, "ADVANCE")
	reflectKernel = newKernel("split_step.comp", alwaysDouble, 1, "REFLECT")
	forceKernel   = newKernel("split_step.comp", alwaysDouble, 1, "FORCE")
	gapKernel     = newKernel("split_step.comp", alwaysDouble, 1, "GAP")
	measureKernel = newKernel("split_measure.comp", alwaysDouble, reductionSteps)
)

// splitting runs SDMM steps, always in float64. Every map is stored with its
// transpose, so that both directions gather and nothing needs an atomic sum.
type splitting struct {
	flow
	problem *backend.SplitProblem
	parts   []*splitPart
	rowWise []*rowProx
	solver  *normalSolver
	penalty []float64

	x, origin, kept *buffer // origin is x₀
	drive           *buffer // −q
	sum             *buffer
	samples         *buffer // for a spot check
}

// splitPart holds rows that fit one storage block. Padding slots stay zero in v, y and anchor.
type splitPart struct {
	pieces              []*piece
	forward, transposed *matrix
	lines               lineProjector // nil if a rowProx serves the part
	v, y, anchor, rows  *buffer
	penalties           *buffer
	measures            []*buffer // two for each piece: partial results of its moves, and of its gaps
}

func (d *device) Split(p *backend.SplitProblem, start []float64) (backend.Splitting, error) {
	s := &splitting{flow: flow{arena: arena{device: d}}, problem: p, penalty: make([]float64, len(p.Blocks))}
	drive := make([]float64, p.N)
	for i, q := range p.Linear {
		drive[i] = -q
	}
	err := d.do(func() error {
		s.x, s.origin, s.kept = s.doubles(start), s.doubles(start), s.doubles(start)
		s.drive, s.sum = s.doubles(drive), s.zeros(float64s, p.N)
		s.samples = s.zeros(float64s, 2*spotNodes)
		s.solver = newNormalSolver(&s.flow, p, s.x, s.sum)
		maps := &blockMaps{problem: p}
		for _, pieces := range arrangeParts(p, d.windowDoubles()) {
			if d.err == nil {
				s.addPart(maps, pieces)
			}
		}
		for _, prox := range s.rowWise {
			prox.prepare()
		}
		return nil
	})
	if err != nil {
		s.Release()
		return nil, err
	}
	return s, nil
}

func (s *splitting) addPart(maps *blockMaps, pieces []*piece) {
	p := s.problem
	slots, host := countSlots(pieces), maps.toSlots(pieces)
	part := &splitPart{
		pieces: pieces, forward: s.newMatrix(host), transposed: s.newMatrix(host.Transpose()),
		v: s.zeros(float64s, slots), y: s.zeros(float64s, slots),
		anchor: s.zeros(float64s, slots), rows: s.zeros(float64s, slots),
		penalties: s.zeros(float64s, 2*slots/splitGroup),
	}
	for _, each := range pieces {
		size := 4 * reductionGroups(len(each.order))
		part.measures = append(part.measures, s.zeros(float64s, size), s.zeros(float64s, size))
	}
	s.parts = append(s.parts, part)
	block := pieces[0].block
	part.lines = s.newLineProjector(p.Blocks[block].Prox, pieces)
	if part.lines != nil {
		return
	}
	if len(s.rowWise) == 0 || s.rowWise[len(s.rowWise)-1].block != block {
		s.rowWise = append(s.rowWise, &rowProx{flow: &s.flow, block: block})
	}
	s.rowWise[len(s.rowWise)-1].addPart(p.Blocks[block].Prox, part)
}

// blockMaps keeps the matrix of the last block that was asked for, whose pieces come one after another.
type blockMaps struct {
	problem *backend.SplitProblem
	block   int
	whole   *sparse.Matrix
}

// toSlots returns the matrix from the unknowns to the slots of a part.
func (b *blockMaps) toSlots(pieces []*piece) *sparse.Matrix {
	m := sparse.New(b.problem.N)
	for _, each := range pieces {
		if b.whole == nil || b.block != each.block {
			b.block, b.whole = each.block, b.problem.Blocks[each.block].Sparse(b.problem.N).Matrix
		}
		for _, row := range each.order {
			if row >= 0 {
				index, value := b.whole.Row(int(row))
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

// Iterate queues the whole batch and its measurement, and reads once.
func (s *splitting) Iterate(ctx context.Context, batch backend.Batch) (residuals backend.Residuals, err error) {
	if err := ctx.Err(); err != nil {
		return residuals, err
	}
	err = s.doUntil(ctx, func() error {
		// The first step's proximal operators keep the penalties from before a restart.
		before := slices.Clone(s.penalty)
		if batch.Restart != nil {
			before = s.restart(ctx, batch.Restart)
		}
		var m *measurement
		var spot lineSpot
		s.run(func() []readout {
			s.step(ctx, 1, batch.Pull[0], before, batch.Restart != nil)
			for _, pull := range batch.Pull[1:] {
				s.step(ctx, backend.Relax, pull, s.penalty, false)
			}
			m, spot = s.measure(), s.sampleLine()
			return append(m.readouts, spot.readouts...)
		})
		if s.err != nil {
			return nil
		}
		s.checkSpot(spot.verify)
		residuals = m.residuals(len(s.penalty))
		return ctx.Err()
	})
	return residuals, err
}

// step queues one step, whose proximal operators have the given penalties.
func (s *splitting) step(ctx context.Context, relax, pull float64, penalty []float64, restart bool) {
	if err := ctx.Err(); err != nil {
		s.fail(err)
		return
	}
	for _, part := range s.parts {
		s.multiply(part.rows, part.forward, s.x, false)
		s.eachSlot(advanceKernel, part, uniforms{"relax": relax, "pull": pull})
		if part.lines != nil {
			part.lines.project(part.y, part.v, part.rows)
		}
	}
	for _, prox := range s.rowWise {
		prox.apply(penalty[prox.block])
	}
	s.eachNode(addKernel, s.sum, s.drive, s.drive, 0) // a copy that a stall holds back
	for _, part := range s.parts {
		s.eachSlot(reflectKernel, part, uniforms{"restart": restart})
		s.multiply(s.sum, part.transposed, part.rows, true)
	}
	s.solver.solve(ctx)
}

func (s *splitting) eachSlot(k *kernel, part *splitPart, values uniforms) {
	s.dispatch(k, part.v.Len()/splitGroup, values, part.rows, part.y, part.v, part.anchor, part.penalties)
}

// restart takes new penalties and returns the old ones, which at the start are the same.
func (s *splitting) restart(ctx context.Context, penalty []float64) (before []float64) {
	s.copy(s.origin, s.x)
	for b, next := range penalty {
		before = append(before, cmp.Or(s.penalty[b], next))
	}
	for _, part := range s.parts {
		var pairs []float64
		for _, each := range part.pieces {
			pair := []float64{penalty[each.block], before[each.block] / penalty[each.block]}
			pairs = append(pairs, slices.Repeat(pair, len(each.order)/splitGroup)...)
		}
		s.write(part.penalties, pairs)
	}
	if len(penalty) == 0 || !slices.Equal(s.penalty, penalty) {
		copy(s.penalty, penalty)
		s.solver.setPenalties(ctx, penalty)
	}
	return before
}

func (s *splitting) Force(blocks int, force []float64) error {
	return s.do(func() error {
		s.fill(s.sum, 0)
		s.run(func() []readout { s.addForces(blocks); return nil })
		s.read(force, s.sum)
		return nil
	})
}

func (s *splitting) addForces(blocks int) {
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
}

func (s *splitting) Keep() error {
	return s.do(func() error { s.copy(s.kept, s.x); return nil })
}

func (s *splitting) Kept(x []float64) error {
	return s.do(func() error { s.read(x, s.kept); return nil })
}
