package solid

import (
	"context"
	"math"
	"slices"
	"sync"

	"example.org/fenchel/internal/envelope/certify"
	"example.org/fenchel/internal/envelope/frame"
	"example.org/fenchel/internal/geom/predicate"
	"example.org/fenchel/internal/geom/regular"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

const (
	// fineSlope is the relative error of a facet's gradient as it is reported.
	fineSlope = 0x1p-46
	// traceShare is the share of the slack by which dropping one weight may move a place.
	traceShare = 0x1p-8
)

// Hull is the lower hull, triangulated as far as it has been needed. Its methods may be called concurrently.
type Hull struct {
	axes  []frame.Axis
	f     []float64
	nodes *certify.Grid
	// interior is a place well inside the convex hull of the finite nodes.
	interior certify.Vector

	// mu guards what follows, and the nodes' states, once Envelope has returned.
	mu   sync.Mutex
	mesh *regular.Hull
	// verdicts is by facet.
	verdicts []verdict
	// facets holds the facet over each node that is not proven, or regular.None outside the hull.
	facets []regular.Facet
	// cursor and latest serve At.
	cursor *regular.Cursor
	latest regular.Facet
}

// Gradients returns a subgradient of the hull at every node, with a node's components side by side, and NaN
// outside the hull. At a proven node it is the slope of the proof, which on smooth data is a central
// difference. At any other it is the gradient of a facet that holds the node. If the context ends, the
// result is incomplete.
func (h *Hull) Gradients(ctx context.Context, threads int) []float64 {
	h.mu.Lock()
	defer h.mu.Unlock()
	dims := len(h.axes)
	gradients := memory.Floats(dims * len(h.f))
	cursors := make([]*regular.Cursor, max(threads, 1))
	parallel.For(threads, len(h.f), chunkNodes, func(worker, lo, hi int) {
		if ctx.Err() != nil {
			return
		}
		if cursors[worker] == nil {
			cursors[worker] = h.mesh.Cursor()
		}
		outside := certify.Vector{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
		facet, facetSlope := regular.None, outside
		for node := lo; node < hi; node++ {
			slope := outside
			switch f := h.facets[node]; {
			case h.nodes.States[node] >= certify.Proven:
				index := h.nodes.Index(node)
				slope = h.nodes.Slope(node, &index)
			case f == regular.None:
			case f != facet:
				facet, facetSlope = f, cursors[worker].Slope(f, fineSlope)
				fallthrough
			default:
				slope = facetSlope
			}
			h.inGivenUnits(gradients[node*dims:], &slope)
		}
	})
	return gradients
}

func (h *Hull) inGivenUnits(gradient []float64, slope *certify.Vector) {
	for a := range h.axes {
		gradient[a] = slope[a] / h.axes[a].Unit
	}
}

// At evaluates the hull at a point in the grid's coordinates. It reports false outside the convex
// hull of the finite nodes. It fails only if the triangulation outgrows the memory.
func (h *Hull) At(point []float64) (split frame.Split, inside bool, err error) {
	var place, slack certify.Vector
	for a, x := range point {
		place[a], slack[a], inside = h.axes[a].Locate(x)
		if !inside {
			return split, false, nil
		}
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.cursor == nil {
		h.cursor = h.mesh.Cursor()
	}
	moved, share, inside := h.moveInside(&place, &slack)
	if !inside {
		return split, false, nil
	}
	if err := h.refineAt(&moved); err != nil {
		return split, false, err
	}
	weights := h.cursor.Weights(h.latest, &moved)
	if share > 0 {
		h.dropTraces(h.latest, &weights, &moved, &slack)
	}
	split, centre := h.split(h.latest, &weights)
	for a := range point { // the finite nodes may lie on a flat that misses the point
		if math.Abs(centre[a]-place[a]) > 4*slack[a]+0x1p-48*h.axes[a].Length() {
			return frame.Split{}, false, nil
		}
	}
	return split, true, nil
}

// moveInside returns a place within the slack of the given one, and over which the hull has a facet. It goes
// towards the interior by ever larger shares of the way, the last of which it also returns.
func (h *Hull) moveInside(place, slack *certify.Vector) (moved certify.Vector, share float64, inside bool) {
	for ; share < 1; share = max(4*share, 0x1p-54) {
		for _, a := range h.mesh.Axes() {
			step := share * (h.interior[a] - place[a])
			if math.Abs(step) > 2*slack[a] {
				return moved, share, false
			}
			moved[a] = place[a] + step
		}
		h.latest, inside = h.cursor.LocateProjection(&moved, h.latest)
		if inside {
			break
		}
	}
	return moved, share, inside
}

// refineAt inserts nodes until latest is a facet of the whole hull over a place.
func (h *Hull) refineAt(place *certify.Vector) error {
	for {
		h.growVerdicts()
		h.latest, _ = h.cursor.LocateProjection(place, h.latest)
		if h.verdicts[h.latest] == passed {
			return nil
		}
		node := h.lowestBelow(h.cursor, h.latest)
		if node == noNode {
			h.verdicts[h.latest] = passed
			return nil
		}
		if err := h.mesh.Insert(h.points([]uint32{uint32(node)}), nil); err != nil {
			return err
		}
		h.nodes.States[node] = certify.Taken
	}
}

// dropTraces clears the weights that a place may have only because moveInside has moved it.
func (h *Hull) dropTraces(f regular.Facet, weights *predicate.Volumes, place, slack *certify.Vector) {
	heaviest := slices.Max(weights[:])
	for k, w := range weights[:h.mesh.Dims()+1] {
		matters := w == heaviest
		for slot, a := range h.mesh.Axes() {
			pull := w / heaviest * math.Abs(h.mesh.Vertex(f, k).X[slot]-place[a])
			matters = matters || pull > traceShare*slack[a]
		}
		if !matters {
			weights[k] = 0
		}
	}
}

// split evaluates a facet. It also returns the place that the weights average the nodes to.
func (h *Hull) split(f regular.Facet, weights *predicate.Volumes) (split frame.Split, centre certify.Vector) {
	slope := h.cursor.Slope(f, fineSlope)
	split.Value, _ = h.interpolate(f, weights)
	split.Gradient = make([]float64, len(h.axes))
	h.inGivenUnits(split.Gradient, &slope)
	var total float64
	for _, w := range weights {
		total += w
	}
	var origin, offset certify.Vector
	for k, w := range weights {
		if !(w > 0) {
			continue
		}
		node := h.mesh.Vertex(f, k).Rank
		index := h.nodes.Index(node)
		vertex := h.nodes.Place(&index)
		if split.Nodes == nil {
			origin = vertex
		}
		for a := range vertex {
			offset[a] += w / total * (vertex[a] - origin[a])
			centre[a] = origin[a] + offset[a]
		}
		split.Nodes, split.Weights = append(split.Nodes, node), append(split.Weights, w/total)
	}
	return split, centre
}
