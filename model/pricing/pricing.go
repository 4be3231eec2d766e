// Package pricing solves the principal-agent problems of Mérigot and Oudet, "Handling
// convexity-like constraints in variational problems", section 6.
//
// A monopolist offers a menu of products y at prices π(y) to buyers of types x. Each
// type picks its best product, and gains a utility u(x) that is convex. The type buys
// y = ∇u(x), so the search for the best menu is a search over convex functions.
package pricing

// A solve takes these steps:
//
//  1. The market is checked, and its density integrated (pricing.go, describe.go).
//  2. Solve finds u by finite elements (pricing.go), or SolveDykstra as a projection (dykstra.go).
//  3. Products and prices are read off u, and the excluded and bunched types are marked (describe.go).

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/geom/plane"
	"gonum.org/v1/gonum/floats"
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

// Result is the best menu, by its effect on the type at each vertex of the mesh.
type Result struct {
	fenchel.Report
	Utility []float64
	Product [][2]float64
	Price   []float64
	// Excluded types gain no more than from an outside offer. Bunched types are the
	// others that share their product with nearby types.
	Excluded, Bunched []bool
	// ExcludedShare and BunchedShare are parts of the population.
	ExcludedShare, BunchedShare float64
	// Objective is M or L, and Revenue is ∫ π ρ.
	Objective, Revenue float64
	Converged          bool
	Iterations         int
	// Stencil and Epsilon are as in fenchel.MinimizeResult.
	Stencil int
	Epsilon float64
	// Violation and Gap are as in bconvex.Result, and are set by SolveDykstra only.
	Violation, Gap float64
}

// Solve finds the best menu with Engine.Minimize, and like it may return a result together with ctx's error.
func Solve(
	ctx context.Context, engine *fenchel.Engine, problem Problem, options fenchel.MinimizeOptions,
) (*Result, error) {
	m, err := newMarket(problem)
	if err != nil {
		return nil, err
	}
	functional := fenchel.Variational{Mesh: m.Mesh, Integrand: m.integrand, Lower: func(x, y float64) float64 {
		return m.reservation(x, y) - m.utility([2]float64{x, y}, m.base)
	}}
	if m.Model == Linear {
		functional.GradientLower = func(_, _ float64) [2]float64 { return [2]float64{0, 0} }
		functional.GradientUpper = func(_, _ float64) [2]float64 { return [2]float64{1, 1} }
	}
	solution, err := engine.Minimize(ctx, functional, options)
	if solution == nil {
		return nil, cmp.Or(m.fault, err)
	}
	revenue := m.base.Price*floats.Sum(m.mass) - solution.Objective
	result := &Result{
		Report: solution.Report, Utility: solution.Values, Product: solution.Gradient,
		Objective: m.ideal - revenue, Revenue: revenue,
		Converged: solution.Converged, Iterations: solution.Iterations, Stencil: solution.Stencil,
		Epsilon: solution.Epsilon,
	}
	for v, x := range m.Mesh.Vertices() {
		result.Utility[v] += m.utility(x, m.base)
		floats.Add(result.Product[v][:], m.base.Product[:])
	}
	m.describe(result)
	return result, err
}

// market is a checked Problem.
type market struct {
	Problem
	// The solver finds u less the utility of this offer, so that coordinates far from the origin cost no accuracy.
	base Offer

	area, mass []float64 // the region and the population around each vertex
	ideal      float64   // Objective + Revenue: ∫ ½|x|² ρ if Geometric, and otherwise 0
	fault      error     // the first bad density
}

func newMarket(p Problem) (*market, error) {
	if p.Model != Linear && p.Model != Geometric {
		return nil, fmt.Errorf("there is no model %d", p.Model)
	}
	if p.Mesh == nil || p.Mesh.Vertices() == nil {
		return nil, errors.New("the problem has no mesh")
	}
	for _, offer := range p.Outside {
		y := offer.Product
		if sum := y[0]*y[0] + y[1]*y[1] + offer.Price; math.IsNaN(sum) || math.IsInf(sum, 0) {
			return nil, fmt.Errorf("the outside offer (%g, %g) at %g is not finite", y[0], y[1], offer.Price)
		}
		if p.Model == Linear && (min(y[0], y[1]) < 0 || max(y[0], y[1]) > 1) {
			return nil, fmt.Errorf("the outside product (%g, %g) is not in [0, 1]², as those of the linear model are",
				y[0], y[1])
		}
	}
	if p.Model == Linear || len(p.Outside) == 0 {
		p.Outside = append([]Offer{{}}, p.Outside...)
	}
	m := &market{Problem: p}
	if p.Model == Geometric {
		lo, hi := plane.Bounds(p.Mesh.Vertices())
		m.base, _ = m.bestOutside(plane.Between(lo, hi, 0.5))
	}
	return m, m.weigh()
}

// density returns NaN for a bad value, which stops the solver.
func (m *market) density(x, y float64) float64 {
	if m.Density == nil {
		return 1
	}
	rho := m.Density(x, y)
	if !(rho >= 0) || math.IsInf(rho, 0) {
		m.fault = cmp.Or(m.fault,
			fmt.Errorf("the density is %g at (%g, %g); it must be finite and not negative", rho, x, y))
		return math.NaN()
	}
	return rho
}

// integrand is what a type pays less than for the base offer.
func (m *market) integrand(x, y float64) fenchel.Quadratic {
	rho := m.density(x, y)
	q := fenchel.Quadratic{Linear: [3]float64{rho, rho * (m.base.Product[0] - x), rho * (m.base.Product[1] - y)}}
	if m.Model == Geometric {
		q.Hessian[1][1], q.Hessian[2][2] = rho, rho
	}
	return q
}

// worth is u(x) + π for a type that takes the product y.
func (m *market) worth(x, y [2]float64) float64 {
	if m.Model == Geometric {
		return (x[0]-y[0]/2)*y[0] + (x[1]-y[1]/2)*y[1]
	}
	return x[0]*y[0] + x[1]*y[1]
}

func (m *market) utility(x [2]float64, offer Offer) float64 {
	return m.worth(x, offer.Product) - offer.Price
}

// bestOutside returns the outside offer that a type prefers, and its utility.
func (m *market) bestOutside(x [2]float64) (best Offer, utility float64) {
	utility = math.Inf(-1)
	for _, offer := range m.Outside {
		if u := m.utility(x, offer); u > utility {
			best, utility = offer, u
		}
	}
	return best, utility
}

func (m *market) reservation(x, y float64) float64 {
	_, utility := m.bestOutside([2]float64{x, y})
	return utility
}
