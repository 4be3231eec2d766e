// Package monotone is Andrew's monotone chain: the convex hull of points that are already in order.
//
// A chain is a stack of corners. Each new point removes the corners at which the chain would no longer turn
// left, and is then pushed, so n points cost fewer than 2n tests. The caller supplies the test, and with it
// the choice between exact signs and a tolerance.
//
// Degenerate cases, for a test that is false of three points on a line:
//
//   - No points give no corners.
//   - A point that lies between two others on a line is never a corner, so points that all lie on one line give
//     the two ends.
//   - One point is its own Lower hull. Its Hull is empty, and the Hull of several copies of it is two of them.
//   - Elsewhere a repeated point is a corner at most once in Hull. Lower needs distinct positions: its caller
//     skips the repeats.
package monotone

import "slices"

// Hull returns the corners of the convex hull, anticlockwise from the first point.
// The points are sorted by x and then by y.
func Hull[Point any](sorted []Point, turnsLeft func(a, b, c Point) bool) []Point {
	if len(sorted) == 0 {
		return nil
	}
	var lower, upper []Point
	for _, p := range sorted {
		lower = push(lower, p, turnsLeft)
	}
	for _, p := range slices.Backward(sorted) {
		upper = push(upper, p, turnsLeft)
	}
	// Each chain ends where the other starts.
	return append(lower[:len(lower)-1], upper[:len(upper)-1]...)
}

// Lower returns the corners of the lower hull of the nodes 0 to n−1 of a line, whose positions ascend. It leaves
// out the nodes that skip names, and asks about each once, in order. It reuses the memory of corners.
func Lower(corners []int, n int, skip func(i int) bool, turnsLeft func(a, b, c int) bool) []int {
	corners = corners[:0]
	for i := range n {
		if !skip(i) {
			corners = push(corners, i, turnsLeft)
		}
	}
	return corners
}

// push extends a convex chain to the point p.
func push[Point any](chain []Point, p Point, turnsLeft func(a, b, c Point) bool) []Point {
	n := len(chain)
	for n >= 2 && !turnsLeft(chain[n-2], chain[n-1], p) {
		n--
	}
	return append(chain[:n], p)
}
