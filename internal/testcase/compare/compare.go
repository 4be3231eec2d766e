// Package compare measures how far apart two arrays are, for tests and benchmarks.
//
// A NaN on either side, or a difference in length, is an infinite distance. So "distance > tolerance"
// and "!(distance <= tolerance)" both catch it, where a plain maximum would skip the NaN.
package compare

import "math"

// Difference returns |a − b|. It is 0 for equal infinities, and +Inf if either number is NaN.
func Difference(a, b float64) float64 {
	if a == b {
		return 0
	}
	if math.IsNaN(a) || math.IsNaN(b) {
		return math.Inf(1)
	}
	return math.Abs(a - b)
}

// MaxDifference returns the largest Difference between a[i] and b[i].
func MaxDifference(a, b []float64) float64 {
	if len(a) != len(b) {
		return math.Inf(1)
	}
	largest := 0.0
	for i := range a {
		largest = max(largest, Difference(a[i], b[i]))
	}
	return largest
}

// Distance returns the Euclidean norm of the Differences between a[i] and b[i].
func Distance(a, b []float64) float64 {
	if len(a) != len(b) {
		return math.Inf(1)
	}
	norm := 0.0
	for i := range a {
		norm = math.Hypot(norm, Difference(a[i], b[i]))
	}
	return norm
}

// Close reports whether each a[i] is within tolerance × max(1, |a[i]|, |b[i]|) of b[i].
func Close(a, b []float64, tolerance float64) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range a {
		difference := Difference(a[i], b[i])
		size := max(1, math.Abs(a[i]), math.Abs(b[i]))
		if math.IsInf(difference, 1) || difference > tolerance*size {
			return false
		}
	}
	return true
}
