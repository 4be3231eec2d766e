package backend

import (
	"cmp"
	"slices"

	"example.org/fenchel/internal/sparse"
	"gonum.org/v1/gonum/floats"
)

// Normal assembles the matrix Q = P + Σ ρ LᵀL of the x-update, which solves
//
//	(Q + δD) x = Σ ρ Lᵀ(2y − v) − q + δD·(the previous x),
//
// where δ is Damping and D is the diagonal of Q + δD. That moves no fixed point, and
// makes a singular Q harmless. An unknown that nothing involves gets D = 1.
type Normal struct {
	// Diagonal is D.
	Diagonal []float64
	// Matrix is Q + δD, or nil if that is diagonal. Its pattern never changes.
	Matrix *sparse.Matrix

	problem *SplitProblem
	grams   []*sparse.Matrix // LᵀL, for blocks with a Sparse map
	missed  [][]int32        // for other maps LᵀL is the identity, but for these unknowns
	coupled bool
}

// Damping is the δ of Normal.
const Damping = 1e-10

// NewNormal does the work that does not depend on the penalties. Call Assemble next.
func NewNormal(p *SplitProblem) *Normal {
	q := &Normal{
		Diagonal: make([]float64, p.N), problem: p,
		grams: make([]*sparse.Matrix, len(p.Blocks)), missed: make([][]int32, len(p.Blocks)),
		coupled: p.Quadratic != nil && !isDiagonal(p.Quadratic),
	}
	for b, block := range p.Blocks {
		switch m := block.Map.(type) {
		case Sparse:
			q.grams[b] = m.Gram(nil)
			q.coupled = q.coupled || !isDiagonal(q.grams[b])
		case Lattice:
			read := make([]bool, p.N)
			block.eachUnknown(p.N, func(unknown int) { read[unknown] = true })
			for i := range read {
				if !read[i] {
					q.missed[b] = append(q.missed[b], int32(i))
				}
			}
		}
	}
	return q
}

func isDiagonal(m *sparse.Matrix) bool {
	for i := range m.Rows {
		if index, _ := m.Row(i); len(index) > 1 || len(index) == 1 && int(index[0]) != i {
			return false
		}
	}
	return true
}

// Assemble sets the exported fields for the given penalties.
func (q *Normal) Assemble(penalty []float64) {
	p := q.problem
	clear(q.Diagonal)
	copy(q.Diagonal, p.Diagonal)
	var terms []*sparse.Matrix
	var factors []float64
	if p.Quadratic != nil {
		terms, factors = append(terms, p.Quadratic), append(factors, 1)
	}
	for b, rho := range penalty {
		if q.grams[b] != nil {
			terms, factors = append(terms, q.grams[b]), append(factors, rho)
			continue
		}
		from := int32(0)
		for _, missed := range q.missed[b] {
			floats.AddConst(rho, q.Diagonal[from:missed])
			from = missed + 1
		}
		floats.AddConst(rho, q.Diagonal[from:])
	}
	if len(terms) > 0 {
		q.Matrix = sparse.Sum(append(factors, 1), append(terms, sparse.Diagonal(q.Diagonal))...)
	}
	q.damp()
	if !q.coupled {
		q.Matrix = nil
	}
}

func (q *Normal) damp() {
	for i := range q.Diagonal {
		entry := &q.Diagonal[i]
		if q.Matrix != nil {
			index, value := q.Matrix.Row(i)
			at, _ := slices.BinarySearch(index, int32(i))
			entry = &value[at]
		}
		*entry = cmp.Or(*entry/(1-Damping), 1)
		q.Diagonal[i] = *entry
	}
}
