package pairs

import (
	"errors"

	"gonum.org/v1/gonum/spatial/r3"
)

// Node is one point of a problem. It adds α/2·|q − Q|² + β/2·(u − U)² to the objective.
type Node struct {
	Site
	U           float64
	Q           r3.Vec
	Alpha, Beta float64
	// Lower ≤ u ≤ Upper, QLower ≤ q ≤ QUpper and |q| ≤ Radius; infinite where there is no bound.
	Lower, Upper   float64
	QLower, QUpper r3.Vec
	Radius         float64
}

// Problem has at least one node. The nodes are distinct and come in any order.
type Problem struct {
	Dim       int
	Nodes     []Node
	Valuation Valuation
}

// Options steers a solve. It has no defaults: the caller sets both tolerances and the limit.
type Options struct {
	// SweepsOnly turns the Newton steps off.
	SweepsOnly bool
	// Tolerance bounds the violation relative to Solution.Scale, and GapTolerance the gap relative to the objective.
	Tolerance, GapTolerance float64
	MaxIterations           int
	Progress                func(Status)
}

// Status describes an iterate.
type Status struct {
	Sweeps, NewtonSteps int
	// Constraints is the size of the working set.
	Constraints int
	// Violation is the largest of any constraint, in the units of u. Gap bounds the
	// distance between the objective and the dual function at the multipliers.
	Violation, Gap float64
}

// Solution is the last iterate if it has converged, and otherwise the best that was measured.
type Solution struct {
	Status
	U         []float64
	Q         []r3.Vec
	Converged bool
	// Scale is the variation of u that the data suggest.
	Scale float64
}

// ErrInfeasible reports bounds that no b-convex function meets.
var ErrInfeasible = errors.New("no b-convex function meets the bounds on values and gradients")

// BytesPerNode is the memory that a solve typically takes, apart from the factors.
func BytesPerNode(dim int) float64 { return [...]float64{1: 2500, 2: 12000, 3: 24000}[dim] }

// MaxNodes keeps the working set within 32-bit indices.
const MaxNodes = 1 << 22
