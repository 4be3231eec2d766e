// Package pricing solves the principal-agent problems of Mérigot and Oudet, "Handling
// convexity-like constraints in variational problems", section 6.
//
// A monopolist offers a menu of products y at prices π(y) to buyers of types x. Each
// type picks its best product, and gains a utility u(x) that is convex. The type buys
// y = ∇u(x), so the search for the best menu is a search over convex functions.
package pricing

// A solve takes these steps:
//
//  1. The market is checked, and its density integrated (market.go).
//  2. Solve finds u by finite elements (pricing.go), or SolveDykstra as a projection (dykstra.go).
//  3. The excluded and the bunched types are marked (describe.go).
//  4. The products are priced, and the buyers choose among them (menu.go, planes.go).

import (
	"cmp"
	"context"
	"time"

	"example.org/fenchel"
	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/solve/effort"
	"example.org/fenchel/internal/solve/fem"
	"example.org/fenchel/internal/solve/variational"
)

// Model says what a product is worth to a buyer.
type Model int

const (
	// Linear sells two goods. Type x gains x·y − π from the chances y in [0, 1]² of
	// receiving them. The objective is M = ∫ (u − x·∇u) ρ, the negative of the revenue.
	Linear Model = iota
	// Geometric sells places. Type x gains −½|x − y|² − π from the place y, and u is that
	// plus ½|x|². The objective is L = ∫ (u + ½|∇u − x|²) ρ. This is also the model of Rochet
	// and Choné, where π is the margin over a production cost of ½|y|².
	Geometric
)

// Offer is a product at a price.
type Offer struct {
	Product [2]float64
	Price   float64
}

// Problem describes a market.
type Problem struct {
	Model Model
	// Mesh covers the types.
	Mesh *fenchel.Mesh
	// Density is ρ, which need not integrate to 1; nil means 1.
	Density func(x, y float64) float64
	// Outside lists what buyers can have without the monopolist; nil means (0, 0) for
	// free. In the Linear model they always have that as well.
	Outside []Offer
}

// Result is the best menu, by what the type at each vertex of the mesh chooses from it. The menu is the
// products and prices below, together with the outside offers. No type would rather take another's offer.
type Result struct {
	fenchel.Report
	Utility []float64
	Product [][2]float64
	Price   []float64
	// Excluded types take an outside offer. Bunched types are the
	// others that share their product with nearby types.
	Excluded, Bunched []bool
	// ExcludedShare and BunchedShare are parts of the population.
	ExcludedShare, BunchedShare float64
	// Objective is M or L, and Revenue is ∫ π ρ, both for the solver's u.
	Objective, Revenue float64
	// MenuRevenue is what the buyers pay when all of them, between the vertices too, choose from the menu.
	// There is a warning if that differs from Revenue by more than 2%.
	MenuRevenue float64
	// Converged says that Status is fenchel.StatusConverged.
	Converged  bool
	Status     fenchel.Status
	Iterations int
	// Stencil and Epsilon are as in fenchel.MinimizeResult.
	Stencil int
	Epsilon float64
	// Violation and Gap are as in fenchel.MinimizeResult, or after SolveDykstra as in bconvex.Result.
	Violation, Gap float64
	// Regularization is the one that SolveDykstra used.
	Regularization float64
	Warnings       []fenchel.Message
}

