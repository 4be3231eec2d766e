// Package points computes the lower convex envelope of scattered points in any dimension. At a place q it is
//
//	min Σ λᵢ fᵢ  over  λ ≥ 0,  Σ λᵢ = 1,  Σ λᵢ xᵢ = q.
//
// Coordinates are taken to be rounded: a place within rounding of a face of the points' hull lies on that face.
// Otherwise (0.6, 0.4) might miss the edge x + y = 1 by 1e-17, and would then touch the envelope at any height.
//
//   - shares.go: for the caller, a repair of fractions that were rounded in print.
//   - frame.go, span.go: scale the axes without rounding, and drop those that the others determine.
//   - rounding.go: every tolerance.
//   - line.go, triangulation.go, insert.go, hilbert.go: the facets in one or two dimensions, by exact signs.
//   - facets.go: the envelope read off those facets.
//   - simplex.go, certify.go: the programme above, solved for one place and then checked. It serves from three
//     dimensions up, where facets are too many to list, and below that beside the border's rounding.
//   - shortlist.go, tree.go, order.go, bundle.go: the search for points below a plane, which is most of that work.
//   - rational.go: the same programme in integers, for the places that fail the check.
//   - sweep.go: the order in which places are solved, and their sharing among threads.
//   - ragged.go: the points whose answer hangs on the last digits of printed coordinates.
//   - output.go: the answers, back in the units and the order of the input.
//
// No result depends on the number of threads.
package points

import (
	"context"
	"math"
	"slices"
	"sync"

	"example.org/fenchel/internal/sys/memory"
)

// Hull is the lower hull of a cloud. It refers to the values given to New.
type Hull struct {
	*frame
	cloud
	values  []float64 // as given
	rows    []int32   // of each point of the cloud, in values
	absent  []int32   // the rows whose value is +Inf
	far     cloud     // their places, with a NaN height if off the cloud's span
	threads int
	lowest  float64 // the least height

	facets facets // nil from three dimensions up
	// These are computed on first use.
	tree    func() *tree
	spread  func() float64
	units   func() []int
	corners func() []int32
}

// cloud holds points as rows of width numbers: the coordinates in the frame, and then the height.
type cloud struct {
	data  []float64
	width int
}

func (c cloud) size() int { return len(c.data) / c.width }

func (c cloud) point(id int32) []float64 { return c.data[int(id)*c.width:][:c.width] }

func (c cloud) height(id int32) float64 { return c.data[(int(id)+1)*c.width-1] }

// Options says what to compute besides the values.
type Options struct {
	Gradient, Parts bool
	// Threads, if not 0, takes the place of the number given to New.
	Threads int
	// From makes Own skip the earlier rows, whose results are then meaningless.
	From int
	// RoundingStep, if not 0, makes Own fill in Ragged. It comes from the function of that name.
	RoundingStep float64
	// Progress, if not nil, is called on the calling goroutine.
	Progress func(done, total int)
}

// Result is the envelope at a list of places.
type Result struct {
	// Values is +Inf outside the hull. At a point in contact it is the point's own value.
	Values []float64
	// Contact and Ragged come from Own only.
	Contact []bool
	Ragged  Ragged
	// Gradient has a subgradient for each place, NaN outside the hull. It is 0 along the axes that the span drops.
	Gradient []float64
	// Rows and Weights have Width entries for each place: the points that it splits into, heaviest first,
	// and then −1 with the weight 0. A point in contact splits into itself.
	Width   int
	Rows    []int32
	Weights []float64
}

// MaxPoints lets an int32 number the points, and their triangles in the plane.
const MaxPoints = 1 << 29

// Cost estimates the bytes that New and Own need.
func Cost(n, dims int, o Options) float64 {
	perPoint := 160 + 32*dims
	if o.Gradient {
		perPoint += 8 * dims
	}
	if o.Parts {
		perPoint += 12 * (dims + 1)
	}
	return float64(n) * float64(perPoint)
}

// New prepares the hull of points given as one column for each axis. The coordinates must be finite.
// The values must be finite or +Inf, which leaves a point out, and at least one must be finite.
func New(ctx context.Context, columns [][]float64, values []float64, threads int) (*Hull, error) {
	h := &Hull{values: values, threads: max(threads, 1), rows: memory.Of[int32](len(values))[:0]}
	for row, value := range values {
		if value > math.MaxFloat64 {
			h.absent = append(h.absent, int32(row))
		} else {
			h.rows = append(h.rows, int32(row))
		}
	}
	h.frame = newFrame(columns, values, h.rows)
	h.far = h.places(columns, h.absent, h.threads)
	h.cloud = h.lift(columns, values, h.rows, h.threads)
	h.lowest = h.heights.enter(h.heights.lo)
	h.tree = sync.OnceValue(func() *tree { return newTree(h.cloud, h.candidates(), h.threads) })
	h.spread = sync.OnceValue(h.typicalRise)
	h.units = sync.OnceValue(h.lastPlaces)
	h.corners = sync.OnceValue(h.cornerIDs)
	switch h.Span() {
	case 0, 1:
		h.facets = newLine(h)
	case 2:
		h.facets = newTriangulation(ctx, h)
	default:
		h.reorder(compactOrder(h.cloud, h.threads))
	}
	return h, ctx.Err()
}

// Own returns the envelope at the rows given to New. It must not run beside another method.
func (h *Hull) Own(ctx context.Context, o Options) (*Result, error) {
	out := h.newOutput(len(h.values), o)
	// Until found otherwise, a point is in contact. Points are taken out of order, so that saves scattered writes.
	copy(out.Values, h.values)
	out.Contact = slices.Repeat([]bool{true}, len(h.values))
	for _, row := range h.absent {
		out.Contact[row] = false
	}
	if o.RoundingStep > 0 && h.Span() > 1 {
		out.steep = make([]bool, h.size())
	}
	if h.facets != nil {
		h.readOwn(ctx, out)
	} else {
		h.sweepOwn(ctx, out)
	}
	h.solvePlaces(ctx, h.far, h.absent, out)
	out.Ragged = h.findRagged(ctx, out)
	return &out.Result, ctx.Err()
}

// At returns the envelope at any finite places, given as New's points were. It may be called concurrently.
func (h *Hull) At(ctx context.Context, columns [][]float64, o Options) (*Result, error) {
	rows := identity(len(columns[0]))
	out := h.newOutput(len(rows), o)
	h.solvePlaces(ctx, h.places(columns, rows, out.Threads), rows, out)
	return &out.Result, ctx.Err()
}

// candidates lists the points that the programmes choose from.
func (h *Hull) candidates() []int32 {
	if h.facets != nil {
		return h.facets.vertices()
	}
	return identity(h.size())
}

// reorder renumbers the points, so that point k is the one that was order[k].
func (h *Hull) reorder(order []int32) {
	data, rows := memory.Of[float64](len(h.data)), memory.Of[int32](len(order))
	forChunks(h.threads, len(order), copyChunk, func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			for a, v := range h.point(order[k]) {
				data[k*h.width+a] = v
			}
			rows[k] = h.rows[order[k]]
		}
	})
	h.data, h.rows = data, rows
}

func identity(n int) []int32 {
	ids := make([]int32, n)
	for i := range ids {
		ids[i] = int32(i)
	}
	return ids
}
