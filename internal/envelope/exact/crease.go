package exact

import (
	"math"
	"math/bits"
	"sync"
	"sync/atomic"
)

// Where two affine pieces meet, a value carries the rounding of the steeper piece, which on its
// own scale may be large. Seen from that node, a true gap at the foot of a steep wall looks the same.
// They differ in that a true gap goes on away from the wall, so the choice waits until all nodes are drawn.

// doubts is the set of lowered nodes whose gap a slope on one side of them may explain.
type doubts struct {
	allocate sync.Once
	words    []uint64
}

func (d *doubts) add(node, nodes int) {
	d.allocate.Do(func() { d.words = make([]uint64, (nodes+63)/64) })
	atomic.OrUint64(&d.words[node/64], 1<<(node%64))
}

func (d *doubts) has(node int) bool { return d.words[node/64]>>(node%64)&1 != 0 }

func (d *doubts) remove(node int) { d.words[node/64] &^= 1 << (node % 64) }

// each visits the members in order. A visit may remove any of them.
func (d *doubts) each(visit func(node int)) {
	for k, word := range d.words {
		for ; word != 0; word &= word - 1 {
			if node := 64*k + bits.TrailingZeros64(word); d.has(node) {
				visit(node)
			}
		}
	}
}

// settleDoubts puts the doubtful nodes back in contact, but for those that are connected to a certain gap.
func (s *surface) settleDoubts() {
	d := &s.doubts
	var certain []int
	d.each(func(node int) {
		s.eachNeighbour(node, func(other int) {
			if d.has(node) && !d.has(other) && s.out[other] < s.f[other] && s.f[other] <= math.MaxFloat64 {
				d.remove(node)
				certain = append(certain, node)
			}
		})
		for len(certain) > 0 {
			last := certain[len(certain)-1]
			certain = certain[:len(certain)-1]
			s.eachNeighbour(last, func(other int) {
				if d.has(other) {
					d.remove(other)
					certain = append(certain, other)
				}
			})
		}
	})
	d.each(func(node int) { s.out[node] = s.f[node] })
}

// eachNeighbour visits a node and those around it.
func (s *surface) eachNeighbour(node int, visit func(other int)) {
	i, j := node/max(s.x.stride, 1)%s.x.len(), node/s.y.stride%s.y.len()
	for p := max(i-1, 0); p <= min(i+1, s.x.len()-1); p++ {
		for q := max(j-1, 0); q <= min(j+1, s.y.len()-1); q++ {
			visit(s.node(p, q))
		}
	}
}
