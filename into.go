package fenchel

import (
	"errors"
	"fmt"
	"unsafe"

	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/progress"
)

// checkInto vets a caller's array for a result of n values; nil is always fine.
func checkInto(into []float64, n int, input []float64) error {
	if into != nil && len(into) != n {
		return fmt.Errorf("the output array holds %d values, and the result has %d", len(into), n)
	}
	if overlap(into, input) {
		return errors.New("the output array overlaps the input")
	}
	return nil
}

func overlap(a, b []float64) bool {
	address := func(v *float64) uintptr { return uintptr(unsafe.Pointer(v)) }
	return len(a) > 0 && len(b) > 0 &&
		address(&a[0]) <= address(&b[len(b)-1]) && address(&b[0]) <= address(&a[len(a)-1])
}

// outputArray returns into, or n new values if it is nil.
func outputArray(into []float64, n int) []float64 {
	if into != nil {
		return into
	}
	return memory.Floats(n)
}

// passProgress adapts a caller's callback, which may be nil.
var passProgress = progress.Passes[Progress]
