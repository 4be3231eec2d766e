package pricing

import (
	"context"
	"errors"
	"time"

	"example.org/fenchel"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/fem"
	"example.org/fenchel/model/bconvex"
	"gonum.org/v1/gonum/floats"
)

// SolveDykstra solves the Geometric model at the mesh's vertices with bconvex.RochetChone, which adds
// regularization/2·u² to the integrand; 0 chooses one that is small for the region. There u is measured from
// the utility of the outside offer that the middle type prefers. Objective and Revenue are those
// of the utility's linear interpolant, as in Solve, and leave that term out.
//
// The utility is convex in all directions, but is accurate only to first order in the mesh
// size. The nodes of a grid weigh the same, as in Carlier and Dupuis; on other meshes they
// weigh by the area around them. Like Solve, it may return a result together with ctx's error.
func SolveDykstra(
	ctx context.Context, engine *fenchel.Engine, problem Problem, regularization float64, options bconvex.Options,
) (*Result, error) {
	start := time.Now()
	m, err := newMarket(ctx, problem)
	if err != nil {
		return nil, err
	}
	if m.Model != Geometric {
		return nil, errors.New("only the geometric model is a projection, which Dykstra's method needs")
	}
	found, err := bconvex.RochetChone(ctx, engine, m.sampled(regularization), options)
	if found == nil {
		return nil, err
	}
	result := &Result{
		Report: found.Report, Converged: found.Converged, Status: found.Status, Iterations: found.Iterations,
		Violation: found.Violation, Gap: found.Gap, Regularization: found.Epsilon,
		Revenue: m.interpolatedRevenue(found.Values),
	}
	result.Objective = m.ideal - result.Revenue
	s := solution{gain: found.Values}
	for v := range m.types {
		s.product = append(s.product, plane.Point(found.Product[2*v:]))
	}
	m.offer(s, result)
	result.ComputeTime = time.Since(start)
	return result, err
}

// sampled is the market of the vertices alone, with the base product as the origin.
func (m *market) sampled(regularization float64) bconvex.Market {
	area := floats.Sum(m.area)
	sampled := bconvex.Market{Epsilon: regularization}
	sampled.Points, sampled.Measure = plane.Columns(m.types), area
	for axis, coordinates := range sampled.Points {
		floats.AddConst(-m.base.Product[axis], coordinates)
	}
	axes := m.Mesh.Axes()
	even := axes != nil && grid.Even(axes[0]) && grid.Even(axes[1])
	for v, x := range m.types {
		around := area / float64(len(m.types))
		if even {
			around = m.area[v]
		}
		sampled.Reservation = append(sampled.Reservation, m.reservation(x[0], x[1]))
		sampled.Density = append(sampled.Density, max(m.mass[v], m.leastDensity*m.area[v])/around)
	}
	return sampled
}

// interpolatedRevenue is that of the P1 function with the given gains. The sum over the vertices that Dykstra's
// method maximises is far higher, since a few separate types are cheaper to screen than a continuum.
func (m *market) interpolatedRevenue(gain []float64) (sum float64) {
	m.quadrature(func(p plane.Point, weight float64, basis *fem.Basis) {
		jet := basis.Jet(gain)
		sum += weight * m.density(p[0], p[1]) * m.price(p, jet[fem.Value], plane.Point(jet[fem.SlopeX:]))
	})
	return sum
}
