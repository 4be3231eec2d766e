// Package sdmm solves a backend.SplitProblem by the simultaneous-direction method of
// multipliers, as in Mérigot and Oudet, "Handling convexity-like constraints in
// variational problems". It holds the control flow; the backends hold the iteration.
//
// A solve repeats these steps (sdmm.go):
//
//  1. Choose the next batch of iterations, and the penalties if it restarts (schedule.go).
//  2. Let the backend run the batch and measure the residuals.
//  3. Make the residuals relative (scales.go), and compare them with the problem's row
//     of the table of tolerances (tolerances.go).
package sdmm

import (
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/stop"
)

// Options steers a solve. The zero value is a good default.
type Options struct {
	// Start is the first x; nil means zeros.
	Start []float64
	// Tolerance bounds the relative primal residual; 0 means that of Plain.
	Tolerance float64
	// MaxIterations of 0 means DefaultMaxIterations.
	MaxIterations int
	// Penalty is the first penalty of a block of weight 1; 0 means 1. It then adapts itself.
	Penalty float64
	// Force is the Euclidean norm of a typical gradient of the objective, which the dual
	// residual is relative to. 0 means that of Linear, or of a Distance if that is larger.
	Force float64
	// DualSlack is how many times Tolerance the relative dual residual may be; 0 means 1.
	// It lets a caller tighten the primal residual alone.
	DualSlack float64
	// Restrain lowers the penalties whenever the dual residual is the larger. It stops them
	// from ratcheting up on degenerate problems, and leaves x less accurate at a given tolerance.
	Restrain bool
	// Certify, if not nil, has the last word on an iterate whose residuals meet the tolerance. It may
	// change x, and is asked again after some more iterations if it says no.
	Certify func(x []float64, state backend.Splitting) (bool, error)
	// Progress, if not nil, is called after each batch of iterations.
	Progress func(Status)
}

// Status describes an iterate.
type Status struct {
	Iterations int
	// Primal measures how far L x is from the blocks' own variables, and Dual how
	// far the forces on x are from balance. Both are relative, and no slack is taken off them.
	Primal, Dual float64
}

// Result is the best iterate of a solve. Its Iterations counts all that were run.
type Result struct {
	X []float64
	Status
	// Converged is whether Stop is stop.Converged.
	Converged bool
	Stop      stop.Reason
	// History has one entry for each batch.
	History []Status
}
