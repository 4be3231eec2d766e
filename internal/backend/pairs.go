package backend

import "context"

// PairScanner holds the kernel that scans all pairs of points for violated b-convexity constraints.
type PairScanner interface {
	ScanPairs(ctx context.Context, s *PairScan) error
}

// PairPicks is the number of violated constraints that a scan reports for each point.
const PairPicks = 4

// PairScan asks how far the plane through each point j rises above the other points:
//
//	excess(i, j) = (Points[i] − Points[j])·Slopes[j] − (Values[i] − Values[j]).
//
// With points (x, f(x)) and slopes (y, g(y)), that is the violation of a constraint of
// the valuation x·y + f(x)g(y). Unused coordinates are zero, and all numbers are finite.
// The arrays are the host's: they are linear in size, and the work is quadratic.
//
// The points are distinct and may come in any order, but a backend may be much
// faster if those that are close in the order are close in space.
type PairScan struct {
	Points, Slopes [][4]float64
	Values         []float64
	// Floor is not negative. Only a pair whose excess is above it is violated.
	Floor float64
	// Worst[j] receives the largest excess of a violated pair, or 0 if there is none.
	Worst []float64
	// Picks[j] receives the violated i of greatest excess / |Points[i] − Points[j]|², in
	// descending order and padded with −1. This favours near points, whose constraints
	// imply most of the far ones. Ties may fall either way.
	Picks [][PairPicks]int32
}

// Excess returns excess(i, j) and the squared distance between the two points.
func (s *PairScan) Excess(i, j int) (excess, squared float64) {
	for k, slope := range s.Slopes[j] {
		step := s.Points[i][k] - s.Points[j][k]
		excess, squared = excess+step*slope, squared+step*step
	}
	return excess - (s.Values[i] - s.Values[j]), squared
}
