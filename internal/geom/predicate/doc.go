// Package predicate decides signs of determinants exactly, for all finite float64 input.
//
// Each predicate first evaluates its determinant in floating point, and trusts the sign if the
// value exceeds a bound on the error. Only otherwise does it compute exactly.
//
//   - orient.go: three points in the plane, and sums and products that keep their rounding error.
//   - plane.go: points lifted to a height, against a plane or a slope; barycentric weights.
//   - sum.go: the exact accumulator behind both.
//   - simplex.go: a point against a simplex in up to four dimensions. It tries floating point (minors.go),
//     then twice the precision, and last big integers (both in matrix.go).
//   - lattice.go: a faster first try for 3-D simplices with integer coordinates.
//
// # Error bounds
//
// With u = 2^-53, an operation returns its exact result times 1 + δ, where |δ| ≤ u. A determinant
// is a sum of terms, each a product of inputs or of their differences. If no term passes through more
// than k roundings on its way into the sum, the error is at most ((1 + u)^k − 1)·S, which is
// k·u·S to first order. Here S, the "size", is the sum of the terms' absolute values. Each bound
// takes a power of two above k·u, and that margin covers the higher orders and the rounding of S itself.
//
// The last addition need not be counted, since rounding never changes a sign. A fused multiply-add
// only leaves a rounding out. A product that underflows is off by up to 2^-1075 whatever its size,
// which the constant tiny covers. After an overflow the bound is +Inf or NaN, and no value exceeds it.
package predicate
