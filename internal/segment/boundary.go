// Package segment samples straight segments across a region, for convexity to be imposed along each.
package segment

import (
	"fmt"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/memory"
	"example.org/fenchel/internal/plane"
	"example.org/fenchel/internal/space"
	"example.org/fenchel/internal/sparse"
)

// checkSize refuses a block before it is built. A sample has a row and its transpose, and the solver's state.
func checkSize(what string, samples, entriesEach float64) error {
	if samples*entriesEach > math.MaxInt32 {
		return fmt.Errorf("%s would have about %.3g samples, and the limit is %.3g", what, samples, math.MaxInt32/entriesEach)
	}
	return memory.Check(what, samples*(48+36*entriesEach))
}

// Across joins every two of the points that are epsilon apart along a boundary, and
// requires convexity of even samples at least epsilon apart on each such segment, ends
// included. Lengths count y times aspect.
func Across(s space.Space, outline plane.Polygon, epsilon, aspect float64) (backend.Block, error) {
	stretched := make(plane.Polygon, len(outline))
	for k, p := range outline {
		stretched[k] = plane.Point{p[0], p[1] * aspect}
	}
	var basis space.Basis
	s.At(outline[0], &basis)
	count := stretched.Perimeter() / epsilon
	what := fmt.Sprintf("the segments for epsilon %g", epsilon)
	if err := checkSize(what, count*count*count/10, float64(basis.Count)); err != nil {
		return backend.Block{}, err
	}
	ends := stretched.Sample(epsilon)
	rows, offsets := sparse.New(len(s.Nodes())), backend.Offsets{0}
	for k, from := range ends {
		for _, to := range ends[k+1:] {
			steps := math.Floor(plane.Distance(from, to)/epsilon + 1e-9)
			if steps < 2 {
				continue
			}
			for step := 0.0; step <= steps; step++ {
				p := plane.Between(from, to, step/steps)
				s.At(plane.Point{p[0], p[1] / aspect}, &basis)
				basis.AppendTo(rows, space.Value, 1)
			}
			offsets = append(offsets, int32(rows.Rows))
		}
	}
	if rows.Rows == 0 {
		return backend.Block{}, fmt.Errorf("epsilon %g is too large: no segment across the region holds three samples", epsilon)
	}
	return backend.Block{Map: backend.Sparse{Matrix: rows}, Prox: backend.Convex{Offsets: offsets}}, nil
}
