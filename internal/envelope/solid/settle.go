package solid

import (
	"slices"

	"example.org/fenchel/internal/envelope/certify"
	"example.org/fenchel/internal/geom/regular"
	"example.org/fenchel/internal/sys/memory"
)

// settle repeats steps 3 to 5 until every node has its value.
func (h *Hull) settle(canvas *canvas, m *meter) error {
	h.facets = memory.Of[regular.Facet](len(h.f))
	cursors := make([]*regular.Cursor, m.workers())
	for k := range cursors {
		cursors[k] = h.mesh.Cursor()
	}
	// By chunk, the nodes that have no value yet.
	pending := make([][]uint32, (len(h.f)+chunkNodes-1)/chunkNodes)
	for round := 0; len(pending) > 0; round++ {
		err := m.loop(locateShare)(len(pending), 1, func(worker, k, _ int) {
			if round > 0 {
				pending[k] = h.locate(cursors[worker], pending[k])
				return
			}
			var room [chunkNodes]uint32
			pending[k] = append(pending[k], h.locate(cursors[worker], h.unproven(k, &room))...)
		})
		if err != nil {
			return err
		}
		missing, err := h.verifyAll(cursors, pending, m)
		if err != nil {
			return err
		}
		err = m.loop(drawShare)(len(pending), 1, func(worker, k, _ int) {
			pending[k] = slices.DeleteFunc(pending[k], func(node uint32) bool {
				settled := h.verdicts[h.facets[node]] == passed
				if settled {
					canvas.draw(cursors[worker], int(node))
				}
				return settled
			})
		})
		if err != nil {
			return err
		}
		pending = slices.DeleteFunc(pending, func(nodes []uint32) bool { return len(nodes) == 0 })
		if err := h.mesh.Insert(h.points(missing), m.stage(insertShare, len(missing))); err != nil {
			return err
		}
	}
	return nil
}

// unproven lists the nodes of a chunk that need a facet.
func (h *Hull) unproven(chunk int, room *[chunkNodes]uint32) []uint32 {
	nodes, lo := room[:0], chunk*chunkNodes
	for k, state := range h.nodes.States[lo:min(lo+chunkNodes, len(h.f))] {
		if state < certify.Proven {
			nodes = append(nodes, uint32(lo+k))
		}
	}
	return nodes
}

// locate finds the facets over some nodes. It returns, in place, those that are not outside the hull.
func (h *Hull) locate(cursor *regular.Cursor, nodes []uint32) (inside []uint32) {
	inside = nodes[:0]
	last := len(h.axes) - 1
	var starts runStarts
	end := landmark{facet: regular.None}
	for len(nodes) > 0 {
		// A run is consecutive nodes on one line.
		index, length := h.nodes.Index(int(nodes[0])), 1
		for limit := min(len(nodes), h.axes[last].Len()-index[last]); length < limit; length++ {
			if nodes[length] != nodes[0]+uint32(length) {
				break
			}
		}
		run, at := nodes[:length], h.axes[last].At[index[last]:][:length]
		place, facet := h.nodes.Place(&index), starts.nearest(&index, end)
		runEnd := place
		runEnd[last] = at[length-1]
		outside := false // all the rest of the run
		for k, node := range run {
			h.facets[node] = regular.None
			if outside {
				continue
			}
			var found bool
			place[last] = at[k]
			facet, found = cursor.Locate(&place, facet)
			if k == 0 {
				starts.add(landmark{index, facet})
			}
			if found {
				h.facets[node], inside = facet, append(inside, node)
			} else {
				outside = cursor.Excludes(facet, &place, &runEnd)
			}
		}
		index[last] += length - 1
		nodes, end = nodes[length:], landmark{index, facet}
	}
	return inside
}

// landmark is a node whose facet is known.
type landmark struct {
	index certify.Index
	facet regular.Facet
}

// runStarts remembers where the last few runs of consecutive nodes began. The next run usually begins
// beside one of them, and far from where the last one ended.
type runStarts struct {
	recent [4]landmark
	count  int
}

func (r *runStarts) add(l landmark) {
	r.recent[r.count%len(r.recent)] = l
	r.count++
}

// nearest returns the facet of the landmark, remembered or given, that is nearest to an index.
func (r *runStarts) nearest(index *certify.Index, best landmark) regular.Facet {
	distance := func(l *landmark) (steps int) {
		for a, i := range index {
			steps += max(i-l.index[a], l.index[a]-i)
		}
		return steps
	}
	for _, l := range r.recent[:min(r.count, len(r.recent))] {
		if distance(&l) < distance(&best) {
			best = l
		}
	}
	return best.facet
}
