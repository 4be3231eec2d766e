// Package readout derives from a function and its envelope what users read off
// them: the gap, the contact set and the non-convex regions. It takes grids of 1 to 4
// dimensions, with axes in either direction, and lower and upper envelopes alike.
//
// contact.go finds the gap and the contact set, and regions.go the connected sets of the other nodes.
// sweep.go finds the same sets in a grid that is not held whole.
// suspects.go weeds out those that a lower bound has only because it is too low.
package readout

import (
	"math"
	"slices"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

const grain = 1 << 16

// Pair is a function and its envelope on the same nodes.
type Pair struct {
	Axes        [][]float64
	F, Envelope []float64
	Threads     int
}

// GapAt returns |f − envelope| at a node, and +Inf where f is +Inf.
func (p *Pair) GapAt(node int) float64 {
	if f := p.F[node]; f <= math.MaxFloat64 {
		return math.Abs(f - p.Envelope[node])
	}
	return math.Inf(1)
}

// Gap fills gap with GapAt for all nodes, and returns it.
func (p *Pair) Gap(gap []float64) []float64 {
	parallel.For(p.Threads, len(gap), grain, func(_, lo, hi int) {
		for node := lo; node < hi; node++ {
			gap[node] = p.GapAt(node)
		}
	})
	return gap
}

// Extremes returns the largest gap and the largest |envelope| where f is finite.
func (p *Pair) Extremes() (gap, size float64) {
	for node, f := range p.F {
		if f > math.MaxFloat64 {
			continue
		}
		if v := math.Abs(f - p.Envelope[node]); v > gap {
			gap = v
		}
		if v := math.Abs(p.Envelope[node]); v > size {
			size = v
		}
	}
	return gap, size
}

// Contact marks the finite nodes whose gap is at most threshold, and then closes that set with a box that
// reaches the given number of nodes each way (Contento, chapter 5). A break is never closed across a +Inf.
func (p *Pair) Contact(threshold float64, closing int) []bool {
	contact := make([]bool, len(p.F))
	addTouching := func() {
		parallel.For(p.Threads, len(contact), grain, func(_, lo, hi int) {
			for node := lo; node < hi; node++ {
				contact[node] = p.GapAt(node) <= threshold || contact[node]
			}
		})
	}
	addTouching()
	if closing <= 0 {
		return contact
	}
	for axis := range p.Axes {
		p.spread(contact, true, axis, closing)
	}
	for node, f := range p.F {
		contact[node] = contact[node] && f <= math.MaxFloat64
	}
	for axis := range p.Axes {
		p.spread(contact, false, axis, closing)
	}
	addTouching() // those beside a +Inf have just been eroded
	return contact
}

// spread gives value to every node within reach, along one axis, of a node that has it.
func (p *Pair) spread(mask []bool, value bool, axis, reach int) {
	const tile = 1 << 10 // lines that advance together
	shape := grid.Shape(p.Axes)
	n, inner := shape[axis], grid.Size(shape[axis+1:])
	reach = min(reach, n)
	tiles := (inner + tile - 1) / tile
	parallel.For(p.Threads, len(mask)/(n*inner)*tiles, grain/(n*min(inner, tile)), func(_, lo, hi int) {
		var latest [tile]int // by line: the last index read that has the value
		for task := lo; task < hi; task++ {
			start, width := task/tiles*n*inner+task%tiles*tile, min(tile, inner-task%tiles*tile)
			for line := range width {
				latest[line] = math.MinInt
			}
			// Reading runs ahead of writing by reach, so it sees only the input.
			for ahead := range n + reach {
				for line := range width {
					if ahead < n && mask[start+ahead*inner+line] == value {
						latest[line] = ahead
					}
					if ahead >= reach && latest[line] >= ahead-2*reach {
						mask[start+(ahead-reach)*inner+line] = value
					}
				}
			}
		}
	})
}

// Differences returns the envelope's central differences, with a node's components side by side.
// They are one-sided next to the edge or a +Inf, and NaN where the envelope is +Inf.
func (p *Pair) Differences() []float64 {
	shape, dims := grid.Shape(p.Axes), len(p.Axes)
	slopes := memory.Floats(dims * len(p.F))
	parallel.For(p.Threads, len(p.F), grain, func(_, lo, hi int) {
		index := grid.Unravel(shape, lo)
		for node := lo; node < hi; node++ {
			stride := 1
			for a, x := range slices.Backward(p.Axes) {
				back, forth := 0, 0
				if index[a] > 0 && p.Envelope[node-stride] <= math.MaxFloat64 {
					back = 1
				}
				if index[a] < len(x)-1 && p.Envelope[node+stride] <= math.MaxFloat64 {
					forth = 1
				}
				if p.Envelope[node] > math.MaxFloat64 {
					slopes[node*dims+a] = math.NaN()
				} else if back+forth > 0 {
					rise := p.Envelope[node+forth*stride] - p.Envelope[node-back*stride]
					slopes[node*dims+a] = rise / (x[index[a]+forth] - x[index[a]-back])
				}
				stride *= len(x)
			}
			advance(index, shape)
		}
	})
	return slopes
}

// advance steps a row-major index to the next node.
func advance(index, shape []int) {
	for a := len(index) - 1; a >= 0; a-- {
		index[a]++
		if index[a] < shape[a] {
			return
		}
		index[a] = 0
	}
}
