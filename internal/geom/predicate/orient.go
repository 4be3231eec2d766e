package predicate

import "math"

// tiny exceeds what underflow can take from a determinant's few products.
const tiny = 0x1p-1020

// Orient returns the sign of (b − a) × (c − a): 1 if a, b, c turn counterclockwise,
// −1 if clockwise, and 0 if they are collinear.
func Orient(ax, ay, bx, by, cx, cy float64) int {
	left, right := (bx-ax)*(cy-ay), (by-ay)*(cx-ax)
	bound := 0x1p-51*(math.Abs(left)+math.Abs(right)) + tiny
	switch det := left - right; {
	case det > bound:
		return 1
	case det < -bound:
		return -1
	case (bx == ax || cy == ay) && (by == ay || cx == ax):
		return 0
	}
	if det, certain := cross(ax, ay, bx, by, cx, cy, 0x1p-100); certain {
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

// cross returns (b − a) × (c − a), computed in twice the precision: its error is at
// most 2^-102 of the two products' size, besides the last roundings. It is certain if it
// exceeds the given share of that size, or if no difference was rounded.
func cross(ax, ay, bx, by, cx, cy, share float64) (det float64, certain bool) {
	ux, uxTail := twoSum(bx, -ax)
	uy, uyTail := twoSum(by, -ay)
	vx, vxTail := twoSum(cx, -ax)
	vy, vyTail := twoSum(cy, -ay)
	left, leftTail := twoProduct(ux, vy)
	right, rightTail := twoProduct(uy, vx)
	size := math.Abs(left) + math.Abs(right)
	if !(size > 0x1p-900 && size <= math.MaxFloat64) {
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
