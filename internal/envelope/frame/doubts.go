package frame

import (
	"math"
	"math/bits"
	"sync"
	"sync/atomic"

	"example.org/fenchel/internal/grid"
)

// Where two affine pieces meet, a value carries the rounding of the steeper piece, which on its
// own scale may be large. Seen from that node, a true gap at the foot of a steep wall looks the same.
// They differ in that a true gap goes on away from the wall, so the choice waits until all nodes are drawn.

// Doubts is the set of lowered nodes whose gap a slope on one side of them may explain.
type Doubts struct {
	allocate sync.Once
	words    []uint64
}

func (d *Doubts) add(node, nodes int) {
	d.allocate.Do(func() { d.words = make([]uint64, (nodes+63)/64) })
	atomic.OrUint64(&d.words[node/64], 1<<(node%64))
}

func (d *Doubts) has(node int) bool { return d.words[node/64]>>(node%64)&1 != 0 }

func (d *Doubts) remove(node int) { d.words[node/64] &^= 1 << (node % 64) }

// Each visits the members in order. A visit may remove any of them.
func (d *Doubts) Each(visit func(node int)) {
	for k, word := range d.words {
		for ; word != 0; word &= word - 1 {
			if node := 64*k + bits.TrailingZeros64(word); d.has(node) {
				visit(node)
			}
		}
	}
}

// Settle puts the doubtful nodes back in contact, but for those that are connected to a certain gap.
func (d *Doubts) Settle(shape []int, f, envelope []float64) {
	var certain []int
	index := make([]int, len(shape))
	around := func(node int, visit func(other int)) {
		for a := len(shape) - 1; a >= 0; a-- {
			index[a], node = node%shape[a], node/shape[a]
		}
		grid.EachNeighbour(index, shape, visit)
	}
	d.Each(func(node int) {
		around(node, func(other int) {
			if envelope[other] < f[other] && f[other] <= math.MaxFloat64 && d.has(node) && !d.has(other) {
				d.remove(node)
				certain = append(certain, node)
			}
		})
		for len(certain) > 0 {
			last := certain[len(certain)-1]
			certain = certain[:len(certain)-1]
			around(last, func(other int) {
				if d.has(other) {
					d.remove(other)
					certain = append(certain, other)
				}
			})
		}
	})
	d.Each(func(node int) { envelope[node] = f[node] })
}
