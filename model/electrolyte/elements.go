package electrolyte

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The sharp profile minimises the convex functional
//
//	∫ λφ′²/2 + f*(μ(φ)) dx − λ·wallField·φ(wall) − salt·∫ c₂
//
// over linear elements with lumped mass. Each layer's width is an unknown too, fixed by
// equal pressures on both sides of its interface, so that a node sits on every interface.

// settle brings every state into equilibrium with φ, each in its own phase.
func (s *slit) settle(p *profile) {
	for i := range p.core {
		p.core[i].state = s.relax(s.potentials(p.phi, p.salt), p.core[i].logStrength)
	}
	climb := 0.0
	for _, l := range p.layers {
		for j := range l.states {
			if j > 0 {
				climb += l.rises[j-1]
			}
			l.states[j] = s.relax(s.potentials(p.phi+climb, p.salt), l.states[j].logStrength)
		}
	}
}

// system is a Newton step's matrix: tridiagonal in the nodal φ, with a border for the
// relative changes of the layers and of the core's portions, and last for salt.
type system struct {
	conductance   []float64 // of each element
	leak          []float64 // what the diagonal has beyond the conductances
	residual      []float64
	columns, rows [][]float64
	corner        *mat.Dense
	border        []float64 // residuals of the rows
}

func (s *slit) assemble(p *profile) *system {
	nodes, extras := 1, len(p.layers)+len(p.core)+s.species-1
	for _, l := range p.layers {
		nodes += len(l.lengths)
	}
	a := &system{
		conductance: make([]float64, nodes), leak: make([]float64, nodes), residual: make([]float64, nodes),
		corner: mat.NewDense(extras, extras, nil), border: make([]float64, extras),
	}
	for range extras {
		a.columns, a.rows = append(a.columns, make([]float64, nodes)), append(a.rows, make([]float64, nodes))
	}
	// The border has one equation for each extra unknown. The first fixes the total length, and the last the number
	// of co-ions. One makes the core neutral, and the rest equate the pressures of neighbouring phases.
	salt := extras - 1
	add := func(row, column int, value float64) { a.corner.Set(row, column, a.corner.At(row, column)+value) }
	count := func(node, column int, length float64, at *state) {
		a.border[0] += length
		add(0, column, length)
		if s.species == 2 {
			a.border[salt] += length * at.c[1]
			a.rows[salt][node] += length * dot(at.response[1], s.z)
			add(salt, column, length*at.c[1])
			add(salt, salt, length*at.response[1][1])
		}
	}
	balance := func(row, node int, inner, outer *state) {
		a.border[row], a.rows[row][node] = outer.pressure-inner.pressure, s.charge(outer)-s.charge(inner)
		if s.species == 2 {
			add(row, salt, outer.c[1]-inner.c[1])
		}
	}

	node := 0
	for k, l := range p.layers {
		if k > 0 {
			inner := p.layers[k-1].states
			balance(k, node, &inner[len(inner)-1], &l.states[0])
		}
		for e, h := range l.lengths {
			a.conductance[node] = s.lambda / h
			for end, sign := range [2]float64{-1, 1} {
				at, flux := &l.states[e+end], sign*a.conductance[node]*l.rises[e]
				a.residual[node+end] += h/2*s.charge(at) + flux
				a.columns[k][node+end] += h/2*s.charge(at) - flux
				a.leak[node+end] += h / 2 * s.capacity(at)
				if s.species == 2 {
					a.columns[salt][node+end] += h / 2 * dot(at.response[1], s.z)
				}
				count(node+end, k, h/2, at)
			}
			node++
		}
	}
	neutrality := len(p.layers)
	for i := range p.core {
		part, index := &p.core[i], len(p.layers)+i
		count(0, index, part.length, &part.state)
		if i > 0 {
			balance(index, 0, &p.core[i-1].state, &part.state)
		}
		a.border[neutrality] += part.length * s.charge(&part.state)
		a.rows[neutrality][0] += part.length * s.capacity(&part.state)
		add(neutrality, index, part.length*s.charge(&part.state))
		add(neutrality, salt, part.length*dot(part.response[1], s.z))
	}
	if p.pinned {
		densest := 0
		if p.core[1].logStrength > p.core[0].logStrength {
			densest = 1
		}
		a.pin(len(p.layers), len(p.layers)+densest)
	}
	a.residual[node] -= s.lambda * s.wallField
	a.border[0] -= s.halfWidth
	a.border[salt] -= s.halfWidth * s.mean[1]
	return a
}

// pin serves a profile whose pressure differences are below rounding. It replaces the equations for the interfaces
// and for the core's neutrality by ones that keep each layer's width in proportion to the core's portion anchor.
// Any charge that the core is left with is counted at the first node.
func (a *system) pin(layers, anchor int) {
	a.residual[0] += a.border[layers]
	a.leak[0] += a.rows[layers][0]
	for k := range a.columns {
		a.columns[k][0] += a.corner.At(layers, k)
	}
	for row := 1; row <= layers; row++ {
		clear(a.rows[row])
		clear(a.corner.RawRowView(row))
		a.corner.Set(row, row-1, 1)
		a.corner.Set(row, anchor, -1)
		a.border[row] = 0
	}
}

