package pricing

import (
	"errors"
	"math"
	"slices"

	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/solve/fem"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// weigh integrates the density by the rule of P1 elements.
func (m *market) weigh() error {
	mesh := &plane.Mesh{Vertices: m.Mesh.Vertices(), Triangles: m.Mesh.Triangles()}
	m.area, m.mass = make([]float64, len(mesh.Vertices)), make([]float64, len(mesh.Vertices))
	fem.Lagrange(mesh, 1).Quadrature(2, func(p plane.Point, weight float64, basis *fem.Basis) {
		rho := m.density(p[0], p[1])
		if m.Model == Geometric {
			m.ideal += rho * weight * (p[0]*p[0] + p[1]*p[1]) / 2
		}
		for k, v := range basis.Index[:basis.Count] {
			m.area[v] += weight * basis.Part[fem.Value][k]
			m.mass[v] += rho * weight * basis.Part[fem.Value][k]
		}
	})
	if m.fault == nil && floats.Sum(m.mass) == 0 {
		return errors.New("the density is zero everywhere, so there are no buyers")
	}
	return m.fault
}

// describe completes a result that has its Utility and Product.
func (m *market) describe(r *Result) {
	types := m.Mesh.Vertices()
	const noGain = 1e-4 // of the largest gain over the base offer, ten times the solver's default tolerance
	gain := make([]float64, len(types))
	for v, x := range types {
		gain[v] = r.Utility[v] - m.utility(x, m.base)
	}
	// Where nobody is served, the largest gain is itself the solver's error.
	lo, hi := plane.Bounds(types)
	width := min(hi[0]-lo[0], hi[1]-lo[1])
	leastGain := width / 100
	if m.Model == Geometric {
		leastGain *= width
	}
	slack := noGain * max(slices.Max(gain), leastGain)
	r.Price, r.Excluded = make([]float64, len(types)), make([]bool, len(types))
	for v, x := range types {
		if offer, reservation := m.bestOutside(x); r.Utility[v] <= reservation+slack {
			r.Excluded[v], r.Product[v], r.Price[v] = true, offer.Product, offer.Price
			continue
		}
		if y := &r.Product[v]; m.Model == Linear {
			y[0], y[1] = min(max(y[0], 0), 1), min(max(y[1], 0), 1)
		}
		r.Price[v] = m.worth(x, r.Product[v]) - r.Utility[v]
	}
	r.Bunched = m.bunched(r)
	population := floats.Sum(m.mass)
	for v, mass := range m.mass {
		if r.Excluded[v] {
			r.ExcludedShare += mass / population
		} else if r.Bunched[v] {
			r.BunchedShare += mass / population
		}
	}
}

// bunched marks the served types at which u is straight in some direction.
func (m *market) bunched(r *Result) []bool {
	const straight = 0.02 // of the curvature across, or of the mean curvature if that is more
	types := m.Mesh.Vertices()
	neighbours := plane.Neighbours(len(types), m.Mesh.Triangles())
	mean := plane.Distance(plane.Bounds(r.Product)) / plane.Distance(plane.Bounds(types))
	bunched, seen := make([]bool, len(types)), make([]int, len(types))
	var patch []int
	for v := range types {
		if r.Excluded[v] {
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
		least, greatest := curvatures(types, r.Utility, patch)
		bunched[v] = least <= straight*max(greatest, mean) || slices.ContainsFunc(neighbours[v], func(w int) bool {
			// Beside a kink no quadratic fits, but products repeat.
			return !r.Excluded[w] &&
				plane.Distance(r.Product[v], r.Product[w]) <= straight*mean*plane.Distance(types[v], types[w])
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
