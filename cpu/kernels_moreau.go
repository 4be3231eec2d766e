package cpu

import "example.org/fenchel/internal/backend"

// A Moreau envelope takes the same hull as a conjugate, with the points at which neighbouring
// parabolas cross in place of the edges' slopes: see backend.Pass.Lambda.

// crossings is edgeSlopes for a Moreau envelope. It also checks v.
func crossings(slope, x, v []float64, keep []uint64, lambda float64) (nonFinite bool) {
	n := len(v)
	slope, x, v = slope[:n], x[:n+1], v[:n+1]
	for i := range slope {
		slope[i] = backend.Crossing(lambda, (v[i+1]-v[i])/(x[i+1]-x[i]), x[i], x[i+1])
		if v[i]-v[i] != 0 { //nolint:staticcheck // true for Inf and NaN
			return true
		}
	}
	markBends(slope, keep)
	return false
}

// moreau is conjugate for a Moreau envelope: it evaluates the lowest parabola v + c·(query − x)².
func moreau(out, query, slope, x, v []float64, _ uintptr, _ []uintptr, _, _ int, c float64) {
	k := 0
	for j, q := range query[:len(out)] {
		k += int(bit(slope[k] < q)) // the usual step, without a branch
		for slope[k] < q {
			k++
		}
		distance := q - x[k]
		out[j] = v[k] + float64(c*(distance*distance))
	}
}
