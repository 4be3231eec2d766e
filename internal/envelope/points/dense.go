package points

import "math"

// The matrices here have about ten rows, where a call into BLAS would cost more than the work.

// dot sums over the length of a.
func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for k, v := range a {
		sum += v * b[k]
	}
	return sum
}

// absDot is dot of the absolute values.
func absDot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for k, v := range a {
		sum += math.Abs(v * b[k])
	}
	return sum
}

// addScaled adds factor·b to a.
func addScaled(a []float64, factor float64, b []float64) {
	b = b[:len(a)]
	for k := range a {
		a[k] += factor * b[k]
	}
}

func scale(a []float64, factor float64) {
	for k := range a {
		a[k] *= factor
	}
}

// invert inverts a row-major n×n matrix in place, by Gauss–Jordan elimination with column pivoting, which the
// scales of the rows do not mislead. It returns false if the matrix is singular. swaps is scratch of length n.
func invert(a []float64, n int, swaps []int) bool {
	for k := range n {
		row := a[k*n:][:n]
		best := k
		for j := k + 1; j < n; j++ {
			if math.Abs(row[j]) > math.Abs(row[best]) {
				best = j
			}
		}
		swaps[k] = best
		for i := 0; best != k && i < n; i++ {
			a[i*n+k], a[i*n+best] = a[i*n+best], a[i*n+k]
		}
		reciprocal := 1 / row[k]
		if !(math.Abs(reciprocal) <= math.MaxFloat64) {
			return false
		}
		row[k] = 1
		scale(row, reciprocal)
		for i := range n {
			if factor := a[i*n+k]; i != k && factor != 0 {
				a[i*n+k] = 0
				addScaled(a[i*n:][:n], -factor, row)
			}
		}
	}
	for k := n - 1; k >= 0; k-- {
		for j := 0; swaps[k] != k && j < n; j++ {
			a[k*n+j], a[swaps[k]*n+j] = a[swaps[k]*n+j], a[k*n+j]
		}
	}
	return true
}
