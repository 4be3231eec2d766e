package grid

import (
	"fmt"
	"math"
)

// Linspace returns n evenly spaced values from lo to hi, both included.
func Linspace(lo, hi float64, n int) []float64 {
	axis := make([]float64, max(n, 0))
	FillLinspace(axis, lo, hi)
	return axis
}

// FillLinspace is Linspace into a given slice. It rounds as numpy.linspace does.
func FillLinspace(axis []float64, lo, hi float64) {
	if len(axis) == 0 {
		return
	}
	last := len(axis) - 1
	step := (hi - lo) / float64(last)
	for i := range axis {
		axis[i] = lo + float64(float64(i)*step) // the conversion forbids fusing
	}
	axis[last] = hi
	axis[0] = lo
}

// Descending reports whether a monotone axis runs downwards.
func Descending(axis []float64) bool { return len(axis) > 1 && axis[0] > axis[1] }

// Even reports whether the axis is evenly spaced up to the rounding of its coordinates.
func Even(axis []float64) bool {
	last := len(axis) - 1
	if last < 2 {
		return true
	}
	step := (axis[last] - axis[0]) / float64(last)
	slack := min(0x1p-50*max(math.Abs(axis[0]), math.Abs(axis[last])), 1e-3*math.Abs(step))
	for i, x := range axis {
		if math.Abs(x-(axis[0]+float64(i)*step)) > slack {
			return false
		}
	}
	return true
}

// CheckAxes requires 1 to MaxDims axes that are finite and strictly monotone.
func CheckAxes(axes [][]float64) error {
	if len(axes) < 1 || len(axes) > MaxDims {
		return fmt.Errorf("the grid has %d dimensions; 1 to %d are supported", len(axes), MaxDims)
	}
	for a, axis := range axes {
		if err := checkAxis(axis); err != nil {
			return fmt.Errorf("axis %s %w", AxisName(a), err)
		}
	}
	return nil
}

func checkAxis(axis []float64) error {
	if len(axis) < 1 || len(axis) > MaxAxis {
		return fmt.Errorf("has %d nodes; 1 to %d are supported", len(axis), MaxAxis)
	}
	descending := Descending(axis)
	for i, x := range axis {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return fmt.Errorf("has %v at index %d; coordinates must be finite", x, i)
		}
		if i > 0 && (x == axis[i-1] || (x < axis[i-1]) != descending) {
			return fmt.Errorf("is not strictly monotone: %g at index %d follows %g", x, i, axis[i-1])
		}
	}
	return nil
}
