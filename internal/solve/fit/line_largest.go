package fit

import (
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/sdmm"
	"gonum.org/v1/gonum/floats"
)

// band holds the functions on a line whose weighted misfit is at most some level. If any
// is convex, so is the greatest convex function under the band's ceiling, which is quick to find.
type band struct {
	axis  []float64
	trend int
	// These have an entry for each sample.
	node           []int
	target, weight []float64
	bounds         backend.Box

	minorant
	floor, greatest []float64
}

// leastLargest returns the greatest of the LInf fits, by bisection on the level.
func leastLargest(data *Data, model *Model, frame *frame, axis []float64, trend int) ([]float64, error) {
	b := &band{axis: axis, trend: trend, bounds: boxOf(data, frame)}
	b.floor, b.greatest = make([]float64, len(axis)), make([]float64, len(axis))
	for i, value := range data.Values {
		node := i
		if model.Sample != nil {
			if nodes, _ := model.Sample.Row(i); len(nodes) > 0 {
				node = int(nodes[0])
			} else {
				node = 0 // outside the domain, so with no weight and no bounds
			}
		}
		b.node = append(b.node, node)
		b.target = append(b.target, frame.enter(value, i))
		b.weight = append(b.weight, data.weight(i)/frame.weight)
	}
	slack := b.shortfall(math.Inf(1))
	for i, node := range b.node {
		if b.greatest[node] < b.bounds.Lower[i]-roomSlack*sdmm.LatticeFit.Tolerance {
			return nil, data.noRoom(i)
		}
	}
	const rounding = 0x1p-46
	fits := func(level float64) bool { return b.shortfall(level) <= slack+rounding }
	low, high := 0.0, 0.0
	for !fits(high) {
		low, high = high, max(16*high, 1)
	}
	for middle := (low + high) / 2; high-low > rounding*high && middle > low; middle = (low + high) / 2 {
		if fits(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	b.shortfall(high)
	b.extend()
	return b.greatest, nil
}

// shortfall sets floor and greatest for a level, and returns how far the second is below the first.
func (b *band) shortfall(level float64) (worst float64) {
	for node := range b.axis {
		b.floor[node], b.greatest[node] = math.Inf(-1), math.Inf(1)
	}
	for i, node := range b.node {
		lower, upper := b.bounds.Lower[i], b.bounds.Upper[i]
		if w := b.weight[i]; w > 0 {
			lower, upper = max(lower, b.target[i]-level/w), min(upper, b.target[i]+level/w)
		}
		b.floor[node], b.greatest[node] = max(b.floor[node], lower), min(b.greatest[node], upper)
	}
	lowerToTrend(b.greatest, b.trend)
	b.convex(b.axis, b.greatest)
	for node, floor := range b.floor {
		if gap := floor - b.greatest[node]; gap > worst {
			worst = gap
		}
	}
	return worst
}

// extend continues greatest linearly where it is +Inf, steeply enough to clear the floor.
func (b *band) extend() {
	for range 2 { // the right end, and then the left in a mirror
		x, y := b.axis, b.greatest
		last, slope := len(y)-1, 0.0
		for last > 0 && math.IsInf(y[last], 1) {
			last--
		}
		if last > 0 && !math.IsInf(y[last-1], 1) {
			slope = (y[last] - y[last-1]) / (x[last] - x[last-1])
		}
		for i := last + 1; i < len(y); i++ {
			slope = max(slope, (b.floor[i]-y[last])/(x[i]-x[last]))
		}
		for i := last + 1; i < len(y); i++ {
			y[i] = y[last] + slope*(x[i]-x[last])
		}
		slices.Reverse(y)
		slices.Reverse(b.floor)
		slices.Reverse(x)
		floats.Scale(-1, x)
	}
}
