package pairs

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// chain solves the Newton system in 1-D. Eliminating the pairs' multipliers would give
// a condition number of N⁴, so they stay as unknowns of a band matrix, in the order
// u_j, q_j, λ of (j+1, j), λ of (j, j+1).
type chain struct {
	*newton
	band
	// units makes each unknown of order one, which partial pivoting relies on.
	units, x []float64
}

// unknown is the place of a pair's multiplier.
func unknown(r *row) int {
	if r.minus > r.plus {
		return 4*int(r.plus) + 2
	}
	return 4*int(r.minus) + 3
}

func (c *chain) factor(bool) error {
	size := 4*len(c.nodes) - 2
	c.units, c.x = resize(c.units, size), resize(c.x, size)
	c.reset(size)
	root := math.Sqrt(c.energy / float64(len(c.nodes)))
	for j := range c.nodes {
		c.units[4*j], c.units[4*j+1] = c.scale/root, c.scale/c.length/root
	}
	add := func(i, j int, value float64) { *c.at(i, j) += value * c.units[i] * c.units[j] }
	couple := func(i, j int, value float64) {
		add(i, j, value)
		add(j, i, value)
	}
	for j := range c.nodes {
		add(4*j, 4*j, c.nodes[j].Beta)
		add(4*j+1, 4*j+1, c.hessians[j].xx)
		for l := c.set.start[j]; l < c.set.start[j+1]; l++ {
			r, slope := &c.set.rows[l], c.gradients[l].X
			switch {
			case c.isPair(r):
				k := unknown(r)
				c.units[k] = 1 / math.Abs(c.units[4*j+1]*r.normal.X)
				add(k, k, -1/c.weights[l])
				couple(k, 4*j+1, slope)
				if c.give[r.plus] > 0 {
					couple(k, 4*int(r.plus), 1)
				}
				if c.give[r.minus] > 0 {
					couple(k, 4*int(r.minus), -1)
				}
			case r.plus != r.minus:
				add(4*j, 4*j, c.weights[l])
			default:
				add(4*j+1, 4*j+1, c.weights[l]*slope*slope)
			}
		}
	}
	c.decompose()
	return nil
}

func (c *chain) solve(d *direction, forceU []float64, forceQ []r3.Vec, residual []float64) {
	x := c.x
	for j := range c.nodes {
		x[4*j], x[4*j+1] = -forceU[j], -forceQ[j].X
		for l := c.set.start[j]; l < c.set.start[j+1]; l++ {
			switch r, pull := &c.set.rows[l], c.weights[l]*residual[l]; {
			case c.isPair(r):
				x[unknown(r)] = -residual[l]
			case r.plus == r.minus:
				x[4*j+1] -= pull * c.gradients[l].X
			case r.minus == c.ground:
				x[4*j] -= pull
			default:
				x[4*j] += pull
			}
		}
		if c.give[j] == 0 {
			x[4*j] = 0
		}
	}
	for k, unit := range c.units {
		x[k] *= unit
	}
	c.substitute(x)
	for k, unit := range c.units {
		x[k] *= unit
	}
	for j := range c.nodes {
		d.u[j], d.q[j] = x[4*j], r3.Vec{X: x[4*j+1]}
		for l := c.set.start[j]; l < c.set.start[j+1]; l++ {
			if r := &c.set.rows[l]; c.isPair(r) {
				d.lambda[l] = x[unknown(r)]
			} else {
				d.lambda[l] = c.weights[l] * (d.u[r.plus] - d.u[r.minus] + c.gradients[l].X*d.q[j].X + residual[l])
			}
		}
	}
}

// reach is the number of diagonals on each side of the main one.
const reach = 3

// band is a band matrix, or its LU factors with partial pivoting, which gonum lacks.
// Row i holds the columns from i−reach to i+2·reach.
type band struct {
	lines  [][3*reach + 1]float64
	pivots []int
}

func (b *band) reset(size int) {
	b.lines, b.pivots = resize(b.lines, size), resize(b.pivots, size)
	clear(b.lines)
}

func (b *band) at(i, j int) *float64 { return &b.lines[i][j-i+reach] }

func (b *band) decompose() {
	for k := range b.lines {
		last, pivot := min(k+reach, len(b.lines)-1), k
		for i := k + 1; i <= last; i++ {
			if math.Abs(*b.at(i, k)) > math.Abs(*b.at(pivot, k)) {
				pivot = i
			}
		}
		b.pivots[k] = pivot
		top, other := b.lines[k][reach:], b.lines[pivot][k-pivot+reach:]
		for j := range top {
			top[j], other[j] = other[j], top[j]
		}
		top[0] = 1 / top[0]
		for i := k + 1; i <= last; i++ {
			line := b.lines[i][k-i+reach:]
			line[0] *= top[0]
			for j := 1; j < len(top); j++ {
				line[j] -= line[0] * top[j]
			}
		}
	}
}

func (b *band) substitute(x []float64) {
	for k, pivot := range b.pivots {
		x[k], x[pivot] = x[pivot], x[k]
		for i := k + 1; i <= min(k+reach, len(x)-1); i++ {
			x[i] -= *b.at(i, k) * x[k]
		}
	}
	for k := len(x) - 1; k >= 0; k-- {
		sum := x[k]
		for j := min(k+2*reach, len(x)-1); j > k; j-- {
			sum -= *b.at(k, j) * x[j]
		}
		x[k] = sum * *b.at(k, k)
	}
}
