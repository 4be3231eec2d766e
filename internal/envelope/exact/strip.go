package exact

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/geom/predicate"
	"example.org/fenchel/internal/sys/parallel"
)

const (
	// workerBytes is about what a worker holds for each vertex of a strip.
	workerBytes = 256
	// meshBudget, in bytes a node, limits how many workers there are on large grids.
	meshBudget = 12
)

// facet lists the nodes of a triangle of the hull, counterclockwise from the first node.
type facet [3]uint32

// stripWorker hulls one strip at a time.
type stripWorker struct {
	mesh
	cuts    *cuts
	options *Options
	starts  []int32    // of the rows in the mesh's vertices, and their end
	inner   [][2]int32 // by row, but for the first and last: the strip's first and last column

	unsorted      []vertex // scratch for regroup
	counts, lines []int32
	slivers       sliverIndex
	fetched       int32 // keeps the reads of fetch from being optimised away

	// large holds the triangles that are left for drawLarge.
	large []triangle

	// In a stream, spill takes all that is to be drawn, and firsts is scratch for the gathering.
	spill  *spillWriter
	firsts []int32
}

func newStripWorker(c *cuts, o *Options) *stripWorker {
	return &stripWorker{mesh: mesh{surface: c.surface}, cuts: c, options: o, inner: make([][2]int32, c.x.Len())}
}

// hullStrips hulls all strips and draws their smaller facets. It returns the larger ones
// and, if the hull is to be kept, all facets of each strip.
func hullStrips(ctx context.Context, c *cuts, o *Options) (facets [][]facet, large []triangle) {
	if len(c.filled) < 2 {
		return nil, nil
	}
	facets = make([][]facet, len(c.slopes)+1)
	budget := max(meshBudget*len(c.f), 1<<28)
	workers := make([]*stripWorker, max(min(o.Threads, budget/(workerBytes*(c.total/len(facets)+len(c.filled)))), 1))
	parallel.For(len(workers), len(facets), 1, func(worker, k, _ int) {
		if ctx.Err() != nil {
			return
		}
		if workers[worker] == nil {
			workers[worker] = newStripWorker(c, o)
		}
		workers[worker].gather(k)
		facets[k] = workers[worker].hullGathered(k)
	})
	for _, w := range workers {
		if w != nil {
			large = slices.Concat(large, w.large)
		}
	}
	return facets, large
}

// hullGathered hulls strip k, whose vertices are in the mesh.
func (w *stripWorker) hullGathered(k int) []facet {
	w.bareArea = math.NaN()
	if !w.lattice {
		w.build(w.starts)
		return w.harvest(k)
	}
	if !w.options.KeepHull {
		w.bareArea = 1 // a lattice triangle of half a cell holds no node (Pick's theorem)
	}
	w.buildRows(w.starts, w.chooseLines(w.starts))
	return w.harvest(k)
}

// gather loads strip k, with the rows as its lines.
func (w *stripWorker) gather(k int) {
	w.starts = append(w.starts[:0], 0)
	for line, i := range w.cuts.filled {
		w.starts = append(w.starts, w.starts[line]+int32(len(w.cuts.share(k, i))))
	}
	w.reset(int(w.starts[len(w.starts)-1]))
	y, stride := w.y.At, w.y.Stride
	for line, i := range w.cuts.filled {
		if line%fetchRows == 0 {
			w.fetch(k, w.cuts.filled[line:min(line+fetchRows, len(w.cuts.filled))])
		}
		columns, x, f := w.cuts.share(k, i), w.x.At[i], w.f[w.node(i, 0):]
		vertices := w.vertices[w.starts[line]:][:len(columns)]
		if line > 0 && line < len(w.cuts.filled)-1 {
			w.inner[i] = [2]int32{columns[0], columns[len(columns)-1]}
		}
		for at, j := range columns {
			v := &vertices[at]
			v.X, v.Y, v.F, v.i, v.j = x, y[j], f[int(j)*stride], int32(i), j
		}
	}
}

// fetchRows rows are brought into the cache at a time.
const fetchRows = 32

