// Package solid computes the lower convex hull of a 3-D or 4-D grid's finite nodes with exact predicates,
// and evaluates it at every node. Package exact does that for 1-D and 2-D grids.
//
// Triangulating every node would cost far too much, and most are in plain contact. So the steps are:
//
//  1. Package certify proves most contact nodes to be so, and rules out others as vertices.
//  2. The nodes in doubt, and the proven ones that border them, are hulled by package regular.
//  3. Each node that is not proven finds the facet over it (settle.go).
//  4. Each of those facets is checked against the nodes that were left out (verify.go). If one
//     lies below its plane, that node is inserted and the facet's nodes go back to step 3.
//  5. The facets that pass are evaluated at their nodes (value.go).
//
// hull.go reads slopes, and values between the nodes, off the result. meter.go reports progress.
//
// Ties are broken as if each node lay infinitesimally lower than all nodes after it. A facet that
// passes is therefore one of a unique triangulation, which has no vertex inside a flat part.
package solid

import (
	"context"
	"math"
	"slices"
	"unsafe"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/envelope/certify"
	"example.org/fenchel/internal/envelope/frame"
	"example.org/fenchel/internal/geom/regular"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// MaxNodes is the size of the largest grid. Its tree numbers up to two blocks a node with 31 bits.
const MaxNodes = 1 << 30

// chunkNodes is the number of nodes that a worker takes at a time. The chunks do not depend on
// the number of workers, and so neither does the facet that a node on a face between two finds.
const chunkNodes = 1 << 12

// Options configures Envelope. No option changes the values.
type Options struct {
	Threads  int
	Progress func(done, total int)
}

// Cost returns the bytes held at once, input and output included, but not the triangulation.
// That depends on the data, and Envelope checks it as it grows.
func Cost(shape []int) (bytes float64) {
	return (8+8+4+4)*float64(grid.Size(shape)) + certify.Cost(shape)
}

// Envelope writes the convex envelope of g, whose axes ascend, to out. The hull refers to g's values. It
// fails with backend.ErrBadValue on NaN or −Inf, with grid.ErrAllOutside, and with a *memory.LimitError.
func Envelope(ctx context.Context, g *grid.Grid, out []float64, o Options) (*Hull, error) {
	if err := frame.CheckLengths(g.Axes); err != nil {
		return nil, err
	}
	shape := grid.Shape(g.Axes)
	h := &Hull{f: g.Values}
	for a, given := range g.Axes {
		h.axes = append(h.axes, frame.NewAxis(given, grid.Size(shape[a+1:])))
	}
	m := newMeter(ctx, o)
	size, err := h.copyValues(out, m.loop(copyShare))
	if err != nil {
		return nil, err
	}
	border, err := h.certify(m)
	if err != nil {
		return nil, err
	}
	if err := h.triangulate(border, Cost(shape), m); err != nil {
		return nil, err
	}
	canvas := newCanvas(h, out, size)
	if err := h.settle(canvas, m); err != nil {
		return nil, err
	}
	canvas.doubts.Settle(shape, h.f, out)
	m.finish()
	return h, ctx.Err()
}

// copyValues starts the output as the input, which later steps only lower. It returns the largest finite |f|.
func (h *Hull) copyValues(out []float64, loop certify.Loop) (size float64, err error) {
	sizes := make([]float64, (len(out)+chunkNodes-1)/chunkNodes)
	err = loop(len(out), chunkNodes, func(_, lo, hi int) {
		copy(out[lo:hi], h.f[lo:hi])
		largest := -1.0
		for _, v := range out[lo:hi] {
			if !(v >= -math.MaxFloat64) {
				largest = math.NaN()
			} else if math.Abs(v) > largest && v <= math.MaxFloat64 {
				largest = math.Abs(v)
			}
		}
		sizes[lo/chunkNodes] = largest
	})
	size = slices.Max(sizes)
	switch {
	case err != nil:
		return 0, err
	case math.IsNaN(size):
		return 0, backend.ErrBadValue
	case size < 0:
		return 0, grid.ErrAllOutside
	}
	return size, nil
}

// certify is step 1. It returns the nodes of step 2.
func (h *Hull) certify(m *meter) (border []uint32, err error) {
	h.nodes = certify.New(h.axes, h.f, m.workers())
	for a := range h.axes {
		if err := h.nodes.HullLines(a, m.loop(lineShare/float64(len(h.axes)))); err != nil {
			return nil, err
		}
	}
	if err := h.nodes.BuildTree(m.loop(treeShare)); err != nil {
		return nil, err
	}
	if err := h.nodes.Prove(m.loop(proofShare)); err != nil {
		return nil, err
	}
	return h.nodes.TakeBorder(m.loop(borderShare/2), m.loop(borderShare/2))
}

// triangulate is step 2. Besides the triangulation, held bytes are in use.
func (h *Hull) triangulate(border []uint32, held float64, m *meter) error {
	held += float64(len(border)) * float64(unsafe.Sizeof(regular.Point{}))
	if err := memory.Check("the hull's triangulation", held); err != nil {
		return err
	}
	points := memory.Of[regular.Point](len(border))
	sums := make([]certify.Vector, (len(border)+chunkNodes-1)/chunkNodes)
	err := m.loop(copyShare)(len(border), chunkNodes, func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			points[k] = h.point(border[k])
			for a, x := range points[k].X {
				sums[lo/chunkNodes][a] += x / float64(len(border))
			}
		}
	})
	if err != nil {
		return err
	}
	for _, sum := range sums {
		for a, x := range sum {
			h.interior[a] += x
		}
	}
	h.mesh = regular.New(len(h.axes), points)
	h.mesh.Held = held
	return h.mesh.Insert(points, m.stage(hullShare(len(border), len(h.f)), len(points)))
}

func (h *Hull) point(node uint32) regular.Point {
	index := h.nodes.Index(int(node))
	return regular.Point{X: h.nodes.Place(&index), F: h.f[node], Rank: int(node)}
}

func (h *Hull) points(nodes []uint32) []regular.Point {
	points := make([]regular.Point, len(nodes))
	for k, node := range nodes {
		points[k] = h.point(node)
	}
	return points
}
