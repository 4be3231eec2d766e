package frontal

import (
	"cmp"
	"slices"
)

const (
	// leafSize is the number of unknowns below which a region is one dense front.
	leafSize = 64
	// mostAxes is how many axes are tried for each cut.
	mostAxes = 4
)

// The side of a cut on which an unknown lies. elsewhere is outside the region that is being cut.
const (
	elsewhere = iota
	left
	right
	separator
)

type dissection struct {
	*Pattern
	order  []int32
	fronts []front
	side   []uint8
	needed []bool // in the separator; false between cuts
}

// dissect returns the order of elimination, and the tree of fronts with their pivots.
func dissect(p *Pattern) (order []int32, fronts []front) {
	d := &dissection{Pattern: p, side: make([]uint8, p.Unknowns), needed: make([]bool, p.Unknowns)}
	unknowns := upTo(p.Unknowns)
	placed := len(p.Places[0])
	sorted := make([][]int32, min(len(p.Places), mostAxes))
	for axis := range sorted {
		place := p.Places[axis]
		sorted[axis] = slices.Clone(unknowns[:placed])
		slices.SortFunc(sorted[axis], func(i, j int32) int { return cmp.Or(cmp.Compare(place[i], place[j]), int(i-j)) })
	}
	root := d.split(sorted, upTo(len(p.Start)-1), 0)
	d.order = append(d.order, unknowns[placed:]...)
	d.fronts[root].pivots += p.Unknowns - placed
	return d.order, d.fronts
}

func upTo(n int) []int32 {
	list := make([]int32, n)
	for i := range list {
		list[i] = int32(i)
	}
	return list
}

// split orders a region and returns its front. sorted lists the region's unknowns along each
// axis, and elements those that touch it. The region's unknowns are on no side, before and after.
func (d *dissection) split(sorted [][]int32, elements []int32, depth int) int32 {
	pivots := sorted[0]
	var children []int32
	if len(pivots) > leafSize && d.cutBest(sorted, elements) {
		pivots = d.onSide(pivots, separator)
		var halves [2][][]int32
		var touching [2][]int32
		for half, side := range []uint8{left, right} {
			for _, along := range sorted {
				halves[half] = append(halves[half], d.onSide(along, side))
			}
		}
		for _, e := range elements {
			if count := d.count(e); count[left] > 0 {
				touching[0] = append(touching[0], e)
			} else if count[right] > 0 {
				touching[1] = append(touching[1], e)
			}
		}
		d.put(sorted[0], elsewhere)
		for half := range halves {
			if len(halves[half][0]) > 0 {
				children = append(children, d.split(halves[half], touching[half], depth+1))
			}
		}
	}
	d.fronts = append(d.fronts, front{first: len(d.order), pivots: len(pivots), depth: depth, children: children})
	d.order = append(d.order, pivots...)
	return int32(len(d.fronts) - 1)
}

// cutBest cuts across the axis that needs the smallest separator, unless that would hold most of the region.
func (d *dissection) cutBest(sorted [][]int32, elements []int32) bool {
	region := sorted[0]
	best, least := make([]uint8, len(region)), len(region)
	for _, along := range sorted {
		if size := d.cut(along, elements); size < least {
			least = size
			for k, unknown := range region {
				best[k] = d.side[unknown]
			}
		}
	}
	if 4*least > 3*len(region) || !slices.Contains(best, left) || !slices.Contains(best, right) {
		d.put(region, elsewhere)
		return false
	}
	for k, unknown := range region {
		d.side[unknown] = best[k]
	}
	d.release(region, elements, left)
	d.release(region, elements, right)
	return true
}

// cut halves a sorted region, and returns the size of the separator. An element that
// crosses the cut gives the separator its unknowns on the side where it has fewer.
func (d *dissection) cut(along, elements []int32) (size int) {
	d.put(along[:len(along)/2], left)
	d.put(along[len(along)/2:], right)
	for _, e := range elements {
		count := d.count(e)
		if count[left] == 0 || count[right] == 0 {
			continue
		}
		fewer := uint8(left)
		if count[right] < count[left] {
			fewer = right
		}
		for _, unknown := range d.element(e) {
			if d.side[unknown] == fewer {
				d.side[unknown], size = separator, size+1
			}
		}
	}
	return size
}

// release moves to one side the unknowns of the separator that share no element with the other.
func (d *dissection) release(region, elements []int32, side uint8) {
	for _, e := range elements {
		if sides := d.count(e); sides[separator] > 0 && sides[left+right-side] > 0 {
			for _, unknown := range d.element(e) {
				d.needed[unknown] = d.side[unknown] == separator
			}
		}
	}
	for _, unknown := range region {
		if d.side[unknown] == separator && !d.needed[unknown] {
			d.side[unknown] = side
		}
		d.needed[unknown] = false
	}
}

// count returns how many of an element's unknowns are on each side.
func (d *dissection) count(e int32) (count [4]int32) {
	for _, unknown := range d.element(e) {
		count[d.side[unknown]&3]++
	}
	return count
}

func (d *dissection) put(unknowns []int32, side uint8) {
	for _, unknown := range unknowns {
		d.side[unknown] = side
	}
}

func (d *dissection) onSide(unknowns []int32, side uint8) (list []int32) {
	for _, unknown := range unknowns {
		if d.side[unknown] == side {
			list = append(list, unknown)
		}
	}
	return list
}
