package sdmm

// Accuracy is a row of the table below: when a kind of problem counts as solved.
type Accuracy struct {
	// Tolerance bounds the relative primal residual.
	Tolerance float64
	// DualSlack is how many times Tolerance the relative dual residual may be. Where many constraints
	// say nearly the same, x settles thousands of iterations before their multipliers do.
	DualSlack float64
}

// The default accuracy of every kind of problem that SDMM solves. A user's tolerance
// replaces the first column and keeps the second.
var (
	// Plain serves a caller that names no other row.
	Plain = Accuracy{1e-5, 1}

	// LatticeFit is a fit that is convex along lattice lines. It is relative to the
	// data's largest distance from their best affine function, and only says when to start looking for proof.
	LatticeFit = Accuracy{5e-5, 1}

	// LatticeIntegral minimises an integral over functions that are convex along lattice lines.
	LatticeIntegral = Accuracy{1e-5, 1}
	// QuadraticIntegral and LinearIntegral do so along sampled segments. The second also
	// serves a linear functional of cubics on a lattice.
	QuadraticIntegral = Accuracy{2e-5, 50}
	LinearIntegral    = Accuracy{1e-4, 50}

	// PlaneBody is a support function on one circle.
	PlaneBody = Accuracy{1e-6, 1}
	// SpaceBody is a support function on a sphere, along many great circles that overlap.
	SpaceBody = Accuracy{1e-4, 1000}
	// MinimaxBody is the same in L∞, where a few nodes bear the whole force.
	MinimaxBody = Accuracy{3e-4, 1000}
)

// DefaultMaxIterations is the default of Options.MaxIterations.
const DefaultMaxIterations = 20000
