package cpu

//go:generate go run -C internal/asm ./split -out ../../split_amd64.s -stubs ../../split_amd64.go -pkg cpu

// splitKernels are the inner loops of the solver for one instruction set.
type splitKernels struct {
	// combine sets dst = a·x + b·y. dst may be x or y.
	combine func(dst []float64, a float64, x []float64, b float64, y []float64)
	// hingeRound fits a bundle v with the given knots, writes the fit to y, flips the
	// knots that are wrong, and returns the lanes that had any. work is twice as long as v.
	// It may skip lanes that are not listed. It is nil if lanes are better solved one by one.
	hingeRound func(y, v, work []float64, knots, free []uint8, lanes uint8) uint8
}

var portableSplitKernels = splitKernels{combine: combinePortable}

func combinePortable(dst []float64, a float64, x []float64, b float64, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = a*x[i] + b*y[i]
	}
}
