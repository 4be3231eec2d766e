package scatter

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/sys/parallel"
	"gonum.org/v1/gonum/floats"
)

// Planes is the greatest, or if Concave the least, of the functions Values[i] + Slopes[·][i]·(x − Points[·][i]).
type Planes struct {
	Points, Slopes [][]float64
	Values         []float64
	Concave        bool
}

// NewPlanes takes the slopes side by side.
func NewPlanes(points [][]float64, values, slopes []float64, concave bool) *Planes {
	return &Planes{Points: points, Values: values, Slopes: Columns(slopes, len(points)), Concave: concave}
}

// At returns the values and the slopes at points. At one of its own points, it returns that point's.
func (p *Planes) At(ctx context.Context, points [][]float64, threads int) ([]float64, [][]float64, error) {
	const workPerTask = 1 << 18
	count := len(points[0])
	values, planes := make([]float64, count), make([]int, count)
	parallel.For(threads, count, max(workPerTask/len(p.Values), 1), func(_, lo, hi int) {
		if ctx.Err() != nil {
			return
		}
		heights, x := make([]float64, len(p.Values)), make([]float64, len(points))
		for i := lo; i < hi; i++ {
			for a := range x {
				x[a] = points[a][i]
			}
			planes[i], values[i] = p.extreme(x, heights)
		}
	})
	return values, pick(p.Slopes, planes), ctx.Err()
}

// extreme returns the plane that gives the value at x, and that value.
func (p *Planes) extreme(x, heights []float64) (plane int, value float64) {
	if own := p.find(x); own >= 0 {
		return own, p.Values[own]
	}
	copy(heights, p.Values)
	for a, coordinate := range x {
		slopes, places := p.Slopes[a][:len(heights)], p.Points[a][:len(heights)]
		for i := range heights {
			heights[i] += slopes[i] * (coordinate - places[i])
		}
	}
	if p.Concave {
		plane = floats.MinIdx(heights)
	} else {
		plane = floats.MaxIdx(heights)
	}
	return plane, heights[plane]
}

// find returns the point that is x, or −1. It searches by halves, so it may miss one unless the points are sorted.
func (p *Planes) find(x []float64) int {
	lo, hi := 0, len(p.Values)
	for a, coordinate := range x {
		first, found := slices.BinarySearch(p.Points[a][lo:hi], coordinate)
		if !found {
			return -1
		}
		end, _ := slices.BinarySearch(p.Points[a][lo:hi], math.Nextafter(coordinate, math.Inf(1)))
		lo, hi = lo+first, lo+max(end, first+1)
	}
	for a, coordinate := range x {
		if p.Points[a][lo] != coordinate {
			return -1
		}
	}
	return lo
}

// Finite returns the planes whose values are not +Inf, in the order of their points and without repeats.
func (p *Planes) Finite() *Planes {
	n := distinctNodes(p.Points, func(i int) bool { return !math.IsInf(p.Values[i], 1) })
	rows := make([]int, n.count())
	for i := range p.Values {
		if nodes, _ := n.sample.Row(i); len(nodes) > 0 {
			rows[nodes[0]] = i
		}
	}
	return &Planes{n.places, pick(p.Slopes, rows), pick([][]float64{p.Values}, rows)[0], p.Concave}
}
