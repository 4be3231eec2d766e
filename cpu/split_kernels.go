package cpu

//go:generate go run -C internal/asm ./split -out ../../split_amd64.s -stubs ../../split_amd64.go -pkg cpu

// splitKernels are the inner loops of the solver for one instruction set.
type splitKernels struct {
	// combine sets dst = a·x + b·y. dst may be x or y.
	combine func(dst []float64, a float64, x []float64, b float64, y []float64)
	// hingeRound fits a bundle v with the given knots, writes the fit to y, flips the
	// knots that are wrong, and returns the lanes that had any. work is twice as long as v.
	// Meanwhile it prefetches as much as work holds from ahead, which need not be valid.
	// It may skip lanes that are not listed. It is nil if lanes are better solved one by one.
	hingeRound func(y, v, work []float64, knots, free []uint8, lanes uint8, ahead uintptr) uint8
	// The moves between the first steps of a bundle and its lines in x: slots = x, x += slots and x = slots.
	gather, scatter, store latticeMove
}

type latticeMove func(slots, x []float64, first *[laneCount]int32, stride, steps int)

var portableSplitKernels = splitKernels{
	combine: combinePortable,
	gather:  laneByLane(gatherLane), scatter: laneByLane(scatterLane), store: laneByLane(storeLane),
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

func combinePortable(dst []float64, a float64, x []float64, b float64, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = a*x[i] + b*y[i]
	}
}
