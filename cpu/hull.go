package cpu

import (
	"math"
	"math/bits"
	"slices"
)

// lineHull finds the lower hull of one line in two stages. Vector rounds drop every node
// at which the line does not bend upwards, for as long as that pays. What is left are
// a few convex runs, which are joined by bridges found in logarithmic time.
type lineHull struct {
	kernels *kernels
	lambda  float64 // if positive, slopes are those of lambda·v + x²/2, for a Moreau envelope
	// x and v are the remaining nodes, followed by +Inf. slope[k] leads from vertex k to
	// the next vertex, which is the start of the next run if k ends its own.
	x, v, slope []float64
	runs        []run
	packedX     []float64        // holds x once a node has been dropped; until then x is the axis itself
	keep        []uint64         // a bit for each remaining node, set if it survives the next round
	bridgeX     [padding]float64 // a bridge's left end and then +Inf, so that it is evaluated like a run
}

// run is the vertices first to last, both included.
type run struct{ first, last int }

// nodesPerRun is where bridging one run costs as much as a vector round over its nodes.
const nodesPerRun = 64

var infinities = [padding]float64(slices.Repeat([]float64{math.Inf(1)}, padding))

func (h *lineHull) reserve(k *kernels, n int) {
	h.kernels, h.bridgeX = k, infinities
	h.slope, h.packedX = resize(h.slope, n+padding), resize(h.packedX, n+padding)
	h.keep = slices.Grow(h.keep[:0], n/64+2)[:n/64+2]
}

// build takes the hull of v[:axis.n], or of −v if negated, overwriting v and its padding. It fails on NaN or −Inf.
// If not nil, survey receives the finite values before any other node is dropped.
func (h *lineHull) build(axis *paddedAxis, v []float64, negated bool, survey func(finite []float64)) bool {
	n := axis.n
	h.x, h.v, h.runs, h.lambda = axis.nodes, v, h.runs[:0], axis.lambda
	clear(v[n : n+vectorLen+1])
	if negated {
		h.negate(v[:n])
	}
	if !h.firstRound(axis) {
		if negated { // the signs of the infinities tell absent nodes from bad ones
			h.negate(v[:n])
		}
		if h.kernels.markFinite(v[:n], h.keep) {
			return false
		}
		if negated {
			h.negate(v[:n])
		}
		h.clearFrom(n)
		n = h.pack(n)
		if n == 0 {
			return true
		}
	}
	if survey != nil {
		survey(v[:n])
	}
	for before := math.MaxInt; ; {
		h.clearFrom(n)
		h.keep[0] |= 1 // the two ends are always vertices
		h.keep[(n-1)/64] |= 1 << ((n - 1) % 64)
		runs := h.countRuns(n)
		// Stop when bridging is cheaper than another round, or the last round removed under a quarter of the runs.
		if runs <= 2+n/nodesPerRun || runs > before-before/4 {
			break
		}
		before, n = runs, h.pack(n)
	}
	padWithInf(v, n)
	h.bridgeRuns(n)
	if len(h.runs) > 1 && n < axis.n && n <= nodesPerRun*len(h.runs) {
		h.closeUp()
	}
	return true
}

func padWithInf(values []float64, n int) { *(*[padding]float64)(values[n:]) = infinities }

// closeUp moves short runs of packed nodes together into one, which a single call of a kernel then evaluates.
func (h *lineHull) closeUp() {
	x, v, slope := h.x, h.v, h.slope
	n := h.runs[0].last + 1
	for _, run := range h.runs[1:] {
		for k := run.first; k <= run.last; k++ {
			x[n], v[n], slope[n] = x[k], v[k], slope[k]
			n++
		}
	}
	padWithInf(x, n)
	padWithInf(v, n)
	h.runs = append(h.runs[:0], run{0, n - 1})
}

// negate changes the signs of a scratch line, up to a whole number of vectors.
func (h *lineHull) negate(v []float64) {
	v = v[:(len(v)+vectorLen-1)&^(vectorLen-1)]
	h.kernels.storeLine(v, v, v, storeNegated)
}

