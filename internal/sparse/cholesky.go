package sparse

import (
	"context"
	"errors"
	"fmt"

	"example.org/fenchel/internal/sys/memory"
)

// ErrNotPositive reports a matrix that is not positive definite to working precision.
var ErrNotPositive = errors.New("the matrix is not positive definite")

// Cholesky is the factorisation P Q Pᵀ = L D Lᵀ of a symmetric positive definite
// matrix, by supernodes, in approximate minimum degree order. It serves one call at a time.
type Cholesky struct {
	order, position []int32
	nodes           []supernode
	owner           []int32
	pivot           []float64
	x, work, factor []float64
	entries, flops  float64
}

// Factor factors q, which stores both triangles.
func Factor(q *Matrix) (*Cholesky, error) {
	c := Analyze(q)
	if err := c.Refactor(q); err != nil {
		return nil, err
	}
	return c, nil
}

// Analyze orders a symmetric pattern and finds the cost of its factor. Refactor must precede Solve.
func Analyze(q *Matrix) *Cholesky {
	order := minimumDegree(q)
	order = postorder(order, eliminationTree(q, order))
	c := &Cholesky{order: order, position: invert(order)}
	c.nodes, c.owner = findSupernodes(q, order, c.position)
	for _, node := range c.nodes {
		for j := range node.width {
			height := float64(len(node.rows) - j)
			c.entries, c.flops = c.entries+height, c.flops+height*height
		}
	}
	return c
}

// Entries counts the entries of L. Solve visits each twice.
func (c *Cholesky) Entries() float64 { return c.entries }

// Flops counts the operations of Refactor.
func (c *Cholesky) Flops() float64 { return c.flops }

// allocate lays out rows and values in the order in which Solve reads them.
func (c *Cholesky) allocate() error {
	values, rows, tallest := 0, 0, 0
	for _, node := range c.nodes {
		values, rows, tallest = values+node.width*len(node.rows), rows+len(node.rows), max(tallest, len(node.rows))
	}
	what := fmt.Sprintf("factoring a system of %d unknowns", len(c.order))
	if err := memory.Check(what, 8*float64(values)); err != nil {
		return err
	}
	valuePool, rowPool := memory.Floats(values), make([]int32, 0, rows)
	for s := range c.nodes {
		node := &c.nodes[s]
		size := node.width * len(node.rows)
		node.value, valuePool = valuePool[:size], valuePool[size:]
		rowPool = append(rowPool, node.rows...)
		node.rows = rowPool[len(rowPool)-len(node.rows):]
	}
	c.pivot, c.x = make([]float64, len(c.order)), make([]float64, len(c.order))
	c.work, c.factor = make([]float64, tallest), make([]float64, tallest)
	return nil
}

// Refactor factors new values, whose pattern lies within the one analysed.
func (c *Cholesky) Refactor(q *Matrix) error { return c.RefactorContext(context.Background(), q) }

// RefactorContext is Refactor, but stops with ctx's error, and no usable factor, once ctx ends.
func (c *Cholesky) RefactorContext(ctx context.Context, q *Matrix) error {
	if c.pivot == nil {
		if err := c.allocate(); err != nil {
			return err
		}
	}
	type update struct{ source, from int } // rows[from:] of an earlier supernode start in this one's columns
	pending := make([][]update, len(c.nodes))
	schedule := func(u update) {
		if rows := c.nodes[u.source].rows; u.from < len(rows) {
			pending[c.owner[rows[u.from]]] = append(pending[c.owner[rows[u.from]]], u)
		}
	}
	local := make([]int32, len(c.order))
	for s := range c.nodes {
		if err := ctx.Err(); err != nil {
			return err
		}
		node := &c.nodes[s]
		c.load(node, q, local)
		for _, u := range pending[s] {
			schedule(update{u.source, c.subtract(node, &c.nodes[u.source], u.from, local)})
		}
		pending[s] = nil
		if err := c.factorBlock(node, q); err != nil {
			return err
		}
		schedule(update{s, node.width})
	}
	return nil
}

// load copies a supernode's columns from q, and sets local to the place of each of its rows.
func (c *Cholesky) load(node *supernode, q *Matrix, local []int32) {
	for k, row := range node.rows {
		local[row] = int32(k)
	}
	clear(node.value)
	for j := range node.width {
		column := node.column(j)
		index, value := q.Row(int(c.order[node.first+j]))
		for k, i := range index {
			if row := c.position[i]; int(row) >= node.first+j {
				column[local[row]] = value[k]
			}
		}
	}
}

// subtract applies a finished supernode to node, and returns its first row past node's columns.
func (c *Cholesky) subtract(node, source *supernode, from int, local []int32) int {
	for ; from < len(source.rows) && int(source.rows[from]) < node.first+node.width; from++ {
		rows := source.rows[from:]
		change := c.work[:len(rows)]
		clear(change)
		source.subtractColumns(change, from, 0, c.scaledRow(source, from, source.width))
		column := node.column(int(rows[0]) - node.first)
		for k, row := range rows {
			column[local[row]] += change[k]
		}
	}
	return from
}

// scaledRow returns the first entries of one of a supernode's rows of L D.
func (c *Cholesky) scaledRow(node *supernode, row, count int) []float64 {
	for j := range count {
		c.factor[j] = node.value[j*len(node.rows)+row] * c.pivot[node.first+j]
	}
	return c.factor[:count]
}

func (c *Cholesky) factorBlock(node *supernode, q *Matrix) error {
	for j := range node.width {
		column := node.column(j)[j:]
		node.subtractColumns(column, j, 0, c.scaledRow(node, j, j))
		pivot, unknown := column[0], int(c.order[node.first+j])
		if !(pivot > 0x1p-48*q.At(unknown, unknown)) {
			return fmt.Errorf("%w: unknown %d has the pivot %g", ErrNotPositive, unknown, pivot)
		}
		c.pivot[node.first+j] = pivot
		inverse := 1 / pivot
		for k := range column {
			column[k] *= inverse
		}
	}
	return nil
}
