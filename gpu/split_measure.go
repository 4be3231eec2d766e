package gpu

import (
	"slices"

	"example.org/fenchel/internal/backend"
)

// measurement holds the partial results from which the residuals follow, once its readouts have been read.
type measurement struct {
	readouts  []readout
	pieces    []pieceMeasurement
	imbalance func() float64
}

type pieceMeasurement struct {
	block    int
	moves    bool
	partials []float64 // four for each group, as in split_measure.comp
}

func (s *splitting) measure() *measurement {
	m := &measurement{}
	s.eachNode(addKernel, s.sum, s.x, s.origin, -1)
	for _, part := range s.parts {
		s.multiply(part.rows, part.forward, s.sum, false)
		s.measurePart(m, part, true)
	}
	s.eachNode(addKernel, s.sum, s.drive, s.drive, -1) // zeros, which a stall holds back
	for _, part := range s.parts {
		s.multiply(part.rows, part.forward, s.x, false)
		s.measurePart(m, part, false)
		s.eachSlot(gapKernel, part, nil)
		s.multiply(s.sum, part.transposed, part.rows, true)
	}
	partials, imbalance := s.solver.squaredNorm(s.sum)
	m.readouts, m.imbalance = append(m.readouts, partials), imbalance
	return m
}

func (s *splitting) measurePart(m *measurement, part *splitPart, moves bool) {
	for k, each := range part.pieces {
		results := part.measures[2*k+1]
		if moves {
			results = part.measures[2*k]
		}
		groups := reductionGroups(len(each.order))
		values := uniforms{"lo": each.slot, "hi": each.slot + len(each.order), "groups": groups, "moves": moves}
		s.dispatch(measureKernel, groups, values, part.v, part.y, part.anchor, part.rows, results)
		partials := make([]float64, results.Len())
		m.pieces = append(m.pieces, pieceMeasurement{each.block, moves, partials})
		m.readouts = append(m.readouts, readoutOf(partials, results))
	}
}

func (m *measurement) residuals(blocks int) backend.Residuals {
	residuals := backend.Residuals{Blocks: make([]backend.BlockResiduals, blocks), Imbalance: m.imbalance()}
	for _, piece := range m.pieces {
		block := &residuals.Blocks[piece.block]
		for p := range slices.Chunk(piece.partials, 4) {
			if piece.moves {
				block.Merge(backend.BlockResiduals{PrimalMove: p[2], DualMove: p[3]})
			} else {
				block.Merge(backend.BlockResiduals{MaxGap: p[0], MaxValue: p[1], Gap: p[2], Multiplier: p[3]})
			}
		}
	}
	return residuals
}
