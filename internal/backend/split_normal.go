package backend

import (
	"cmp"
	"slices"

	"example.org/fenchel/internal/sparse"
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
	counts  [][]uint8        // the diagonal of LᵀL, for blocks with a Lattice map
	coupled bool
}

// Damping is the δ of Normal.
const Damping = 1e-10

// NewNormal does the work that does not depend on the penalties. Call Assemble next.
func NewNormal(p *SplitProblem) *Normal {
	q := &Normal{
		Diagonal: make([]float64, p.N), problem: p,
		grams: make([]*sparse.Matrix, len(p.Blocks)), counts: make([][]uint8, len(p.Blocks)),
		coupled: p.Quadratic != nil && !isDiagonal(p.Quadratic),
	}
	for b, block := range p.Blocks {
		switch m := block.Map.(type) {
		case Sparse:
			q.grams[b] = m.Gram(nil)
			q.coupled = q.coupled || !isDiagonal(q.grams[b])
		case Lattice:
			counts := make([]uint8, p.N)
			block.eachUnknown(p.N, func(unknown int) { counts[unknown] = 1 })
			if slices.Contains(counts, 0) {
				q.counts[b] = counts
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
	everywhere := 0.0
	for b, rho := range penalty {
		switch {
		case q.grams[b] != nil:
			terms, factors = append(terms, q.grams[b]), append(factors, rho)
		case q.counts[b] != nil:
			for i, count := range q.counts[b] {
				q.Diagonal[i] += rho * float64(count)
			}
		default:
			everywhere += rho
		}
	}
	for i := range q.Diagonal {
		q.Diagonal[i] += everywhere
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
