package electrolyte

import "slices"

// band is the lower half of a symmetric band matrix. The regularised Newton matrix is
// quasi-definite, which rules out gonum's BandCholesky but gives an LDLᵀ without pivoting.
type band struct {
	size, reach int
	data        []float64
}

func newBand(size, reach int) *band { return &band{size, reach, make([]float64, size*(reach+1))} }

func (b *band) clone() *band { return &band{b.size, b.reach, slices.Clone(b.data)} }

func (b *band) at(row, column int) *float64 { return &b.data[row*(b.reach+1)+row-column] }

func (b *band) add(row, column int, value float64) { *b.at(row, column) += value }

// connect adds the matrix of stiffness·(x[row] − x[column])²/2.
func (b *band) connect(row, column int, stiffness float64) {
	b.add(row, row, stiffness)
	b.add(column, column, stiffness)
	b.add(row, column, -stiffness)
}

// factor overwrites the matrix with L below the diagonal and D on it.
func (b *band) factor() {
	for k := range b.size {
		for row := min(k+b.reach, b.size-1); row > k; row-- {
			multiplier := *b.at(row, k) / *b.at(k, k)
			for column := k + 1; column <= row; column++ {
				b.add(row, column, -multiplier**b.at(column, k))
			}
			*b.at(row, k) = multiplier
		}
	}
}

func (b *band) solve(right []float64) []float64 {
	x := slices.Clone(right)
	for row := range x {
		for k := max(row-b.reach, 0); k < row; k++ {
			x[row] -= *b.at(row, k) * x[k]
		}
	}
	for k := b.size - 1; k >= 0; k-- {
		x[k] /= *b.at(k, k)
		for row := k + 1; row <= min(k+b.reach, b.size-1); row++ {
			x[k] -= *b.at(row, k) * x[row]
		}
	}
	return x
}
