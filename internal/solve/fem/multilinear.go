package fem

import (
	"math"
	"sort"
)

// Cell returns the cell of an ascending axis that holds x, or the nearest, and how far across it x is.
func Cell(axis []float64, x float64) (cell int, share float64) {
	if len(axis) < 2 {
		return 0, 0
	}
	cell = sort.SearchFloat64s(axis[1:len(axis)-1], x)
	return cell, (x - axis[cell]) / (axis[cell+1] - axis[cell])
}

// Multilinear interpolates between the row-major nodes of a grid of any dimension.
type Multilinear struct {
	axes   [][]float64
	index  []int32
	weight []float64
}

// NewMultilinear takes ascending axes.
func NewMultilinear(axes [][]float64) *Multilinear { return &Multilinear{axes: axes} }

// At returns the nodes that matter at a point and their weights, valid until the next call.
func (m *Multilinear) At(point []float64) (index []int32, weight []float64) {
	index, weight = append(m.index[:0], 0), append(m.weight[:0], 1)
	for a, axis := range m.axes {
		cell, share := Cell(axis, point[a])
		if nearest := math.Round(share); math.Abs(share-nearest) < 1e-11 && (nearest == 0 || nearest == 1) {
			cell, share = cell+int(nearest), 0
		}
		for k := range index {
			index[k] = index[k]*int32(len(axis)) + int32(cell)
			if share != 0 {
				index, weight = append(index, index[k]+1), append(weight, weight[k]*share)
				weight[k] *= 1 - share
			}
		}
	}
	m.index, m.weight = index, weight
	return index, weight
}
