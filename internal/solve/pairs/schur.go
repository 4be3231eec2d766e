package pairs

import (
	"errors"
	"slices"

	"example.org/fenchel/internal/sparse"
	"gonum.org/v1/gonum/spatial/r3"
)

// schur solves the Newton system in 2-D and 3-D. It eliminates the multipliers and then each q, which leaves a
// sparse matrix in u alone. A node's q appears in all the pairs that it owns, so eliminating it couples the node
// and its partners each with each, as a clique.
type schur struct {
	*newton
	blocks   []factors // of each q's own 3×3 matrix
	matrix   *sparse.Matrix
	cholesky *sparse.Cholesky
	// cliques lists the pairs in which each point is the partner, from cliqueStart.
	cliques     []membership
	cliqueStart []int32
	coupling    []r3.Vec  // weight·gradient of each row, whitened by its block
	total       []r3.Vec  // the sum of coupling over an owner's pairs
	dense       []float64 // one row of the matrix, while it is summed
	shift       float64   // the relative rise of the diagonal
}

// membership is a pair, seen from the partner's side.
type membership struct{ owner, row int32 }

// analyze finds the pattern of the matrix and orders it.
func (c *schur) analyze() {
	n := len(c.nodes)
	c.cliqueStart = make([]int32, n+2)
	for l := range c.set.rows {
		if r := &c.set.rows[l]; c.isPair(r) {
			c.cliqueStart[r.minus+2]++
		}
	}
	for i := range n {
		c.cliqueStart[i+2] += c.cliqueStart[i+1]
	}
	c.cliques = resize(c.cliques, int(c.cliqueStart[n+1]))
	for l := range c.set.rows {
		if r := &c.set.rows[l]; c.isPair(r) {
			c.cliques[c.cliqueStart[r.minus+1]] = membership{r.plus, int32(l)}
			c.cliqueStart[r.minus+1]++
		}
	}
	if c.matrix == nil {
		c.matrix = &sparse.Matrix{Rows: n, Cols: n, Start: make([]int32, n+1)}
	}
	index, seen := c.matrix.Index[:0], make([]int32, n)
	for i := range int32(n) {
		add := func(column int32) {
			if seen[column] != i+1 {
				seen[column], index = i+1, append(index, column)
			}
		}
		addClique := func(owner int32) {
			add(owner)
			rows := c.set.of(int(owner))
			for k := range rows {
				if c.isPair(&rows[k]) {
					add(rows[k].minus)
				}
			}
		}
		addClique(i)
		for _, member := range c.cliques[c.cliqueStart[i]:c.cliqueStart[i+1]] {
			addClique(member.owner)
		}
		slices.Sort(index[c.matrix.Start[i]:])
		c.matrix.Start[i+1] = int32(len(index))
	}
	c.matrix.Index, c.matrix.Value = index, resize(c.matrix.Value, len(index))
	c.cholesky = sparse.Analyze(c.matrix)
}

func (c *schur) factor(changed bool) error {
	if changed {
		c.analyze()
	}
	n := len(c.nodes)
	c.blocks, c.total, c.coupling = resize(c.blocks, n), resize(c.total, n), resize(c.coupling, len(c.set.rows))
	for j := range c.nodes {
		block, lo, hi := c.hessians[j].factor(c.nodes[j].Alpha), c.set.start[j], c.set.start[j+1]
		for l := lo; l < hi; l++ {
			block.addSquare(c.weights[l], c.gradients[l])
		}
		c.blocks[j], c.total[j] = block, r3.Vec{}
		for l := lo; l < hi; l++ {
			if c.isPair(&c.set.rows[l]) {
				c.coupling[l] = c.blocks[j].whiten(r3.Scale(c.weights[l], c.gradients[l]))
				c.total[j] = r3.Add(c.total[j], c.coupling[l])
			}
		}
	}
	// Rounding can make the matrix indefinite. A larger diagonal mends that, at the price of a shorter step.
	for c.shift = max(c.shift/shiftDecay, leastShift); ; c.shift *= shiftGrowth {
		c.assemble()
		err := c.cholesky.RefactorContext(c.ctx, c.matrix)
		if !errors.Is(err, sparse.ErrNotPositive) {
			return err
		}
		if c.shift > largestShift {
			return errBreakdown
		}
	}
}

// assemble sets the matrix to β + Σ weight·eeᵀ − Σ (Σ e·couplingᵀ)(Σ e·couplingᵀ)ᵀ, with e = e_plus − e_minus.
func (c *schur) assemble() {
	rows := c.set.rows
	c.dense = resize(c.dense, len(c.nodes)+1)
	clear(c.dense)
	for i := range int32(len(c.nodes)) {
		diagonal := c.nodes[i].Beta
		eliminate := func(owner int32, own r3.Vec) {
			c.dense[owner] += r3.Dot(own, c.total[owner])
			for l := c.set.start[owner]; l < c.set.start[owner+1]; l++ {
				if c.isPair(&rows[l]) {
					c.dense[rows[l].minus] -= r3.Dot(own, c.coupling[l])
				}
			}
		}
		eliminate(i, r3.Scale(-1, c.total[i]))
		for l := c.set.start[i]; l < c.set.start[i+1]; l++ {
			if rows[l].plus != rows[l].minus {
				diagonal += c.weights[l]
			}
			if rows[l].plus == i {
				c.dense[rows[l].minus] -= c.weights[l]
			}
		}
		for _, member := range c.cliques[c.cliqueStart[i]:c.cliqueStart[i+1]] {
			eliminate(member.owner, c.coupling[member.row])
			diagonal += c.weights[member.row]
			c.dense[member.owner] -= c.weights[member.row]
		}
		c.dense[i] += diagonal * (1 + c.shift)
		index, value := c.matrix.Row(int(i))
		for k, column := range index {
			value[k], c.dense[column] = c.dense[column], 0
			if column != i && (c.give[i] == 0 || c.give[column] == 0) {
				value[k] = 0
			}
		}
	}
}

func (c *schur) solve(d *direction, forceU []float64, forceQ []r3.Vec, residual []float64) {
	rows := c.set.rows
	for j := range d.u {
		d.u[j] = -forceU[j]
	}
	for j := range c.nodes {
		lo, hi := c.set.start[j], c.set.start[j+1]
		force := forceQ[j]
		for l := lo; l < hi; l++ {
			force = along(force, c.weights[l]*residual[l], c.gradients[l])
		}
		d.q[j] = r3.Scale(-1, c.blocks[j].solve(force))
		for l := lo; l < hi; l++ {
			pull := c.weights[l] * (residual[l] + r3.Dot(c.gradients[l], d.q[j]))
			d.u[rows[l].plus] -= pull
			d.u[rows[l].minus] += pull
		}
	}
	for j, give := range c.give {
		if give == 0 {
			d.u[j] = 0
		}
	}
	c.cholesky.Solve(d.u[:c.ground], d.u[:c.ground])
	for j := range c.nodes {
		lo, hi := c.set.start[j], c.set.start[j+1]
		var force r3.Vec
		for l := lo; l < hi; l++ {
			d.lambda[l] = d.u[rows[l].plus] - d.u[rows[l].minus]
			force = along(force, c.weights[l]*d.lambda[l], c.gradients[l])
		}
		d.q[j] = r3.Sub(d.q[j], c.blocks[j].solve(force))
		for l := lo; l < hi; l++ {
			d.lambda[l] = c.weights[l] * (d.lambda[l] + r3.Dot(c.gradients[l], d.q[j]) + residual[l])
		}
	}
}