// fetch reads one entry of each cache line that gather needs from some rows. A short
// loop has many of these misses under way at once, where gather would wait for each.
func (w *stripWorker) fetch(k int, rows []int) {
	var shares [fetchRows][]int32
	for at, i := range rows {
		shares[at] = w.cuts.share(k, i)
	}
	var sum int32
	for _, columns := range shares[:len(rows)] {
		for at := len(columns) - 1; at > -16; at -= 16 {
			sum += columns[max(at, 0)]
		}
	}
	for line, i := range rows {
		columns, f := shares[line], w.f[w.node(i, 0):]
		for at := len(columns) - 1; at > -8; at -= 8 {
			sum += int32(math.Float64bits(f[int(columns[max(at, 0)])*w.y.Stride]))
		}
	}
	w.fetched = sum
}

// harvest draws the mesh's triangles whose slope is in strip k's range. The others
// only close the strip's own hull.
func (w *stripWorker) harvest(k int) (facets []facet) {
	keep := w.options.KeepHull
	if keep {
		facets = make([]facet, 0, 2*len(w.vertices))
	}
	var t triangle
	for _, e := range w.opened {
		edge := &w.edges[e]
		if !edge.open {
			continue
		}
		edge.open = false
		a, b, c := &w.vertices[w.edges[e^1].to], &w.vertices[edge.to], &w.vertices[w.edges[edge.ring[ccw]].to]
		for b.before(a) || c.before(a) {
			a, b, c = c, a, b
		}
		bare := w.holdsNoNode(a, b, c)
		if bare && !keep || !w.belongs(k, a, b, c) {
			continue
		}
		if keep {
			facets = append(facets, facet{w.number(a), w.number(b), w.number(c)})
		}
		if !bare {
			t[0], t[1], t[2] = *a, *b, *c
			w.draw(&t)
		}
	}
	w.slivers.drain(w.surface, func(t *triangle, i, j int) {
		plane := newPlane(t[0].F, t[1].F, t[2].F)
		w.put(i, j, w.evaluate(t, &plane, i, j))
	})
	return facets
}

// belongs reports whether a face of the mesh is a triangle, with its slope in strip k's range.
func (w *stripWorker) belongs(k int, a, b, c *vertex) bool {
	// The slopes of the row edges on both sides of a vertex bound those of its triangles.
	// Outside the first and last rows, it is not on the outline either.
	if inner := w.inner[a.i]; a.j > inner[0] && a.j < inner[1] {
		return true
	}
	slopes := w.cuts.slopes
	return w.turn(a, b, c) > 0 &&
		(k == 0 || predicate.Steeper(&a.Point, &b.Point, &c.Point, slopes[k-1]) >= 0) &&
		(k == len(slopes) || predicate.Steeper(&a.Point, &b.Point, &c.Point, slopes[k]) < 0)
}

// draw evaluates t at the nodes that it owns, now or later, in the way that suits its shape.
func (w *stripWorker) draw(t *triangle) {
	rows, area := int64(t.lastRow())-int64(t[0].i), latticeArea(&t[0], &t[1], &t[2])
	switch {
	case w.isThin(t):
		plane := newPlane(t[0].F, t[1].F, t[2].F)
		t.scanThin(func(i, j int, w0, w1, w2 int64) { w.put(i, j, plane.at(float64(w0), float64(w1), float64(w2))) })
	case w.isSliver(t):
		w.slivers.add(w.surface, t)
	case w.spill != nil:
		w.spill.triangle(t)
	case area > 64 && 2*area >= rows:
		w.large = append(w.large, *t)
	default:
		w.drawRows(t, int(t[0].i), t.lastRow())
	}
}

// put lowers a node to the hull's height, now or when its band is drawn.
func (w *stripWorker) put(i, j int, h height) {
	if w.spill != nil {
		w.spill.node(i, j, h)
	} else {
		w.lower(i, j, h)
	}
}

// number is a vertex's position among the nodes, counted row by row.
func (s *surface) number(v *vertex) uint32 { return uint32(int(v.i)*s.y.Len() + int(v.j)) }

func (s *surface) numbered(number uint32) vertex {
	m := uint32(s.y.Len())
	i, j := int(number/m), int(number%m)
	return s.vertexWith(i, j, s.valueAt(i, j))
}

func (s *surface) triangle(f facet) triangle {
	return triangle{s.numbered(f[0]), s.numbered(f[1]), s.numbered(f[2])}
}
