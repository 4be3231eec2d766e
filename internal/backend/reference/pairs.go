package reference

import (
	"cmp"
	"slices"

	"example.org/fenchel/internal/backend"
)

// ScanPairs lists the violated pairs of each point and sorts them.
func ScanPairs(s *backend.PairScan) {
	score := make([]float64, len(s.Points))
	var violated []int32
	for j := range s.Points {
		s.Worst[j], violated = 0, violated[:0]
		for i := range s.Points {
			if excess, squared := s.Excess(i, j); excess > s.Floor {
				s.Worst[j] = max(s.Worst[j], excess)
				score[i], violated = excess/squared, append(violated, int32(i))
			}
		}
		slices.SortFunc(violated, func(a, b int32) int { return cmp.Compare(score[b], score[a]) })
		for k := copy(s.Picks[j][:], violated); k < backend.PairPicks; k++ {
			s.Picks[j][k] = -1
		}
	}
}
