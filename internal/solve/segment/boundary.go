// Package segment samples straight segments across a region, for convexity to be imposed along each.
// The segments join points of the region's boundary (boundary.go).
package segment

import (
	"fmt"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/solve/fem"
	"example.org/fenchel/internal/sparse"
	"example.org/fenchel/internal/sys/memory"
)

// CheckSize refuses a block before it is built. A sample has a row and its transpose, and the solver's state.
func CheckSize(what string, samples, entriesEach float64) error {
	if samples*entriesEach > math.MaxInt32 {
		return fmt.Errorf("%s would have about %.3g samples, and the limit is %.3g", what, samples,
			math.MaxInt32/entriesEach)
	}
	return memory.Check(what, samples*(48+36*entriesEach))
}

// Spacing returns the epsilon and aspect for Across that span the given number of a mesh's
// cells in both directions. On fine meshes epsilon shrinks only as the square root of the
// cells, since the method converges as cell/epsilon → 0, and its cost grows as epsilon⁻³.
func Spacing(mesh *plane.Mesh, cells float64) (epsilon, aspect float64) {
	const fewestSteps, plentyOfSteps = 20, 128 // of epsilon, around the perimeter
	const nearlySquare = 1.25
	cell := mesh.CellSize()
	aspect = cell[0] / cell[1]
	if aspect > 1/nearlySquare && aspect < nearlySquare {
		aspect = 1
	}
	perimeter := stretch(mesh.Outline, aspect).Perimeter()
	steps := perimeter / (cells * max(cell[0], cell[1]*aspect))
	// A thin region has a long perimeter for its vertices. It gets at most twice the steps of a square.
	steps = min(steps, 8*math.Sqrt(float64(len(mesh.Vertices)))/cells)
	return perimeter / max(fewestSteps, min(steps, math.Sqrt(steps*plentyOfSteps))), aspect
}

func stretch(outline plane.Polygon, aspect float64) plane.Polygon {
	stretched := make(plane.Polygon, len(outline))
	for k, p := range outline {
		stretched[k] = plane.Point{p[0], p[1] * aspect}
	}
	return stretched
}

// Across joins every two of the points that are at most epsilon apart along a boundary, and
// requires convexity of samples epsilon apart on each such segment.
// Lengths count y times aspect.
func Across(s fem.Space, outline plane.Polygon, epsilon, aspect float64) (backend.Block, error) {
	stretched := stretch(outline, aspect)
	var basis fem.Basis
	s.At(outline[0], &basis)
	// With fewer samples than this, a function can slip between them and be far from convex.
	const samplesPerUnknown = 24
	steps := stretched.Perimeter() / epsilon
	samplesPerPair := steps / 10 // ordered, of a mean length of a fifth of the perimeter
	count := max(steps, math.Sqrt(samplesPerUnknown*float64(len(s.Nodes()))/max(samplesPerPair, 1)))
	what := fmt.Sprintf("the segments for epsilon %g", epsilon)
	if err := CheckSize(what, count*count*samplesPerPair, float64(basis.Count)); err != nil {
		return backend.Block{}, err
	}
	ends := stretched.Sample(stretched.Perimeter() / count)
	rows, offsets := sparse.New(len(s.Nodes())), backend.Offsets{0}
	pairs := 0
	for k, from := range ends {
		for _, to := range ends[k+1:] {
			length := plane.Distance(from, to)/epsilon + 1e-9
			first := stagger(pairs, length)
			pairs++
			if length-first < 2 {
				continue
			}
			for along := first; along <= length+1e-9; along++ {
				p := plane.Between(from, to, along/length)
				s.At(plane.Point{p[0], p[1] / aspect}, &basis)
				basis.AppendTo(rows, fem.Value, 1)
			}
			offsets = append(offsets, int32(rows.Rows))
		}
	}
	if rows.Rows == 0 {
		return backend.Block{}, fmt.Errorf("epsilon %g is too large: no segment across the region holds three samples",
			epsilon)
	}
	return backend.Block{Map: backend.Sparse{Matrix: rows}, Prox: backend.Convex{Offsets: offsets}}, nil
}

// stagger returns how many steps from its start a segment has its first sample. A quarter of the
// segments have a sample at their start, a quarter at their end, and the rest are shifted by multiples of
// the golden ratio. Without this the samples of a square fall in rows, and nothing holds the nodes between them.
func stagger(segment int, length float64) float64 {
	_, turn := math.Modf(float64(segment) * math.Phi)
	switch {
	case turn < 0.25:
		return 0
	case turn < 0.5:
		return length - math.Floor(length)
	}
	return 2*turn - 1
}
