package sdmm

// Accuracy is a row of the table below: when a kind of problem counts as solved.
type Accuracy struct {
	// Tolerance bounds both relative residuals.
	Tolerance float64
}

// The default accuracy of every kind of problem that SDMM solves. A user's tolerance replaces it.
var (
	// Plain serves a caller that names no other row.
	Plain = Accuracy{1e-5}

	// LatticeFit is a fit that is convex along lattice lines. It is relative to the
	// data's largest distance from their best affine function, and only says when to start looking for proof.
	LatticeFit = Accuracy{5e-5}

	// PlaneBody is a support function on one circle.
	PlaneBody = Accuracy{1e-6}
)

// DefaultMaxIterations is the default of Options.MaxIterations.
const DefaultMaxIterations = 20000
