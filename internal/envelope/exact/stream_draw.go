package exact

import (
	"cmp"
	"math"
	"slices"

	"example.org/fenchel/internal/sys/parallel"
)

// doubt is a lowered node whose gap may be only rounding: see frame.Doubts.
type doubt struct {
	node    int
	f       float64
	certain bool // it is connected to a gap that is not in doubt
}

// draw writes the output, band by band.
func (s *stream) draw(drawings *spill) error {
	var doubts []doubt
	buffers := make([]float64, s.team.Size()*drawings.chunkLen)
	for band, chunks := range drawings.chunks {
		window, lo, hi := s.loadBand(band)
		s.team.Run(len(window.f), rowGrain, parallel.Func(func(_, from, to int) {
			copy(window.out[from:to], window.f[from:])
		}))
		s.team.Run(len(chunks), 1, parallel.Func(func(worker, k, _ int) {
			if s.failure() == nil {
				drawings.draw(chunks[k], window, lo, hi, buffers[worker*drawings.chunkLen:])
			}
		}))
		if last := s.filled[len(s.filled)-1]; lo <= last && last < hi && s.failure() == nil {
			columns, _ := window.hullRow(last, make([]int32, s.f.columns))
			window.drawLastRow(s.team, last, columns)
		}
		window.doubts.Each(func(node int) {
			doubts = append(doubts, doubt{node: window.origin + node, f: window.f[node]})
		})
		s.fail(s.out.writeRows(s.team, window.out[window.node(lo, 0):window.node(hi, 0)], lo))
		if err := s.advance(2, band+1, s.bands()); err != nil {
			return err
		}
	}
	s.settle(doubts)
	return s.failure()
}

// settle is frame.Doubts.Settle on the output file. The doubts are in order.
func (s *stream) settle(doubts []doubt) {
	n, m := s.f.rows, s.f.columns
	find := func(node int) (int, bool) {
		return slices.BinarySearchFunc(doubts, node, func(d doubt, node int) int { return cmp.Compare(d.node, node) })
	}
	around := func(node int, visit func(other int)) {
		for i := max(node/m-1, 0); i < min(node/m+2, n); i++ {
			for j := max(node%m-1, 0); j < min(node%m+2, m); j++ {
				visit(i*m + j)
			}
		}
	}
	var spreading []int
	confirm := func(k int) {
		if !doubts[k].certain {
			doubts[k].certain = true
			spreading = append(spreading, k)
		}
	}
	s.eachDoubtfulBand(doubts, func(window *surface, first, end int) {
		for k := first; k < end; k++ {
			around(doubts[k].node, func(other int) {
				f, envelope := window.f[other-window.origin], window.out[other-window.origin]
				if envelope < f && f <= math.MaxFloat64 {
					if _, inDoubt := find(other); !inDoubt {
						confirm(k)
					}
				}
			})
		}
	})
	for len(spreading) > 0 {
		k := spreading[len(spreading)-1]
		spreading = spreading[:len(spreading)-1]
		around(doubts[k].node, func(other int) {
			if neighbour, inDoubt := find(other); inDoubt {
				confirm(neighbour)
			}
		})
	}
	for _, d := range doubts {
		if !d.certain && s.failure() == nil {
			s.fail(s.out.Write([]float64{d.f}, s.out.at(d.node/m, d.node%m)))
		}
	}
}

// eachDoubtfulBand loads the input and output of each band that has doubts, and says which those are.
func (s *stream) eachDoubtfulBand(doubts []doubt, visit func(window *surface, first, end int)) {
	for first := 0; first < len(doubts) && s.failure() == nil; {
		window, _, hi := s.loadBand(doubts[first].node / s.f.columns / s.bandRows)
		s.fail(s.out.readRows(s.team, window.out, window.origin/s.f.columns))
		end := first
		for end < len(doubts) && doubts[end].node < hi*s.f.columns {
			end++
		}
		visit(window, first, end)
		first = end
	}
}
