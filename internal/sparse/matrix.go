// Package sparse holds compressed sparse row matrices and a sparse Cholesky
// factorisation. Mismatched dimensions are the caller's bug and panic, as in gonum.
//
// Matrices are built and applied in matrix.go, and multiplied and summed in product.go. To factor one:
//
//  1. Order the unknowns so that the factor stays sparse (order.go).
//  2. Find the factor's pattern, as runs of like columns called supernodes (symbolic.go).
//  3. Compute its values (cholesky.go). Only this step is repeated when the values change.
//  4. Solve by forward and backward substitution (solve.go), or by products with the inverse (inverse.go).
package sparse

import "slices"

// Matrix is a compressed sparse row matrix. Row i has the values
// Value[Start[i]:Start[i+1]] in the columns Index[Start[i]:Start[i+1]], which ascend.
type Matrix struct {
	Rows, Cols int
	Start      []int32
	Index      []int32
	Value      []float64
}

// New returns a matrix with no rows yet, to be filled by AppendRow.
func New(cols int) *Matrix { return &Matrix{Cols: cols, Start: []int32{0}} }

// Identity returns the n×n identity.
func Identity(n int) *Matrix { return Diagonal(slices.Repeat([]float64{1}, n)) }

// Diagonal returns the square matrix with a copy of d on its diagonal.
func Diagonal(d []float64) *Matrix {
	start := make([]int32, len(d)+1)
	for i := range start {
		start[i] = int32(i)
	}
	index := slices.Clone(start[:len(d)])
	return &Matrix{Rows: len(d), Cols: len(d), Start: start, Index: index, Value: slices.Clone(d)}
}

// AppendRow adds a short row. Its columns may come in any order; repeats are
// summed and zeros are dropped.
func (m *Matrix) AppendRow(index []int32, value []float64) {
	first := len(m.Index)
	for k, column := range index {
		if value[k] == 0 {
			continue
		}
		at := len(m.Index)
		for at > first && m.Index[at-1] > column {
			at--
		}
		if at > first && m.Index[at-1] == column {
			m.Value[at-1] += value[k]
			continue
		}
		m.Index, m.Value = slices.Insert(m.Index, at, column), slices.Insert(m.Value, at, value[k])
	}
	m.endRow()
}

// Truncate keeps the first rows.
func (m *Matrix) Truncate(rows int) {
	m.Rows, m.Start, m.Index, m.Value = rows, m.Start[:rows+1], m.Index[:m.Start[rows]], m.Value[:m.Start[rows]]
}

func (m *Matrix) endRow() {
	m.Rows++
	m.Start = append(m.Start, int32(len(m.Index)))
}

// Row returns views of the columns and values of row i.
func (m *Matrix) Row(i int) ([]int32, []float64) {
	lo, hi := m.Start[i], m.Start[i+1]
	return m.Index[lo:hi], m.Value[lo:hi]
}

// At returns one entry.
func (m *Matrix) At(i, j int) float64 {
	index, value := m.Row(i)
	if k, found := slices.BinarySearch(index, int32(j)); found {
		return value[k]
	}
	return 0
}

// MulVec sets y = M x.
func (m *Matrix) MulVec(y, x []float64) { m.MulRows(y, x, 0, m.Rows) }

// MulRows sets y[lo:hi] to those rows of M x, so that goroutines can share a product.
func (m *Matrix) MulRows(y, x []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		index, value := m.Row(i)
		sum := 0.0
		for k, column := range index {
			sum += value[k] * x[column]
		}
		y[i] = sum
	}
}

// Apply returns M x.
func (m *Matrix) Apply(x []float64) []float64 {
	y := make([]float64, m.Rows)
	m.MulVec(y, x)
	return y
}

// AddMulTransposed adds Mᵀ x to y.
func (m *Matrix) AddMulTransposed(y, x []float64) {
	for i, factor := range x[:m.Rows] {
		index, value := m.Row(i)
		for k, column := range index {
			y[column] += value[k] * factor
		}
	}
}

// Transpose returns Mᵀ. Its rows are sorted even if those of M are not.
func (m *Matrix) Transpose() *Matrix {
	t := &Matrix{
		Rows: m.Cols, Cols: m.Rows, Start: make([]int32, m.Cols+1),
		Index: make([]int32, len(m.Index)), Value: make([]float64, len(m.Index)),
	}
	for _, column := range m.Index {
		t.Start[column+1]++
	}
	next := accumulate(t.Start)
	for i := range m.Rows {
		index, value := m.Row(i)
		for k, column := range index {
			t.Index[next[column]], t.Value[next[column]] = int32(i), value[k]
			next[column]++
		}
	}
	return t
}

// accumulate turns counts in start[1:] into offsets, and returns a copy to use as cursors.
func accumulate(start []int32) []int32 {
	for i := 1; i < len(start); i++ {
		start[i] += start[i-1]
	}
	return slices.Clone(start)
}
