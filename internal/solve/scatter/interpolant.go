package scatter

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/fem"
	"example.org/fenchel/internal/sys/parallel"
	"gonum.org/v1/gonum/floats"
)

// Interpolate evaluates a grid multilinearly at points, and continues it linearly past its edges. A point is
// outside if it is past an edge, or if its value is +Inf because its cell has such a corner; its slopes are then NaN.
func Interpolate(
	ctx context.Context, g *grid.Grid, points [][]float64, threads int,
) (values []float64, slopes [][]float64, outside []bool, err error) {
	const grain = 1024
	count, dims := len(points[0]), len(points)
	values, outside = make([]float64, count), make([]bool, count)
	signs, axes := make([]float64, dims), make([][]float64, dims)
	for a, axis := range g.Axes {
		signs[a] = 1
		if grid.Descending(axis) {
			signs[a] = -1
		}
		axes[a] = floats.ScaleTo(make([]float64, len(axis)), signs[a], axis)
		slopes = append(slopes, make([]float64, count))
	}
	parallel.For(threads, count, grain, func(_, lo, hi int) {
		f := interpolant{fem.NewMultilinear(axes), axes, g.Values, make([]float64, dims)}
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			for a, axis := range axes {
				f.point[a] = min(max(signs[a]*points[a][i], axis[0]), axis[len(axis)-1])
			}
			edge := f.value()
			values[i], outside[i] = edge, math.IsInf(edge, 0)
			for a := range axes {
				slopes[a][i] = signs[a] * f.slope(a, edge)
				if beyond := points[a][i] - signs[a]*f.point[a]; beyond != 0 && !math.IsInf(edge, 0) {
					values[i], outside[i] = values[i]+beyond*slopes[a][i], true
				}
			}
		}
	})
	return values, slopes, outside, ctx.Err()
}

// interpolant is a grid with ascending axes, and a point within it.
type interpolant struct {
	*fem.Multilinear
	axes          [][]float64
	values, point []float64
}

func (f *interpolant) value() (sum float64) {
	nodes, weights := f.At(f.point)
	for k, node := range nodes {
		sum += weights[k] * f.values[node]
	}
	return sum
}

// slope is that of the point's cell along an axis, given its value. On the border between
// two cells it is the slope of the parabola through three nodes, which lies between theirs.
func (f *interpolant) slope(a int, value float64) float64 {
	if math.IsInf(value, 0) {
		return math.NaN()
	}
	axis, x := f.axes[a], f.point[a]
	defer func() { f.point[a] = x }()
	at := func(k int) float64 {
		f.point[a] = axis[k]
		return f.value()
	}
	k, onNode := slices.BinarySearch(axis, x)
	if !onNode {
		if slope := (at(k) - at(k-1)) / (axis[k] - axis[k-1]); math.Abs(slope) <= math.MaxFloat64 {
			return slope
		}
		if x-axis[k-1] < axis[k]-x { // the point is within rounding of a node beside the domain's edge
			k--
		}
	}
	var sum, weight float64
	for _, other := range []int{k - 1, k + 1} {
		if other >= 0 && other < len(axis) && !math.IsInf(at(other), 0) {
			step := axis[other] - axis[k]
			sum, weight = sum+(at(other)-value)/step/math.Abs(step), weight+1/math.Abs(step)
		}
	}
	if weight == 0 {
		return 0
	}
	return sum / weight
}
