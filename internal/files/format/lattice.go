package format

import (
	"fmt"
	"slices"

	"example.org/fenchel/internal/grid"
)

// maxSparsity is the most nodes that a grid may have for each one listed, which keeps its size linear in the file's.
const maxSparsity = 256

// lattice is the product of some coordinates.
type lattice struct {
	axes     []*coordinate
	merged   bool // coordinates that differ by noise were joined
	rows     int
	size     int // nodes in all
	distinct int // nodes that some row lists; 0 if the product is too sparse to be a grid
}

// lattice returns the product of some columns, and remembers it.
func (r *reading) lattice(columns []int) (*lattice, error) {
	key := fmt.Sprint(columns)
	if r.lattices[key] == nil {
		axes := make([]*coordinate, len(columns))
		for a, column := range columns {
			var err error
			axes[a], err = r.coordinate(column)
			if err != nil {
				return nil, err
			}
		}
		r.lattices[key] = newLattice(axes)
	}
	return r.lattices[key], nil
}

func newLattice(axes []*coordinate) *lattice {
	l := measureLattice(axes)
	if l.distinct == l.size || len(axes) == 1 {
		return l
	}
	merged := make([]*coordinate, len(axes))
	for a, c := range axes {
		merged[a] = c.merged()
	}
	if !slices.Equal(merged, axes) {
		if m := measureLattice(merged); m.distinct >= l.distinct && m.distinct > 0 {
			m.merged = true
			return m
		}
	}
	return l
}

func measureLattice(axes []*coordinate) *lattice {
	l := &lattice{axes: axes, rows: len(axes[0].index)}
	l.size = grid.Size(l.shape())
	if l.size/maxSparsity > l.rows {
		return l
	}
	if len(axes) == 1 {
		l.distinct = l.size
		return l
	}
	listed := make([]uint64, l.size/64+1)
	for row := range l.rows {
		node := uint(l.node(row))
		l.distinct += int(^listed[node/64] >> (node % 64) & 1)
		listed[node/64] |= 1 << (node % 64)
	}
	return l
}

func (l *lattice) shape() []int {
	shape := make([]int, len(l.axes))
	for a, c := range l.axes {
		shape[a] = len(c.values)
	}
	return shape
}

func (l *lattice) node(row int) int {
	node := 0
	for _, c := range l.axes {
		node = node*len(c.values) + int(c.index[row])
	}
	return node
}

// shared reports whether rows share their coordinates as the nodes of a grid do.
func (l *lattice) shared() bool {
	return l.distinct == l.size || 2*l.distinct >= 3*slices.Max(l.shape())
}

// isGrid also takes a few nodes that share little, if each axis is evenly spaced.
func (l *lattice) isGrid() bool {
	return l.shared() || l.distinct > 0 && l.size <= 16*l.distinct && l.isEven()
}

func (l *lattice) isEven() bool {
	return !slices.ContainsFunc(l.axes, func(c *coordinate) bool { return !isLattice(c.values) })
}

// unique is the share of rows that are not repeats, and fill the share of nodes that are listed.
func (l *lattice) unique() float64 { return float64(l.distinct) / float64(l.rows) }
func (l *lattice) fill() float64   { return float64(l.distinct) / float64(l.size) }

// isFull reports two or more axes, each of several nodes, with every node listed once.
func (l *lattice) isFull() bool {
	return len(l.axes) > 1 && slices.Min(l.shape()) > 1 && l.distinct == l.rows && l.distinct == l.size
}

// isRegion reports a part of an even grid, such as a disk, that no line along an axis enters twice.
func (l *lattice) isRegion() bool {
	if 4*l.distinct < l.size || l.distinct < fewRows || !l.isEven() {
		return false
	}
	listed := make([]bool, l.size)
	for row := range l.rows {
		listed[l.node(row)] = true
	}
	stride := l.size
	for _, n := range l.shape() {
		stride /= n
		for line := range l.size / n {
			start, entries := line/stride*stride*n+line%stride, 0
			for i := range n {
				if node := start + i*stride; listed[node] && (i == 0 || !listed[node-stride]) {
					entries++
				}
			}
			if entries > 1 {
				return false
			}
		}
	}
	return true
}

// convincing reports a lattice that the first columns of a bare matrix would hardly form by chance.
func (l *lattice) convincing(width int) bool {
	if len(slices.DeleteFunc(l.shape(), func(n int) bool { return n == 1 })) < 2 || l.rows <= width {
		return false
	}
	if l.rows > 2*width {
		return width <= grid.MaxDims+1 || l.unique() >= 0.95 && l.fill() >= 0.25
	}
	return l.unique()*l.fill() == 1 ||
		width == len(l.axes)+1 && (l.unique() == 1 && l.fill() >= 0.6 || l.unique() >= 0.75 && l.fill() == 1)
}

// bestLattice takes as many of the columns for coordinates as list the nodes most
// nearly once each, and leaves one for the value. It returns nil if the first cannot be a coordinate.
func (r *reading) bestLattice(columns []int) *lattice {
	var best *lattice
	for dims := 1; dims < len(columns) && dims <= grid.MaxDims; dims++ {
		l, err := r.lattice(columns[:dims])
		if err != nil {
			break
		}
		if best == nil || l.shared() && l.beats(best) {
			best = l
		}
		if l.distinct == l.rows || l.distinct == 0 {
			break
		}
	}
	return best
}

// beats compares with a lattice of fewer axes. Even a sparse grid wins if it has
// next to no repeats, and most rows would be repeats on the other.
func (l *lattice) beats(fewer *lattice) bool {
	return l.unique()*l.fill() > fewer.unique()*fewer.fill() || fewer.unique() < 0.4 && l.unique() > 0.95
}

// descending reports for each axis whether the rows run down it. Rows in no order run up.
func (l *lattice) descending() []bool {
	changes := make([]int, len(l.axes))
	for a, c := range l.axes {
		for row := 1; row < l.rows; row++ {
			if c.index[row] != c.index[row-1] {
				changes[a]++
			}
		}
	}
	slowestFirst := firstColumns(len(l.axes))
	slices.SortStableFunc(slowestFirst, func(a, b int) int { return changes[a] - changes[b] })
	// Only the slowest axis that changes takes a step; the others start again.
	ups, downs := make([]int, len(l.axes)), make([]int, len(l.axes))
	for row := 1; row < l.rows; row++ {
		for _, a := range slowestFirst {
			if step := l.axes[a].index[row] - l.axes[a].index[row-1]; step > 0 {
				ups[a]++
				break
			} else if step < 0 {
				downs[a]++
				break
			}
		}
	}
	descending := make([]bool, len(l.axes))
	for a := range descending {
		descending[a] = downs[a] > 20*ups[a]
	}
	return descending
}
