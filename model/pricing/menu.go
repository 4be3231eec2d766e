package pricing

import (
	"math"
	"slices"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/geom/plane"
)

// solution is what a solver finds at each vertex, relative to the base offer:
// the type's gain over that offer, and its product less that offer's.
type solution struct {
	gain    []float64
	product []plane.Point
}

// menu is a finite list of offers. Each is the affine function that gives a type's gain from it.
// The outside offers come first.
type menu struct {
	*market
	offers []affine
	tree   planeTree
	// tie is the difference in gain that is lost in rounding.
	tie float64
}

// The limits of a menu.
const (
	// tieShare is relative to the largest gain.
	tieShare = 1e-12
	// A chance this close to 0 or 1 is the solver's approximation of that.
	sureChance = 1e-4
	// A menu that earns more or less than the solver's revenue by this share of it gets a warning.
	revenueMismatch = 0.02
)

// offer turns a solution into a menu, lets the buyers choose from it, and completes the result with their choices.
func (m *market) offer(s solution, r *Result) {
	r.Excluded = m.exclude(s)
	r.Bunched = m.bunched(s, r.Excluded)
	list, own := m.newMenu(s, r.Excluded)
	n := len(m.types)
	r.Utility, r.Product, r.Price = make([]float64, n), make([][2]float64, n), make([]float64, n)
	for v, x := range m.types {
		chosen := list.choose(x, own[v])
		own[v] = chosen
		taken := list.describe(chosen)
		r.Product[v], r.Price[v], r.Utility[v] = taken.Product, taken.Price, m.utility(x, taken)
		r.Excluded[v] = chosen < len(m.Outside)
		r.Bunched[v] = r.Bunched[v] && !r.Excluded[v]
		if r.Excluded[v] {
			r.ExcludedShare += m.mass[v] / m.population
		} else if r.Bunched[v] {
			r.BunchedShare += m.mass[v] / m.population
		}
	}
	r.MenuRevenue = list.revenue(own)
	earned := max(math.Abs(r.Revenue-m.base.Price*m.population), m.leastGain()*m.population)
	if r.Converged && math.Abs(r.MenuRevenue-r.Revenue) > revenueMismatch*earned {
		r.Warnings = append(r.Warnings, advice.Sprintf("buyers who choose from the menu yield %.4g, and not the "+
			"solver's %.4g, because the mesh is too coarse where they are; use more nodes or a smaller region",
			r.MenuRevenue, r.Revenue))
	}
}

// newMenu offers each served type its product. It returns the offer that is meant for each vertex.
//
// The solvers keep u convex only along some lines, or to a tolerance. So the price that u implies could
// lure a distant type. Each price is instead the least at which no type gains more than the solution gives it.
func (m *market) newMenu(s solution, excluded []bool) (list *menu, meant []int) {
	list = &menu{market: m}
	for k, outside := range m.Outside {
		slope, gain := minus(outside.Product, m.base.Product), m.gain(m.centre, outside)
		list.offers = append(list.offers, affine{slope: slope, cost: -gain, id: k})
	}
	// As a function of the product, what a type would pay for it is affine too, with the type as its slope.
	bids := make([]affine, len(m.types))
	for v, x := range m.types {
		bids[v] = affine{slope: minus(x, m.centre), touch: s.product[v], cost: s.gain[v], id: v}
		list.tie = max(list.tie, tieShare*math.Abs(s.gain[v]))
	}
	bidders := newPlaneTree(slices.Clone(bids))
	meant = make([]int, len(m.types))
	known := map[plane.Point]int{}
	for v, x := range m.types {
		if excluded[v] {
			continue
		}
		product := s.product[v]
		if m.Model == Linear {
			product = plane.Point{roundChance(product[0]), roundChance(product[1])}
		}
		id, seen := known[product]
		if !seen {
			id = len(list.offers)
			known[product] = id
			_, cost := bidders.highest(product, v, bids[v].at(product), list.tie/2)
			list.offers = append(list.offers, affine{slope: product, touch: minus(x, m.centre), cost: cost, id: id})
		}
		meant[v] = id
	}
	list.tree = newPlaneTree(slices.Clone(list.offers))
	return list, meant
}

func roundChance(chance float64) float64 {
	switch {
	case chance < sureChance:
		return 0
	case chance > 1-sureChance:
		return 1
	}
	return chance
}

// choose returns the offer that a type takes. Of those that tie it takes an outside one, or else the one meant.
func (l *menu) choose(x plane.Point, meant int) int {
	x = minus(x, l.centre)
	id, gain := meant, l.offers[meant].at(x)-l.tie
	for k := range l.Outside {
		if outside := l.offers[k].at(x); outside >= gain {
			id, gain = k, outside
		}
	}
	id, _ = l.tree.highest(x, id, l.offers[id].at(x), l.tie)
	return id
}

// describe returns an offer's product and price.
func (l *menu) describe(id int) Offer {
	if id < len(l.Outside) {
		return l.Outside[id]
	}
	offer, base := &l.offers[id], l.base.Product
	return Offer{
		Product: plane.Point{base[0] + offer.slope[0], base[1] + offer.slope[1]},
		Price:   l.price(l.centre, -offer.cost, offer.slope),
	}
}

// revenue integrates the price that each type pays, given the choices of the vertices. Where the
// corners of a triangle agree, so does all of it. Any other is cut into small ones, which choose at their centres.
func (l *menu) revenue(chosen []int) (sum float64) {
	// About so many types choose in all, which makes the error far smaller than that of the mesh.
	const wanted, mostCuts = 100_000, 32
	cuts := min(int(math.Ceil(math.Sqrt(wanted/float64(len(l.mesh.Triangles))))), mostCuts)
	var population float64
	for t, corners := range l.mesh.Triangles {
		a, b, c := l.mesh.Corners(t)
		uniform := chosen[corners[0]] == chosen[corners[1]] && chosen[corners[0]] == chosen[corners[2]]
		id, area := chosen[corners[0]], l.mesh.Area(t)/float64(cuts*cuts)
		eachCentre(a, b, c, cuts, func(x plane.Point) {
			mass := area * l.density(x[0], x[1])
			if !(mass > 0) {
				return
			}
			if !uniform {
				id = l.choose(x, id)
			}
			sum += mass * (l.describe(id).Price - l.base.Price)
			population += mass
		})
	}
	if population == 0 {
		return l.base.Price * l.population
	}
	return (l.base.Price + sum/population) * l.population
}

// eachCentre cuts a triangle into cuts² equal ones, and visits their centres.
func eachCentre(a, b, c plane.Point, cuts int, visit func(plane.Point)) {
	ab, ac := minus(b, a), minus(c, a)
	at := func(i, j float64) plane.Point {
		i, j = i/float64(cuts), j/float64(cuts)
		return plane.Point{a[0] + i*ab[0] + j*ac[0], a[1] + i*ab[1] + j*ac[1]}
	}
	for i := range cuts {
		for j := range cuts - i {
			visit(at(float64(i)+1.0/3, float64(j)+1.0/3))
			if i+j+1 < cuts {
				visit(at(float64(i)+2.0/3, float64(j)+2.0/3))
			}
		}
	}
}
