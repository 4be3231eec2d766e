package sparse

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"
)

// The inverse of a factor, as a product of a few sparse matrices: the partitioned inverse of
// Alvarado and Schreiber. Substitution is serial, but products suit a GPU.
//
// Each column of L has a level, which grows with the size of its subtree in the elimination tree. L is
// the product, in order of level, of matrices that have one level's columns and are otherwise the identity.
// In the inverse of such a matrix, column j has the rows on the path from j to the last of its ancestors in
// the level, and that ancestor's own rows. So each column's pattern ends with the pattern of its parent.

const (
	// Subtrees under 2^leafBits columns make level 0. Each further level takes ones 2^levelBits times as large.
	leafBits, levelBits = 6, 3
)

// column returns the rows and values of L below the diagonal. There are no values before Refactor.
func (c *Cholesky) column(j int) (rows []int32, values []float64) {
	node := &c.nodes[c.owner[j]]
	below := j - node.first + 1
	if node.value != nil {
		values = node.column(j - node.first)[below:]
	}
	return node.rows[below:], values
}

// partition returns the level of each column, and its number of entries in that level's inverse.
func (c *Cholesky) partition() (level, length []int) {
	n := len(c.order)
	level, length = make([]int, n), make([]int, n)
	descendants := make([]uint, n)
	for j := range n {
		level[j] = (bits.Len(descendants[j]>>leafBits) + levelBits - 1) / levelBits
		if rows, _ := c.column(j); len(rows) > 0 {
			descendants[rows[0]] += descendants[j] + 1
		}
	}
	for j := n - 1; j >= 0; j-- {
		rows, _ := c.column(j)
		length[j] = 1 + len(rows)
		if len(rows) > 0 && level[rows[0]] == level[j] {
			length[j] = 1 + length[rows[0]]
		}
	}
	return level, length
}

// InverseEntries counts the entries of Inverse, apart from those of identities. It needs no values.
func (c *Cholesky) InverseEntries() (entries float64) {
	_, length := c.partition()
	for _, n := range length {
		entries += float64(n)
	}
	return entries
}

// Inverse returns a few square matrices whose product H = H[0]·H[1]·… has H Hᵀ = Q⁻¹.
func (c *Cholesky) Inverse() []*Matrix {
	level, length := c.partition()
	levels := 0
	for _, l := range level {
		levels = max(levels, l+1)
	}
	factors := make([]*Matrix, levels)
	for l := range factors {
		factors[l] = c.invertLevel(l, level, length)
	}
	if levels > 0 {
		last := factors[levels-1]
		for k, column := range last.Index {
			last.Value[k] /= math.Sqrt(c.pivot[column])
		}
	}
	return factors
}

// invertLevel returns the transposed inverse of one level's matrix. That of level 0 also undoes the order.
func (c *Cholesky) invertLevel(wanted int, level, length []int) *Matrix {
	n := len(c.order)
	rowOf := func(j int32) int {
		if wanted == 0 {
			return int(c.order[j])
		}
		return int(j)
	}
	m := &Matrix{Rows: n, Cols: n, Start: make([]int32, n+1)}
	for j := range int32(n) {
		m.Start[rowOf(j)+1] = 1
		if level[j] == wanted {
			m.Start[rowOf(j)+1] = int32(length[j])
		}
	}
	accumulate(m.Start)
	m.Index, m.Value = make([]int32, m.Start[n]), make([]float64, m.Start[n])

	// Column j of the inverse is e(j) − Σ L[i, j]·(column i of the inverse), over the rows i below j.
	for j := int32(n) - 1; j >= 0; j-- {
		index, value := m.Row(rowOf(j))
		index[0], value[0] = j, 1
		rows, entries := c.column(int(j))
		if level[j] != wanted || len(rows) == 0 {
			continue
		}
		pattern := rows
		if level[rows[0]] == wanted {
			pattern, _ = m.Row(rowOf(rows[0]))
		}
		copy(index[1:], pattern)
		at := 1
		for k, i := range rows {
			for index[at] != i {
				at++
			}
			if level[i] == wanted {
				_, ancestor := m.Row(rowOf(i))
				floats.AddScaled(value[at:], -entries[k], ancestor)
			} else {
				value[at] -= entries[k]
			}
		}
	}
	return m
}