// solveNodes overwrites b with the tridiagonal solution, and returns its differences.
// Carrying the leak apart from the conductances keeps it from being rounded away in a
// dilute layer, where it is smaller by any number of digits.
func (a *system) solveNodes(b []float64) (rises []float64) {
	last := len(b) - 1
	leak := append([]float64(nil), a.leak...)
	for j := range last {
		pass := a.conductance[j] / (a.conductance[j] + leak[j])
		leak[j+1] += pass * leak[j]
		b[j+1] += pass * b[j]
	}
	b[last] /= leak[last]
	rises = make([]float64, last)
	for j := last - 1; j >= 0; j-- {
		rises[j] = (leak[j]*b[j+1] - b[j]) / (a.conductance[j] + leak[j])
		b[j] = b[j+1] - rises[j]
	}
	return rises
}

// solve returns the Newton correction, to be subtracted, and consumes the system.
func (a *system) solve() (phi, rises, extras []float64, ok bool) {
	phi, rises = a.residual, a.solveNodes(a.residual)
	columnRises := make([][]float64, len(a.columns))
	for k, column := range a.columns {
		columnRises[k] = a.solveNodes(column)
	}
	for i, row := range a.rows {
		schur := a.corner.RawRowView(i)
		for k, column := range a.columns {
			schur[k] -= floats.Dot(row, column)
		}
		scale := 1 / floats.Norm(schur, math.Inf(1))
		floats.Scale(scale, schur)
		a.border[i] = scale * (a.border[i] - floats.Dot(row, phi))
	}
	if sum := mat.Sum(a.corner) + floats.Sum(a.border); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return nil, nil, nil, false
	}
	extras = make([]float64, len(a.border))
	err := mat.NewVecDense(len(extras), extras).SolveVec(a.corner, mat.NewVecDense(len(extras), a.border))
	// Widths of very different sizes make a large condition number, and do no harm.
	var condition mat.Condition
	if err != nil && (!errors.As(err, &condition) || math.IsInf(float64(condition), 1)) {
		return nil, nil, nil, false
	}
	for k, extra := range extras {
		floats.AddScaled(phi, -extra, a.columns[k])
		floats.AddScaled(rises, -extra, columnRises[k])
	}
	return phi, rises, extras, true
}

// newton solves the finite-element equations from a nearby profile.
func (s *slit) newton(ctx context.Context, p *profile, report func(step float64)) (converged bool) {
	s.settle(p)
	for iteration := 0; iteration < 25 && ctx.Err() == nil; iteration++ {
		phi, rises, extras, ok := s.assemble(p).solve()
		if !ok {
			return false
		}
		widths := floats.Norm(extras[:len(p.layers)+len(p.core)], math.Inf(1))
		size := max(widths, floats.Norm(phi, math.Inf(1))/(1+math.Abs(p.phi)))
		damping := min(1, 0.5/widths)
		p.phi -= damping * phi[0]
		if s.species == 2 {
			p.salt -= damping * extras[len(extras)-1]
			size = max(size, math.Abs(extras[len(extras)-1])/(1+math.Abs(p.salt)))
		}
		for k, l := range p.layers {
			floats.Scale(1-damping*extras[k], l.lengths)
			floats.AddScaled(l.rises, -damping, rises[:len(l.rises)])
			rises = rises[len(l.rises):]
		}
		for i := range p.core {
			p.core[i].length *= 1 - damping*extras[len(p.layers)+i]
		}
		s.settle(p)
		report(size)
		if size < 1e-8 || (iteration > 8 && size < 1e-6) {
			return true
		}
	}
	return false
}

// allStable reports whether each layer is in the phase of highest pressure, which
// makes the solution the functional's minimum. It looks at the ends and every stride-th node.
func (s *slit) allStable(p *profile, stride int) bool {
	for k, l := range p.layers {
		if k > 0 && !distinct(&l.states[0], &p.layers[k-1].states[len(p.layers[k-1].lengths)]) {
			return false
		}
		for j := 0; j < len(l.states)+stride; j += stride {
			at := &l.states[min(j, len(l.lengths))]
			winner := s.stable(at.mu)
			if distinct(at, &winner) && winner.pressure-at.pressure > 1e-9*(s.total(winner.c)+s.total(at.c)) {
				return false
			}
		}
	}
	return true
}

// solveSharp lays the profile out and solves for it. Just where a layer appears, the
// rough layout can have one too many or too few, and a finer one settles it.
func (s *slit) solveSharp(
	ctx context.Context, refinement int, report func(step float64),
) (p *profile, converged bool, err error) {
	const grain = 0.1
	var rough *profile
	for _, finer := range []int{1, 8, 64} {
		rough, err = s.layOut(ctx, grain/float64(finer))
		if err != nil {
			return nil, false, err
		}
		if len(rough.layers) == 0 {
			return nil, false, errNoRoot
		}
		p = rough.refined(max(refinement/finer, 1), s.halfWidth/float64(32*refinement))
		if s.newton(ctx, p, report) && s.allStable(p, refinement) {
			return p, true, nil
		}
	}
	return rough, false, ctx.Err()
}
