package interior

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"example.org/fenchel/internal/solve/effort"
	"example.org/fenchel/internal/sparse"
	"example.org/fenchel/internal/sparse/frontal"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

// normal is the matrix P + Gᵀ·diag(weight)·G, as a sum of one dense element for each unknown.
// That element holds the rows that the unknown owns, and its part of P.
type normal struct {
	*Problem
	threads    int
	transposed *sparse.Matrix // Gᵀ
	pattern    frontal.Pattern
	// The unknown u owns the rows owned[start[u]:start[u+1]].
	owned, start []int32
	// local is the place within its element of each entry of G.
	local           []int32
	diagonal, gross []float64
	frontal.Factor
}

// analyze must be called whenever rows have been added.
func (m *normal) analyze() error {
	g, n := m.Rows.matrix, len(m.Linear)
	m.transposed = g.Transpose()
	m.sortByOwner()
	m.pattern = frontal.Pattern{Unknowns: n, Start: []int32{0}, Index: m.pattern.Index[:0], Places: m.Places}
	m.local = resize(m.local, len(g.Index))
	seenBy, place := slices.Repeat([]int{-1}, n), make([]int32, n)
	for owner := range n {
		m.pattern.Index = m.appendElement(m.pattern.Index, owner, seenBy)
		element := m.pattern.Index[m.pattern.Start[owner]:]
		for k, unknown := range element {
			place[unknown] = int32(k)
		}
		for _, row := range m.owned[m.start[owner]:m.start[owner+1]] {
			for entry := g.Start[row]; entry < g.Start[row+1]; entry++ {
				m.local[entry] = place[g.Index[entry]]
			}
		}
		m.pattern.Start = append(m.pattern.Start, int32(len(m.pattern.Index)))
	}
	m.Analyze(&m.pattern)
	what := fmt.Sprintf("factoring a system of %d unknowns", n)
	if err := effort.Check(what, typicalSteps*m.Flops(), "use fewer unknowns"); err != nil {
		return err
	}
	return memory.Check(what, m.Bytes())
}

// sortByOwner fills owned and start.
func (m *normal) sortByOwner() {
	m.start = make([]int32, len(m.Linear)+1)
	for _, owner := range m.Rows.owner {
		m.start[owner+1]++
	}
	for u := range m.Linear {
		m.start[u+1] += m.start[u]
	}
	m.owned = resize(m.owned, m.Rows.Len())
	next := slices.Clone(m.start)
	for row, owner := range m.Rows.owner {
		m.owned[next[owner]] = int32(row)
		next[owner]++
	}
}

// quadraticPart returns the entries of an unknown's row of P that belong to its element. An entry and its mirror
// image belong to the later of their unknowns, unless that has no place and so would get all the others.
func (m *normal) quadraticPart(owner int) iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		if m.Quadratic == nil {
			return
		}
		placed := len(m.Places[0])
		index, value := m.Quadratic.Row(owner)
		for k, other := range index {
			belongs := int(other) <= owner
			if (owner < placed) != (int(other) < placed) {
				belongs = owner < placed
			}
			if belongs && !yield(other, value[k]) {
				return
			}
		}
	}
}

// appendElement appends the unknowns of an owner's element, in ascending order. seenBy is work space.
func (m *normal) appendElement(list []int32, owner int, seenBy []int) []int32 {
	first := len(list)
	add := func(index ...int32) {
		for _, unknown := range index {
			if seenBy[unknown] != owner {
				seenBy[unknown], list = owner, append(list, unknown)
			}
		}
	}
	add(int32(owner))
	for other := range m.quadraticPart(owner) {
		add(other)
	}
	for _, row := range m.owned[m.start[owner]:m.start[owner+1]] {
		index, _ := m.Rows.matrix.Row(int(row))
		add(index...)
	}
	slices.Sort(list[first:])
	return list
}

// factor factors the matrix, with ridge added to its diagonal.
func (m *normal) factor(ctx context.Context, weight []float64, ridge float64) error {
	n := len(m.Linear)
	m.diagonal, m.gross = resize(m.diagonal, n), resize(m.gross, n)
	parallel.For(m.threads, n, grain, func(_, lo, hi int) {
		for u := lo; u < hi; u++ {
			gross := ridge
			if m.Quadratic != nil {
				gross += m.Quadratic.At(u, u)
			}
			rows, value := m.transposed.Row(u)
			for k, row := range rows {
				gross += weight[row] * value[k] * value[k]
			}
			m.gross[u], m.diagonal[u] = gross, ridge+roundingRidge*gross
		}
	})
	element := func(owner int, triangle []float64) { m.sumElement(owner, weight, triangle) }
	return m.Refactor(ctx, m.threads, &frontal.Matrix{Diagonal: m.diagonal, Gross: m.gross, Element: element})
}

func (m *normal) sumElement(owner int, weight, triangle []float64) {
	clear(triangle)
	g := m.Rows.matrix
	for _, row := range m.owned[m.start[owner]:m.start[owner+1]] {
		local, value := m.local[g.Start[row]:g.Start[row+1]], g.Value[g.Start[row]:g.Start[row+1]]
		for k, i := range local {
			line, scaled, before := triangle[i*(i+1)/2:], weight[row]*value[k], value[:k+1]
			for l, j := range local[:k+1] {
				line[j] += scaled * before[l]
			}
		}
	}
	element := m.pattern.Index[m.pattern.Start[owner]:m.pattern.Start[owner+1]]
	i, _ := slices.BinarySearch(element, int32(owner))
	j := 0
	for other, value := range m.quadraticPart(owner) {
		for element[j] != other {
			j++
		}
		row, column := max(i, j), min(i, j)
		triangle[row*(row+1)/2+column] += value
	}
}

// multiply sets y = matrix·x.
func (m *normal) multiply(y []float64, matrix *sparse.Matrix, x []float64) {
	const entriesPerThread = 1 << 16
	threads := min(m.threads, 1+len(matrix.Index)/entriesPerThread)
	parallel.For(threads, matrix.Rows, grain, func(_, lo, hi int) { matrix.MulRows(y, x, lo, hi) })
}
