package transform

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/grid"
)

const (
	// glanceSlopes is how many values of a conjugate show, as a rule, that it is not a V.
	glanceSlopes = 9
	// sampledLines is how many of a function's lines are searched for a concave stretch.
	sampledLines = 33
	// scanNodes is how many values a scan reads at a time.
	scanNodes = 1 << 16
)

// Rounding returns the error, relative to the largest term, below which two results of a device count as equal.
func Rounding(device Device) float64 {
	if device.Info().Single {
		return 0x1p-20
	}
	return 0x1p-48
}

// OnlyEndsAttain lists the axes along which f is concave somewhere, and on which only the first and last finite
// nodes attain the maximum in its conjugate, star. Such a conjugate has lost everything between those nodes.
//
// The derivative of a conjugate is its maximiser, so along such an axis every line of star is a V. That is refuted
// by a few values as a rule, and only otherwise are the two arrays read.
func OnlyEndsAttain(ctx context.Context, f, star Function, rounding float64) (axes []int, err error) {
	for axis := range f.Axes {
		test := endsTest{f: f, star: star, axis: axis, rounding: rounding}
		holds := len(f.Axes[axis]) > 2
		for _, step := range []func(context.Context) (bool, error){
			test.looksLikeV, test.hasConcaveLine, test.isV, test.endsAttainProbes,
		} {
			if holds {
				holds, err = step(ctx)
			}
			if err != nil {
				return nil, err
			}
		}
		if holds {
			axes = append(axes, axis)
		}
	}
	return axes, nil
}

// endsTest holds the steps of OnlyEndsAttain for one axis, cheapest first.
type endsTest struct {
	f, star  Function
	axis     int
	rounding float64
}

// tolerance bounds the rounding in values of the conjugate.
func (t endsTest) tolerance(values ...float64) float64 {
	size := max(-slices.Min(values), slices.Max(values))
	for a, x := range t.f.Axes {
		size += reach(x) * reach(t.star.Axes[a])
	}
	return t.rounding * float64(len(t.f.Axes)) * size
}

// valueAt reads the conjugate at an index.
func (t endsTest) valueAt(index []int) (float64, error) {
	node := 0
	for a, slopes := range t.star.Axes {
		node = node*len(slopes) + index[a]
	}
	var value [1]float64
	err := t.star.Read(value[:], node)
	return value[0], err
}

// looksLikeV tries a few slopes on the conjugate's central line.
func (t endsTest) looksLikeV(context.Context) (bool, error) {
	index := grid.Shape(t.star.Axes)
	for a := range index {
		index[a] /= 2
	}
	var slopes, values []float64
	for _, j := range spreadIndices(len(t.star.Axes[t.axis]), glanceSlopes) {
		index[t.axis] = j
		value, err := t.valueAt(index)
		if err != nil {
			return false, err
		}
		slopes, values = append(slopes, t.star.Axes[t.axis][j]), append(values, value)
	}
	return formsV(slopes, values, t.tolerance(values...)), nil
}

func (t endsTest) hasConcaveLine(context.Context) (bool, error) {
	x := t.f.Axes[t.axis]
	line := make([]float64, len(x))
	for _, number := range spreadIndices(grid.Size(grid.Shape(t.f.Axes))/len(x), sampledLines) {
		if err := t.f.ReadLines(t.axis, number, line); err != nil {
			return false, err
		}
		if RisesAboveChord(x, line, t.rounding) {
			return true, nil
		}
	}
	return false, nil
}

func (t endsTest) isV(ctx context.Context) (bool, error) {
	return t.star.allLines(ctx, t.axis, func(_ int, line []float64) bool {
		return formsV(t.star.Axes[t.axis], line, t.tolerance(line...))
	})
}

