package pricing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/solve/fem"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// market is a checked Problem.
type market struct {
	Problem
	mesh  *plane.Mesh   // a view of Mesh, for quadrature; it cannot locate points
	types []plane.Point // its vertices
	// The solvers find the gain, which is u less the utility of the base offer, and the menu measures
	// types from the centre. So coordinates far from the origin cost no accuracy.
	base   Offer
	centre plane.Point

	area, mass []float64 // the region and the population around each vertex
	population float64
	spread     float64 // the narrower side of a box that would spread the population as widely
	ideal      float64 // Objective + Revenue: ∫ ½|x|² ρ if Geometric, and otherwise 0
	// The solver sees at least leastDensity. thin says that the true density falls below that.
	leastDensity float64
	thin         bool
	fault        error // the first bad density
}

// thinShare is the least density that the solver sees, relative to the mean. Types that weigh nothing could
// be offered anything. These few buyers get them a sensible product, and hardly change that of the others.
const thinShare = 1e-6

func newMarket(ctx context.Context, p Problem) (*market, error) {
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
	m := &market{Problem: p, types: p.Mesh.Vertices()}
	m.mesh = &plane.Mesh{Vertices: m.types, Triangles: p.Mesh.Triangles(), Axes: p.Mesh.Axes()}
	lo, hi := plane.Bounds(m.types)
	m.centre = plane.Between(lo, hi, 0.5)
	if p.Model == Geometric {
		m.base = m.bestOutside(m.centre)
	}
	return m, m.weigh(ctx)
}

// quadrature visits the points at which the solver integrates P1 elements.
func (m *market) quadrature(visit func(p plane.Point, weight float64, basis *fem.Basis)) {
	fem.Lagrange(m.mesh, 1).Quadrature(2, visit)
}

// weigh integrates the density.
func (m *market) weigh(ctx context.Context) error {
	m.area, m.mass = make([]float64, len(m.types)), make([]float64, len(m.types))
	least := math.Inf(1)
	m.quadrature(func(p plane.Point, weight float64, basis *fem.Basis) {
		if ctx.Err() != nil {
			return
		}
		rho := m.density(p[0], p[1])
		least = min(least, rho)
		if m.Model == Geometric {
			m.ideal += rho * weight * dot(p, p) / 2
		}
		for k, v := range basis.Index[:basis.Count] {
			m.area[v] += weight * basis.Part[fem.Value][k]
			m.mass[v] += rho * weight * basis.Part[fem.Value][k]
		}
	})
	if err := cmp.Or(m.fault, ctx.Err()); err != nil {
		return err
	}
	m.population = floats.Sum(m.mass)
	if m.population == 0 {
		return errors.New("the density is zero everywhere, so there are no buyers")
	}
	m.leastDensity = thinShare * m.population / floats.Sum(m.area)
	m.thin = least < m.leastDensity
	coordinates := plane.Columns(m.types)
	m.spread = math.Sqrt(12) * min(stat.PopStdDev(coordinates[0], m.mass), stat.PopStdDev(coordinates[1], m.mass))
	return nil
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

// integrand is what a type pays less than for the base offer, as a function of its gain.
func (m *market) integrand(x, y float64) fenchel.Quadratic {
	rho := max(m.density(x, y), m.leastDensity)
	q := fenchel.Quadratic{Linear: [3]float64{rho, rho * (m.base.Product[0] - x), rho * (m.base.Product[1] - y)}}
	if m.Model == Geometric {
		q.Hessian[1][1], q.Hessian[2][2] = rho, rho
	}
	return q
}

// extraWorth is how much more the base product is worth to a type after the given change to it.
func (m *market) extraWorth(x, change plane.Point) float64 {
	if m.Model == Geometric {
		return dot(minus(x, m.base.Product), change) - dot(change, change)/2
	}
	return dot(x, change)
}

// gain is how much more an offer gives a type than the base offer does.
func (m *market) gain(x plane.Point, offer Offer) float64 {
	return m.extraWorth(x, minus(offer.Product, m.base.Product)) - (offer.Price - m.base.Price)
}

// price is the one at which a change to the base product gives a type the gain.
func (m *market) price(x plane.Point, gain float64, change plane.Point) float64 {
	return m.base.Price + (m.extraWorth(x, change) - gain)
}

func (m *market) utility(x plane.Point, offer Offer) float64 {
	if m.Model == Geometric {
		return dot(x, offer.Product) - dot(offer.Product, offer.Product)/2 - offer.Price
	}
	return dot(x, offer.Product) - offer.Price
}

// bestOutside returns the outside offer that a type prefers.
func (m *market) bestOutside(x plane.Point) Offer {
	best := m.Outside[0]
	for _, offer := range m.Outside[1:] {
		if m.gain(x, offer) > m.gain(x, best) {
			best = offer
		}
	}
	return best
}

// reservation is the gain that a type has without the monopolist.
func (m *market) reservation(x, y float64) float64 {
	return m.gain(plane.Point{x, y}, m.bestOutside(plane.Point{x, y}))
}
