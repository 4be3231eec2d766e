package transform

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/monotone"
	"example.org/fenchel/internal/grid"
)

// DualKind is a way to choose slopes (section 4.6).
type DualKind int

// The kinds of dual grid.
const (
	Uniform DualKind = iota
	Adaptive
	Progressive
)

// Dual describes the dual grid, with every default already filled in.
type Dual struct {
	Kind DualKind
	// Size is the number of slopes on each axis (Uniform, Adaptive).
	Size []int
	// Extra holds, for each axis, slopes to add, in any order.
	Extra [][]float64
	// Fraction of the slopes go within Window of a slope that bridges a
	// non-convex stretch (Adaptive). A zero Window is chosen from the data.
	Fraction float64
	Window   [grid.MaxDims]float64
	// Steps is the number of lines whose hulls' slopes are used (Progressive).
	Steps int
}

// slopes returns the dual grid of one round, on the axes that were surveyed.
func (d Dual) slopes(
	ctx context.Context, f Function, surveys []*backend.Survey, round, threads int,
) ([][]float64, error) {
	all := make([][]float64, len(f.Axes))
	for a, s := range surveys {
		if s == nil {
			continue
		}
		var slopes []float64
		var err error
		lo, hi := slopeRange(*s, f.Axes[a])
		switch d.Kind {
		case Uniform:
			slopes = grid.Linspace(lo, hi, d.Size[a])
		case Adaptive:
			slopes, err = d.adaptiveSlopes(ctx, f, a, interval{lo, hi}, threads)
		case Progressive:
			slopes, err = progressiveSlopes(f, a, round, d.Steps)
			if len(f.Axes) > 1 {
				shift := (float64(round) + 0.5) / float64(d.Steps)
				slopes = appendComb(slopes, interval{lo, hi}, combLength(d.Size[a]), shift)
			}
		}
		if err != nil {
			return nil, err
		}
		if round == 0 && a < len(d.Extra) {
			slopes = append(slopes, d.Extra[a]...)
		}
		if round == 0 && s.Absent && len(f.Axes) > 1 {
			slopes = appendTails(slopes, *s, f.Axes[a], d.Size[a])
		}
		if len(slopes) == 0 || (d.Kind == Uniform && d.Size[a] == 1 && len(slopes) == 1) {
			slopes = []float64{lo + (hi-lo)/2}
		}
		slices.Sort(slopes)
		all[a] = slices.Compact(slopes)
		if err := checkProducts(a, f.Axes[a], all[a]); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// slopeRange is the range of theorem 4.15. If no line has two finite nodes, it is
// the slope at which the values' range is crossed over the length of the axis.
func slopeRange(s backend.Survey, x []float64) (lo, hi float64) {
	switch {
	case len(x) == 1 || (s.Min == s.Max && math.IsInf(s.Lo, 1)):
		return 0, 0
	case math.IsInf(s.Lo, 1):
		hi = (s.Max - s.Min) / (x[len(x)-1] - x[0])
		return -hi, hi
	}
	return min(s.Lo, s.Hi), max(s.Lo, s.Hi) // rounding may cross them on affine data
}

// appendTails adds slopes beyond the range of theorem 4.15, which assumes a finite
// function: facets that span +Inf nodes can be steeper than any grid line. The tails
// grow geometrically, up to four times the values' range per mean step of the axis.
func appendTails(slopes []float64, s backend.Survey, x []float64, size int) []float64 {
	if len(x) == 1 || s.Min == s.Max {
		return slopes
	}
	lo, hi := slopeRange(s, x)
	gentle := (s.Max - s.Min) / (x[len(x)-1] - x[0])
	first, last := max(hi-lo, gentle)/float64(size), 4*gentle*float64(len(x)-1)
	if first >= last {
		return append(slopes, lo-last, hi+last)
	}
	count := tailLength(size)
	for k := range count {
		offset := first * math.Pow(last/first, float64(k)/float64(count-1))
		slopes = append(slopes, lo-offset, hi+offset)
	}
	return slopes
}

// tailLength is the number of slopes in each tail: an eighth of the dual grid's size, and more on small grids.
func tailLength(size int) int { return max(size/8, min(size, 16), 2) }

// WithTails is the most slopes that an axis of the given dual size has if there are +Inf nodes.
func WithTails(size int) int { return size + 2*tailLength(size) }

// progressiveSlopes returns the slopes of one line's hull. The lines are spread
// evenly across the first other axis, and by irrational rotations across the rest;
// an odd number of steps includes the central line.
func progressiveSlopes(f Function, axis, round, steps int) ([]float64, error) {
	rotations := []float64{1 / float64(steps), math.Phi - 1, math.Sqrt2 - 1}
	line := 0
	for a, x := range f.Axes {
		if a != axis {
			place := 0.5 + (float64(round)-float64(steps-1)/2)*rotations[0]
			line = line*len(x) + min(int((place-math.Floor(place))*float64(len(x))), len(x)-1)
			rotations = rotations[1:]
		}
	}
	values := make([]float64, len(f.Axes[axis]))
	if err := f.ReadLines(axis, line, values); err != nil {
		return nil, err
	}
	var slopes []float64
	x := f.Axes[axis]
	corners := hullCorners(nil, x, values)
	for k := 1; k < len(corners); k++ {
		slopes = append(slopes, chordSlope(x, values, corners[k-1], corners[k]))
	}
	return slopes, nil
}

// appendComb adds a range's ends and count even slopes, moved by a share of their spacing.
// The combs of all steps interleave, and serve the nodes that are steeper than any chosen line.
func appendComb(slopes []float64, whole interval, count int, shift float64) []float64 {
	for k := range count {
		slopes = append(slopes, whole.lo+(whole.hi-whole.lo)*((float64(k)+shift)/float64(count)))
	}
	return append(slopes, whole.lo, whole.hi)
}

// combLength is the number of even slopes that a progressive step adds.
func combLength(size int) int { return (size + 7) / 8 }

// chordSlope is the slope from node a to node b of a line.
func chordSlope(x, v []float64, a, b int) float64 { return (v[b] - v[a]) / (x[b] - x[a]) }

// hullCorners returns the corners of the lower hull of a line's finite nodes, reusing corners.
// Of nodes that centring for float32 has rounded onto one coordinate, the first counts.
func hullCorners(corners []int, x, v []float64) []int {
	last := math.NaN() // the coordinate of the last node taken
	skip := func(i int) bool {
		if math.IsInf(v[i], 1) || x[i] == last {
			return true
		}
		last = x[i]
		return false
	}
	return monotone.Lower(corners, len(v), skip, func(a, b, c int) bool {
		return chordSlope(x, v, a, b) < chordSlope(x, v, b, c)
	})
}
