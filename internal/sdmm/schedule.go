package sdmm

import (
	"cmp"
	"math"

	"example.org/fenchel/internal/backend"
)

type schedule struct {
	penalty     []float64
	group       []int
	total, age  int
	restart     bool
	first, last float64
}

func newSchedule(p *backend.SplitProblem, penalty float64) *schedule {
	s := &schedule{restart: true, first: math.Inf(1)}
	for b, block := range p.Blocks {
		s.penalty = append(s.penalty, penalty*cmp.Or(block.Weight, 1))
		g := b
		if _, ok := block.Prox.(backend.Convex); ok {
			g = len(p.Blocks)
		}
		s.group = append(s.group, g)
	}
	return s
}

func (s *schedule) next(most int) backend.Batch {
	steps := min(max(10, min(s.total/int(12), 100)), most)
	batch := backend.Batch{Relax: 2, Pull: make([]float64, steps)}
	if s.restart {
		batch.Restart, s.age, s.restart = s.penalty, 0, false
	}
	for k := range batch.Pull {
		if s.age > 0 {
			batch.Pull[k] = 1 / float64(s.age+1)
		}
		s.age++
	}
	s.total += steps
	return batch
}

func (s *schedule) observe(residuals backend.Residuals, status Status) {
	merit := s.merit(residuals)
	s.restart = merit <= 0.2*s.first || merit <= 0.8*s.first && merit > s.last || float64(s.age) >= 0.2*float64(s.total)
	s.last = merit
	if !s.restart {
		return
	}
	primal, dual := make([]float64, len(s.penalty)+1), make([]float64, len(s.penalty)+1)
	var allPrimal, allDual float64
	for b, block := range residuals.Blocks {
		primal[s.group[b]] += s.penalty[b] * block.PrimalMove
		dual[s.group[b]] += s.penalty[b] * block.DualMove
		allPrimal += s.penalty[b] * block.PrimalMove
		allDual += s.penalty[b] * block.DualMove
	}
	for b, g := range s.group {
		f := math.Sqrt((dual[g] + 0.01*allDual) / (primal[g] + 0.01*allPrimal))
		if f > 0 && !math.IsInf(f, 0) {
			s.penalty[b] *= math.Pow(min(max(f, 0.01), 100), 0.5)
		}
	}
	s.first = s.merit(residuals)
}

func (s *schedule) merit(residuals backend.Residuals) float64 {
	sum := 0.0
	for b, block := range residuals.Blocks {
		sum += s.penalty[b] * block.Gap
	}
	return math.Sqrt(sum)
}
