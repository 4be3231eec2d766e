package format

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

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
	rows := r.Column(column)
	for row, v := range rows {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return nil, advice.Errorf("%s: the coordinate is empty or not finite; "+
				"if this column is no coordinate, pass %s or %s", r.Place(row, column), optionColumns, optionLayout)
		}
	}
	c := &coordinate{index: memory.Of[int32](len(rows)), monotone: monotone(rows)}
	if c.monotone {
		c.indexMonotone(rows)
	} else if !c.indexByHashing(rows) {
		c.indexBySorting(rows)
	}
	r.indexed[column] = c
	return c, nil
}

// isSorted reports rows that never turn back along the axis, though they may stand still.
func (c *coordinate) isSorted() bool {
	return slices.IsSorted(c.index) || slices.IsSortedFunc(c.index, func(a, b int32) int { return cmp.Compare(b, a) })
}

func (c *coordinate) indexMonotone(rows []float64) {
	for row := range c.index {
		c.index[row] = int32(row)
	}
	c.values = rows
	if grid.Descending(rows) {
		slices.Reverse(c.values)
		slices.Reverse(c.index)
	}
}

// sortKey orders numbers as unsigned integers, with one key for both zeros.
func sortKey(v float64) uint64 {
	if v < 0 {
		return ^math.Float64bits(v)
	}
	return math.Float64bits(v) | 1<<63
}

func fromSortKey(key uint64) float64 {
	if key>>63 == 0 {
		return math.Float64frombits(^key)
	}
	return math.Float64frombits(key &^ (1 << 63))
}

// indexByHashing gives up on a column with too many distinct values for a table that stays in cache.
func (c *coordinate) indexByHashing(rows []float64) bool {
	order := min(bits.Len(uint(len(rows)))+2, 17)
	slots := make([]int32, 1<<order) // positions in seen, from 1
	multiplier := rand.Uint64() | 1  // so that no file can be made to collide
	var seen []float64
	find := func(v float64) *int32 {
		key := sortKey(v)
		slot := (key ^ key>>32) * multiplier >> (64 - order)
		for slots[slot] != 0 && seen[slots[slot]-1] != v {
			slot = (slot + 1) & (1<<order - 1)
		}
		return &slots[slot]
	}
	for row, v := range rows {
		slot := find(v)
		if *slot == 0 {
			if len(seen) > len(slots)/4 {
				return false
			}
			seen = append(seen, v)
			*slot = int32(len(seen))
		}
		c.index[row] = *slot
	}
	c.values = slices.Sorted(slices.Values(seen))
	rank := make([]int32, len(seen)+1)
	for i, v := range c.values {
		rank[*find(v)] = int32(i)
	}
	for row, position := range c.index {
		c.index[row] = rank[position]
	}
	return true
}

type keyedRow struct {
	key uint64
	row int32
}

// indexBySorting takes over rows.
func (c *coordinate) indexBySorting(rows []float64) {
	sorted := memory.Of[keyedRow](len(rows))
	for row, v := range rows {
		sorted[row] = keyedRow{sortKey(v), int32(row)}
	}
	radixSort(sorted, memory.Of[keyedRow](len(rows)))
	c.values = rows[:0]
	for i, item := range sorted {
		if i == 0 || item.key != sorted[i-1].key {
			c.values = append(c.values, fromSortKey(item.key))
		}
		c.index[item.row] = int32(len(c.values) - 1)
	}
}

// radixSort splits the range of the keys into equal buckets, and those in turn. It takes linear time.
func radixSort(items, spare []keyedRow) {
	if len(items) <= 24 {
		for i := range items {
			for j := i; j > 0 && items[j].key < items[j-1].key; j-- {
				items[j], items[j-1] = items[j-1], items[j]
			}
		}
		return
	}
	lowest, highest := items[0].key, items[0].key
	for _, item := range items {
		lowest, highest = min(lowest, item.key), max(highest, item.key)
	}
	if lowest == highest {
		return
	}
	shift := max(bits.Len64(highest-lowest)-min(bits.Len(uint(len(items))), 11), 0)
	ends := make([]int32, (highest-lowest)>>shift+2)
	for _, item := range items {
		ends[(item.key-lowest)>>shift+1]++
	}
	for bucket := 1; bucket < len(ends); bucket++ {
		ends[bucket] += ends[bucket-1]
	}
	for _, item := range items {
		end := &ends[(item.key-lowest)>>shift]
		spare[*end] = item
		*end++
	}
	copy(items, spare)
	start := int32(0)
	for _, end := range ends {
		if end-start > 1 {
			radixSort(items[start:end], spare[start:end])
		}
		start = end
	}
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
		switch {
		case v-c.values[i-1] > 0.05*widest:
			m.values = append(m.values, v)
		case v-m.values[last] > 2e-3*widest:
			return c
		case printedLength(v) < printedLength(m.values[last]):
			m.values[last] = v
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

// printedLength is the length of the shortest text for v.
func printedLength(v float64) int {
	var room [32]byte
	return len(strconv.AppendFloat(room[:0], v, 'g', -1, 64))
}
