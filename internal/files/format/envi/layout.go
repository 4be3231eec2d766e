package envi

import "sync"

// PieceLen is the number of values that are moved at a time.
const PieceLen = 1 << 17

// piece says where a range of the array lies in the data file, and has room for its values in the file's order.
type piece struct {
	runs []run
	// places holds, for each value in the file's order, its position in the range.
	places []int32
	values []float64
}

// run is count values that lie side by side in the file, from value number start on.
type run struct {
	start int64
	count int
}

var pieces = sync.Pool{New: func() any { return &piece{values: make([]float64, PieceLen)} }}

// add appends values that are adjacent in the file, and stride apart in the range.
func (p *piece) add(start int64, count, place, stride int) {
	if count <= 0 {
		return
	}
	if last := len(p.runs) - 1; last >= 0 && p.runs[last].start+int64(p.runs[last].count) == start {
		p.runs[last].count += count
	} else {
		p.runs = append(p.runs, run{start, count})
	}
	for k := range count {
		p.places = append(p.places, int32(place+k*stride))
	}
}

// layout maps the array to the file.
type layout struct {
	*Header
	// stretches cut the file's bands into those that follow each other in the grid too. In BSQ and BIL each has one.
	stretches []stretch
}

type stretch struct{ fileBand, gridBand, count int }

func newLayout(h *Header) layout {
	l, gridBands := layout{Header: h}, make([]int, h.bands)
	for gridBand, fileBand := range h.order {
		gridBands[fileBand] = gridBand
	}
	for fileBand, gridBand := range gridBands {
		if h.Interleave == "bip" && fileBand > 0 && gridBand == gridBands[fileBand-1]+1 {
			l.stretches[len(l.stretches)-1].count++
		} else {
			l.stretches = append(l.stretches, stretch{fileBand, gridBand, 1})
		}
	}
	return l
}

// eachPiece cuts values, which start at a position of the array, into parts and locates each.
func (l layout) eachPiece(values []float64, at int, visit func(p *piece, part []float64, at int) error) error {
	p := pieces.Get().(*piece)
	defer pieces.Put(p)
	for len(values) > 0 {
		n := min(len(values), PieceLen)
		p.runs, p.places = p.runs[:0], p.places[:0]
		if l.Interleave == "bip" {
			l.locateByPixel(p, at, at+n)
		} else {
			l.locateByBand(p, at, at+n)
		}
		if err := visit(p, values[:n], at); err != nil {
			return err
		}
		values, at = values[n:], at+n
	}
	return nil
}

func (l layout) locateByPixel(p *piece, lo, hi int) {
	for pixel := lo / l.bands; pixel*l.bands < hi; pixel++ {
		for _, s := range l.stretches {
			first := pixel*l.bands + s.gridBand
			from, to := max(first, lo), min(first+s.count, hi)
			p.add(int64(pixel*l.bands+s.fileBand+from-first), to-from, from-lo, 1)
		}
	}
}

// locateByBand serves BIL, where each line of the image holds its bands in turn, and BSQ, where the whole image does.
func (l layout) locateByBand(p *piece, lo, hi int) {
	pixels := l.samples
	if l.Interleave == "bsq" {
		pixels *= l.lines
	}
	for group := lo / (pixels * l.bands); group*pixels*l.bands < hi; group++ {
		origin := group * pixels * l.bands
		for _, s := range l.stretches {
			// pixelAt is the group's first pixel whose value in this band lies at or after a position.
			pixelAt := func(position int) int {
				return min(max(position-origin-s.gridBand+l.bands-1, 0)/l.bands, pixels)
			}
			from, to := pixelAt(lo), pixelAt(hi)
			p.add(int64(origin+s.fileBand*pixels+from), to-from, origin+from*l.bands+s.gridBand-lo, l.bands)
		}
	}
}
