package regress

import (
	"math"

	"example.org/fenchel/internal/sys/parallel"
)

// pairs is the working set. A node's rows say that its plane passes under each of its partners:
//
//	u[partner] − u[node] − slope·offset ≥ 0.
//
// A trend is a row whose partner is the node itself, and whose offset points against the trend.
// A node's slope is in its own rows only, so it is eliminated. That couples the node and its partners in one element.
type pairs struct {
	nodes, dims int
	team        *parallel.Team
	// Node i has the rows start[i] to start[i+1]−1, of which the first trends are its trends.
	start, partner []int32
	trends         int
	offset         []float64 // dims for each row
	// damping is added to the Hessian for each slope·offset of a node. Nothing else holds the slopes on the hull.
	damping []float64
	// With A a node's offsets and D their weights, RᵀR = Aᵀ(D + damping)A and coupling = D·A·R⁻¹.
	// The element is D − coupling·couplingᵀ, in terms of u[partner] − u[node].
	weights, coupling, triangles []float64
	pulls                        []float64 // work space, for each row
}

// nodesPerTask is the grain of the loops over nodes.
const nodesPerTask = 256

func (p *pairs) rows(i int) (lo, hi int) { return int(p.start[i]), int(p.start[i+1]) }

func (p *pairs) triangle(i int) []float64 { return p.triangles[i*p.dims*p.dims:][:p.dims*p.dims] }

func (p *pairs) each(body func(lo, hi int)) {
	p.team.Run(p.nodes, nodesPerTask, parallel.Func(func(_, lo, hi int) { body(lo, hi) }))
}

// apply sets out to the rows' left sides.
func (p *pairs) apply(out, u, slopes []float64) {
	d := p.dims
	p.each(func(first, last int) {
		for i := first; i < last; i++ {
			slope, own := slopes[i*d:][:d], u[i]
			for l, end := p.rows(i); l < end; l++ {
				out[l] = u[p.partner[l]] - own - dot(slope, p.offset[l*d:])
			}
		}
	})
}

// addTransposed adds the rows, each times its factor, to the forces on the values and on the slopes.
func (p *pairs) addTransposed(onValues, onSlopes, factors []float64) {
	d := p.dims
	p.each(func(first, last int) {
		for i := first; i < last; i++ {
			lo, hi := p.rows(i)
			own, offsets := factors[lo:hi], p.offset[lo*d:hi*d]
			for a := range d {
				sum := 0.0
				for k, factor := range own {
					sum += factor * offsets[k*d+a]
				}
				onSlopes[i*d+a] -= sum
			}
		}
	})
	p.pull(onValues, factors)
}

// pull adds each pair's amount to its partner, and takes it off its node.
func (p *pairs) pull(onValues, amounts []float64) {
	for i := range p.nodes {
		lo, hi := p.rows(i)
		partners, sum := p.partner[lo+p.trends:hi], 0.0
		for k, amount := range amounts[lo+p.trends : hi] {
			onValues[partners[k]] += amount
			sum += amount
		}
		onValues[i] -= sum
	}
}

// subtractDamping takes damping·AᵀA times the slopes' steps off their forces.
func (p *pairs) subtractDamping(onSlopes, steps []float64) {
	d := p.dims
	p.each(func(first, last int) {
		for i := first; i < last; i++ {
			onSlope, step := onSlopes[i*d:][:d], steps[i*d:][:d]
			for l, end := p.rows(i); l < end; l++ {
				addScaled(onSlope, -p.damping[i]*dot(step, p.offset[l*d:]), p.offset[l*d:])
			}
		}
	})
}

// weigh prepares the elements for the rows' weights, and adds their size to gross.
func (p *pairs) weigh(weights, gross []float64) {
	const lostRank = 1e-14
	d := p.dims
	p.weights = weights
	p.coupling, p.triangles = resize(p.coupling, len(p.offset)), resize(p.triangles, p.nodes*d*d)
	p.each(func(first, last int) {
		var roots, columns []float64
		for i := first; i < last; i++ {
			lo, hi := p.rows(i)
			roots, columns = resize(roots, hi-lo), resize(columns, (hi-lo)*d)
			for k, w := range weights[lo:hi] {
				roots[k] = math.Sqrt(w + p.damping[i])
			}
			p.orthonormalise(columns, p.triangle(i), lo, roots, lostRank)
			for k, root := range roots {
				share := weights[lo+k] / root
				for a := range d {
					p.coupling[(lo+k)*d+a] = share * columns[a*len(roots)+k]
				}
			}
		}
	})
	for i := range p.nodes {
		lo, hi := p.rows(i)
		for l := lo + p.trends; l < hi; l++ {
			gross[i] += weights[l]
			gross[p.partner[l]] += weights[l]
		}
	}
}

