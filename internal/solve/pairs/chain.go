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

// unknown is the index of a pair's multiplier among the unknowns.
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
			case r.plus != r.minus: // a bound on u
				add(4*j, 4*j, c.weights[l])
			default: // a bound on q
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
			r, pull := &c.set.rows[l], c.weights[l]*residual[l]
			switch {
			case c.isPair(r):
				x[unknown(r)] = -residual[l]
			case r.plus == r.minus: // a bound on q
				x[4*j+1] -= pull * c.gradients[l].X
			case r.minus == c.ground: // an upper bound on u
				x[4*j] -= pull
			default: // a lower bound on u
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
