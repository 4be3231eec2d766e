package solid

import (
	"math"

	"example.org/fenchel/internal/envelope/certify"
	"example.org/fenchel/internal/geom/regular"
)

// verdict says whether a facet of the partial hull is one of the whole hull. A facet that has passed is
// never removed, since no node lies below its plane.
type verdict uint8

const (
	unchecked verdict = iota
	queued
	passed
)

const (
	// roughSlope is the relative error of the slope that a facet's rivals are first compared with.
	roughSlope = 0x1p-24
	// verifyGrain is the number of facets that a worker checks at a time.
	verifyGrain = 64
	noNode      = -1
)

// verifyAll checks the facets of the pending nodes. It returns the nodes that must be inserted to
// remove those that fail, and marks them as taken.
func (h *Hull) verifyAll(cursors []*regular.Cursor, pending [][]uint32, m *meter) ([]uint32, error) {
	h.growVerdicts()
	var queue []regular.Facet
	for _, nodes := range pending {
		if err := m.ctx.Err(); err != nil {
			return nil, err
		}
		for _, node := range nodes {
			if f := h.facets[node]; h.verdicts[f] == unchecked {
				h.verdicts[f], queue = queued, append(queue, f)
			}
		}
	}
	lowest := make([]int, len(queue))
	err := m.loop(verifyShare)(len(queue), verifyGrain, func(worker, lo, hi int) {
		for k := lo; k < hi; k++ {
			lowest[k] = h.lowestBelow(cursors[worker], queue[k])
		}
	})
	if err != nil {
		return nil, err
	}
	var missing []uint32
	for k, node := range lowest {
		if node == noNode {
			h.verdicts[queue[k]] = passed
			continue
		}
		h.verdicts[queue[k]] = unchecked // for the next facet that gets its number
		if h.nodes.States[node] == certify.Proven {
			h.nodes.States[node], missing = certify.Taken, append(missing, uint32(node))
		}
	}
	return missing, nil
}

func (h *Hull) growVerdicts() {
	h.verdicts = append(h.verdicts, make([]verdict, h.mesh.Bound()-len(h.verdicts))...)
}

// lowestBelow returns a node below a facet's plane, as far below as rounding can tell, or else noNode.
//
// If any node is below it, so is the lowest. That is a vertex of the whole hull, and is not in the
// partial one. So it is Proven, and among the rivals for the facet's slope.
func (h *Hull) lowestBelow(cursor *regular.Cursor, f regular.Facet) int {
	if h.nodes.AllTaken() {
		return noNode
	}
	slope, base := cursor.Slope(f, roughSlope), h.mesh.Vertex(f, 0).Rank
	baseIndex := h.nodes.Index(base)
	origin := h.nodes.Place(&baseIndex)
	lowest, least := noNode, math.Inf(1)
	h.nodes.Rivals(&slope, roughSlope, func(node int, index certify.Index) {
		rival := regular.Point{X: h.nodes.Place(&index), F: h.f[node], Rank: node}
		height, size, reach := rival.F-h.f[base], 0.0, 1.0
		for a, s := range slope {
			run := rival.X[a] - origin[a]
			height, size, reach = height-s*run, size+math.Abs(s*run), reach+math.Abs(run)
		}
		// The second term of the bound covers slopes that have underflowed.
		if height > 2*roughSlope*size+0x1p-1020*reach || lowest != noNode && !(height < least) {
			return
		}
		if cursor.Hides(&rival, f) {
			lowest, least = node, height
		}
	})
	return lowest
}
