package predicate

import "math"

// The functions here are a Space's two busiest predicates for its commonest case, a 3-D grid with even axes.
// They keep their numbers in registers, and have no branch that depends on the data.

// IsLattice reports whether the space has three dimensions and Integer arithmetic.
func (s *Space) IsLattice() bool { return s.Dims == 3 && s.Arithmetic == Integer }

// LatticeBeyond is Beyond in a space that IsLattice.
func LatticeBeyond(a, b, c, d, q *Place) int {
	// Read as an unsigned integer, a negative float exceeds all others, and the more so the larger it is.
	// A volume is an integer, so if it is not 0, its last two bits can make room for the vertex's number.
	const slotBits, minusZero = 3, 1 << 63
	tagged := func(w float64, slot uint64) uint64 { return math.Float64bits(w)&^slotBits | slot }
	w0, w1, w2, w3 := minors3(a, b, c, d, q)
	least := max(tagged(w0, 0), tagged(w1, 1), tagged(w2, 2), tagged(w3, 3))
	if least <= minusZero|slotBits {
		return -1
	}
	return int(least & slotBits)
}

// LatticeBelow is Below in a space that IsLattice, unless it is not sure.
func LatticeBelow(a, b, c, d, q *Vertex) (below, sure bool) {
	w0, w1, w2, w3 := minors3(&a.X, &b.X, &c.X, &d.X, &q.X)
	t0, t1, t2, t3 := w0*(a.F-q.F), w1*(b.F-q.F), w2*(c.F-q.F), w3*(d.F-q.F)
	excess := (t0 + t1) + (t2 + t3)
	size := (math.Abs(t0) + math.Abs(t1)) + (math.Abs(t2) + math.Abs(t3))
	return excess > 0, math.Abs(excess) > heightError*size+tiny
}