// Solve finds the best menu with Engine.Minimize, and like it may return a result together with ctx's error.
func Solve(
	ctx context.Context, engine *fenchel.Engine, problem Problem, options fenchel.MinimizeOptions,
) (*Result, error) {
	start := time.Now()
	if problem.Mesh != nil {
		if err := variational.CheckVertices(len(problem.Mesh.Vertices()), 1, true); err != nil {
			return nil, err
		}
	}
	m, err := newMarket(ctx, problem)
	if err != nil {
		return nil, err
	}
	functional := fenchel.Variational{Mesh: m.Mesh, Integrand: m.integrand, Lower: m.reservation}
	if m.Model == Linear {
		functional.GradientLower = func(_, _ float64) [2]float64 { return [2]float64{0, 0} }
		functional.GradientUpper = func(_, _ float64) [2]float64 { return [2]float64{1, 1} }
	}
	result := &Result{}
	if variational.HasSlivers(m.mesh) {
		functional.Mesh, err = m.remesh(ctx)
		if err != nil {
			return nil, err
		}
		result.Warnings = append(result.Warnings, advice.Sprintf("many of the mesh's triangles have an angle near "+
			"180°, so the menu was found on a new mesh of the same region"))
	}
	options.Tolerance = cmp.Or(options.Tolerance, m.defaultTolerance())
	found, err := engine.Minimize(ctx, functional, options)
	if found == nil {
		return nil, cmp.Or(m.fault, err)
	}
	result.Report, result.Converged, result.Status = found.Report, found.Converged, found.Status
	result.Iterations, result.Violation, result.Gap = found.Iterations, found.Violation, found.Gap
	result.Stencil, result.Epsilon = found.Stencil, found.Epsilon
	result.Revenue = m.base.Price*m.population - found.Objective - m.paidByNobody(found)
	result.Objective = m.ideal - result.Revenue
	s := solution{found.Values, found.Gradient}
	if functional.Mesh != m.Mesh {
		var fault error
		s, fault = m.transfer(found, functional.Mesh)
		if fault != nil {
			return nil, fault
		}
	}
	m.offer(s, result)
	result.ComputeTime = time.Since(start)
	return result, err
}

// defaultTolerance is tighter for types that lie far from the base product for their spread.
// Most of the revenue is then earned by any menu, and only the rest decides between them.
func (m *market) defaultTolerance() float64 {
	const usual, tightest, usualSpreads = 1e-6, 1e-9, 4
	lo, hi := plane.Bounds(m.types)
	closeness := usualSpreads * plane.Distance(lo, hi) / plane.Distance(m.centre, m.base.Product)
	return max(usual*min(closeness, 1), tightest)
}

// paidByNobody is what the buyers pay, beyond the base price, that integrand adds where the density is thin.
func (m *market) paidByNobody(found *fenchel.MinimizeResult) (sum float64) {
	if !m.thin {
		return 0
	}
	m.quadrature(func(p plane.Point, weight float64, _ *fem.Basis) {
		if added := m.leastDensity - m.density(p[0], p[1]); added > 0 {
			gain, product := found.At(p[0], p[1])
			sum += weight * added * (m.price(p, gain, product) - m.base.Price)
		}
	})
	return sum
}

// remesh meshes the region with as many vertices, and no slivers.
func (m *market) remesh(ctx context.Context) (*fenchel.Mesh, error) {
	const fewestVertices = 400
	var mesh *fenchel.Mesh
	err := effort.Wait(ctx, func() (err error) {
		mesh, err = fenchel.PolygonMesh(plane.Hull(m.types), max(len(m.types), fewestVertices))
		return err
	})
	if err != nil {
		return nil, err
	}
	return mesh, nil
}

// transfer reads a solution on another mesh of the region at the market's own vertices.
func (m *market) transfer(found *fenchel.MinimizeResult, mesh *fenchel.Mesh) (s solution, err error) {
	other, err := plane.NewMesh(mesh.Vertices(), mesh.Triangles())
	if err != nil {
		return s, err
	}
	space, slopes := fem.Lagrange(other, 1), plane.Columns(found.Gradient)
	var basis fem.Basis
	for _, x := range m.types {
		space.At(x, &basis)
		s.gain = append(s.gain, basis.Jet(found.Values)[fem.Value])
		s.product = append(s.product, plane.Point{basis.Jet(slopes[0])[fem.Value], basis.Jet(slopes[1])[fem.Value]})
	}
	return s, nil
}
