package format

import (
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/grid"
)

// maxSparsity is the most nodes that a grid may have for each one listed, which keeps its size linear in the file's.
const maxSparsity = 256

// coordinate is a column seen as an axis.
type coordinate struct {
	values   []float64 // distinct, ascending
	index    []int32   // of each row in values
	monotone bool      // the rows run along the axis, in either direction
}

func (r *reading) coordinate(column int) (*coordinate, error) {
	if c, ok := r.indexed[column]; ok {
		return c, nil
	}
	if err := r.Fault(column); err != nil {
		return nil, err
	}
	values := r.Column(column)
	if row := slices.IndexFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }); row >= 0 {
		return nil, fmt.Errorf("%s: the coordinate is empty or not finite; if this column is no coordinate, pass --columns or --layout", r.Place(row, column))
	}
	r.indexed[column] = indexColumn(values)
	return r.indexed[column], nil
}

// indexColumn takes over rows.
func indexColumn(rows []float64) *coordinate {
	c := &coordinate{index: make([]int32, len(rows)), monotone: monotone(rows)}
	if c.monotone {
		for row := range c.index {
			c.index[row] = int32(row)
		}
		if c.values = rows; grid.Descending(rows) {
			slices.Reverse(c.values)
			slices.Reverse(c.index)
		}
		return c
	}
	// Number the values as they first appear. In an ordered file a row has the last number or the next.
	var seen []float64
	numbers, last := map[float64]int32{}, int32(0)
	for row, v := range rows {
		switch {
		case row > 0 && v == seen[last]:
		case int(last)+1 < len(seen) && v == seen[last+1]:
			last++
		default:
			var known bool
			if last, known = numbers[v]; !known {
				last = int32(len(seen))
				numbers[v], seen = last, append(seen, v)
			}
		}
		c.index[row] = last
	}
	c.values = slices.Sorted(slices.Values(seen))
	rank := make([]int32, len(seen))
	for i, v := range c.values {
		rank[numbers[v]] = int32(i)
	}
	for row, number := range c.index {
		c.index[row] = rank[number]
	}
	return c
}

// merged joins values that differ by noise, as 0.3 and 0.30000000000000004 do. It
// returns c itself unless the gaps fall plainly into noise and steps.
func (c *coordinate) merged() *coordinate {
	widest := 0.0
	for i := 1; i < len(c.values); i++ {
		widest = max(widest, c.values[i]-c.values[i-1])
	}
	m, rank := &coordinate{values: []float64{c.values[0]}}, make([]int32, len(c.values))
	for i := 1; i < len(c.values); i++ {
		v, last := c.values[i], len(m.values)-1
		if gap := v - c.values[i-1]; gap > 0.05*widest {
			m.values = append(m.values, v)
		} else if v-m.values[last] > 2e-3*widest {
			return c
		} else if len(fmt.Sprint(v)) < len(fmt.Sprint(m.values[last])) {
			m.values[last] = v // the tidier spelling
		}
		rank[i] = int32(len(m.values) - 1)
	}
	if len(m.values) == len(c.values) {
		return c
	}
	m.index = make([]int32, len(c.index))
	for row, i := range c.index {
		m.index[row] = rank[i]
	}
	return m
}

// lattice is the product of some coordinates.
type lattice struct {
	axes     []*coordinate
	rows     int
	size     int // nodes in all
	distinct int // nodes that some row lists; 0 if the product is too sparse to be a grid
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
			return m
		}
	}
	return l
}

func measureLattice(axes []*coordinate) *lattice {
	l := &lattice{axes: axes, rows: len(axes[0].index)}
	if l.size = grid.Size(l.shape()); l.size/maxSparsity > l.rows {
		return l
	}
	listed := make([]uint64, l.size/64+1)
	for row := range l.rows {
		node := l.node(row)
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
	return l.shared() || l.distinct > 0 && l.size <= 16*l.distinct && !slices.ContainsFunc(l.axes, func(c *coordinate) bool { return !isLattice(c.values) })
}

// unique is the share of rows that are not repeats, and fill the share of nodes that are listed.
func (l *lattice) unique() float64 { return float64(l.distinct) / float64(l.rows) }
func (l *lattice) fill() float64   { return float64(l.distinct) / float64(l.size) }

// convincing reports a lattice that the first columns of a bare matrix would hardly form by chance.
func (l *lattice) convincing(width int) bool {
	if len(slices.DeleteFunc(l.shape(), func(n int) bool { return n == 1 })) < 2 || l.rows <= width {
		return false
	}
	if l.rows > 2*width {
		return width <= grid.MaxDims+1 || l.unique() >= 0.95 && l.fill() >= 0.25
	}
	return l.unique()*l.fill() == 1 || width == len(l.axes)+1 && l.unique() >= 0.75 && l.fill() >= 0.6
}

// bestLattice takes as many of the columns for coordinates as list the nodes most
// nearly once each, and leaves one for the value. It returns nil if the first cannot be a coordinate.
func (r *reading) bestLattice(columns []int) *lattice {
	var best *lattice
	var axes []*coordinate
	for _, column := range columns[:max(0, min(len(columns)-1, grid.MaxDims))] {
		c, err := r.coordinate(column)
		if err != nil {
			break
		}
		axes = append(axes, c)
		l := newLattice(slices.Clone(axes))
		// Without repeats a sparse grid still beats fewer axes, on which most rows would be repeats.
		if best == nil || l.shared() && (l.unique()*l.fill() > best.unique()*best.fill() || best.unique() < 0.4 && l.unique() > 0.95) {
			best = l
		}
		if l.distinct == l.rows || l.distinct == 0 {
			break
		}
	}
	return best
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
