package regular

import "example.org/fenchel/internal/geom/predicate"

// span is a flat, and some axes on which its projection is one to one.
type span struct {
	dims, ambient int
	// axes[:dims] are those of the projection, and axes[dims:ambient] the others.
	axes [predicate.MaxDims]int
	// basis[:dims+1] are the vertices of a simplex in the flat.
	basis [maxVertices]Point
}

// findSpan returns the least flat that holds the points.
func findSpan(ambient int, points []Point) span {
	s := span{ambient: ambient, axes: [...]int{0, 1, 2, 3}, basis: [maxVertices]Point{points[0]}}
	var space predicate.Space
	for k := 1; k < len(points) && s.dims < ambient; k++ {
		if slot := s.leaves(&space, &points[k].X); slot >= 0 {
			s.axes[s.dims], s.axes[slot] = s.axes[slot], s.axes[s.dims]
			s.dims++
			s.basis[s.dims] = points[k]
		}
	}
	if s.dims == ambient {
		s.axes = [...]int{0, 1, 2, 3}
	}
	return s
}

// leaves returns the position in axes of one along which x is off the flat, or −1 if x lies in it.
// It sets the space's dimension and arithmetic as it needs.
func (s *span) leaves(space *predicate.Space, x *Place) int {
	var corners [maxVertices]Point
	var t predicate.Simplex
	for slot := s.dims; slot < s.ambient; slot++ {
		axis, level := s.axes[slot], true
		for k := range s.dims + 1 {
			level = level && s.basis[k].X[axis] == x[axis]
		}
		if level {
			continue
		}
		// Add that axis to the projection, and x to the basis: is the simplex still flat?
		space.Dims, space.Arithmetic = s.dims+1, predicate.Integer
		for k := range s.dims + 2 {
			from := x
			if k <= s.dims {
				from = &s.basis[k].X
			}
			for a, kept := range s.axes[:s.dims] {
				corners[k].X[a] = from[kept]
			}
			corners[k].X[s.dims], t[k] = from[axis], &corners[k]
		}
		box := 1.0
		for a := range space.Dims {
			lo, hi := corners[0].X[a], corners[0].X[a]
			for k := range s.dims + 2 {
				lo, hi = min(lo, corners[k].X[a]), max(hi, corners[k].X[a])
				space.Arithmetic = max(space.Arithmetic, arithmeticOf(corners[k].X[a]))
			}
			box *= max(hi-lo, 1)
		}
		if box > predicate.IntegerBox {
			space.Arithmetic = max(space.Arithmetic, predicate.Moderate)
		}
		if space.Orientation(&t) != 0 {
			return slot
		}
	}
	return -1
}

func (s *span) project(p *Point) Point {
	var shadow Place
	return Point{X: *s.projectPlace(&p.X, &shadow), F: p.F, Rank: p.Rank}
}

// projectPlace returns x itself if the flat is the whole space. Otherwise it fills and returns shadow.
func (s *span) projectPlace(x, shadow *Place) *Place {
	if s.dims == s.ambient {
		return x
	}
	for a, axis := range s.axes[:s.dims] {
		shadow[a] = x[axis]
	}
	return shadow
}
