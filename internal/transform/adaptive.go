package transform

import (
	"cmp"
	"context"
	"slices"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/parallel"
)

type interval struct{ lo, hi float64 }

// finestWindow is the least automatic window, in steps of the uniform dual grid.
const finestWindow = 1.0 / 1024

// adaptiveSlopes shares Fraction of the slopes equally among the intervals around
// bridging slopes, and the rest equally among the intervals between them.
func (d Dual) adaptiveSlopes(ctx context.Context, f Function, axis int, whole interval, threads int) ([]float64, error) {
	size := d.Size[axis]
	uniformStep := (whole.hi - whole.lo) / float64(size)
	window := cmp.Or(d.Window[axis], finestWindow*uniformStep)
	flagged, err := bridgingSlopes(ctx, f, axis, window, threads)
	if err != nil || len(flagged) == 0 || uniformStep == 0 {
		return grid.Linspace(whole.lo, whole.hi, size), err
	}
	if d.Window[axis] == 0 {
		spread := flagged[len(flagged)-1].hi - flagged[0].lo
		window = min(max(spread/20, window), uniformStep)
	}
	// Two windows and a gap of one join a pair; wider gaps close until each interval can have 3 slopes.
	budget := int(d.Fraction * float64(size))
	for gap := 3 * window; ; gap = max(2*gap, finestWindow*uniformStep) {
		if flagged = join(flagged, gap); len(flagged) <= max(budget/3, 1) {
			break
		}
	}
	each := (max(budget/len(flagged), 3) - 1) | 1 // odd, so that a lone slope is hit exactly
	slopes := []float64{whole.lo, whole.hi}
	var between []interval
	edge := whole.lo
	for _, in := range flagged {
		in = interval{max(in.lo-window, whole.lo), min(in.hi+window, whole.hi)}
		slopes = append(slopes, grid.Linspace(in.lo, in.hi, max(each, 3))...)
		if edge < in.lo {
			between = append(between, interval{edge, in.lo})
		}
		edge = in.hi
	}
	if edge < whole.hi {
		between = append(between, interval{edge, whole.hi})
	}
	rest := max(size-len(slopes), 0)
	for _, in := range between {
		inside := rest / len(between)
		slopes = append(slopes, grid.Linspace(in.lo, in.hi, inside+2)[1:inside+1]...)
	}
	return slopes, nil
}

// bridgingSlopes returns the slopes of all hull edges along an axis that pass under
// a node, as sorted intervals in which neighbours are within gap of each other.
func bridgingSlopes(ctx context.Context, f Function, axis int, gap float64, threads int) ([]interval, error) {
	const blockNodes = 1 << 21
	x := f.Axes[axis]
	n, lines := len(x), grid.Size(grid.Shape(f.Axes))/len(x)
	perBlock := min(max(blockNodes/n, 1), lines)
	block := make([]float64, perBlock*n)
	edges, found := make([][]edge, max(threads, 1)), make([][]interval, max(threads, 1))
	var flagged []interval
	for first := 0; first < lines; first += perBlock {
		count := min(perBlock, lines-first)
		if err := cmp.Or(ctx.Err(), f.ReadLines(axis, first, block[:count*n])); err != nil {
			return nil, err
		}
		parallel.For(threads, count, 1+4096/n, func(worker, lo, hi int) {
			for line := lo; line < hi; line++ {
				edges[worker] = hullEdges(edges[worker], x, block[line*n:][:n])
				for _, e := range edges[worker] {
					if e.to > e.from+1 {
						found[worker] = append(found[worker], interval{e.slope, e.slope})
					}
				}
			}
		})
		for worker := range found {
			flagged, found[worker] = append(flagged, found[worker]...), found[worker][:0]
		}
		slices.SortFunc(flagged, func(a, b interval) int { return cmp.Compare(a.lo, b.lo) })
		flagged = join(flagged, gap)
	}
	return flagged, nil
}

// join merges, in place, sorted intervals that are at most gap apart.
func join(sorted []interval, gap float64) []interval {
	joined := sorted[:0]
	for _, in := range sorted {
		if last := len(joined) - 1; last >= 0 && in.lo-joined[last].hi <= gap {
			joined[last].hi = max(joined[last].hi, in.hi)
		} else {
			joined = append(joined, in)
		}
	}
	return joined
}
