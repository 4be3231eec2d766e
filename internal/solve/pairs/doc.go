// Package pairs finds the values u and gradients q that are nearest to given ones and meet a convexity
// constraint between every pair of points. For each point j and every other point i,
//
//	u_i ≥ u_j + (x_i − x_j)·q_j + D_f(x_i, x_j)·g_b(x_j, q_j).
//
// The last term is zero for plain convexity; a Valuation supplies it for b-convexity. The problem and the
// equation numbers are those of Carlier and Dupuis, "An iterated projection approach to variational problems
// under generalized convexity constraints".
//
// It is mostly an interior-point method. Few of the N² constraints matter, so it works on a small working
// set of them, called rows, and scans all pairs for the ones that it lacks. The steps are:
//
//  1. The nodes are sorted and the problem's scales are found (solver.go). The first rows are the bounds
//     and the pairs of near neighbours (rows.go).
//  2. Dykstra's method, the paper's, projects onto each row in turn (sweep.go, project.go). That settles
//     problems whose data are nearly feasible, and is dropped as soon as it falls behind.
//  3. Mehrotra's predictor-corrector method takes over (newton.go, step.go), from a bowl that meets all
//     pairs strictly (start.go). Its linear systems are banded in 1-D (chain.go, band.go) and sparse
//     otherwise (schur.go, symmetric.go).
//  4. After each Newton step, or batch of sweeps, the duality gap is measured and all pairs are scanned
//     (measure.go). That decides when to stop, and which violated pairs join the working set (rows.go).
//
// The valuations are in valuation.go and custom.go, and every tuning constant is in tuning.go.
package pairs
