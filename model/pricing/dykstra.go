package pricing

import (
	"context"
	"errors"

	"example.org/fenchel"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/fem"
	"example.org/fenchel/model/bconvex"
	"gonum.org/v1/gonum/floats"
)

// SolveDykstra solves the Geometric model at the mesh's vertices with bconvex.RochetChone,
// which adds regularization/2·u² to the integrand; 0 means 0.01. Objective and Revenue are those
// of the utility's linear interpolant, as in Solve, and leave that term out.
//
// The utility is convex in all directions, but is accurate only to first order in the mesh
// size. The nodes of a grid weigh the same, as in Carlier and Dupuis; on other meshes they
// weigh by the area around them. Like Solve, it may return a result together with ctx's error.
func SolveDykstra(
	ctx context.Context, engine *fenchel.Engine, problem Problem, regularization float64, options bconvex.Options,
) (*Result, error) {
	m, err := newMarket(problem)
	if err != nil {
		return nil, err
	}
	if m.Model != Geometric {
		return nil, errors.New("only the geometric model is a projection, which Dykstra's method needs")
	}
	types, area := m.Mesh.Vertices(), floats.Sum(m.area)
	sampled := bconvex.Market{
		Domain: bconvex.Domain{Points: plane.Columns(types), Measure: area}, Epsilon: regularization,
	}
	for v, x := range types {
		sampled.Reservation = append(sampled.Reservation, m.reservation(x[0], x[1]))
		sampled.Density = append(sampled.Density, m.mass[v]/area*float64(len(types)))
	}
	if axes := m.Mesh.Axes(); axes != nil && grid.Even(axes[0]) && grid.Even(axes[1]) {
		sampled.Axes, sampled.Points = axes, nil
		for v := range types {
			sampled.Density[v] = m.mass[v] / m.area[v]
		}
	}
	solution, err := bconvex.RochetChone(ctx, engine, sampled, options)
	if solution == nil {
		return nil, err
	}
	result := &Result{
		Report: solution.Report, Utility: solution.Values, Objective: m.loss(solution.Values),
		Converged: solution.Converged, Iterations: solution.Iterations, Violation: solution.Violation,
		Gap: solution.Gap,
	}
	result.Revenue = m.ideal - result.Objective
	for v := range types {
		result.Product = append(result.Product, [2]float64(solution.Product[2*v:]))
	}
	m.describe(result)
	return result, err
}

// loss returns L for the P1 function with the given values. The sum over the vertices that
// Dykstra's method minimises is far lower, since a few separate types are cheaper to screen than a continuum.
func (m *market) loss(utility []float64) (sum float64) {
	mesh := &plane.Mesh{Vertices: m.Mesh.Vertices(), Triangles: m.Mesh.Triangles()}
	fem.Lagrange(mesh, 1).Quadrature(2, func(p plane.Point, weight float64, basis *fem.Basis) {
		jet := basis.Jet(utility)
		miss := plane.Distance(p, plane.Point(jet[fem.SlopeX:]))
		sum += weight * m.density(p[0], p[1]) * (jet[fem.Value] + miss*miss/2)
	})
	return sum
}
