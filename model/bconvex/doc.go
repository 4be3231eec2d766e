// Package bconvex projects functions onto the b-convex ones and computes b-convex envelopes,
// after Carlier and Dupuis, "An iterated projection approach to variational problems under
// generalized convexity constraints". Equation numbers are the paper's.
//
// A function is b-convex if it is a supremum of functions b(·, y) − price. In a screening
// problem, b(x, y) is what the product y is worth to the agent x, and the b-convex
// functions are the utilities that some price list brings about. For b = x·y they are
// the convex functions. On points x_i, values u_i and gradients q_i are b-convex if
//
//	u_i − u_j ≥ b(x_i, y_j) − b(x_j, y_j)  for all i and j, where ∇ₓb(x_j, y_j) = q_j.
//
// Gradients and products are stored point by point: in 2-D, those of point i are at 2i and 2i+1.
package bconvex

// A solve takes these steps:
//
//  1. Envelope (envelope.go, spikes.go) and RochetChone (rochetchone.go) restate their problems as projections.
//  2. The samples are checked, and those that coincide are grouped (samples.go).
//  3. Each group becomes one node, with its weights, bounds and valuation (problem.go, valuation.go).
//     Gradients that are not given are estimated (gradient.go), and their default weight chosen (units.go).
//  4. Project (project.go) hands the nodes to the solver in internal/solve/pairs.
//  5. The result is put back into the order of the input, with products and prices (result.go).
