// Package hinge projects one sequence onto the convex sequences, by the active-set
// method of Meyer, "An algorithm for quadratic programming with applications in statistics".
//
// The fit is linear between knots, so for given knots it is a tridiagonal solve. It
// is optimal when it bends upwards at every knot, and when the multiplier
// μ(k) = Σ_{i>k} w[i] (v[i] − y[i]) (x[i] − x[k]) is nowhere positive.
//
// hinge.go chooses the knots, round by round, and solve.go finds the fit and the multipliers for given knots.
// monotone.go projects onto the rising sequences instead.
package hinge

import (
	"math"
	"math/bits"
)

// Slack is the violation that counts as rounding, relative to the largest value of
// a line. Knots enter and leave only past it, which ends the search on ties.
const Slack = 0x1p-47

// BoldRounds is the number of solves in which every wrong knot of a line of n samples
// changes at once. That is fast but may cycle; later rounds never raise the distance.
func BoldRounds(n int) int { return 4 + 2*bits.Len(uint(n)) }

// Line is the data of one projection. Nil Position means 0, 1, 2, … and nil Weight
// means ones. Positions increase strictly, and weights are positive.
type Line struct {
	Value, Position, Weight []float64
}

func (l *Line) position(i int) float64 {
	if l.Position == nil {
		return float64(i)
	}
	return l.Position[i]
}

// Solver holds work arrays, so that repeated projections do not allocate.
type Solver struct {
	// Solves counts the tridiagonal solves so far.
	Solves int

	line  Line
	slack float64
	knots []knot
}

type knot struct {
	index           int
	value, coupling float64 // after elimination, the fit here is value − coupling·(the next knot's)
	bend            float64 // the change of slope
	concave         bool
	feasible        float64 // the bend at the last convex iterate
}

// Project sets y to the convex sequence nearest to the line. isKnot holds the first
// guess of the knots, all false if there is none, and receives the true ones.
func (s *Solver) Project(y []float64, line Line, isKnot []bool) {
	if s.start(y, line) && !s.searchBoldly(y, isKnot) {
		s.descend(y, isKnot)
	}
}

// Finish is Project for a line on which the bold rounds have already failed.
func (s *Solver) Finish(y []float64, line Line, isKnot []bool) {
	if s.start(y, line) {
		s.descend(y, isKnot)
	}
}

// start reports whether there is anything to solve, and otherwise sets y.
func (s *Solver) start(y []float64, line Line) bool {
	if len(line.Value) < 3 {
		copy(y, line.Value)
		return false
	}
	largest := 0.0
	for _, v := range line.Value {
		if a := math.Abs(v); a > largest {
			largest = a
		}
	}
	s.line, s.slack = line, Slack*largest
	return true
}

func (s *Solver) searchBoldly(y []float64, isKnot []bool) bool {
	for range BoldRounds(len(y)) {
		s.collect(isKnot)
		convex := s.solve()
		for _, k := range s.knots {
			isKnot[k.index] = !k.concave
		}
		if added := s.evaluate(y, isKnot); convex && !added {
			return true
		}
	}
	return false
}

// descend is the method of Lawson and Hanson: it moves through convex sequences
// only, each nearer than the last, so no set of knots comes back.
func (s *Solver) descend(y []float64, isKnot []bool) {
	s.knots = s.knots[:0]
	// Exact arithmetic needs no limit. This one is far above any count seen.
	for range 64 + 16*len(y) {
		s.collect(isKnot)
		for !s.solve() {
			s.retreat(isKnot)
		}
		for j := range s.knots {
			s.knots[j].feasible = max(s.knots[j].bend, 0)
		}
		if !s.evaluate(y, isKnot) {
			return
		}
	}
}

// retreat moves from the last convex iterate towards the solve until a bend reaches zero, and drops that knot.
func (s *Solver) retreat(isKnot []bool) {
	reach := func(k knot) float64 { return k.feasible / (k.feasible - k.bend) }
	step := 1.0
	for _, k := range s.knots {
		if k.concave {
			step = min(step, reach(k))
		}
	}
	kept := s.knots[:0]
	for _, k := range s.knots {
		if k.concave && !(reach(k) > step) {
			isKnot[k.index] = false
			continue
		}
		k.feasible = max(k.feasible+step*(k.bend-k.feasible), 0)
		kept = append(kept, k)
	}
	s.knots = kept
}

// collect lists the knots, both ends included. Those already listed keep their feasible bend.
func (s *Solver) collect(isKnot []bool) {
	n := len(s.line.Value)
	isKnot[0], isKnot[n-1] = true, true
	old := len(s.knots)
	next := 0
	for i, is := range isKnot[:n] {
		if !is {
			continue
		}
		for next < old && s.knots[next].index < i {
			next++
		}
		k := knot{index: i}
		if next < old && s.knots[next].index == i {
			k.feasible = s.knots[next].feasible
		}
		s.knots = append(s.knots, k)
	}
	s.knots = s.knots[:copy(s.knots, s.knots[old:])]
}