// orthonormalise factors the offsets from row lo on, each times its root, as Q·R by Gram–Schmidt done twice.
// q is by columns. r is by columns too, and has reciprocals on its diagonal. A column that
// shrinks to lostRank of its length depends on the earlier ones, and gets zeros in q and on the diagonal.
func (p *pairs) orthonormalise(q, r []float64, lo int, roots []float64, lostRank float64) {
	d, rows := p.dims, len(roots)
	clear(r)
	for a := range d {
		column := q[a*rows:][:rows]
		for k, root := range roots {
			column[k] = root * p.offset[(lo+k)*d+a]
		}
		before := dot(column, column)
		for range 2 {
			for b := range a {
				share := dot(column, q[b*rows:])
				addScaled(column, -share, q[b*rows:])
				r[a*d+b] += share
			}
		}
		if after := dot(column, column); after > lostRank*lostRank*before {
			r[a*d+a] = 1 / math.Sqrt(after)
		}
		for k := range column {
			column[k] *= r[a*d+a]
		}
	}
}

// element writes the lower triangle for a node's partners, and then the node.
func (p *pairs) element(i int, triangle []float64) {
	d := p.dims
	lo, hi := p.rows(i)
	lo += p.trends
	count := hi - lo
	last := triangle[count*(count+1)/2:][:count+1]
	clear(last)
	coupling := p.coupling[lo*d : hi*d]
	for k := range count {
		row, sum := triangle[:k+1], 0.0
		clear(row)
		for a, own := range coupling[k*d:][:d] {
			for l := range row {
				row[l] -= own * coupling[l*d+a]
			}
		}
		row[k] += p.weights[lo+k]
		for l, entry := range row[:k] {
			last[l] -= entry
			sum += entry
		}
		last[k] -= sum + row[k]
		triangle = triangle[k+1:]
	}
	for _, entry := range last[:count] { // each row sums to zero
		last[count] -= entry
	}
}

// eliminate moves the forces on the slopes to the values, and leaves R⁻ᵀ times them in their place.
func (p *pairs) eliminate(onValues, onSlopes []float64) {
	d := p.dims
	p.pulls = resize(p.pulls, len(p.partner))
	p.each(func(first, last int) {
		for i := first; i < last; i++ {
			y, r := onSlopes[i*d:][:d], p.triangle(i)
			for a := range y {
				y[a] = (y[a] - dot(y[:a], r[a*d:])) * r[a*d+a]
			}
			for l, end := p.rows(i); l < end; l++ {
				p.pulls[l] = dot(y, p.coupling[l*d:])
			}
		}
	})
	p.pull(onValues, p.pulls)
}

// substitute turns what eliminate left into the slopes' steps, given those of the values.
func (p *pairs) substitute(du, slopes []float64) {
	d := p.dims
	p.each(func(first, last int) {
		for i := first; i < last; i++ {
			y, r := slopes[i*d:][:d], p.triangle(i)
			for l, end := p.rows(i); l < end; l++ {
				addScaled(y, du[p.partner[l]]-du[i], p.coupling[l*d:])
			}
			for a := d - 1; a >= 0; a-- {
				y[a] *= r[a*d+a]
				addScaled(y[:a], -y[a], r[a*d:])
			}
		}
	})
}

// balance changes multipliers as little as it can, and keeps them from being negative, until Σ λ·offset = 0
// at each node. Then no slope can gain from them. A node that cannot be balanced, as on the hull, gets zeros.
func (p *pairs) balance(multipliers []float64) {
	d := p.dims
	p.each(func(first, last int) {
		var roots, left, q []float64
		r := make([]float64, d*d)
		for i := first; i < last; i++ {
			lo, hi := p.rows(i)
			own := multipliers[lo:hi]
			roots, left, q = resize(roots, hi-lo), resize(left, hi-lo), resize(q, (hi-lo)*d)
			for balanced := false; !balanced; { // each round but the last makes another multiplier zero
				for k, multiplier := range own {
					roots[k] = math.Sqrt(multiplier)
				}
				p.orthonormalise(q, r, lo, roots, flatness)
				copy(left, roots)
				for a := range d {
					addScaled(left, -dot(left, q[a*len(own):]), q[a*len(own):])
				}
				balanced = true
				for k, root := range roots {
					balanced = balanced && !(left[k] < 0)
					own[k] = max(root*left[k], 0)
				}
			}
		}
	})
}
