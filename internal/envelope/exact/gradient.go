package exact

import (
	"math"

	"example.org/fenchel/internal/geom/predicate"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

// maxGradientBands limits the workers of Gradients, each of which reads all facets.
const maxGradientBands = 8

// slope is a gradient in the grid's own units, across the rows and along them.
type slope struct{ x, y float64 }

// facetSlope also returns twice the facet's area.
func (s *surface) facetSlope(t *triangle) (g slope, area float64) {
	a, b, c := t[0].Point, t[1].Point, t[2].Point
	scale := 1.0 // against overflow and underflow
	if size := math.Abs(a.F) + math.Abs(b.F) + math.Abs(c.F); size > 0x1p600 {
		a.F, b.F, c.F, scale = a.F*0x1p-400, b.F*0x1p-400, c.F*0x1p-400, 0x1p400
	} else if size < 0x1p-600 {
		a.F, b.F, c.F, scale = a.F*0x1p400, b.F*0x1p400, c.F*0x1p400, 0x1p-400
	}
	if s.lattice {
		area = float64(latticeArea(&t[0], &t[1], &t[2]))
		g = slope{(b.F-a.F)*(c.Y-a.Y) - (c.F-a.F)*(b.Y-a.Y), (c.F-a.F)*(b.X-a.X) - (b.F-a.F)*(c.X-a.X)}
	} else {
		area = predicate.Cross(a.X, a.Y, b.X, b.Y, c.X, c.Y)
		g = slope{predicate.Cross(a.F, a.Y, b.F, b.Y, c.F, c.Y), predicate.Cross(a.X, a.F, b.X, b.F, c.X, c.F)}
	}
	return slope{g.x / (area * s.x.Unit) * scale, g.y / (area * s.y.Unit) * scale}, area
}

// segmentSlope returns the shortest gradient of a plane through a and b.
func (s *surface) segmentSlope(a, b *vertex) slope {
	dx, dy := (b.X-a.X)*s.x.Unit, (b.Y-a.Y)*s.y.Unit
	length := math.Hypot(dx, dy)
	if length == 0 {
		return slope{}
	}
	steepness := (b.F - a.F) / length
	return slope{steepness * (dx / length), steepness * (dy / length)}
}

// components writes g in the order of the grid's axes.
func (s *surface) components(dst []float64, g slope) {
	dst[s.yAxis] = g.y
	if s.dims == 2 {
		dst[1-s.yAxis] = g.x
	}
}

// gradientBand gathers the subgradients of rows lo ≤ i < hi.
type gradientBand struct {
	*Hull
	lo, hi    int
	gradients []float64
	// weights is, by node, the total area behind a vertex's mean; −1 for another node
	// that has its gradient; and 0 otherwise.
	weights []float64
}

// Gradients returns a subgradient of the hull at every node, with a node's components side
// by side, and NaN outside the hull. Inside a facet it is the facet's gradient. At a vertex it
// is the mean by area of those around it, which on smooth data is a central difference.
// It overwrites weights, which holds a zero for each node.
func (h *Hull) Gradients(threads int, weights []float64) []float64 {
	gradients := memory.Floats(h.dims * len(h.f))
	bands := min(max(threads, 1), maxGradientBands)
	parallel.For(bands, h.x.Len(), (h.x.Len()+bands-1)/bands, func(_, lo, hi int) {
		band := gradientBand{h, lo, hi, gradients, weights}
		band.addFacets()
		band.addChain()
	})
	parallel.For(threads, len(weights), rowGrain, func(_, lo, hi int) {
		for node := lo; node < hi; node++ {
			if weights[node] == 0 {
				h.components(gradients[node*h.dims:], slope{math.NaN(), math.NaN()})
			}
		}
	})
	return gradients
}

func (b *gradientBand) addFacets() {
	from, to := uint64(b.lo*b.y.Len()), uint64(b.hi*b.y.Len())
	for _, strip := range b.facets {
		var slivers sliverIndex
		for _, f := range strip {
			if uint64(f[0]) >= to || uint64(max(f[1], f[2])) < from {
				continue
			}
			t := b.triangle(f)
			g, area := b.facetSlope(&t)
			for k := range t {
				b.blend(&t[k], g, area)
				if p, q := &t[k], &t[(k+1)%3]; b.onRim(p, q) {
					b.addEdge(q, p, g)
				}
			}
			switch {
			case b.holdsNoNode(&t[0], &t[1], &t[2]):
			case b.isThin(&t):
				t.scanThin(func(i, j int, _, _, _ int64) { b.inherit(i, j, j+1, g) })
			case b.isSliver(&t):
				slivers.add(b.surface, &t)
			default:
				lo, hi := max(int(t[0].i), b.lo), min(t.lastRow(), b.hi)
				b.scanRows(&t, lo, hi, func(i, start, end int) { b.inherit(i, start, end, g) })
			}
		}
		slivers.drain(b.surface, func(t *triangle, i, j int) {
			g, _ := b.facetSlope(t)
			b.inherit(i, j, j+1, g)
		})
	}
}

// onRim reports whether a facet's edge from p to q may hold nodes that no facet owns.
func (h *Hull) onRim(p, q *vertex) bool {
	if p.i == q.i {
		return int(p.i) == h.lastRow
	}
	return q.i < p.i && h.rimColumns[p.i] == p.j && h.rimColumns[q.i] == q.j
}

func (b *gradientBand) addChain() {
	for k := min(1, len(b.chain)-1); k >= 0 && k < len(b.chain); k++ {
		p, q := b.numbered(b.chain[max(k-1, 0)]), b.numbered(b.chain[k])
		g := b.segmentSlope(&p, &q)
		length := max(b.along(q.X, q.Y)-b.along(p.X, p.Y), math.SmallestNonzeroFloat64)
		b.blend(&p, g, length)
		b.blend(&q, g, length)
		b.addEdge(&p, &q, g)
	}
}

func (b *gradientBand) addEdge(p, q *vertex, g slope) {
	if p.i == q.i {
		b.inherit(int(p.i), int(min(p.j, q.j))+1, int(max(p.j, q.j)), g)
		return
	}
	b.scanEdge(p, q, func(v *vertex) { b.inherit(int(v.i), int(v.j), int(v.j)+1, g) })
}

func (b *gradientBand) blend(v *vertex, g slope, weight float64) {
	if int(v.i) < b.lo || int(v.i) >= b.hi || !(weight > 0) {
		return
	}
	node := b.node(int(v.i), int(v.j))
	mean := b.gradients[node*b.dims:][:b.dims]
	if before := b.weights[node]; before > 0 {
		old := slope{mean[b.dims-1-b.yAxis], mean[b.yAxis]}
		// Moving from the heavier one keeps a sliver's steep slope out of the rounding.
		if before < weight {
			old, g, before, weight = g, old, weight, before
		}
		share := weight / (before + weight)
		g, weight = slope{old.x + share*(g.x-old.x), old.y + share*(g.y-old.y)}, before+weight
	}
	b.weights[node] = weight
	b.components(mean, g)
}

// inherit gives g to the nodes of a run that have no gradient yet.
func (b *gradientBand) inherit(i, start, end int, g slope) {
	for j := start; j < end && i >= b.lo && i < b.hi; j++ {
		if node := b.node(i, j); b.weights[node] == 0 {
			b.weights[node] = -1
			b.components(b.gradients[node*b.dims:], g)
		}
	}
}
