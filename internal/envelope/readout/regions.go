package readout

import (
	"cmp"
	"math"
	"slices"

	"example.org/fenchel/internal/grid"
)

// Region is a connected set of nodes that are out of contact.
type Region struct {
	Nodes int
	// Area sums the nodes' cells, which reach halfway to the neighbours.
	Area float64
	// MaxGap is the largest gap where f is finite, at node Deepest. If f is
	// +Inf throughout, it is 0 and Deepest is the first node.
	MaxGap  float64
	Deepest int
	// Lo and Hi are the least and greatest index on each axis.
	Lo, Hi [grid.MaxDims]int
}

func (r *Region) absorb(other *Region) {
	r.Nodes, r.Area = r.Nodes+other.Nodes, r.Area+other.Area
	if other.MaxGap > r.MaxGap || other.MaxGap == r.MaxGap && other.Deepest < r.Deepest {
		r.MaxGap, r.Deepest = other.MaxGap, other.Deepest
	}
	for a := range r.Lo {
		r.Lo[a], r.Hi[a] = min(r.Lo[a], other.Lo[a]), max(r.Hi[a], other.Hi[a])
	}
}

// run is the nodes lo ≤ j < hi of one line along the last axis.
type run struct{ lo, hi, parent int }

// runs is a union–find forest in which a parent comes before its children.
type runs []run

func (r runs) root(k int) int {
	for r[k].parent != k {
		r[k].parent = r[r[k].parent].parent
		k = r[k].parent
	}
	return k
}

// appendLine adds, each as a root, a line's runs of nodes that are out of contact and have finite values.
func (r runs) appendLine(contact []bool, values []float64) runs {
	for j := 0; j < len(contact); j++ {
		lo := j
		for j < len(contact) && !contact[j] && values[j] <= math.MaxFloat64 {
			j++
		}
		if j > lo {
			r = append(r, run{lo, j, len(r)})
		}
	}
	return r
}

// join unites the runs a ≤ k < aEnd of one line with those of a neighbouring line that they touch.
func (r runs) join(a, aEnd, b, bEnd int) {
	for a < aEnd && b < bEnd {
		if r[a].lo <= r[b].hi && r[b].lo <= r[a].hi {
			x, y := r.root(a), r.root(b)
			r[max(x, y)].parent = min(x, y)
		}
		if r[a].hi < r[b].hi {
			a++
		} else {
			b++
		}
	}
}

// number replaces the parent of run k, once all earlier runs have had theirs replaced, by the number of its
// region, and returns that. A run that starts a region gets the given new number.
func (r runs) number(k, next int) int {
	if parent := r[k].parent; parent != k {
		next = r[parent].parent
	}
	r[k].parent = next
	return next
}

// connect returns the runs of Regions, joined, and where each line's runs start among them.
func (p *Pair) connect(contact []bool, holes bool) (all runs, starts []int) {
	shape := grid.Shape(p.Axes)
	outer, width := shape[:len(shape)-1], shape[len(shape)-1]
	bounded := p.F
	if holes {
		bounded = p.Envelope
	}
	starts = []int{0}
	index := make([]int, len(outer))
	for line := range len(contact) / width {
		all = all.appendLine(contact[line*width:][:width], bounded[line*width:][:width])
		starts = append(starts, len(all))
		if starts[line] < len(all) {
			grid.EachNeighbour(index, outer, func(other int) {
				if other < line {
					all.join(starts[line], len(all), starts[other], starts[other+1])
				}
			})
		}
		advance(index, outer)
	}
	return all, starts
}

// Regions returns the connected sets of nodes out of contact, diagonal neighbours included,
// largest first. Nodes where f is +Inf count if holes is set and the envelope is finite there.
func (p *Pair) Regions(contact []bool, holes bool) []Region {
	if len(p.Axes) == 2 && holes { // as in tiles, so that the areas are summed in the same order
		sweep := NewRegionSweep(p.Axes)
		sweep.Add(p.F, p.Envelope, contact)
		return sweep.Regions()
	}
	all, starts := p.connect(contact, holes)
	shape := grid.Shape(p.Axes)
	outer := shape[:len(shape)-1]
	index := make([]int, len(outer))
	cells := make([][]float64, len(shape))
	for a, axis := range p.Axes {
		cells[a] = cellLengths(axis)
	}
	var regions []Region
	for line := range len(starts) - 1 {
		for k := starts[line]; k < starts[line+1]; k++ {
			part := p.measure(all[k], line, index, cells)
			if region := all.number(k, len(regions)); region < len(regions) {
				regions[region].absorb(&part)
			} else {
				regions = append(regions, part)
			}
		}
		advance(index, outer)
	}
	return largestFirst(regions)
}

func largestFirst(regions []Region) []Region {
	slices.SortFunc(regions, func(a, b Region) int { return cmp.Or(cmp.Compare(b.Area, a.Area), a.Deepest-b.Deepest) })
	return regions
}

// measure describes one run of the line at the given index.
func (p *Pair) measure(r run, line int, index []int, cells [][]float64) Region {
	last := len(index)
	start := line * len(cells[last])
	part := Region{Nodes: r.hi - r.lo, Deepest: start + r.lo}
	for j := r.lo; j < r.hi; j++ {
		part.Area += cells[last][j]
		if gap := p.GapAt(start + j); gap > part.MaxGap && p.F[start+j] <= math.MaxFloat64 {
			part.MaxGap, part.Deepest = gap, start+j
		}
	}
	part.Lo[last], part.Hi[last] = r.lo, r.hi-1
	for a, i := range index {
		part.Area *= cells[a][i]
		part.Lo[a], part.Hi[a] = i, i
	}
	return part
}

// cellLengths returns the trapezoid weights of an axis, or 1 for an axis of one node.
func cellLengths(axis []float64) []float64 {
	if len(axis) == 1 {
		return []float64{1}
	}
	lengths := make([]float64, len(axis))
	for i := range axis {
		lengths[i] = math.Abs(axis[min(i+1, len(axis)-1)]-axis[max(i-1, 0)]) / 2
	}
	return lengths
}
