package bconvex

import (
	"cmp"

	"example.org/fenchel/internal/geom/cloud"
	"example.org/fenchel/internal/solve/pairs"
	"gonum.org/v1/gonum/spatial/r3"
)

// unitOf returns the unit in which a side measures 1, or 1 for a side of 0.
func unitOf(side float64) float64 { return cmp.Or(side, 1) }

func shortestSide(sides r3.Vec) (shortest float64) {
	for a := range 3 {
		if side := cloud.Coordinate(sides, a); side > 0 && (shortest == 0 || side < shortest) {
			shortest = side
		}
	}
	return shortest
}

// solverUnit returns the unit of each axis in which the solver works.
//
// The default α weighs a slope by the square of its axis's unit. The solver has one α for all axes, so it is given
// coordinates in those units. That would change a valuation or a bound on |q|, so with either of them it is not.
func (p *Problem) solverUnit() r3.Vec {
	if (len(p.Alpha) > 0 && !p.alphaInUnits) || !p.canRescale() {
		return r3.Vec{X: 1, Y: 1, Z: 1}
	}
	sides := p.sides()
	return r3.Vec{X: unitOf(sides.X), Y: unitOf(sides.Y), Z: unitOf(sides.Z)}
}

func (p *Problem) canRescale() bool { return p.Valuation.kind == bilinear && len(p.MaxGradient) == 0 }

// fallbackAlpha is the default α in the solver's units.
func (p *Problem) fallbackAlpha() float64 {
	if p.canRescale() {
		return 1
	}
	unit := unitOf(shortestSide(p.sides()))
	return unit * unit
}

// defaultAlpha returns the weight of each axis's slope, or nil if α was given.
func (in *instance) defaultAlpha() (alpha []float64) {
	for a := 0; a < in.dim() && len(in.alpha.values) == 0; a++ {
		unit := cloud.Coordinate(in.unit, a)
		alpha = append(alpha, in.alpha.fallback*unit*unit)
	}
	return alpha
}

// toUnits converts a node for the solver.
func (in *instance) toUnits(node *pairs.Node) {
	node.X = cloud.Over(node.X, in.unit)
	node.Q = cloud.Times(node.Q, in.unit)
	node.QLower, node.QUpper = cloud.Times(node.QLower, in.unit), cloud.Times(node.QUpper, in.unit)
}
