package exact

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/predicate"
	"example.org/fenchel/internal/sys/parallel"
)

const (
	// stripWidth is a strip's mean number of vertices in a row. Neighbouring strips
	// share one, so narrow strips repeat work, and wide ones leave the cache.
	stripWidth = 40
	// minStrip is the least number of vertices that is worth a strip.
	minStrip = 1 << 12
	// samplesPerStrip edges are sampled to estimate the quantiles of the slopes.
	samplesPerStrip = 64
)

// Device is the part of a backend that finds, for each row and slope, the node
// where a line of that slope touches the row from below.
type Device interface {
	backend.Memory
	backend.Transformer
}

// cuts divides the row hulls into len(slopes)+1 strips.
type cuts struct {
	*rowHulls
	slopes []float64
	// places[k·rows+i] is the first vertex of row i whose next edge is as steep as
	// slopes[k], or its last one. It belongs to the strips on both sides.
	places []int32
}

// chooseCuts takes quantiles of the slopes of the row hulls' edges. A row has one edge
// at most of any slope, so ties cannot make a strip large.
func chooseCuts(r *rowHulls, stripVertices int) *cuts {
	c := &cuts{rowHulls: r}
	edges := r.total - len(r.filled)
	if len(r.filled) < 2 || edges == 0 {
		return c
	}
	if stripVertices == 0 {
		stripVertices = max(stripWidth*len(r.filled), minStrip)
	}
	strips := max(edges/stripVertices, 2)
	spacing := max(edges/(strips*samplesPerStrip), 1)
	random := rand.New(rand.NewPCG(1, 1))
	var sample []float64
	next := 0
	for _, i := range r.filled {
		columns := r.columns[i]
		for ; next < len(columns)-1; next += 1 + random.IntN(2*spacing-1) {
			a, b := r.vertex(i, int(columns[next])), r.vertex(i, int(columns[next+1]))
			if slope := (b.F - a.F) / (b.Y - a.Y); !math.IsInf(slope, 0) {
				sample = append(sample, slope)
			}
		}
		next -= len(columns) - 1
	}
	slices.Sort(sample)
	c.slopes = quantiles(sample, strips)
	return c
}

// quantiles returns the distinct values that cut a sorted sample into equal parts.
func quantiles(sample []float64, parts int) (cuts []float64) {
	for k := 1; k < parts && len(sample) > 0; k++ {
		cuts = append(cuts, sample[k*len(sample)/parts])
	}
	return slices.Compact(cuts)
}

// propose runs one transform pass on the device. Its maximisers, laid out as the
// pass's output, are only hints: place checks each with exact predicates.
func (c *cuts) propose(ctx context.Context, device Device) ([]int32, error) {
	src, err := backend.Import(device, c.f)
	if err != nil {
		return nil, err
	}
	defer src.Release()
	hints := make([]int32, c.x.Len()*len(c.slopes))
	dst, err := device.Alloc(len(hints))
	if err != nil {
		return nil, err
	}
	defer dst.Release()
	lines := backend.Lines{Outer: c.x.Len() / c.y.Stride, Inner: c.y.Stride, X: c.y.At}
	return hints, device.Pass(ctx, &backend.Pass{Lines: lines, Slopes: c.slopes, Src: src, Dst: dst, Argmax: hints})
}

// place finds where each cut crosses each row, starting from the hints or, if they
// are nil, from the place in the row before.
func (c *cuts) place(team *parallel.Team, hints []int32) {
	n, count := c.x.Len(), len(c.slopes)
	c.places = make([]int32, n*count)
	team.Run(n, 64, parallel.Func(func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			columns := c.columns[i]
			for k, slope := range c.slopes {
				guess := int(c.places[k*n+max(i-1, lo)])
				if hints != nil {
					hint := hints[i*count+k]
					if c.y.Stride != 1 {
						hint = hints[k*n+i]
					}
					guess, _ = slices.BinarySearch(columns, hint)
				}
				c.places[k*n+i] = int32(gallop(len(columns)-1, guess, func(at int) bool {
					a, b := c.vertex(i, int(columns[at])), c.vertex(i, int(columns[at+1]))
					return predicate.SegmentSteeper(a.Y, a.F, b.Y, b.F, slope) >= 0
				}))
			}
		}
	}))
}

// share returns the columns of strip k's vertices in row i, which has a finite node.
func (c *cuts) share(k, i int) []int32 {
	columns, n := c.columns[i], c.x.Len()
	if k < len(c.slopes) {
		columns = columns[:c.places[k*n+i]+1]
	}
	if k > 0 {
		columns = columns[c.places[(k-1)*n+i]:]
	}
	return columns
}

// gallop returns the first index below n at which a monotone test holds, or else n,
// in time logarithmic in its distance from the guess.
func gallop(n, guess int, holds func(int) bool) int {
	lo, hi := 0, max(n, 0)
	at := min(guess, n-1)
	for step := 1; lo < hi; step *= 2 {
		if at < lo || at >= hi {
			at, step = (lo+hi)/2, n
		}
		if holds(at) {
			hi, at = at, at-step
		} else {
			lo, at = at+1, at+step
		}
	}
	return lo
}
