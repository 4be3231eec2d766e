//go:build !purego

package cpu

func splitKernelsFor(set InstructionSet) *splitKernels {
	switch set {
	case AVX512:
		return &avx512SplitKernels
	case AVX2:
		return &avx2SplitKernels
	}
	return &portableSplitKernels
}

var avx512SplitKernels = splitKernels{
	combine: combineWith(combineAVX512), reflect: reflectWith(reflectAVX512),
	gather: moveWith(gatherLatticeAVX2), scatter: moveWith(scatterLatticeAVX2), store: moveWith(storeLatticeAVX2),
	gatherStrip: gatherStripAVX512, scatterStrip: scatterStripAVX512,
	hingeRound: func(y, v, work []float64, knots, free []uint8, _ uint8, ahead uintptr) uint8 {
		return hingeRoundAVX512(&y[0], &v[0], &work[0], &knots[0], &free[0], ahead, len(knots))
	},
}

var avx2SplitKernels = splitKernels{
	combine: combineWith(combineAVX2), reflect: reflectWith(reflectAVX2),
	gather: moveWith(gatherLatticeAVX2), scatter: moveWith(scatterLatticeAVX2), store: moveWith(storeLatticeAVX2),
	hingeRound: func(y, v, work []float64, knots, free []uint8, lanes uint8, ahead uintptr) (changed uint8) {
		for lane := 0; lane < laneCount; lane += 4 {
			if lanes>>lane&15 != 0 {
				changed |= hingeRoundAVX2(&y[lane], &v[lane], &work[0], &knots[0], &free[0], ahead, len(knots), lane)
			}
		}
		return changed
	},
}

func moveWith(kernel func(slots, x *float64, first *[laneCount]int32, stride, steps int)) latticeMove {
	return func(slots, x []float64, first *[laneCount]int32, stride, steps int) {
		kernel(&slots[0], &x[0], first, stride, steps)
	}
}

func combineWith(kernel func(dst, x, y *float64, n int, a, b, c float64)) func(dst, x, y []float64, a, b, c float64) {
	return func(dst, x, y []float64, a, b, c float64) {
		n := len(dst) &^ 7
		combinePortable(dst[n:], x[n:], y[n:], a, b, c)
		if n > 0 {
			kernel(&dst[0], &x[0], &y[0], n, a, b, c)
		}
	}
}

func reflectWith(
	kernel func(v, state, y *float64, n int, relax, penalty float64),
) func(v, state, y []float64, relax, penalty float64) {
	return func(v, state, y []float64, relax, penalty float64) {
		n := len(v) &^ 7
		reflectPortable(v[n:], state[n:], y[n:], relax, penalty)
		if n > 0 {
			kernel(&v[0], &state[0], &y[0], n, relax, penalty)
		}
	}
}
