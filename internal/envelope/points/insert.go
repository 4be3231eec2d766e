package points

import (
	"context"
	"slices"
	"unsafe"

	"example.org/fenchel/internal/geom/predicate"
	"example.org/fenchel/internal/sys/memory"
)

// The triangulation grows a point at a time, as in Bowyer and Watson's algorithm: the triangles that lie above the
// new point form a cavity, which gives way to a fan around it. Points come in rounds from coarse to fine, each
// along the Hilbert curve, so that cavities are small and walks are short.
//
// In the fine rounds, each run of 2^regionBits points is a region with a thread of its own. A region owns the
// triangles whose corners are all in it. Its thread writes only to those, and never steps across an edge of another
// region, so it reads no triangle that another may write. A point that would break these rules waits until the
// round's end.
const (
	regionBits = 16
	everywhere = -1 // the region of a thread that is alone

	roundRatio     = 4  // of the numbers of points in successive rounds
	parallelStride = 16 // rounds at least this fine are shared among threads
)

func isForeign(a, b, region int32) bool {
	return region != everywhere && a>>regionBits == b>>regionBits && a>>regionBits != region
}

// newTriangulation sorts the hull's points. The result is not usable if the context ends.
func newTriangulation(ctx context.Context, h *Hull) *triangulation {
	m := &triangulation{curve: newCurve(h.cloud)}
	h.reorder(m.curve.order(h.cloud, h.threads))
	n := h.size()
	m.points = unsafe.Slice((*predicate.Point)(unsafe.Pointer(&h.data[0])), n) // three numbers each
	// A fan has at most two triangles more than its cavity, so point id brings the slots 2·id and 2·id + 1.
	m.triangles, m.fan = memory.Of[triangle](2*n+4), memory.Of[int32](n)
	alone := &builder{triangulation: m, region: everywhere}
	alone.start([3]int32(h.corners()))
	alone.insert(0)
	stride := 1
	for stride*roundRatio < n {
		stride *= roundRatio
	}
	for ; stride > 0 && ctx.Err() == nil; stride /= roundRatio {
		if stride <= parallelStride && n > 1<<regionBits {
			alone.shareRound(ctx, stride, h.threads)
		} else {
			alone.insertRound(ctx, 0, n, stride)
		}
	}
	if ctx.Err() == nil {
		m.plantSignposts(alone.at)
	}
	return m
}

// builder inserts the points of one region.
type builder struct {
	*triangulation
	region  int32
	at      int32   // where the next walk starts
	waiting []int32 // points that the region could not insert

	cavity  []int32
	rim     []rimEdge
	fanWall int32 // what fan would hold for infinity
}

// rimEdge is an edge of the cavity, and the triangle outside it.
type rimEdge struct{ from, to, outside int32 }

// start makes one triangle and its three walls.
func (b *builder) start(corner [3]int32) {
	if predicate.Turn(&b.points[corner[0]], &b.points[corner[1]], &b.points[corner[2]]) < 0 {
		corner[1], corner[2] = corner[2], corner[1]
	}
	first := int32(2 * len(b.points))
	b.at = first + 3
	b.triangles[b.at] = triangle{corner, [3]int32{first, first + 1, first + 2}}
	for k, id := range corner {
		b.fan[id] = b.at
		b.triangles[int(first)+k] = triangle{
			corner: [3]int32{corner[next[k]], corner[k], infinity},
			beyond: [3]int32{b.at, first + int32(previous[k]), first + int32(next[k])},
		}
	}
}

// insertRound inserts the multiples of stride in [lo, hi) that no coarser round has taken.
func (b *builder) insertRound(ctx context.Context, lo, hi, stride int) {
	for k := lo / stride; k*stride < hi && (k%stopEvery != 0 || ctx.Err() == nil); k++ {
		if k%roundRatio != 0 && !b.insert(int32(k*stride)) {
			b.waiting = append(b.waiting, int32(k*stride))
		}
	}
}

