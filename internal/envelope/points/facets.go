package points

import (
	"context"
	"math"
)

// facets is the exact lower hull of the points as they are stored.
type facets interface {
	// vertices lists the points that are corners of facets.
	vertices() []int32
	// near returns a facet close to a place.
	near(place []float64) int32
	// split searches, from the given facet, for the one that holds a place, which is the point id or else none.
	// It adds the parts and sets the slope, unless the place is outside. It returns where the search ended.
	split(place []float64, id, facet int32, a *answer) (last int32, inside bool)
}

// none stands for no point.
const none = -1

// facetChunk is the number of places that a thread reads off the facets at a time.
const facetChunk = 1 << 12

// reader reads answers off the facets. Where the border's rounding matters it solves a programme instead.
type reader struct {
	*Hull
	facet   int32
	answer  answer
	simplex *simplex
}

func (r *reader) read(ctx context.Context, place []float64, id int32) *answer {
	a := &r.answer
	a.clear()
	var inside bool
	r.facet, inside = r.facets.split(place, id, r.facet, a)
	if inside && r.settle(place, id, a) {
		return a
	}
	if !inside && r.isFarOutside(place) {
		a.outside = true
		return a
	}
	if r.simplex == nil {
		r.simplex = newSimplex(r.Hull)
		r.simplex.reset(r.tree())
	}
	return r.simplex.solve(ctx, place, id)
}

// settle completes an answer from the facets, and reports whether it can stand.
func (r *reader) settle(place []float64, id int32, a *answer) bool {
	size := a.mix(r.cloud)
	// Most answers are far from every tolerance, as the greatest blur in the frame shows.
	var drop float64
	for k, g := range a.slope {
		drop += math.Abs(g) * r.greatestBlur[k]
	}
	if !(drop <= cliffShare*size) && r.isCliff(place, a, size) {
		return false
	}
	mayTouch := id != none && r.height(id)-a.value <= drop+blurShare*size+r.heights.hidden
	if mayTouch && r.touches(id, a, size) {
		a.rounding = math.Inf(1)
		return true
	}
	a.rounding = 0
	r.dropCrumbs(a, size, blurShare)
	return true
}

// touches reports whether a point is above an answer by no more than rounding.
func (r *reader) touches(id int32, a *answer, size float64) bool {
	gap := r.height(id) - a.value
	if gap <= 0 {
		return true
	}
	terms := size
	for k, g := range a.slope {
		for part, corner := range a.ids {
			terms += a.weights[part] * math.Abs(g*r.point(corner)[k])
		}
	}
	return gap <= r.planeRounding(a.slope, terms) && r.isSmall(gap, trustShare, a.value, size)
}

// isFarOutside reports whether the last search left a triangulation across an edge that the place is clear of.
func (r *reader) isFarOutside(place []float64) bool {
	t, ok := r.facets.(*triangulation)
	return ok && t.clears(r.facet, place, r.greatestBlur[0], r.greatestBlur[1])
}

// readOwn reads the envelope at the points of the cloud, which are in an order that keeps the searches short.
func (h *Hull) readOwn(ctx context.Context, out *output) {
	forChunks(out.Threads, h.size(), facetChunk, func(worker, lo, hi int) {
		r := reader{Hull: h, answer: newAnswer(h.width), facet: h.facets.near(h.point(int32(lo)))}
		for id := int32(lo); id < int32(hi) && (id%stopEvery != 0 || ctx.Err() == nil); id++ {
			if int(h.rows[id]) >= out.From {
				out.storeOwn(id, r.read(ctx, h.point(id), id))
			}
		}
		out.advance(worker, hi-lo)
	})
}

// stopEvery is the number of points between looks at the context, in loops where a point takes under a microsecond.
const stopEvery = 256

// readPlaces reads the envelope at places in any order, into the given rows.
func (h *Hull) readPlaces(ctx context.Context, places cloud, rows []int32, out *output) {
	forChunks(out.Threads, len(rows), facetChunk, func(worker, lo, hi int) {
		r := reader{Hull: h, answer: newAnswer(h.width)}
		for i := lo; i < hi && (i%stopEvery != 0 || ctx.Err() == nil); i++ {
			if math.IsNaN(places.height(int32(i))) {
				out.store(rows[i], &answer{outside: true})
				continue
			}
			place := places.point(int32(i))
			r.facet = h.facets.near(place)
			out.store(rows[i], r.read(ctx, place, none))
		}
		out.advance(worker, hi-lo)
	})
}
