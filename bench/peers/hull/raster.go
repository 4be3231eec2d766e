package main

import (
	"math"
	"slices"

	"example.org/fenchel/internal/grid"
)

// index is a node's place in whole steps. All arithmetic on them is exact.
type index = [grid.MaxDims]int

// rasterise gives each node of an even grid the least value of a facet over it, or +Inf if there is none.
func rasterise(g *grid.Grid, facets []int32) []float64 {
	shape := grid.Shape(g.Axes)
	values := slices.Repeat([]float64{math.Inf(1)}, len(g.Values))
	for nodes := range slices.Chunk(facets, len(shape)+1) {
		s := simplex{g: g, shape: shape, nodes: nodes, values: values}
		if s.prepare() {
			s.draw(0, 0, s.atOrigin)
		}
	}
	return values
}

// weights are a place's barycentric weights times the simplex's volume. They are affine in the place.
type weights = [grid.MaxDims + 1]int

type simplex struct {
	g      *grid.Grid
	shape  []int
	nodes  []int32
	values []float64

	lo, hi   index
	volume   int
	atOrigin weights
	perStep  [grid.MaxDims]weights
}

// prepare reports false if the simplex is flat.
func (s *simplex) prepare() bool {
	dims := len(s.shape)
	var rows [grid.MaxDims + 1]weights // each vertex's index, and then 1
	s.lo = index{math.MaxInt, math.MaxInt, math.MaxInt, math.MaxInt}
	for k, node := range s.nodes {
		for a, i := range grid.Unravel(s.shape, int(node)) {
			rows[k][a], s.lo[a], s.hi[a] = i, min(s.lo[a], i), max(s.hi[a], i)
		}
		rows[k][dims], s.values[node] = 1, min(s.values[node], s.g.Values[node])
	}
	if !s.mayHoldNodes() {
		return false
	}
	s.volume = determinant(rows, dims+1)
	sign := max(-1, min(s.volume, 1))
	s.volume *= sign
	for k := range s.nodes { // Cramer's rule, with row k replaced by each unit vector
		replaced := rows
		for a := range dims + 1 {
			replaced[k] = weights{}
			replaced[k][a] = sign
			if a < dims {
				s.perStep[a][k] = determinant(replaced, dims+1)
			} else {
				s.atOrigin[k] = determinant(replaced, dims+1)
			}
		}
	}
	return s.volume != 0
}

// mayHoldNodes is false of a simplex within one cell, which holds only its vertices.
func (s *simplex) mayHoldNodes() bool {
	for a := range s.shape {
		if s.hi[a] > s.lo[a]+1 {
			return true
		}
	}
	return false
}

// draw visits the nodes whose first indices, up to an axis, make the given position and weights.
func (s *simplex) draw(axis, position int, w weights) {
	if axis == len(s.shape) {
		var sum float64
		for k, node := range s.nodes {
			sum += float64(w[k]) * s.g.Values[node]
		}
		s.values[position] = min(s.values[position], sum/float64(s.volume))
		return
	}
	// Keep to the indices at which the later axes can still make every weight at least 0.
	lo, hi := s.lo[axis], s.hi[axis]
	for k := range s.nodes {
		best := w[k]
		for a := axis + 1; a < len(s.shape); a++ {
			best += max(s.perStep[a][k]*s.lo[a], s.perStep[a][k]*s.hi[a])
		}
		switch step := s.perStep[axis][k]; {
		case step > 0:
			lo = max(lo, int(math.Ceil(float64(-best)/float64(step))))
		case step < 0:
			hi = min(hi, int(math.Floor(float64(-best)/float64(step))))
		case best < 0:
			return
		}
	}
	for i := lo; i <= hi; i++ {
		next := w
		for k := range s.nodes {
			next[k] += i * s.perStep[axis][k]
		}
		s.draw(axis+1, position*s.shape[axis]+i, next)
	}
}

// determinant is Bareiss's elimination, whose divisions leave no remainder.
func determinant(m [grid.MaxDims + 1]weights, n int) int {
	sign, previous := 1, 1
	for k := range n - 1 {
		pivot := slices.IndexFunc(m[k:n], func(row weights) bool { return row[k] != 0 })
		if pivot < 0 {
			return 0
		}
		if pivot > 0 {
			m[k], m[k+pivot], sign = m[k+pivot], m[k], -sign
		}
		for r := k + 1; r < n; r++ {
			for c := k + 1; c < n; c++ {
				m[r][c] = (m[r][c]*m[k][k] - m[r][k]*m[k][c]) / previous
			}
		}
		previous = m[k][k]
	}
	return sign * m[n-1][n-1]
}
