package transform

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/parallel"
)

type interval struct{ lo, hi float64 }

const (
	// finestWindow is the least automatic window, in steps of the uniform dual grid.
	finestWindow = 1.0 / 1024
	// windowsInSpread is how many automatic windows span the bridging slopes.
	windowsInSpread = 20
	// leastPerInterval is the fewest slopes of an interval: its two ends and its middle.
	leastPerInterval = 3
	// leastBins is the histogram's limit for a small dual grid.
	leastBins = 1 << 14
)

// adaptiveSlopes shares Fraction of the slopes equally among the intervals around bridging slopes, and the rest
// equally among the intervals between them. A bridging slope is that of a hull edge that passes under a node.
func (d Dual) adaptiveSlopes(
	ctx context.Context, f Function, axis int, whole interval, threads int,
) ([]float64, error) {
	size := d.Size[axis]
	uniformStep := (whole.hi - whole.lo) / float64(size)
	window := cmp.Or(d.Window[axis], finestWindow*uniformStep)
	found := histogram{
		origin: whole.lo,
		width:  max(window, 0x1p-52*(whole.hi-whole.lo), math.SmallestNonzeroFloat64),
		limit:  max(2*size, leastBins),
	}
	err := found.addBridgingSlopes(ctx, f, axis, threads)
	flagged := found.bins
	if err != nil || len(flagged) == 0 || uniformStep == 0 {
		return grid.Linspace(whole.lo, whole.hi, size), err
	}
	if d.Window[axis] == 0 {
		spread := flagged[len(flagged)-1].hi - flagged[0].lo
		window = min(max(spread/windowsInSpread, window), uniformStep)
	}
	// Each interval grows by a window on both sides. Neighbours that would then be within a window of each other
	// are joined. If there are still too many intervals for the budget, ever wider gaps are closed.
	budget := int(d.Fraction * float64(size))
	for gap := 3 * window; ; gap = max(2*gap, finestWindow*uniformStep, math.SmallestNonzeroFloat64) {
		flagged = merge(flagged, func(a, b interval) bool { return b.lo-a.hi <= gap })
		if len(flagged) <= max(budget/leastPerInterval, 1) {
			break
		}
	}
	each := (max(budget/len(flagged), leastPerInterval) - 1) | 1 // odd, so that a lone slope is hit exactly
	slopes := []float64{whole.lo, whole.hi}
	var between []interval
	edge := whole.lo
	for _, in := range flagged {
		in = interval{max(in.lo-window, whole.lo), min(in.hi+window, whole.hi)}
		slopes = append(slopes, grid.Linspace(in.lo, in.hi, max(each, leastPerInterval))...)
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

// histogram keeps the least and greatest slope of each occupied bin. Bins double in width
// until at most limit are occupied, so the result does not depend on the order of the slopes.
type histogram struct {
	origin, width float64
	limit         int
	bins          []interval
}

// settle sorts and merges what was appended to bins.
func (h *histogram) settle() {
	slices.SortFunc(h.bins, func(a, b interval) int { return cmp.Compare(a.lo, b.lo) })
	bin := func(in interval) float64 { return math.Floor((in.lo - h.origin) / h.width) }
	for ; ; h.width *= 2 {
		h.bins = merge(h.bins, func(a, b interval) bool { return bin(a) == bin(b) })
		if len(h.bins) <= h.limit {
			return
		}
	}
}

// addBridgingSlopes adds the slopes of all hull edges along an axis that pass under a node.
func (h *histogram) addBridgingSlopes(ctx context.Context, f Function, axis, threads int) error {
	// Lines are read a block at a time. After each batch of a block the histogram may settle, which bounds its memory.
	const blockNodes, batchNodes = 1 << 21, 1 << 16
	x, threads := f.Axes[axis], max(threads, 1)
	n, lines := len(x), grid.Size(grid.Shape(f.Axes))/len(x)
	var block []float64
	if f.Spare != nil {
		block = f.Spare()
	} else {
		block = make([]float64, min(max(blockNodes/n, 1), lines)*n)
	}
	h.bins = slices.Grow(h.bins, min(2*h.limit+batchNodes/2, lines*n/2))
	corners, found := make([][]int, threads), make([][]interval, threads)
	for first := 0; first < lines; first += len(block) / n {
		read := block[:min(len(block)/n, lines-first)*n]
		if err := cmp.Or(ctx.Err(), f.ReadLines(axis, first, read)); err != nil {
			return err
		}
		for batch := range slices.Chunk(read, max(batchNodes/n, threads)*n) {
			parallel.For(threads, len(batch)/n, 1+4096/n, func(worker, lo, hi int) {
				for line := lo; line < hi; line++ {
					v := batch[line*n:][:n]
					corners[worker] = hullCorners(corners[worker], x, v)
					for k := 1; k < len(corners[worker]); k++ {
						if a, b := corners[worker][k-1], corners[worker][k]; b > a+1 {
							slope := chordSlope(x, v, a, b)
							found[worker] = append(found[worker], interval{slope, slope})
						}
					}
				}
			})
			for worker := range found {
				h.bins, found[worker] = append(h.bins, found[worker]...), found[worker][:0]
			}
			if len(h.bins) > 2*h.limit {
				h.settle()
			}
		}
	}
	h.settle()
	return nil
}

// merge joins, in place, the sorted intervals that belong together with the one before.
func merge(sorted []interval, together func(before, in interval) bool) []interval {
	joined := sorted[:0]
	for _, in := range sorted {
		if last := len(joined) - 1; last >= 0 && together(joined[last], in) {
			joined[last].hi = max(joined[last].hi, in.hi)
		} else {
			joined = append(joined, in)
		}
	}
	return joined
}