// clearFrom clears the bits that a vector kernel may have set past the n-th.
func (h *lineHull) clearFrom(n int) {
	h.keep[n/64] &= 1<<(n%64) - 1
}

// pack drops the unmarked nodes, marks the rest anew and returns their number.
func (h *lineHull) pack(n int) int {
	n = h.kernels.compress(h.packedX, h.v, h.x, h.v[:n], h.keep)
	h.x = h.packedX
	padWithInf(h.x, n)
	switch {
	case n == 0:
	case h.lambda > 0:
		h.kernels.crossings(h.slope, h.x, h.v[:n], h.keep, h.lambda)
	default:
		h.kernels.edgeSlopes(h.slope, h.x, h.v[:n], h.keep)
	}
	return n
}

// firstRound marks the nodes of a whole line. It fails if a value is not finite, or a step too small to invert.
func (h *lineHull) firstRound(axis *paddedAxis) bool {
	if h.lambda > 0 {
		return !h.kernels.crossings(h.slope, h.x, h.v[:axis.n], h.keep, h.lambda)
	}
	return !h.kernels.edgeSlopesScaled(h.slope, axis.inverseStep, h.v[:axis.n], h.keep) && !axis.tinyStep
}

// rise is the height of vertex j above vertex i.
func (h *lineHull) rise(i, j int) float64 {
	rise := h.v[j] - h.v[i]
	if h.lambda > 0 {
		return h.lambda*rise + 0.5*(h.x[j]+h.x[i])*(h.x[j]-h.x[i])
	}
	return rise
}

// countRuns counts the set bits that follow a clear one.
func (h *lineHull) countRuns(n int) (runs int) {
	var carry uint64
	for _, word := range h.keep[:n/64+1] {
		runs += bits.OnesCount64(word &^ (word<<1 | carry))
		carry = word >> 63
	}
	return runs
}

// bridgeRuns joins the runs of set bits, from left to right. Each change of bit starts or ends one.
func (h *lineHull) bridgeRuns(n int) {
	var carry uint64
	first := -1
	for w, word := range h.keep[:n/64+1] {
		for changes := word ^ (word<<1 | carry); changes != 0; changes &= changes - 1 {
			if at := 64*w + bits.TrailingZeros64(changes); first < 0 {
				first = at
			} else {
				h.join(run{first, at - 1})
				first = -1
			}
		}
		carry = word >> 63
	}
}

// join appends a run to the hull so far. The bridge's ends i and j move outwards
// in turn, each to the tangent from the other, until neither moves.
func (h *lineHull) join(right run) {
	x, slope := h.x, h.slope
	for len(h.runs) > 0 {
		top := len(h.runs) - 1
		left := &h.runs[top]
		i, j := left.last, right.first
		j += gallop(right.last-j, func(d int) bool { return h.rise(i, j+d) >= slope[j+d]*(x[j+d]-x[i]) })
		// Vertex i is hidden if the edge that leads to it from vertex before is at least as steep as the chord to j.
		hidden := func(before, i int) bool { return h.rise(i, j) <= slope[before]*(x[j]-x[i]) }
		back := gallop(i-left.first, func(d int) bool { return hidden(i-d-1, i-d) })
		right.first, left.last = j, i-back
		if left.last == left.first && top > 0 && hidden(h.runs[top-1].last, left.last) {
			h.runs = h.runs[:top]
		} else if back == 0 {
			slope[i] = h.rise(i, j) / (x[j] - x[i])
			break
		}
	}
	h.runs = append(h.runs, right)
}

// gallop returns the first d below n at which holds is false, or n. It doubles its step until it has passed d
// and then bisects, so it takes O(log d) calls.
func gallop(n int, holds func(d int) bool) int {
	lo, hi := 0, n
	for step, bracketed := 1, false; lo < hi; step *= 2 {
		probe := min(lo+step, hi) - 1
		if bracketed {
			probe = int(uint(lo+hi) / 2)
		}
		if holds(probe) {
			lo = probe + 1
		} else {
			hi, bracketed = probe, true
		}
	}
	return lo
}
