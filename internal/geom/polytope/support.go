package polytope

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// Cloud finds the extreme point of a set in any direction, by branch and bound on nested boxes.
// Any goroutine may query it.
type Cloud struct {
	points       []r3.Vec
	centre, half r3.Vec
	parts        []Cloud // two, or none
}

const leafPoints = 24

// NewCloud indexes at least one point. It keeps and reorders the slice.
func NewCloud(points []r3.Vec) *Cloud {
	c := &Cloud{}
	c.build(points)
	return c
}

func (c *Cloud) build(points []r3.Vec) {
	lo, hi := box(points)
	c.points, c.half = points, r3.Scale(0.5, r3.Sub(hi, lo))
	c.centre = r3.Add(lo, c.half)
	longest := max(c.half.X, c.half.Y, c.half.Z)
	if len(points) <= leafPoints {
		return
	}
	axis := r3.Vec{Z: 1}
	switch longest {
	case c.half.X:
		axis = r3.Vec{X: 1}
	case c.half.Y:
		axis = r3.Vec{Y: 1}
	}
	below, middle := 0, r3.Dot(c.centre, axis)
	for i, p := range points {
		if r3.Dot(p, axis) < middle {
			points[below], points[i] = p, points[below]
			below++
		}
	}
	if min(below, len(points)-below) <= len(points)/16 { // keeps the tree shallow
		slices.SortFunc(points, func(a, b r3.Vec) int { return cmp.Compare(r3.Dot(a, axis), r3.Dot(b, axis)) })
		below = len(points) / 2
	}
	c.parts = make([]Cloud, 2)
	c.parts[0].build(points[:below])
	c.parts[1].build(points[below:])
}

// Extreme returns a point p with the greatest p·u.
func (c *Cloud) Extreme(u r3.Vec) r3.Vec {
	s := search{u: u, size: r3.Vec{X: math.Abs(u.X), Y: math.Abs(u.Y), Z: math.Abs(u.Z)}, value: math.Inf(-1)}
	s.visit(c)
	return s.best
}

// Support returns the greatest p·u.
func (c *Cloud) Support(u r3.Vec) float64 { return r3.Dot(c.Extreme(u), u) }

type search struct {
	u, size, best r3.Vec
	value         float64
}

func (s *search) bound(c *Cloud) float64 { return r3.Dot(c.centre, s.u) + r3.Dot(c.half, s.size) }

func (s *search) visit(c *Cloud) {
	if c.parts == nil {
		for _, p := range c.points {
			if value := r3.Dot(p, s.u); value > s.value {
				s.best, s.value = p, value
			}
		}
		return
	}
	near, far := &c.parts[0], &c.parts[1]
	nearBound, farBound := s.bound(near), s.bound(far)
	if farBound > nearBound {
		near, far, nearBound, farBound = far, near, farBound, nearBound
	}
	if nearBound > s.value {
		s.visit(near)
	}
	if farBound > s.value {
		s.visit(far)
	}
}
