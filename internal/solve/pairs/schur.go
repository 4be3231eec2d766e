package pairs

import (
	"fmt"
	"slices"

	"example.org/fenchel/internal/geom/cloud"
	"example.org/fenchel/internal/solve/effort"
	"example.org/fenchel/internal/sparse/frontal"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
	"gonum.org/v1/gonum/spatial/r3"
)

// schur solves the Newton system in 2-D and 3-D. It eliminates the multipliers and then each q, which leaves a
// sparse matrix in u alone. A node's q appears in all the pairs that it owns, so eliminating it couples the node
// and its partners each with each, in one dense element of that matrix.
//
// The pair of two points that all but coincide is so stiff that its rounding would swamp all else that holds them.
// So such points form a cluster. Its root's unknown is that point's change of u, and another member's is
// only its own change less the root's. The stiff pairs then leave the root's unknown alone.
type schur struct {
	*newton
	// The change of u[j] is that of the unknown root[j] plus that of the unknown offset[j].
	// The ground stands for none: a root has no offset, and a pinned node has neither.
	root, offset []int32

	blocks   []factors // of each q's own 3×3 matrix
	pattern  frontal.Pattern
	cholesky frontal.Factor
	// diagonal and gross are as in frontal.Matrix, and x is a right-hand side and then its solution.
	diagonal, gross, x []float64
}

// term is an unknown with its sign in u[plus] − u[minus].
type term struct {
	unknown int32
	sign    float64
}

// terms appends those of u[plus] − u[minus].
func (c *schur) terms(list []term, plus, minus int32) []term {
	for _, unknowns := range [2][]int32{c.root, c.offset} {
		up, down := unknowns[plus], unknowns[minus]
		if up != down && up != c.ground {
			list = append(list, term{up, 1})
		}
		if up != down && down != c.ground {
			list = append(list, term{down, -1})
		}
	}
	return list
}

// push adds a force along u[plus] − u[minus] to x.
func (c *schur) push(plus, minus int32, force float64) {
	if up, down := c.root[plus], c.root[minus]; up != down {
		c.x[up] += force
		c.x[down] -= force
	}
	if up, down := c.offset[plus], c.offset[minus]; up != down {
		c.x[up] += force
		c.x[down] -= force
	}
}

// difference is the change of u[plus] − u[minus] in x.
func (c *schur) difference(plus, minus int32) float64 {
	return (c.x[c.root[plus]] - c.x[c.root[minus]]) + (c.x[c.offset[plus]] - c.x[c.offset[minus]])
}

// findClusters sets root and offset. A node joins the cluster of an earlier one that is its close partner.
func (c *schur) findClusters() {
	c.root = slices.Repeat([]int32{c.ground}, len(c.nodes)+1)
	c.offset = slices.Clone(c.root)
	for j := range c.ground {
		if c.give[j] == 0 {
			continue
		}
		c.root[j] = j
		for _, r := range c.set.of(int(j)) {
			if c.isPair(&r) && c.root[r.minus] != c.ground && c.span(r.normal) < closeSpan {
				c.root[j], c.offset[j] = c.root[r.minus], j
				break
			}
		}
	}
}

// analyze finds the unknowns of each node's element, and orders them.
func (c *schur) analyze() error {
	c.findClusters()
	p := frontal.Pattern{
		Unknowns: len(c.nodes), Start: []int32{0}, Index: c.pattern.Index[:0], Places: c.pattern.Places,
	}
	for axis := len(p.Places); axis < c.dim; axis++ {
		places := make([]float64, len(c.nodes))
		for j := range places {
			places[j] = cloud.Coordinate(c.nodes[j].X, axis)
		}
		p.Places = append(p.Places, places)
	}
	var terms []term
	for j := range c.ground {
		terms = c.terms(terms[:0], j, c.ground)
		for _, r := range c.set.of(int(j)) {
			terms = c.terms(terms, r.plus, r.minus)
		}
		first := len(p.Index)
		p.Index = append(p.Index, j)
		for _, t := range terms {
			if !slices.Contains(p.Index[first:], t.unknown) {
				p.Index = append(p.Index, t.unknown)
			}
		}
		p.Start = append(p.Start, int32(len(p.Index)))
	}
	c.pattern = p
	err := effort.Wait(c.ctx, func() error {
		c.cholesky.Analyze(&c.pattern)
		return nil
	})
	if err != nil {
		return err
	}
	return memory.Check(fmt.Sprintf("factoring a system of %d unknowns", len(c.nodes)), c.cholesky.Bytes())
}