// endsAttainProbes tells a V of the end nodes from one of other nodes. It takes the maximum over the ends of all
// lines by brute force, at the first, middle and last slope of each axis.
func (t endsTest) endsAttainProbes(ctx context.Context) (bool, error) {
	dims := len(t.f.Axes)
	probes, want := make([][]float64, grid.Size(slices.Repeat([]int{3}, dims))), []float64(nil)
	for k := range probes {
		index := grid.Unravel(slices.Repeat([]int{3}, dims), k)
		for a, slopes := range t.star.Axes {
			index[a] = index[a] * (len(slopes) - 1) / 2
			probes[k] = append(probes[k], slopes[index[a]])
		}
		value, err := t.valueAt(index)
		if err != nil {
			return false, err
		}
		want = append(want, value)
	}
	others := grid.Shape(t.f.Axes)
	others[t.axis] = 1
	best := slices.Repeat([]float64{math.Inf(-1)}, len(probes))
	_, err := t.f.allLines(ctx, t.axis, func(number int, line []float64) bool {
		index := grid.Unravel(others, number)
		first, last := FiniteEnds(line)
		for _, end := range [2]int{first, last} {
			index[t.axis] = max(end, 0) // on an empty line, a node that attains nothing
			for k, s := range probes {
				value := -line[index[t.axis]]
				for a, i := range index {
					value += s[a] * t.f.Axes[a][i]
				}
				best[k] = max(best[k], value)
			}
		}
		return true
	})
	tolerance := t.tolerance(want...)
	return slices.EqualFunc(best, want, func(a, b float64) bool { return a >= b-tolerance }), err
}

// allLines reports whether a test holds for every line along an axis, and stops at the first that fails it.
func (f Function) allLines(ctx context.Context, axis int, holds func(number int, line []float64) bool) (bool, error) {
	n := len(f.Axes[axis])
	lines := grid.Size(grid.Shape(f.Axes)) / n
	block := make([]float64, min(max(scanNodes/n, 1), lines)*n)
	for first := 0; first < lines; first += len(block) / n {
		count := min(len(block)/n, lines-first)
		if err := cmp.Or(ctx.Err(), f.ReadLines(axis, first, block[:count*n])); err != nil {
			return false, err
		}
		for k := range count {
			if !holds(first+k, block[k*n:][:n]) {
				return false, nil
			}
		}
	}
	return true, nil
}

// spreadIndices returns at most count indices below n, evenly spread from the first to the last.
func spreadIndices(n, count int) []int {
	indices := make([]int, min(n, count))
	for k := range indices {
		indices[k] = k * (n - 1) / max(len(indices)-1, 1)
	}
	return indices
}

// formsV reports whether convex samples have at most one corner. One between two samples bends the line at both.
func formsV(x, v []float64, tolerance float64) bool {
	firstBend := -1
	for j := 1; j < len(x)-1; j++ {
		switch {
		case chord(x, v, j-1, j+1, j)-v[j] <= tolerance:
		case firstBend < 0:
			firstBend = j
		case j > firstBend+1:
			return false
		}
	}
	return true
}

// chord returns the height at node i of the straight line through nodes a and b.
func chord(x, v []float64, a, b, i int) float64 { return v[a] + (v[b]-v[a])*((x[i]-x[a])/(x[b]-x[a])) }

// FiniteEnds returns the first and the last finite node of a line, or −1 twice.
func FiniteEnds(line []float64) (first, last int) {
	last = len(line) - 1
	for last >= 0 && math.IsInf(line[last], 1) {
		last--
	}
	return slices.IndexFunc(line, func(v float64) bool { return !math.IsInf(v, 1) }), last
}

// RisesAboveChord reports whether a finite node lies, by more than rounding, above the chord of a line's finite ends.
func RisesAboveChord(x, line []float64, rounding float64) bool {
	first, last := FiniteEnds(line)
	if last-first < 2 {
		return false
	}
	// A coordinate far from 0 has its own rounding, which the slope carries into the values.
	carried := math.Abs((line[last]-line[first])/(x[last]-x[first])) * max(math.Abs(x[first]), math.Abs(x[last]))
	tolerance := rounding * max(math.Abs(line[first]), math.Abs(line[last]), carried)
	for i := first + 1; i < last; i++ {
		if !math.IsInf(line[i], 1) && line[i]-chord(x, line, first, last, i) > tolerance {
			return true
		}
	}
	return false
}
