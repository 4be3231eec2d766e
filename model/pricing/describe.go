package pricing

import (
	"math"
	"slices"

	"example.org/fenchel/internal/geom/plane"
	"gonum.org/v1/gonum/mat"
)

// exclude marks the types that gain no more than from an outside offer, and sets their gain to just that.
func (m *market) exclude(s solution) []bool {
	const noGain = 4e-4 // of the mean gain
	var mean float64
	for v, gain := range s.gain {
		mean += math.Abs(gain) * m.mass[v] / m.population
	}
	slack := noGain * max(mean, m.leastGain())
	excluded := make([]bool, len(m.types))
	for v, x := range m.types {
		if reservation := m.reservation(x[0], x[1]); s.gain[v] <= reservation+slack {
			excluded[v], s.gain[v] = true, reservation
		}
	}
	return excluded
}

// leastGain stands in for the mean gain where nobody is served, and that is itself the solver's error.
func (m *market) leastGain() float64 {
	const share = 0.01
	if m.Model == Geometric {
		return share * m.spread * m.spread
	}
	return share * m.spread
}

// bunched marks the served types at which u is straight in some direction.
func (m *market) bunched(s solution, excluded []bool) []bool {
	const straight = 0.02 // of the curvature across, or of the mean curvature if that is more
	types := m.types
	neighbours := plane.Neighbours(len(types), m.mesh.Triangles)
	mean := plane.Distance(plane.Bounds(s.product)) / plane.Distance(plane.Bounds(types))
	bunched, seen := make([]bool, len(types)), make([]int, len(types))
	var patch []int
	for v := range types {
		if excluded[v] {
			continue
		}
		patch, seen[v] = append(patch[:0], v), v+1
		const fewest = 12 // two rings of neighbours, or more in a corner
		for from := 0; len(patch) < fewest && from < len(patch); {
			ring := patch[from:]
			from = len(patch)
			for _, inner := range ring {
				for _, w := range neighbours[inner] {
					if seen[w] != v+1 {
						patch, seen[w] = append(patch, w), v+1
					}
				}
			}
		}
		least, greatest := curvatures(types, s.gain, patch)
		bunched[v] = least <= straight*max(greatest, mean) || slices.ContainsFunc(neighbours[v], func(w int) bool {
			// Beside a kink no quadratic fits, but products repeat.
			return !excluded[w] &&
				plane.Distance(s.product[v], s.product[w]) <= straight*mean*plane.Distance(types[v], types[w])
		})
	}
	return bunched
}

// curvatures returns the eigenvalues of the Hessian of the quadratic that best fits u on a patch, or NaN if none does.
func curvatures(points [][2]float64, u []float64, patch []int) (least, greatest float64) {
	centre := points[patch[0]]
	radius := plane.Distance(centre, points[patch[len(patch)-1]])
	normal, load := mat.NewSymDense(6, nil), mat.NewVecDense(6, nil)
	terms := mat.NewVecDense(6, nil)
	for _, v := range patch {
		x, y := (points[v][0]-centre[0])/radius, (points[v][1]-centre[1])/radius
		copy(terms.RawVector().Data, []float64{x * x / 2, x * y, y * y / 2, x, y, 1})
		normal.SymRankOne(normal, 1, terms)
		load.AddScaledVec(load, (u[v]-u[patch[0]])/(radius*radius), terms)
	}
	var factor mat.Cholesky
	if !factor.Factorize(normal) || factor.SolveVecTo(terms, load) != nil {
		return math.NaN(), math.NaN()
	}
	xx, xy, yy := terms.AtVec(0), terms.AtVec(1), terms.AtVec(2)
	spread := math.Hypot((xx-yy)/2, xy)
	return (xx+yy)/2 - spread, (xx+yy)/2 + spread
}
