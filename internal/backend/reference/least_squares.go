package reference

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// leastSquares fits v with the columns of a tall matrix of full rank.
//
// The least work space selects the unblocked QR. With gonum 0.17, mat.VecDense.SolveVec
// gives wrong answers for some sparse matrices once they have over 32 columns.
func leastSquares(columns *mat.Dense, v []float64) []float64 {
	_, n := columns.Dims()
	solution, work := slices.Clone(v), make([]float64, 2*n)
	right := mat.NewDense(len(v), 1, solution).RawMatrix()
	lapack64.Gels(blas.NoTrans, mat.DenseCopyOf(columns).RawMatrix(), right, work, len(work))
	return solution[:n]
}
