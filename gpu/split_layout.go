package gpu

import (
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/lanes"
)

// piece is a run of one block's rows that fits a storage block, laid out in slots.
type piece struct {
	block int
	// order has the block's row in each slot, or -1. Its length is a multiple of splitGroup.
	order []int32
	// The piece has rows firstRow to endRow−1, which make the given lines, if the block has any.
	firstRow, endRow int
	lines            backend.Offsets
	layout           *lanes.Layout // for Convex; other operators keep the rows in order
	slot             int           // where the piece begins in its part
}

// bundleLanes is the number of lines that turn together, which covers a warp.
const bundleLanes = 32

// doubles is the size of the piece's largest array.
func (p *piece) doubles() int {
	if p.layout == nil {
		return len(p.order)
	}
	return max(len(p.order), len(p.layout.Bundles)*bundleLanes*cursorDoubles)
}

// cutBlock halves a block until the pieces have at most the given size, or a single line.
func cutBlock(index int, block backend.Block, rows, capacity int) []*piece {
	_, bundled := block.Prox.(backend.Convex)
	lines := block.Lines()
	var cut func(lo, hi int) []*piece
	cut = func(lo, hi int) []*piece {
		p := &piece{block: index, firstRow: lo, endRow: hi}
		if lines != nil {
			p.lines, p.firstRow, p.endRow = lines[lo:hi+1], int(lines[lo]), int(lines[hi])
		}
		if p.endRow == p.firstRow {
			return nil
		}
		if hi-lo == 1 || p.endRow-p.firstRow <= capacity {
			if p.arrange(bundled); hi-lo == 1 || p.doubles() <= capacity {
				return []*piece{p}
			}
		}
		return append(cut(lo, (lo+hi)/2), cut((lo+hi)/2, hi)...)
	}
	if lines != nil {
		return cut(0, lines.Count())
	}
	return cut(0, rows)
}

func (p *piece) arrange(bundled bool) {
	if bundled {
		p.layout = lanes.New(p.lines, min(bundleLanes, p.lines.Count()))
		p.order = p.layout.Rows()
	} else {
		for row := p.firstRow; row < p.endRow; row++ {
			p.order = append(p.order, int32(row))
		}
	}
	p.order = append(p.order, slices.Repeat([]int32{-1}, -len(p.order)&(splitGroup-1))...)
}

// arrangeParts groups the pieces that share buffers and dispatches. Evenly spaced
// convex lines of all blocks go together, so that a GPU has more of them in flight.
func arrangeParts(p *backend.SplitProblem, capacity int) (parts [][]*piece) {
	open, used, slots := -1, 0, 0
	for b, block := range p.Blocks {
		convex, isConvex := block.Prox.(backend.Convex)
		for _, next := range cutBlock(b, block, block.Rows(p.N), capacity) {
			if !isConvex || convex.Position != nil {
				parts = append(parts, []*piece{next})
				continue
			}
			if open < 0 || used+next.doubles() > capacity {
				open, used, slots, parts = len(parts), 0, 0, append(parts, nil)
			}
			next.slot, parts[open] = slots, append(parts[open], next)
			used, slots = used+next.doubles(), slots+len(next.order)
		}
	}
	return parts
}

func countSlots(pieces []*piece) int {
	last := pieces[len(pieces)-1]
	return last.slot + len(last.order)
}

// inSlots rearranges an array with a value for each row. A nil array is fallback everywhere.
func (p *piece) inSlots(rows []float64, fallback float64) []float64 {
	slots := make([]float64, len(p.order))
	for slot, row := range p.order {
		slots[slot] = fallback
		if row >= 0 && rows != nil {
			slots[slot] = rows[row]
		}
	}
	return slots
}

// localLines returns the offsets of the piece's lines from its first row.
func (p *piece) localLines() backend.Offsets {
	lines := slices.Clone(p.lines)
	for i := range lines {
		lines[i] -= int32(p.firstRow)
	}
	return lines
}
