package cpu

import (
	"math"
	"slices"

	"example.org/fenchel/internal/sys/memory"
)

// paddedAxis is a pass's coordinates in the form that the kernels read.
type paddedAxis struct {
	n           int
	nodes       []float64 // padded with +Inf
	inverseStep []float64
	tinyStep    bool      // an inverse overflowed, so slopes need a division
	queries     []float64 // where lines are evaluated, padded with copies of the last
	lambda      float64   // that of a Moreau envelope, and otherwise 0
}

func (a *paddedAxis) set(x, queries []float64) {
	a.n, a.tinyStep, a.lambda = len(x), false, 0
	a.nodes, a.inverseStep = resize(a.nodes, a.n+padding), resize(a.inverseStep, a.n+padding)
	copy(a.nodes[copy(a.nodes, x):], infinities[:])
	for i := range a.n {
		a.inverseStep[i] = 1 / (a.nodes[i+1] - x[i])
		a.tinyStep = a.tinyStep || math.IsInf(a.inverseStep[i], 0)
	}
	a.queries = resize(a.queries, len(queries)+padding)
	fill(a.queries[copy(a.queries, queries):], queries[len(queries)-1])
}

// resize returns n values of undefined content that start on a cache line, reusing old if it can.
func resize(old []float64, n int) []float64 {
	if cap(old) >= n {
		return old[:n]
	}
	fresh := memory.Floats(n + vectorLen)
	return fresh[-address(fresh)%(8*vectorLen)/8:][:n]
}

func fill(values []float64, value float64) {
	for i := range values {
		values[i] = value
	}
}

// prefetch is memory to fetch while a line is evaluated: a cache line for each vector of queries.
type prefetch struct {
	start   uintptr
	offsets []uintptr
}

// conjugate evaluates a non-empty hull's conjugate, or its Moreau envelope, at the slopes, run by run.
// Both slices have padding.
func (h *lineHull) conjugate(out, slopes []float64, ahead prefetch) {
	const sentinels = 2 * vectorLen
	j := 0
	for r, run := range h.runs {
		// This run serves the slopes from j to end: those up to the slope of the bridge that leaves it.
		end := len(out)
		if bridge := h.slope[run.last]; r < len(h.runs)-1 {
			end = j + gallop(end-j, func(d int) bool { return slopes[j+d] <= bridge })
		}
		if end == j {
			continue
		}
		// The kernel walks two halves of them at once, each of whole vectors.
		half := (end - j + 2*vectorLen - 1) / (2 * vectorLen) * vectorLen
		halfVertex, _ := slices.BinarySearch(h.slope[run.first:run.last], slopes[j+half])
		// Infinite slopes stop it at the run's last vertex. They cover part of the next run, which is put back.
		after, saved := h.slope[run.last:][:sentinels], [sentinels]float64{}
		for k := range after {
			saved[k], after[k] = after[k], infinities[0]
		}
		slope, x, v, offsets := h.slope[run.first:], h.x[run.first:], h.v[run.first:], ahead.offsets[j/vectorLen:]
		if h.lambda > 0 {
			h.kernels.moreau(out[j:end], slopes[j:], slope, x, v, ahead.start, offsets, half, halfVertex, 0.5/h.lambda)
		} else {
			h.kernels.conjugate(out[j:end], slopes[j:], slope, x, v, ahead.start, offsets, half, halfVertex)
		}
		*(*[sentinels]float64)(after) = saved
		j = end
	}
}

// argmax writes the maximiser of each slope, as an index into nodes, to every stride-th entry.
func (h *lineHull) argmax(out []int32, stride int, slopes, nodes []float64) {
	r, k, node := 0, 0, 0
	for j, s := range slopes {
		if len(h.runs) == 0 {
			out[j*stride] = -1
			continue
		}
		for (k < h.runs[r].last || r < len(h.runs)-1) && h.slope[k] < s {
			k++
			if k > h.runs[r].last {
				r++
				k = h.runs[r].first
			}
		}
		for nodes[node] < h.x[k] {
			node++
		}
		out[j*stride] = int32(node)
	}
}

// interpolate evaluates a non-empty hull at the nodes, and writes absent beyond its ends.
// Both slices have padding.
func (h *lineHull) interpolate(out, nodes []float64, absent float64, ahead prefetch) {
	// find returns the node of vertex k, which is at or after from.
	find := func(k, from int) int {
		return from + gallop(len(out)-from, func(d int) bool { return nodes[from+d] < h.x[k] })
	}
	j := find(0, 0)
	fill(out[:j], absent)
	for r, run := range h.runs {
		// The run covers the nodes from j to last, and its bridge those from there to the next run.
		last := len(out) - 1
		if nodes[last] != h.x[run.last] {
			last = find(run.last, j+run.last-run.first)
		}
		if last > j {
			h.kernels.interpolate(out[j:last], nodes[j:], h.slope[run.first:], h.x[run.first:], h.v[run.first:],
				ahead.start, ahead.offsets[j/vectorLen:])
		}
		j = last + 1
		if r < len(h.runs)-1 {
			j = find(h.runs[r+1].first, j)
			h.bridgeX[0] = h.x[run.last]
			h.kernels.interpolate(out[last:j], nodes[last:], h.slope[run.last:], h.bridgeX[:], h.v[run.last:],
				ahead.start, ahead.offsets[last/vectorLen:])
		}
		out[last] = h.v[run.last]
	}
	fill(out[j:], absent)
}