// shareRound is insertRound for all points, by regions.
func (b *builder) shareRound(ctx context.Context, stride, threads int) {
	n := len(b.points)
	regions := make([]*builder, (n-1)>>regionBits+1)
	for r := range regions {
		// Start from the middle of the region, in a triangle that is not another's.
		middle := (r<<regionBits + min((r+1)<<regionBits, n)) / 2
		b.at, _ = b.walk(b.at, &b.points[middle], none, everywhere)
		regions[r] = &builder{triangulation: b.triangulation, region: int32(r), at: b.at}
		if owner := b.ownerOf(b.at); owner != everywhere && owner != int32(r) {
			regions[r].at = none
		}
	}
	forChunks(threads, n, 1<<regionBits, func(_, lo, hi int) {
		regions[lo>>regionBits].insertRound(ctx, lo, hi, stride)
	})
	// b.at may have gone, but no other thread can have removed the triangle where a region stopped.
	for _, region := range regions {
		if region.at != none {
			b.at = region.at
		}
	}
	for _, region := range regions {
		for k := 0; k < len(region.waiting) && (k%stopEvery != 0 || ctx.Err() == nil); k++ {
			b.insert(region.waiting[k])
		}
	}
}

// ownerOf returns the region that has all corners of a triangle, or else everywhere.
func (b *builder) ownerOf(at int32) int32 {
	c := &b.triangles[at].corner
	if (c[0]^c[1])|(c[0]^c[2]) >= 1<<regionBits {
		return everywhere
	}
	return c[0] >> regionBits
}

func (b *builder) mayWrite(at int32) bool { return b.region == everywhere || b.ownerOf(at) == b.region }

// isAbove reports whether a triangle has to give way to p. A wall does if p is outside it, or in its plane and
// below its foot. Ties keep the old triangle, as if each point were slightly higher than all before it.
func (b *builder) isAbove(at int32, p *predicate.Point) bool {
	t := &b.triangles[at]
	if t.isWall() {
		k := t.foot()
		if side := predicate.Turn(&b.points[t.corner[k]], &b.points[t.corner[next[k]]], p); side != 0 {
			return side > 0
		}
		t = &b.triangles[t.beyond[k]]
	}
	return predicate.Above(&b.points[t.corner[0]], &b.points[t.corner[1]], &b.points[t.corner[2]], p) < 0
}

// insert adds a point, unless it is on or above the hull. It returns false if the point has to wait.
func (b *builder) insert(id int32) bool {
	if b.at == none {
		return false
	}
	p := &b.points[id]
	at, arrived := b.walk(b.at, p, none, b.region)
	b.at = at
	if !arrived || b.region != everywhere && b.triangles[at].isWall() {
		return false
	}
	if !b.isAbove(at, p) {
		return true
	}
	if !b.mayWrite(at) || !b.dig(at, p) {
		return false
	}
	b.fill(id)
	return true
}

// dig finds the cavity of p, from a triangle of it, and its rim. It fails if it meets a triangle of another owner.
func (b *builder) dig(first int32, p *predicate.Point) bool {
	b.cavity, b.rim = append(b.cavity[:0], first), b.rim[:0]
	// A triangle in the cavity is marked by a complemented link, which fill overwrites.
	b.triangles[first].beyond[0] ^= -1
	for i := 0; i < len(b.cavity); i++ {
		t := b.triangles[b.cavity[i]]
		t.beyond[0] ^= -1
		for k, across := range t.beyond {
			switch {
			case b.triangles[across].beyond[0] < 0:
			case !b.mayWrite(across):
				for _, marked := range b.cavity {
					b.triangles[marked].beyond[0] ^= -1
				}
				return false
			case b.isAbove(across, p):
				b.triangles[across].beyond[0] ^= -1
				b.cavity = append(b.cavity, across)
			default:
				b.rim = append(b.rim, rimEdge{t.corner[k], t.corner[next[k]], across})
			}
		}
	}
	return true
}

// fill replaces the cavity by a fan around a point.
func (b *builder) fill(id int32) {
	slots := append(b.cavity, 2*id, 2*id+1)
	for _, unused := range slots[len(b.rim):] {
		b.triangles[unused] = triangle{}
	}
	for i, edge := range b.rim {
		b.triangles[slots[i]] = triangle{[3]int32{edge.from, edge.to, id}, [3]int32{edge.outside}}
		outside := &b.triangles[edge.outside]
		outside.beyond[slices.Index(outside.corner[:], edge.to)] = slots[i]
		*b.fanAt(edge.from) = slots[i]
	}
	for i, edge := range b.rim {
		following := *b.fanAt(edge.to)
		b.triangles[slots[i]].beyond[1] = following
		b.triangles[following].beyond[2] = slots[i]
	}
	b.cavity, b.at, b.fan[id] = slots, slots[0], slots[0]
}

func (b *builder) fanAt(id int32) *int32 {
	if id == infinity {
		return &b.fanWall
	}
	return &b.fan[id]
}
