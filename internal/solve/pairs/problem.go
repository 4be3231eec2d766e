package pairs

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"example.org/fenchel/internal/solve/effort"
	"example.org/fenchel/internal/solve/stop"
	"example.org/fenchel/internal/sys/memory"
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
	MaxIterations, Threads  int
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
	Stop      stop.Reason
	// Scale is the variation of u that the data suggest.
	Scale float64
}

// ErrInfeasible reports bounds that no b-convex function meets.
var ErrInfeasible = errors.New("no b-convex function meets the bounds on values and gradients")

// CheckSize refuses a problem of n nodes that would not fit in memory, or would take too long.
// Of the options, it reads SweepsOnly and MaxIterations.
func CheckSize(n, dim int, options Options) error {
	// The figures are by dimension, and are those of typical solves.
	nodes, rows := float64(n), float64(n)*[...]float64{1: 3, 2: 15, 3: 24}[dim]
	bytes := nodes * [...]float64{1: 2500, 2: 12000, 3: 24000}[dim]
	const perRow, newtonSteps = 2000, 40
	operations, remedy := newtonSteps*perRow*rows, "use fewer points"
	switch {
	case options.SweepsOnly:
		const perSweptRow = 100
		operations, remedy = float64(options.MaxIterations)*perSweptRow*rows, "use fewer points or iterations"
	case dim > 1:
		// The work is mostly on the dense blocks of the cuts across the domain, which are some four nodes thick.
		cut := 4 * math.Pow(nodes, float64(dim-1)/float64(dim))
		operations += newtonSteps * [...]float64{2: 40, 3: 3}[dim] * cut * cut * cut
		bytes += 8 * [...]float64{2: 30, 3: 6}[dim] * cut * cut
	}
	what := fmt.Sprintf("a b-convex projection on %d points", n)
	return cmp.Or(effort.Check(what, operations, remedy), memory.Check(what, bytes))
}

// MaxNodes keeps the working set within 32-bit indices.
const MaxNodes = 1 << 22
