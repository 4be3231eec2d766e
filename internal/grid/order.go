package grid

import (
	"cmp"
	"math"
	"slices"
)

// Order makes an axis of finite coordinates that may be out of order, as the bands of overlapping spectrometers are.
// Node i of the axis is coordinate order[i]. A strictly monotone list stays as it is. Any other is sorted upwards,
// and a repeated coordinate is moved up by the least amount that sets it apart.
func Order(coordinates []float64) (axis []float64, order []int, changed bool) {
	order = make([]int, len(coordinates))
	for i := range order {
		order[i] = i
	}
	axis = slices.Clone(coordinates)
	if checkAxis(axis) == nil {
		return axis, order, false
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(coordinates[a], coordinates[b]) })
	for i, given := range order {
		axis[i] = coordinates[given]
		if i > 0 && axis[i] <= axis[i-1] {
			axis[i] = axis[i-1] + 0x1p-52*max(math.Abs(axis[i-1]), math.Abs(coordinates[order[len(order)-1]]), 0x1p-64)
		}
	}
	return axis, order, true
}
