package pairs

import "math"

// reach is the number of diagonals on each side of the main one.
const reach = 3

// band is a band matrix, or its LU factors with partial pivoting, which gonum lacks.
// Row i holds the columns from i−reach to i+2·reach.
type band struct {
	lines  [][3*reach + 1]float64
	pivots []int
}

func (b *band) reset(size int) {
	b.lines, b.pivots = resize(b.lines, size), resize(b.pivots, size)
	clear(b.lines)
}

func (b *band) at(i, j int) *float64 { return &b.lines[i][j-i+reach] }

// decompose overwrites the matrix with its factors. The diagonal of U is stored as its inverse.
func (b *band) decompose() {
	for k := range b.lines {
		last, pivot := min(k+reach, len(b.lines)-1), k
		for i := k + 1; i <= last; i++ {
			if math.Abs(*b.at(i, k)) > math.Abs(*b.at(pivot, k)) {
				pivot = i
			}
		}
		b.pivots[k] = pivot
		top, other := b.lines[k][reach:], b.lines[pivot][k-pivot+reach:]
		for j := range top {
			top[j], other[j] = other[j], top[j]
		}
		top[0] = 1 / top[0]
		for i := k + 1; i <= last; i++ {
			line := b.lines[i][k-i+reach:]
			line[0] *= top[0]
			for j := 1; j < len(top); j++ {
				line[j] -= line[0] * top[j]
			}
		}
	}
}

// substitute overwrites a right-hand side with the solution.
func (b *band) substitute(x []float64) {
	for k, pivot := range b.pivots {
		x[k], x[pivot] = x[pivot], x[k]
		for i := k + 1; i <= min(k+reach, len(x)-1); i++ {
			x[i] -= *b.at(i, k) * x[k]
		}
	}
	for k := len(x) - 1; k >= 0; k-- {
		sum := x[k]
		for j := min(k+2*reach, len(x)-1); j > k; j-- {
			sum -= *b.at(k, j) * x[j]
		}
		x[k] = sum * *b.at(k, k)
	}
}
