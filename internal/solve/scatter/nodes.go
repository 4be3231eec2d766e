package scatter

import (
	"cmp"
	"slices"

	"example.org/fenchel/internal/sparse"
)

// nodes are the places at which a function has its unknowns.
type nodes struct {
	// places has a slice for each coordinate.
	places [][]float64
	// sample takes the values at the nodes to those at the data.
	sample *sparse.Matrix
}

func (n *nodes) count() int { return len(n.places[0]) }

// distinctNodes merges the chosen points that repeat, and sorts them, so that the order of the rows does not matter.
func distinctNodes(points [][]float64, chosen func(i int) bool) *nodes {
	var order []int
	for i := range points[0] {
		if chosen(i) {
			order = append(order, i)
		}
	}
	compare := func(i, j int) int {
		for _, coordinate := range points {
			if coordinate[i] != coordinate[j] {
				return cmp.Compare(coordinate[i], coordinate[j])
			}
		}
		return 0
	}
	slices.SortFunc(order, compare)
	var distinct []int
	nodeOf := slices.Repeat([]int32{-1}, len(points[0]))
	for k, i := range order {
		if k == 0 || compare(order[k-1], i) != 0 {
			distinct = append(distinct, i)
		}
		nodeOf[i] = int32(len(distinct) - 1)
	}
	n, one := &nodes{places: pick(points, distinct), sample: sparse.New(len(distinct))}, []float64{1}
	for i, node := range nodeOf {
		if node < 0 {
			n.sample.AppendRow(nil, nil)
		} else {
			n.sample.AppendRow(nodeOf[i:i+1], one)
		}
	}
	return n
}

// pick returns some rows of columns.
func pick(columns [][]float64, rows []int) [][]float64 {
	picked := make([][]float64, len(columns))
	for a, column := range columns {
		picked[a] = make([]float64, len(rows))
		for k, i := range rows {
			picked[a][k] = column[i]
		}
	}
	return picked
}

// Columns turns vectors that lie side by side into a slice for each of their components.
func Columns(vectors []float64, dims int) [][]float64 {
	columns := make([][]float64, dims)
	for a := range columns {
		columns[a] = make([]float64, len(vectors)/dims)
	}
	for k, value := range vectors {
		columns[k%dims][k/dims] = value
	}
	return columns
}
