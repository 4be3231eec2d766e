// Package periodic projects a closed loop z of n samples onto the cone of support functions
//
//	(D y)[k] = y[k−1] − 2 cos δ · y[k] + y[k+1] ≥ 0,   δ = 2π/n.
//
// The projection is y = z + Dλ with λ ≥ 0. A knot is a sample where λ = 0 and y may have a kink;
// between knots y is a sinusoid. Given the knots, y is one cyclic tridiagonal solve.
//
// periodic.go holds the tables of sums and chooses the knots, and solve.go finds y and λ for given knots.
package periodic

import "math"

// The lengths of a loop that every backend can project.
const (
	MinLength = 3
	MaxLength = 10000
)

// Table holds what all loops of one length share. Entry m describes a gap of m steps between knots.
type Table []Gap

// Gap holds the sums over the samples j = 1 … m−1 inside a gap of m steps.
type Gap struct {
	Sin, Cos       float64 // of mδ
	SinSin, SinCos float64 // Σ sin² jδ and Σ sin jδ cos jδ
	// For mδ < π, with the hat φ(j) = sin jδ · Inverse: Σ φ(j)² and Σ φ(j) φ(m−j).
	Inverse, Diagonal, Off float64
}

// NewTable returns the table for loops of n ≥ MinLength samples. It has n entries.
func NewTable(n int) Table {
	t := make(Table, n)
	var sinSin, sinCos float64
	for m := range t {
		g := &t[m]
		g.Sin, g.Cos = math.Sincos(2 * math.Pi * float64(m) / float64(n))
		g.SinSin, g.SinCos = sinSin, sinCos
		if m > 0 && 2*m < n {
			g.Inverse = 1 / g.Sin
			g.Diagonal = sinSin * g.Inverse * g.Inverse
			g.Off = (g.Sin*sinCos - g.Cos*sinSin) * g.Inverse * g.Inverse
		}
		sinSin += g.Sin * g.Sin
		sinCos += g.Sin * g.Cos
	}
	return t
}

// Bend is 2 − 2 cos δ, without the cancellation.
func Bend(n int) float64 {
	half := math.Sin(math.Pi / float64(n))
	return 4 * half * half
}

// BlockRounds is the number of solves after which a projection gives up changing many knots at once,
// which is fast but can cycle, for the method of Lawson and Hanson, which is finite.
const BlockRounds = 24

// Projector is the work space of one goroutine.
type Projector struct {
	// Solves counts the tridiagonal solves so far.
	Solves int

	table       Table
	bend, noise float64
	// The loop is turned so that it starts at a knot, sample first, and ends with its widest gap.
	first            int
	knots            []int32 // turned; the last entry is n
	z, y, multiplier []float64
	rows             []row
	adds             []int32   // turned; the most negative multiplier of each gap that has one
	feasible         []float64 // multipliers ≥ 0, not turned
}

// Project sets y to the projection of z, which is finite. smooth marks the samples that are not knots: it holds
// zeros or what an earlier call left there, and the closer that loop was to z, the faster the call. y may be z.
func (p *Projector) Project(t Table, y, z []float64, smooth []uint8) {
	p.project(t, y, z, smooth, BlockRounds)
}

func (p *Projector) project(t Table, y, z []float64, smooth []uint8, blockRounds int) {
	p.prepare(t, z)
	done := false
	for round := 0; round < blockRounds && !done; round++ {
		p.solve(z, smooth)
		done = p.dropKnots(smooth)+p.addKnots(smooth) == 0
	}
	if !done {
		p.descend(z, smooth)
	}
	n := len(z)
	copy(y[p.first:n], p.y)
	copy(y[:p.first], p.y[n-p.first:])
}

func (p *Projector) prepare(t Table, z []float64) {
	n := len(z)
	if len(p.table) != n {
		p.table, p.bend = t, Bend(n)
	}
	if len(p.z) < n {
		p.z, p.y = make([]float64, n), make([]float64, n+1)
		p.multiplier, p.feasible = make([]float64, n), make([]float64, n)
		p.knots, p.adds, p.rows = make([]int32, 2*n+1), make([]int32, n), make([]row, n)
	}
	var bits uint64
	for _, v := range z {
		bits = max(bits, math.Float64bits(v)<<1)
	}
	p.noise = 0x1p-50 * math.Float64frombits(bits>>1)
}

// sample converts a turned position to an index of the loop.
func (p *Projector) sample(position int32) int {
	k := p.first + int(position)
	if k >= len(p.table) {
		k -= len(p.table)
	}
	return k
}

func (p *Projector) addKnots(smooth []uint8) int {
	for _, position := range p.adds {
		smooth[p.sample(position)] = 0
	}
	return len(p.adds)
}

// dropKnots removes the knots where y bends the wrong way. It leaves two that are not antipodal,
// without which the multipliers would not be unique.
func (p *Projector) dropKnots(smooth []uint8) (dropped int) {
	n, count := len(p.table), len(p.knots)-1
	y, limit := p.y[:n+1], -4*p.noise
	for i, k := range p.knots[:count] {
		before := y[n-1]
		if k > 0 {
			before = y[k-1]
		}
		if (before-y[k])+(y[k+1]-y[k])+p.bend*y[k] >= limit {
			continue
		}
		opposite := (i + 1) % 3
		if count-dropped > 3 || count == 3 && dropped == 0 && 2*int(p.knots[opposite+1]-p.knots[opposite]) != n {
			smooth[p.sample(k)] = 1
			dropped++
		}
	}
	return dropped
}

// descend minimises ‖z + Dλ‖ over λ ≥ 0 by steps that keep λ ≥ 0 and never raise the norm.
func (p *Projector) descend(z []float64, smooth []uint8) {
	n := len(z)
	for p.solve(z, smooth); p.addKnots(smooth) > 0; {
		p.solve(z, smooth)
	}
	// Rounding alone could make the steps cycle; exact arithmetic needs far fewer.
	for limit := p.Solves + 50*n; p.Solves < limit; {
		for k := range n {
			p.feasible[p.sample(int32(k))] = max(p.multiplier[k], 0)
		}
		dropped := p.dropKnots(smooth)
		if dropped == 0 {
			return
		}
		for p.solve(z, smooth); len(p.adds) > 0; p.solve(z, smooth) {
			p.stepToBoundary(smooth)
		}
	}
}

// stepToBoundary moves the feasible multipliers towards the latest until one vanishes, and makes that a knot.
func (p *Projector) stepToBoundary(smooth []uint8) {
	step, blocking := math.Inf(1), 0
	for k, target := range p.multiplier[:len(p.table)] {
		if i := p.sample(int32(k)); target < 0 && p.feasible[i] < step*(p.feasible[i]-target) {
			step, blocking = p.feasible[i]/(p.feasible[i]-target), i
		}
	}
	for k, target := range p.multiplier[:len(p.table)] {
		i := p.sample(int32(k))
		p.feasible[i] = max(p.feasible[i]+step*(target-p.feasible[i]), 0)
	}
	p.feasible[blocking], smooth[blocking] = 0, 0
}
