package transform

import (
	"context"
	"errors"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/domain"
	"example.org/fenchel/internal/grid"
)

// Method is a double transform (section 4.4).
type Method int

// The methods.
const (
	// Standard discretises the slopes of every axis.
	Standard Method = iota
	// Modified leaves the last axis's slopes continuous: its two passes become one hull.
	Modified
	// Symmetric is the maximum of Modified over each choice of continuous axis.
	Symmetric
)

// EnvelopeOptions describes a double transform.
type EnvelopeOptions struct {
	Method Method
	Dual   Dual
	// Shard of Shards, counted from 0, is the part of the dual grid to use; the
	// parts' results merge by a maximum (proposition 2.17). Zero Shards means all.
	Shard, Shards int
	Threads       int
	Progress      func(done, total int)
	// Notice, if not nil, is called once the input has been surveyed.
	Notice func(Findings)
}

// noAxis is the continuous axis of the standard method.
const noAxis = -1

// continuousAxes lists, for each chain of passes, the axis whose slopes are not discretised.
func (m Method) continuousAxes(dims int) []int {
	switch m {
	case Standard:
		return []int{noAxis}
	case Modified:
		return []int{dims - 1}
	}
	axes := make([]int, dims)
	for k := range axes {
		axes[k] = dims - 1 - k
	}
	return axes
}

// Cost estimates the bytes held at once, input and output included, and the node visits.
func (o EnvelopeOptions) Cost(shape []int) (bytes, work float64) {
	nodes := float64(grid.Size(shape))
	bytes, work = 16*nodes+lineBytes(slices.Max(shape)), nodes*float64(o.passes(len(shape)))
	part := nodes // the values on one part of the dual grid
	for a, n := range shape {
		ratio := float64(o.Dual.Size[a]) / float64(n)
		if o.Dual.Kind == Progressive {
			ratio += float64(combLength(n)) / float64(n)
		}
		bytes += 8 * float64(o.Dual.Size[a])
		if o.Method != Modified || a < len(shape)-1 {
			part *= min(max(ratio, 1), partGrowth(shape))
			work *= max(ratio/float64(max(o.Shards, 1)), 1)
		}
	}
	// Passes that change a line's length alternate between two work buffers. Merging into the output takes one.
	switch {
	case !slices.Equal(o.Dual.Size, shape) && (o.Method == Standard || len(shape) > 2):
		bytes += 16 * part
	case !slices.Equal(o.Dual.Size, shape) || o.Method == Symmetric || o.Dual.Kind != Uniform || o.Dual.Extra != nil:
		bytes += 8 * part
	}
	return bytes, work
}

// LongestLine bounds the nodes on a line of any pass, and the slopes on an axis.
func (o EnvelopeOptions) LongestLine(shape []int) int {
	longest := 0
	for a, n := range shape {
		slopes := max(o.Dual.Size[a], n) + 2*tailLength(o.Dual.Size[a]) + 8 // the adaptive grid's least size
		if o.Dual.Kind == Progressive {
			slopes += combLength(n)
		}
		if a < len(o.Dual.Extra) {
			slopes += len(o.Dual.Extra[a])
		}
		longest = max(longest, slopes)
	}
	return longest
}

// partGrowth is how many slopes a part of the dual grid may have for each node of an axis.
func partGrowth(shape []int) float64 {
	const smallGrid = 1 << 22 // a part may always hold this many nodes
	return max(1.5, math.Pow(smallGrid/float64(grid.Size(shape)), 1/float64(len(shape))))
}

// passes counts the passes of a double transform whose dual grid is not split.
func (o EnvelopeOptions) passes(dims int) int {
	return len(o.rounds()) * len(o.Method.continuousAxes(dims)) * o.Method.chainLength(dims)
}

func (m Method) chainLength(dims int) int {
	if m == Standard {
		return 2 * dims
	}
	return 2*dims - 1
}

// rounds lists the dual grids to use. Shards share out the progressive steps; a
// shard that is left without one repeats another's.
func (o EnvelopeOptions) rounds() []int {
	if o.Dual.Kind != Progressive {
		return []int{0}
	}
	var rounds []int
	for round := o.Shard % o.Dual.Steps; round < o.Dual.Steps; round += max(o.Shards, 1) {
		rounds = append(rounds, round)
	}
	return rounds
}

