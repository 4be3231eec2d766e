package regress

import (
	"math"

	"example.org/fenchel/internal/backend"
)

// relax lets each row be broken by μ over a multiple of the force that its node bears. Rows that leave each other no
// room, as do equal bounds or nearly equal places, would otherwise have vanishing slacks and huge weights.
func (s *solver) relax(mu float64) {
	const relaxedShare = 0.03 // of the slack of a row that bears that force
	loss, sample := &s.loss, s.samples.matrix
	share := s.objective / float64(len(loss.Weight))
	forces := make([]float64, len(loss.Weight))
	for i, w := range loss.Weight {
		switch loss.Norm {
		case backend.L2:
			forces[i] = math.Sqrt(w * share)
		case backend.L1:
			forces[i] = w
		case backend.LInf:
			forces[i] = w / float64(len(forces))
		}
	}
	least := max(share/s.misfit, mu/s.reach)
	s.relaxation = resize(s.relaxation, s.nodes)
	clear(s.relaxation)
	sample.AddMulTransposed(s.relaxation, forces)
	for i, force := range s.relaxation {
		s.relaxation[i] = relaxedShare * mu / max(force, least)
	}
	ofSamples, _, ofPairs := s.parts(s.shortfall)
	for l, row := range s.samples.rows {
		if row.share == 0 {
			ofSamples[l] -= relaxedShare * mu / max(forces[row.sample], least)
		}
	}
	for i := range s.pairs.nodes {
		for l, end := s.pairs.rows(i); l < end; l++ {
			ofPairs[l] -= min(s.relaxation[i], s.relaxation[s.pairs.partner[l]])
		}
	}
}
