package exact

import (
	"context"
	"slices"

	"example.org/fenchel/internal/parallel"
	"example.org/fenchel/internal/predicate"
)

const (
	// meshBytes is what a mesh holds for each vertex that it has room for.
	meshBytes = 32 + 6*16 + 8
	// meshBudget, in bytes a node, limits how many meshes exist at once on large grids.
	meshBudget = 12
)

// facet lists the nodes of a triangle of the hull, counterclockwise from the first node.
type facet [3]uint32

// stripWorker hulls one strip at a time.
type stripWorker struct {
	mesh *mesh
	cuts *cuts
	// large holds the triangles that are left for drawLarge.
	large []triangle
}

// hullStrips hulls all strips and draws their smaller facets. It returns the larger ones
// and, if asked to keep them, all facets of each strip.
func hullStrips(ctx context.Context, c *cuts, threads int, keep bool) (facets [][]facet, large []triangle) {
	if len(c.filled) < 2 {
		return nil, nil
	}
	facets = make([][]facet, len(c.slopes)+1)
	budget := max(meshBudget*len(c.f), 1<<28)
	workers := make([]stripWorker, max(min(threads, budget/(2*meshBytes*(c.total/len(facets)+len(c.filled)))), 1))
	parallel.For(len(workers), len(facets), 1, func(worker, k, _ int) {
		if ctx.Err() != nil {
			return
		}
		w := &workers[worker]
		if w.mesh == nil {
			w.mesh, w.cuts = newMesh(c.surface, keep || !c.lattice), c
		}
		vertices := 0
		for _, i := range c.filled {
			vertices += len(c.share(k, i))
		}
		w.mesh.reset(vertices)
		w.build(k, c.filled)
		facets[k] = w.harvest(k, keep)
	})
	for _, w := range workers {
		large = slices.Concat(large, w.large)
	}
	return facets, large
}

// build hulls strip k's share of the given rows.
func (w *stripWorker) build(k int, rows []int) block {
	if len(rows) == 1 {
		w.mesh.addRow(rows[0], w.cuts.share(k, rows[0]))
		return block{int32(rows[0]), int32(rows[0])}
	}
	earlier := w.build(k, rows[:len(rows)/2])
	later := w.build(k, rows[len(rows)/2:])
	w.mesh.merge(earlier, later)
	return block{earlier.first, later.last}
}

// harvest draws the mesh's triangles whose slope is in strip k's range. The others
// only close the strip's own hull.
func (w *stripWorker) harvest(k int, keep bool) (facets []facet) {
	m, slopes := w.mesh, w.cuts.slopes
	if keep {
		facets = make([]facet, 0, 2*len(m.vertices))
	}
	for e := range m.edges {
		edge := &m.edges[e]
		if !edge.open {
			continue
		}
		ai, bi, ci := m.edges[e^1].to, edge.to, m.edges[edge.ring[ccw]].to
		if ci < ai { // a bridge leads to a later vertex, so b is not the first
			ai, bi, ci = ci, ai, bi
		}
		a, b, c := &m.vertices[ai], &m.vertices[bi], &m.vertices[ci]
		bare := m.holdsNoNode(a, b, c)
		if bare && !keep || m.turn(a, b, c) <= 0 ||
			k > 0 && predicate.Steeper(&a.Point, &b.Point, &c.Point, slopes[k-1]) < 0 ||
			k < len(slopes) && predicate.Steeper(&a.Point, &b.Point, &c.Point, slopes[k]) >= 0 {
			continue
		}
		if keep {
			facets = append(facets, facet{m.number(a), m.number(b), m.number(c)})
		}
		if t := (triangle{*a, *b, *c}); !bare && !m.drawSmall(&t) {
			w.large = append(w.large, t)
		}
	}
	return facets
}

// number is a vertex's position among the nodes, counted row by row.
func (s *surface) number(v *vertex) uint32 { return uint32(int(v.i)*s.y.len() + int(v.j)) }
