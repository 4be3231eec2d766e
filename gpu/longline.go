package gpu

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sort"

	"example.org/fenchel/internal/backend"
)

// longLine is a line that exceeds a tile. It is cut into segments, two to a tile. The
// device finds bridges between segments, and the host runs the monotone chain over them.
type longLine struct {
	d    *device
	src  *buffer
	tile tile
	x    []float64
	// chain lists the segments that hold vertices of the hull or, if the line has none, one segment.
	chain []link
}

// link is a segment, and the bridge that reaches it from the link before.
type link struct {
	segment int
	a, b    int     // the bridge's nodes
	value   float64 // at a
	slope   float64
}

// longLines calls use for each line, with its chain.
func (d *device) longLines(ctx context.Context, src *buffer, lines backend.Lines, use func(*longLine)) error {
	for t := range tiles(lines, 1) {
		l := &longLine{d: d, src: src, tile: t, x: lines.X, chain: []link{{slope: math.Inf(-1)}}}
		for segment := 1; segment < l.segments() && ctx.Err() == nil && d.err == nil; segment++ {
			l.extend(segment)
		}
		if ctx.Err() != nil || d.err != nil {
			break
		}
		use(l)
	}
	return ctx.Err()
}

// segmentNodes is a power of two, so that the root of a tile of two segments is their bridge.
func (l *longLine) segmentNodes() int { return 1 << (bits.Len(uint(l.d.tileNodes())) - 2) }

func (l *longLine) segments() int { return groupsFor(len(l.x), l.segmentNodes()) }

func (l *longLine) bounds(segment int) (lo, hi int) {
	lo = segment * l.segmentNodes()
	return lo, min(lo+l.segmentNodes(), len(l.x))
}

// build finds the hulls of one or two segments, as if they followed each other.
func (l *longLine) build(why purpose, segments ...int) hulls {
	d, w := l.d, &l.d.work
	d.reserve(&w.source, d.real, 2*l.segmentNodes())
	w.joinedX = w.joinedX[:0]
	for _, segment := range segments {
		lo, hi := l.bounds(segment)
		r := l.tile.part(len(l.x), lo, hi)
		d.move(w.source, r.packed(len(w.joinedX)), l.src, r)
		w.joinedX = append(w.joinedX, l.x[lo:hi]...)
	}
	n := len(w.joinedX)
	defer d.submit()
	return d.buildHulls(l.tile, n, d.writeX(w.joinedX), d.place(w.source, rectangle{0, n, 1, 1}), why)
}

func (l *longLine) extend(segment int) {
	d, size := l.d, l.segmentNodes()
	for d.err == nil {
		top := &l.chain[len(l.chain)-1]
		h := l.build(forPass, top.segment, segment)
		ends, root := make([]int32, 2), size/bandNodes*(2+d.real.bytes()/4)
		d.readInts(ends, h.bridges.buffer.slice(root, root+2))
		a, b := int(ends[0]), int(ends[1])
		if a < 0 { // nothing so far is finite
			top.segment = segment
		}
		if a < 0 || b < 0 {
			return
		}
		values := make([]float64, 2)
		d.read(values[:1], d.work.source.slice(a, a+1))
		d.read(values[1:], d.work.source.slice(b, b+1))
		if d.work.upper {
			values[0], values[1] = -values[0], -values[1]
		}
		next := link{segment: segment, a: top.segment*size + a, b: (segment-1)*size + b, value: values[0]}
		if d.err != nil {
			return
		}
		next.slope = (values[1] - values[0]) / (l.x[next.b] - l.x[next.a])
		if d.work.lambda > 0 {
			next.slope = backend.Crossing(d.work.lambda, next.slope, l.x[next.a], l.x[next.b])
		}
		if len(l.chain) == 1 || top.slope < next.slope {
			l.chain = append(l.chain, next)
			return
		}
		l.chain = l.chain[:len(l.chain)-1]
	}
}

// crossing returns the bridges that pass under a segment's nodes.
func (l *longLine) crossing(segment int) crossing {
	lo, hi := l.bounds(segment)
	at := func(k link, i int) float64 { return k.value + float64(k.slope*(l.x[i]-l.x[k.a])) }
	c := wholeLine
	bySegment := func(k link, segment int) int { return k.segment - segment }
	k, onChain := slices.BinarySearchFunc(l.chain, segment, bySegment)
	if k > 0 && k < len(l.chain) {
		c.enterAt, c.enterValue, c.enterSlope = min(l.chain[k].b, hi)-lo, at(l.chain[k], lo), l.chain[k].slope
	}
	k++
	if onChain && k < len(l.chain) {
		c.leaveAt, c.leaveValue, c.leaveSlope = max(l.chain[k].a-lo, c.enterAt), at(l.chain[k], hi-1), l.chain[k].slope
	}
	return c
}

func (p *pass) runLongLines(ctx context.Context) error {
	d, src := p.d, p.src
	if src == p.dst && p.Slopes != nil { // one segment's results would land on another's values
		src = d.alloc(d.real, p.Outer*len(p.X)*p.Inner)
		defer src.Release()
		d.copy(src, p.src.slice(0, src.length))
	}
	return d.longLines(ctx, src, p.Lines, func(l *longLine) {
		if p.Slopes == nil {
			for segment := 0; segment < l.segments() && ctx.Err() == nil; segment++ {
				first, _ := l.bounds(segment)
				p.hull(l.tile, l.build(forPass, segment), first, l.crossing(segment))
			}
			return
		}
		lo := 0
		for k, link := range l.chain {
			hi := len(p.Slopes)
			if k+1 < len(l.chain) {
				hi = sort.Search(hi, func(j int) bool { return p.Slopes[j] > l.chain[k+1].slope })
			}
			if first, _ := l.bounds(link.segment); lo < hi && ctx.Err() == nil {
				p.conjugate(l.tile, l.build(forPass, link.segment), first, lo, hi)
				lo = hi
			}
		}
	})
}

func (d *device) surveyLongLines(
	ctx context.Context, src *buffer, lines backend.Lines, s *backend.Survey,
	fold func(h hulls, startsLine, endsLine bool),
) error {
	return d.longLines(ctx, src, lines, func(l *longLine) {
		last := l.chain[len(l.chain)-1]
		if len(l.chain) > 1 {
			s.Lo, s.Hi = min(s.Lo, l.chain[1].slope), max(s.Hi, last.slope)
		}
		for segment := 0; segment < l.segments() && ctx.Err() == nil; segment++ {
			fold(l.build(forSurvey, segment), segment == l.chain[0].segment, segment == last.segment)
		}
	})
}