// Envelope writes a double transform of f, capped by f, to dst. It reports whether f
// has +Inf nodes, in which case dst may be finite outside the hull of the others.
func Envelope(
	ctx context.Context, device Device, f Function, dst backend.Buffer, o EnvelopeOptions,
) (absent bool, err error) {
	f.Axes, o.Dual = conditioned(f.Axes, o.Dual)
	dims, shape := len(f.Axes), grid.Shape(f.Axes)
	continuous := o.Method.continuousAxes(dims)
	surveys := make([]*backend.Survey, dims)
	for a := range dims {
		// An axis that needs no slopes is read only to learn whether they overflow.
		needed := a == 0 || len(continuous) > 1 || a != continuous[0]
		if needed || mayOverflow(*surveys[0], f.Axes[a]) {
			s, err := f.survey(ctx, device, a)
			if err != nil {
				return false, err
			}
			if needed {
				surveys[a] = &s
			}
		}
	}
	if err := o.notify(ctx, device, f, *surveys[0]); err != nil {
		return false, err
	}
	progress := counter{total: o.passes(dims), report: o.Progress}
	c := chain{device: device, afterPass: progress.tick}
	defer c.release()
	e := ends{src: f.Values, dst: dst, ceiling: f.Values}
	for _, round := range o.rounds() {
		slopes, err := o.Dual.slopes(ctx, f, surveys, round, o.Threads)
		if err != nil {
			return false, err
		}
		for _, free := range continuous {
			count, part := o.split(slopes, shape, free)
			if count > maxParts {
				return false, errTooManyParts
			}
			progress.total += (count - 1) * o.Method.chainLength(dims)
			for k := range count {
				e.last = progress.done+o.Method.chainLength(dims) == progress.total
				if err := c.run(ctx, shape, doubleSteps(f.Axes, part(k), free), e); err != nil {
					return false, err
				}
				e.merge = true
			}
		}
	}
	return surveys[0].Absent, nil
}

// doubleSteps goes out along the discrete axes, takes the hull along the free one,
// and comes back in reverse order.
func doubleSteps(axes, slopes [][]float64, free int) []step {
	var out, back []step
	for a, x := range axes {
		if a != free {
			out = append(out, step{axis: a, x: x, slopes: slopes[a], negate: true})
			back = slices.Insert(back, 0, step{axis: a, x: slopes[a], slopes: x, negate: true})
		}
	}
	if free == noAxis {
		out[len(out)-1].negate = false // f* itself is the input of the way back
	} else {
		out = append(out, step{axis: free, x: axes[free], negate: true})
	}
	steps := append(out, back...)
	steps[len(steps)-1].negate = false
	return steps
}

// maxParts bounds the parts of one shard's dual grid.
const maxParts = 1 << 32

var errTooManyParts = errors.New("the dual grid has more than 2^32 parts of the grid's size, " +
	"which would take years; use fewer slopes, or more shards")

// split cuts this shard's share of the dual grid into count products of slope ranges, each
// of about the size of the primal grid, so that memory does not grow with the dual grid.
func (o EnvelopeOptions) split(slopes [][]float64, shape []int, free int) (count int, part func(k int) [][]float64) {
	own, cuts := slices.Clone(slopes), slices.Repeat([]int{1}, len(slopes))
	sharded := o.Shards <= 1 || o.Dual.Kind == Progressive
	for a := range own {
		if a == free {
			continue
		}
		if !sharded {
			own[a], sharded = share(own[a], o.Shard, o.Shards), true
		}
		cuts[a] = int(math.Ceil(float64(len(own[a])) / (partGrowth(shape) * float64(shape[a]))))
	}
	return grid.Size(cuts), func(k int) [][]float64 {
		ranges := make([][]float64, len(own))
		for a, cut := range grid.Unravel(cuts, k) {
			if a != free {
				ranges[a] = share(own[a], cut, cuts[a])
			}
		}
		return ranges
	}
}

// share returns the k-th of n runs of slopes, never an empty one.
func share(slopes []float64, k, n int) []float64 {
	lo := k * len(slopes) / n
	return slopes[lo:max(lo+1, (k+1)*len(slopes)/n)]
}

// EnvelopeGrid is Envelope from host memory to host memory. In 1-D and 2-D the
// result is +Inf exactly outside the hull of the finite nodes.
func EnvelopeGrid(ctx context.Context, device Device, g *grid.Grid, out []float64, o EnvelopeOptions) error {
	compute := envelopeAsGiven
	if device.Info().Single {
		compute = envelopeNormalised
	}
	absent, err := compute(ctx, device, g, out, o)
	if err == nil && absent && len(g.Axes) <= 2 {
		width := len(g.Axes[len(g.Axes)-1])
		for row, span := range domain.Of(g) {
			span.Mask(out[row*width:][:width])
		}
	}
	return err
}

func envelopeAsGiven(
	ctx context.Context, device Device, g *grid.Grid, out []float64, o EnvelopeOptions,
) (absent bool, err error) {
	err = onDevice(device, g, out, func(f Function, dst backend.Buffer) error {
		absent, err = Envelope(ctx, device, f, dst, o)
		return err
	})
	return absent, err
}
