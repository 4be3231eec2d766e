package sparse

import "slices"

// Builder collects entries in any order and sums the repeats.
type Builder struct {
	rows, cols  int
	row, column []int32
	value       []float64
}

// NewBuilder returns a builder of a rows×cols matrix.
func NewBuilder(rows, cols int) *Builder { return &Builder{rows: rows, cols: cols} }

// Add adds value to entry (i, j).
func (b *Builder) Add(i, j int, value float64) {
	b.row, b.column, b.value = append(b.row, int32(i)), append(b.column, int32(j)), append(b.value, value)
}

// Matrix returns what has been added. Entries that sum to zero stay in the pattern.
func (b *Builder) Matrix() *Matrix {
	start := make([]int32, b.rows+1)
	for _, i := range b.row {
		start[i+1]++
	}
	next, byRow := accumulate(start), make([]int32, len(b.row))
	for entry, i := range b.row {
		byRow[next[i]] = int32(entry)
		next[i]++
	}
	m, sum := New(b.cols), newRowSum(b.cols)
	for i := range b.rows {
		for _, entry := range byRow[start[i]:start[i+1]] {
			sum.add(b.column[entry], b.value[entry])
		}
		sum.flush(m)
	}
	return m
}

// rowSum accumulates one sparse row in dense storage.
type rowSum struct {
	value   []float64
	used    []bool
	columns []int32
}

func newRowSum(cols int) *rowSum {
	return &rowSum{value: make([]float64, cols), used: make([]bool, cols)}
}

func (s *rowSum) add(column int32, value float64) {
	if !s.used[column] {
		s.used[column], s.columns = true, append(s.columns, column)
	}
	s.value[column] += value
}

func (s *rowSum) addRow(m *Matrix, i int, factor float64) {
	index, value := m.Row(i)
	for k, column := range index {
		s.add(column, factor*value[k])
	}
}

// flush appends the row to m and clears it.
func (s *rowSum) flush(m *Matrix) {
	slices.Sort(s.columns)
	for _, column := range s.columns {
		m.Index, m.Value = append(m.Index, column), append(m.Value, s.value[column])
		s.value[column], s.used[column] = 0, false
	}
	s.columns = s.columns[:0]
	m.endRow()
}

// Mul returns A B.
func Mul(a, b *Matrix) *Matrix { return weightedProduct(a, nil, b) }

// Gram returns Mᵀ diag(weight) M, with both triangles. A nil weight is all ones.
// The pattern does not depend on the weights.
func (m *Matrix) Gram(weight []float64) *Matrix { return weightedProduct(m.Transpose(), weight, m) }

func weightedProduct(a *Matrix, weight []float64, b *Matrix) *Matrix {
	product, sum := New(b.Cols), newRowSum(b.Cols)
	for i := range a.Rows {
		index, value := a.Row(i)
		for k, inner := range index {
			factor := value[k]
			if weight != nil {
				factor *= weight[inner]
			}
			sum.addRow(b, int(inner), factor)
		}
		sum.flush(product)
	}
	return product
}

// Sum returns Σ factors[k]·terms[k], of at least one term. The pattern is the union
// of the terms' patterns, whatever the factors.
func Sum(factors []float64, terms ...*Matrix) *Matrix {
	total, sum := New(terms[0].Cols), newRowSum(terms[0].Cols)
	for i := range terms[0].Rows {
		for k, term := range terms {
			sum.addRow(term, i, factors[k])
		}
		sum.flush(total)
	}
	return total
}
