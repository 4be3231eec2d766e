package predicate

import "math"

// tiny exceeds what underflow can take from a determinant's few products.
const tiny = 0x1p-1000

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
	var s sum
	s.addCross(ax, ay, bx, by, cx, cy, 1)
	return s.sign()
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
