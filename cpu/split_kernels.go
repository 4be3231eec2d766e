package cpu

//go:generate go run -C internal/asm ./split -out ../../split_amd64.s -stubs ../../split_amd64.go -pkg cpu

// splitKernels are the inner loops of the solver for one instruction set.
type splitKernels struct {
	// combine sets dst = a·dst + b·x + c·y.
	combine func(dst, x, y []float64, a, b, c float64)
	// reflect sets state = v − relax·y, and then v = penalty·(2y − v).
	reflect func(v, state, y []float64, relax, penalty float64)
	// hingeRound fits a bundle v with the given knots, writes the fit to y, flips the
	// knots that are wrong, and returns the lanes that had any. work is twice as long as v.
	// Meanwhile it prefetches as much as work holds from ahead, which need not be valid.
	// It may skip lanes that are not listed. It is nil if lanes are better solved one by one.
	hingeRound func(y, v, work []float64, knots, free []uint8, lanes uint8, ahead uintptr) uint8
	// The moves between the first steps of a bundle and its lines in x: slots = x, x += slots and x = slots.
	gather, scatter, store latticeMove
	// The first two for a strip. They are nil without masked vectors.
	gatherStrip, scatterStrip stripMove
}

func (k *splitKernels) add(dst, x []float64, factor float64) { k.combine(dst, x, x, 1, factor, 0) }

type latticeMove func(slots, x []float64, first *[laneCount]int32, stride, steps int)

var portableSplitKernels = splitKernels{
	combine: combinePortable, reflect: reflectPortable,
	gather: laneByLane(gatherLane), scatter: laneByLane(scatterLane), store: laneByLane(storeLane),
}

// laneMove is a latticeMove for one line, at whose lane slots begins.
type laneMove func(slots, x []float64, first, stride, steps int)

func laneByLane(move laneMove) latticeMove {
	return func(slots, x []float64, first *[laneCount]int32, stride, steps int) {
		for lane, start := range first {
			move(slots[lane:], x, int(start), stride, steps)
		}
	}
}

func gatherLane(slots, x []float64, first, stride, steps int) {
	for k := range steps {
		slots[k*laneCount] = x[first+k*stride]
	}
}

func scatterLane(slots, x []float64, first, stride, steps int) {
	for k := range steps {
		x[first+k*stride] += slots[k*laneCount]
	}
}

func storeLane(slots, x []float64, first, stride, steps int) {
	for k := range steps {
		x[first+k*stride] = slots[k*laneCount]
	}
}

func combinePortable(dst, x, y []float64, a, b, c float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = a*dst[i] + b*x[i] + c*y[i]
	}
}

func reflectPortable(v, state, y []float64, relax, penalty float64) {
	state, y = state[:len(v)], y[:len(v)]
	for i, value := range v {
		state[i], v[i] = value-relax*y[i], penalty*(2*y[i]-value)
	}
}
