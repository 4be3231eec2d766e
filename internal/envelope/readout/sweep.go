package readout

import "math"

// RegionSweep finds the regions, with holes, of a 2-D grid that comes a band of rows at a time. Beside the
// regions themselves it keeps only one row of runs.
type RegionSweep struct {
	cells [][]float64
	row   int // the next one
	// open holds the regions that reach the last row, and last that row's runs, whose parents are places in open.
	open     []Region
	last     []run
	finished []Region
}

// NewRegionSweep takes the axes of the whole grid.
func NewRegionSweep(axes [][]float64) *RegionSweep {
	return &RegionSweep{cells: [][]float64{cellLengths(axes[0]), cellLengths(axes[1])}}
}

// Add takes the next rows: their values, and which of their nodes are in contact.
func (s *RegionSweep) Add(f, envelope []float64, contact []bool) {
	width := len(s.cells[1])
	for start := 0; start < len(f); start += width {
		s.addRow(&Pair{F: f[start:][:width], Envelope: envelope[start:][:width]}, contact[start:][:width])
	}
}

func (s *RegionSweep) addRow(row *Pair, contact []bool) {
	// The forest has a root for each open region, then the last row's runs, and then this row's.
	forest := make(runs, len(s.open), len(s.open)+2*len(s.last))
	for k := range forest {
		forest[k].parent = k
	}
	forest = append(forest, s.last...)
	first := len(forest)
	forest = forest.appendLine(contact, row.Envelope)
	forest.join(first, len(forest), len(s.open), first)

	var open []Region
	const closed = math.MaxInt
	places := make([]int, len(forest)) // by root: where its region is in open
	for k := range places {
		places[k] = closed
	}
	s.last = s.last[:0]
	for k := first; k < len(forest); k++ {
		part, place := row.measure(forest[k], 0, []int{s.row}, s.cells), &places[forest.root(k)]
		part.Deepest += s.row * len(contact)
		if *place == closed {
			*place, open = len(open), append(open, part)
		} else {
			open[*place].absorb(&part)
		}
		s.last = append(s.last, run{forest[k].lo, forest[k].hi, *place})
	}
	for k := range s.open {
		if place := places[forest.root(k)]; place == closed {
			s.finished = append(s.finished, s.open[k])
		} else {
			open[place].absorb(&s.open[k])
		}
	}
	s.open = open
	s.row++
}

// Regions returns them all, largest first, once the last row has been added.
func (s *RegionSweep) Regions() []Region { return largestFirst(append(s.finished, s.open...)) }