func (c *schur) factor(changed bool) error {
	if changed {
		if err := c.analyze(); err != nil {
			return err
		}
	}
	n := len(c.nodes)
	c.blocks, c.diagonal, c.gross = resize(c.blocks, n), resize(c.diagonal, n), resize(c.gross, n)
	parallel.For(c.options.Threads, n, nodesPerTask, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			c.blocks[j] = c.hessians[j].factor(c.nodes[j].Alpha)
			for l := c.set.start[j]; l < c.set.start[j+1]; l++ {
				c.blocks[j].addSquare(c.weights[l], c.gradients[l])
			}
			c.gross[j] = c.nodes[j].Beta
		}
	})
	var terms []term
	for l := range c.set.rows {
		terms = c.terms(terms[:0], c.set.rows[l].plus, c.set.rows[l].minus)
		for _, t := range terms {
			c.gross[t.unknown] += c.weights[l]
		}
	}
	for j, gross := range c.gross {
		c.diagonal[j] = roundingRidge * gross
	}
	matrix := &frontal.Matrix{Diagonal: c.diagonal, Gross: c.gross, Element: c.element}
	return c.cholesky.Refactor(c.ctx, c.options.Threads, matrix)
}

// element writes node j's part of the matrix. With e the terms of a row, and B the block of the node's q, that is
//
//	β·eeᵀ for the node itself, plus Σ weight·eeᵀ − C·B⁻¹·Cᵀ, where C = Σ weight·e·gradientᵀ.
func (c *schur) element(j int, triangle []float64) {
	const usualSize = 64
	unknowns := c.pattern.Index[c.pattern.Start[j]:c.pattern.Start[j+1]]
	coupling := append(make([]r3.Vec, 0, usualSize), make([]r3.Vec, len(unknowns))...) // the rows of C, whitened by B
	clear(triangle)
	add := func(plus, minus int32, weight float64, whitened r3.Vec) {
		var places [4]int
		terms := c.terms(make([]term, 0, len(places)), plus, minus)
		for k, t := range terms {
			places[k] = slices.Index(unknowns, t.unknown)
			coupling[places[k]] = along(coupling[places[k]], t.sign, whitened)
			for l, other := range terms[:k+1] {
				row, column := max(places[k], places[l]), min(places[k], places[l])
				triangle[row*(row+1)/2+column] += weight * t.sign * other.sign
			}
		}
	}
	add(int32(j), c.ground, c.nodes[j].Beta, r3.Vec{})
	for l := c.set.start[j]; l < c.set.start[j+1]; l++ {
		r := &c.set.rows[l]
		add(r.plus, r.minus, c.weights[l], c.blocks[j].whiten(r3.Scale(c.weights[l], c.gradients[l])))
	}
	for k, row := range coupling {
		for l, column := range coupling[:k+1] {
			triangle[l] -= r3.Dot(row, column)
		}
		triangle = triangle[k+1:]
	}
}

func (c *schur) solve(d *direction, forceU []float64, forceQ []r3.Vec, residual []float64) {
	rows := c.set.rows
	c.x = resize(c.x, len(c.nodes)+1)
	clear(c.x)
	for j := range c.nodes {
		c.push(int32(j), c.ground, -forceU[j])
		lo, hi := c.set.start[j], c.set.start[j+1]
		force := forceQ[j]
		for l := lo; l < hi; l++ {
			force = along(force, c.weights[l]*residual[l], c.gradients[l])
		}
		d.q[j] = r3.Scale(-1, c.blocks[j].solve(force))
		for l := lo; l < hi; l++ {
			c.push(rows[l].plus, rows[l].minus, -c.weights[l]*(residual[l]+r3.Dot(c.gradients[l], d.q[j])))
		}
	}
	c.cholesky.Solve(c.x[:c.ground])
	c.x[c.ground], d.u[c.ground] = 0, 0
	for j := range c.nodes {
		d.u[j] = c.difference(int32(j), c.ground)
		lo, hi := c.set.start[j], c.set.start[j+1]
		var force r3.Vec
		for l := lo; l < hi; l++ {
			d.lambda[l] = c.difference(rows[l].plus, rows[l].minus)
			force = along(force, c.weights[l]*d.lambda[l], c.gradients[l])
		}
		d.q[j] = r3.Sub(d.q[j], c.blocks[j].solve(force))
		for l := lo; l < hi; l++ {
			d.lambda[l] = c.weights[l] * (d.lambda[l] + r3.Dot(c.gradients[l], d.q[j]) + residual[l])
		}
	}
}
