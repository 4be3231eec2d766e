package predicate

import "math"

// The package comment explains how roundings are counted, and u = 2^-53.
const (
	// tiny exceeds what underflow can take from a determinant's few products.
	tiny = 0x1p-1020

	// orientError bounds the error of (a − b)(c − d) − (e − f)(g − h), as a share of its size.
	// A term is rounded in two differences and one product: 3u < 4u.
	orientError = 0x1p-51

	// crossError bounds the same in cross. Each difference there is an exact pair, head + tail, with
	// |tail| ≤ u·|head|. What is lost, in units of u²·size, is: 1 for the products of two tails, which are
	// left out; 2 each for rounding the four products of a head and a tail, their sums in pairs, and the
	// difference of those; and 3 each for two additions to a value that, where the sign is in doubt, is
	// below 3u·size. That makes 13u², and this is 64u².
	crossError = 0x1p-100

	// crossLeast is the least size at which the products' tails, down to u²·size, do not underflow.
	crossLeast = 0x1p-900
)

// Orient returns the sign of (b − a) × (c − a): 1 if a, b, c turn counterclockwise,
// −1 if clockwise, and 0 if they are collinear.
func Orient(ax, ay, bx, by, cx, cy float64) int {
	left, right := (bx-ax)*(cy-ay), (by-ay)*(cx-ax)
	bound := orientError*(math.Abs(left)+math.Abs(right)) + tiny
	switch det := left - right; {
	case det > bound:
		return 1
	case det < -bound:
		return -1
	case (bx == ax || cy == ay) && (by == ay || cx == ax):
		return 0
	}
	if det, certain := cross(ax, ay, bx, by, cx, cy, crossError); certain {
		return sign(det)
	}
	var s sum
	s.addCross(ax, ay, bx, by, cx, cy, 1)
	return s.sign()
}

// Cross returns (b − a) × (c − a), computed in twice the precision.
func Cross(ax, ay, bx, by, cx, cy float64) float64 {
	det, _ := cross(ax, ay, bx, by, cx, cy, 0)
	return det
}

// cross returns (b − a) × (c − a), computed in twice the precision: see crossError.
// It is certain if it exceeds the given share of the two products' size, or if no difference was rounded.
func cross(ax, ay, bx, by, cx, cy, share float64) (det float64, certain bool) {
	ux, uxTail := twoSum(bx, -ax)
	uy, uyTail := twoSum(by, -ay)
	vx, vxTail := twoSum(cx, -ax)
	vy, vyTail := twoSum(cy, -ay)
	left, leftTail := twoProduct(ux, vy)
	right, rightTail := twoProduct(uy, vx)
	size := math.Abs(left) + math.Abs(right)
	if !(size > crossLeast && size <= math.MaxFloat64) {
		return left - right, false
	}
	tail, lost := twoSum(leftTail, -rightTail)
	det = (left - right) + tail + lost
	if uxTail == 0 && uyTail == 0 && vxTail == 0 && vyTail == 0 {
		return det, true
	}
	det += (ux*vyTail + uxTail*vy) - (uy*vxTail + uyTail*vx)
	return det, math.Abs(det) > share*size
}

// addCross adds factor·((b − a) × (c − a)).
func (s *sum) addCross(ax, ay, bx, by, cx, cy, factor float64) {
	s.add(ax, by, factor)
	s.add(bx, cy, factor)
	s.add(cx, ay, factor)
	s.add(ay, bx, -factor)
	s.add(by, cx, -factor)
	s.add(cy, ax, -factor)
}

// twoSum returns a + b as the rounded sum and what rounding took (Knuth).
func twoSum(a, b float64) (rounded, tail float64) {
	rounded = a + b
	share := rounded - a
	return rounded, (a - (rounded - share)) + (b - share)
}

// twoProduct is twoSum for a·b.
func twoProduct(a, b float64) (rounded, tail float64) {
	rounded = float64(a * b) // the conversion forbids fusing
	return rounded, math.FMA(a, b, -rounded)
}

func sign(v float64) int {
	switch {
	case v > 0:
		return 1
	case v < 0:
		return -1
	}
	return 0
}
