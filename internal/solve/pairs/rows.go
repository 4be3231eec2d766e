package pairs

import (
	"math"
	"slices"

	"example.org/fenchel/internal/geom/cloud"
	"gonum.org/v1/gonum/spatial/r3"
)

// row is a constraint of the working set. It involves the gradient q of one node only, which is its owner:
//
//	u[plus] − u[minus] + normal·q + bend·g_b(q) + round·|q|²/2 + offset ≤ 0.
//
// The pair (i, j), which keeps node j's support below node i, has plus = owner = j and minus = i.
// A bound on u has the ground, where u stays 0, on one side. A bound on q has it on both.
type row struct {
	plus, minus int32
	normal      r3.Vec
	bend        float64
	round       float64
	offset      float64
	// lambda is the multiplier; slack belongs to the Newton steps.
	lambda, slack float64
	// push is how far the row's last projection moved q back: the θ of Dykstra's method.
	push r3.Vec
}

// value is the left-hand side, given the owner's q and g_b(q).
func (r *row) value(u []float64, q r3.Vec, g float64) float64 {
	return (u[r.plus] - u[r.minus] + r.offset) + r3.Dot(along(r.normal, r.round/2, q), q) + r.bend*g
}

// gradient is the left-hand side's gradient in q.
func (r *row) gradient(q r3.Vec, root *Root) r3.Vec {
	return along(along(r.normal, r.round, q), r.bend, root.Gradient)
}

// workingSet holds the rows by owner: those of node j run from start[j] to start[j+1].
type workingSet struct {
	rows  []row
	start []int32
}

func (w *workingSet) of(j int) []row { return w.rows[w.start[j]:w.start[j+1]] }

// closeOwner ends the rows of one node; those appended next are the next node's.
func (w *workingSet) closeOwner() { w.start = append(w.start, int32(len(w.rows))) }

func (s *solver) isPair(r *row) bool { return r.plus != s.ground && r.minus != s.ground }

// rise is the change of a row's value when 1 is added to all of u.
func (s *solver) rise(r *row) float64 {
	switch {
	case r.plus != s.ground && r.minus == s.ground:
		return 1
	case r.plus == s.ground && r.minus != s.ground:
		return -1
	}
	return 0
}

func (s *solver) pair(i int32, j int) row {
	to, from := &s.nodes[i].Site, &s.nodes[j].Site
	r := row{plus: int32(j), minus: i, normal: r3.Sub(to.X, from.X)}
	if s.valuation != nil {
		r.bend = s.valuation.Bend(to, from)
	}
	return r
}

// appendBounds adds the pointwise constraints of remark 7.1. Those on q are
// multiplied by the size of the domain, to be in the units of u like all others.
func (s *solver) appendBounds(rows []row, j int) []row {
	node, ground := &s.nodes[j], s.ground
	add := func(r row) {
		if !math.IsInf(r.offset, -1) {
			rows = append(rows, r)
		}
	}
	if s.give[j] > 0 {
		add(row{plus: ground, minus: int32(j), offset: node.Lower})
		add(row{plus: int32(j), minus: ground, offset: -node.Upper})
	}
	for a, axis := range axes[:s.dim] {
		lo, hi := cloud.Coordinate(node.QLower, a), cloud.Coordinate(node.QUpper, a)
		if node.Radius == 0 {
			lo, hi = 0, 0
		}
		side := cloud.Coordinate(s.sides, a)
		add(row{plus: ground, minus: ground, normal: r3.Scale(-side, axis), offset: side * lo})
		add(row{plus: ground, minus: ground, normal: r3.Scale(side, axis), offset: -side * hi})
	}
	if node.Radius > 0 {
		add(row{plus: ground, minus: ground, round: s.length / node.Radius, offset: -s.length * node.Radius / 2})
	}
	return rows
}

// seed makes the first working set, of the bounds and the pairs that s.partners lists.
func (s *solver) seed() error {
	s.set = workingSet{rows: s.set.rows[:0], start: make([]int32, 1, len(s.nodes)+1)}
	var list []int32
	for j := range s.nodes {
		if err := s.ctx.Err(); err != nil {
			return err
		}
		list = s.partners(list[:0], j)
		for _, i := range list {
			s.set.rows = append(s.set.rows, s.pair(i, j))
		}
		s.set.rows = s.appendBounds(s.set.rows, j)
		s.set.closeOwner()
	}
	return nil
}

// adjacent lists the neighbours in 1-D, which imply all other pairs (remark 7.2).
func (s *solver) adjacent(list []int32, j int) []int32 {
	if j > 0 {
		list = append(list, int32(j-1))
	}
	if j+1 < len(s.nodes) {
		list = append(list, int32(j+1))
	}
	return list
}

// nearest lists each point's 8 nearest neighbours, or 18 in 3-D.
// On a grid, those are the nodes one step away along one or two axes.
func (s *solver) nearest(tree *cloud.Tree) func([]int32, int) []int32 {
	position := make([]int32, len(tree.Order))
	for j, original := range tree.Order {
		position[original] = int32(j)
	}
	found := make([]cloud.Neighbour, 0, 2*s.dim*s.dim)
	return func(list []int32, j int) []int32 {
		for _, neighbour := range tree.Nearest(found, int(tree.Order[j])) {
			list = append(list, position[neighbour.Index])
		}
		return list
	}
}

// grow offers admit the violated pairs that the last scan picked, and adds those that it accepts.
// It reports whether there were any.
func (s *solver) grow(admit func(j int, r *row, value float64) bool) bool {
	if s.dim == 1 {
		return false
	}
	next := workingSet{rows: s.spare.rows[:0], start: append(s.spare.start[:0], 0)}
	for j := range s.nodes {
		old := s.set.of(j)
		next.rows = append(next.rows, old...)
		for _, i := range s.scan.Picks[j] {
			if i < 0 || slices.ContainsFunc(old, func(r row) bool { return r.minus == i && r.plus != s.ground }) {
				continue
			}
			next.rows = append(next.rows, s.pair(i, j))
			if r := &next.rows[len(next.rows)-1]; !admit(j, r, r.value(s.u, s.q[j], s.roots[j].Value)) {
				next.rows = next.rows[:len(next.rows)-1]
			}
		}
		next.closeOwner()
	}
	s.set, s.spare = next, s.set
	return len(s.set.rows) > len(s.spare.rows)
}
