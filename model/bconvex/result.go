package bconvex

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/geom/cloud"
	"example.org/fenchel/internal/solve/pairs"
	"gonum.org/v1/gonum/spatial/r3"
)

// Result is a b-convex function, in the order of the input.
type Result struct {
	fenchel.Report
	// Values is u, and +Inf at points that were left out. The other arrays are NaN there.
	Values []float64
	// Gradient is q.
	Gradient []float64
	// Product is the y that each point chooses, and Price what it pays: u = b(x, y) − price.
	Product, Price []float64

	// Objective is J of equation 6.4.
	Objective float64
	// Violation is the largest of any constraint over all pairs, in the units of u. One
	// below a thousandth of the tolerance may be given as less.
	Violation float64
	// Gap is the duality gap: Objective exceeds the least possible by no more than this.
	Gap float64
	// Scale is the variation of u that the data suggest, against which Violation is judged.
	Scale float64
	// Converged says that Status is fenchel.StatusConverged.
	Converged bool
	Status    fenchel.Status
	// Iterations counts Dykstra's sweeps and, among them, NewtonSteps.
	Iterations, NewtonSteps int
	// Constraints is the size of the working set.
	Constraints int
	// Alpha is, for each axis, the weight of its slope that was chosen in place of an empty Problem.Alpha.
	Alpha    []float64
	Warnings []fenchel.Message

	dim       int
	valuation Valuation
	supports  []support
}

// support is the function u + Γ(·, x, q) that touches the result at one point; g is g_b(x, q).
type support struct {
	pairs.Site
	q    r3.Vec
	u, g float64
}

func newResult(in *instance, valuation Valuation, solution *pairs.Solution, share float64) *Result {
	n, dim := len(in.Values), in.dim()
	missing := func(count int) []float64 { return slices.Repeat([]float64{math.NaN()}, count) }
	r := &Result{
		Values: slices.Repeat([]float64{math.Inf(1)}, n), Gradient: missing(n * dim), Product: missing(n * dim),
		Price:     missing(n),
		Violation: solution.Violation, Gap: share * solution.Gap, Scale: solution.Scale, Converged: solution.Converged,
		Status:     fenchel.Status(solution.Stop),
		Iterations: solution.Sweeps + solution.NewtonSteps, NewtonSteps: solution.NewtonSteps,
		Constraints: solution.Constraints, Alpha: in.defaultAlpha(), Warnings: in.warnings,
		dim: dim, valuation: valuation, supports: make([]support, len(in.places)),
	}
	for k, group := range in.places {
		s := &r.supports[k]
		*s = support{Site: in.merged.Nodes[k].Site, q: cloud.Over(solution.Q[k], in.unit), u: solution.U[k]}
		s.X = in.point(group[0])
		if in.merged.Valuation != nil {
			s.g = in.merged.Valuation.Root(&s.Site, s.q).Value
		}
		y := r3.Sub(s.q, r3.Scale(s.g, s.Tilt))
		for _, i := range group {
			r.Values[i], r.Price[i] = s.u, r3.Dot(s.X, y)+s.F*s.g-s.u
			cloud.Store(r.Gradient[i*dim:(i+1)*dim], s.q)
			cloud.Store(r.Product[i*dim:(i+1)*dim], y)
			node := in.node(k, i)
			miss := cloud.Times(r3.Sub(s.q, node.Q), in.unit)
			r.Objective += share / 2 * (node.Alpha*r3.Norm2(miss) + node.Beta*(s.u-node.U)*(s.u-node.U))
		}
	}
	return r
}

// At returns the value and the gradient anywhere, by lemma 6.2: the result is extended as the
// largest of the functions b(·, y) − price of its points. Of those that tie to within Violation,
// the nearest point's gives the gradient. Each call takes time in proportion to the points.
func (r *Result) At(point ...float64) (value float64, gradient []float64, err error) {
	if r == nil || len(r.supports) == 0 {
		return 0, nil, errors.New("the result does not come from a solve")
	}
	if len(point) != r.dim || slices.ContainsFunc(point, func(x float64) bool { return !isFinite(x) }) {
		return 0, nil, fmt.Errorf("the point is %v; it needs %d finite coordinates", point, r.dim)
	}
	at, valuation := pairs.Site{X: cloud.Vec(point)}, r.valuation.open(r.dim)
	if valuation != nil {
		at = valuation.Site(at.X)
	}
	height := func(s *support) float64 {
		height := s.u + r3.Dot(r3.Sub(at.X, s.X), s.q)
		if valuation != nil {
			height += s.g * valuation.Bend(&at, &s.Site)
		}
		return height
	}
	value, chosen := math.Inf(-1), &r.supports[0]
	for k := range r.supports {
		if h := height(&r.supports[k]); h > value {
			value, chosen = h, &r.supports[k]
		}
	}
	tie, nearest := value-r.Violation-1e-12*r.Scale-0x1p-50*math.Abs(value), r3.Norm2(r3.Sub(at.X, chosen.X))
	for k := range r.supports {
		if s := &r.supports[k]; r3.Norm2(r3.Sub(at.X, s.X)) < nearest && height(s) >= tie {
			chosen, nearest = s, r3.Norm2(r3.Sub(at.X, s.X))
		}
	}
	if valuation != nil && valuation.Err() != nil {
		return 0, nil, valuation.Err()
	}
	gradient = make([]float64, r.dim)
	cloud.Store(gradient, r3.Add(chosen.q, r3.Scale(chosen.g, r3.Sub(at.Tilt, chosen.Tilt))))
	return value, gradient, nil
}
