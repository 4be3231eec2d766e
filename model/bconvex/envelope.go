package bconvex

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/geom/cloud"
	"example.org/fenchel/internal/geom/domain"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/effort"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
)

// EnvelopeProblem asks for the largest b-convex function that is nowhere above the samples.
// On a grid of 1 or 2 dimensions it is also found at the nodes of +Inf within the hull of the others.
type EnvelopeProblem struct {
	Samples
	Valuation Valuation
	// Epsilon is the weight of |q|² in equation 5.7, in units of length squared. The result lies
	// below the envelope, by an amount that vanishes with it. Zero selects equation 5.6 in 1-D,
	// and otherwise 10⁻⁸ of the squared diagonal of the domain or 10⁻⁴ of the squared distance
	// between the closest points, whichever is less. For the bilinear valuation, each axis
	// is measured for that in a power of ten near its length.
	Epsilon float64
}

// A weight of |q|² hardly moves u if it is faint relative to the squared size of the domain,
// and also faintLocally relative to the squared distance between any two points.
const (
	faint        = 1e-8
	faintLocally = 1e-4
)

// Envelope finds a b-convex envelope as a projection. It returns as Project does, but
// holds the gap to a thousandth of the tolerance.
func Envelope(ctx context.Context, engine *fenchel.Engine, problem EnvelopeProblem, options Options) (*Result, error) {
	if err := problem.check(options); err != nil {
		return nil, err
	}
	if !isFinite(problem.Epsilon) || problem.Epsilon < 0 {
		return nil, fmt.Errorf("epsilon is %g; it must be positive, or 0 for the default", problem.Epsilon)
	}
	projection := Problem{Samples: *problem.clone(), Valuation: problem.Valuation}
	err := effort.Wait(ctx, func() error { return projection.stateEnvelope(ctx, problem.Epsilon) })
	if err != nil {
		return nil, err
	}
	// J is flat where u touches the data, so the error there is only the square root of the gap.
	result, err := project(ctx, engine, projection, options, 1e-3)
	if result != nil {
		// A penalty that could not be capped leaves the rest of the envelope undecided.
		if result.Converged && warnOfPenalty(projection.Values) != nil {
			result.Converged, result.Status = false, fenchel.StatusStalled
		}
		share := projection.share()
		for i, given := range problem.Values {
			if lowered := projection.Values[i]; isFinite(given) && lowered < given {
				result.Objective += share / 2 * (given - lowered) * (given + lowered - 2*result.Values[i])
			}
		}
	}
	return result, err
}

// stateEnvelope completes a problem that has only its samples and valuation, and changes the samples' values.
func (p *Problem) stateEnvelope(ctx context.Context, epsilon float64) error {
	if epsilon == 0 {
		if err := lowerSpikes(ctx, &p.Samples); err != nil {
			return err
		}
	}
	p.Gradient, p.Upper = make([]float64, p.dim()), p.Values
	fillHoles(&p.Samples)
	switch {
	case epsilon > 0:
		p.Alpha = []float64{epsilon}
	case p.dim() == 1:
		pinEnds(p)
	default:
		p.alphaInUnits = true
		p.Alpha = []float64{cmp.Or(defaultEpsilon(&p.Samples, p.solverUnit()), 1)}
	}
	return nil
}

// defaultEpsilon is faint on both scales. Points within 10⁻¹⁰ of the diagonal count as that far apart.
func defaultEpsilon(s *Samples, unit r3.Vec) float64 {
	groups := s.groups()
	points := make([]r3.Vec, len(groups))
	for k, group := range groups {
		points[k] = cloud.Over(s.point(group[0]), unit)
	}
	diagonal := r3.Norm2(cloud.Over(s.sides(), unit))
	tree, found, closest := cloud.NewTree(points), make([]cloud.Neighbour, 0, 2*s.dim()), diagonal
	for k, point := range points {
		for _, other := range tree.Nearest(found, k) {
			closest = min(closest, r3.Norm2(r3.Sub(points[other.Index], point)))
		}
	}
	return min(faint*diagonal, faintLocally*max(closest, 1e-20*diagonal))
}

// lowest is the least value in a group.
func (s *Samples) lowest(group []int) float64 {
	least := math.Inf(1)
	for _, i := range group {
		least = min(least, s.Values[i])
	}
	return least
}

// fillHoles gives a target to the nodes at +Inf that lie within the hull of the others, on a grid
// of 1 or 2 dimensions. Any target above the envelope will do, and the largest value is one.
func fillHoles(s *Samples) {
	if len(s.Axes) == 0 || len(s.Axes) > 2 || !slices.Contains(s.Values, math.Inf(1)) {
		return
	}
	ascending, top := grid.Grid{Values: s.Values}, math.Inf(-1)
	for _, axis := range s.Axes {
		axis = slices.Clone(axis)
		if grid.Descending(axis) {
			floats.Scale(-1, axis)
		}
		ascending.Axes = append(ascending.Axes, axis)
	}
	for _, v := range s.Values {
		if isFinite(v) {
			top = max(top, v)
		}
	}
	s.Values = slices.Clone(s.Values)
	for row, span := range domain.Of(&ascending) {
		values := s.Values[row*len(s.Axes[len(s.Axes)-1]):]
		for j := span.Lo; j < span.Hi; j++ {
			values[j] = min(values[j], top)
		}
	}
}

// pinEnds sets up equation 5.6: u is pinned at both ends of the line, and Σ α·q² is minimised below the data.
//
// The convex envelope is the function below the data with the least ∫ u′². At the optimum, a point's q is the
// slope of its edge on the side of the minimum. So the sum is that integral if α is the length of that edge,
// here over the mean length. With any other valuation that holds only as the points get dense, so α is made faint.
func pinEnds(p *Problem) {
	groups := p.groups()
	last, bottom := len(groups)-1, 0
	lowest := make([]float64, len(groups))
	for k, group := range groups {
		lowest[k] = p.lowest(group)
		if lowest[k] < lowest[bottom] {
			bottom = k
		}
	}
	p.Lower = slices.Repeat([]float64{math.Inf(-1)}, len(p.Values))
	p.Lower[groups[0][0]], p.Lower[groups[last][0]] = lowest[0], lowest[last]
	if last == 0 {
		return
	}
	x := func(k int) float64 { return p.point(groups[k][0]).X }
	length := x(last) - x(0)
	unit := float64(last) / length
	if p.Valuation.kind != bilinear {
		unit *= faint * length * length
	}
	p.Alpha = make([]float64, len(p.Values))
	for k, group := range groups {
		edge := max(k-1, 0)
		if k < bottom {
			edge = k
		}
		for _, i := range group {
			p.Alpha[i] = (x(edge+1) - x(edge)) * unit / float64(len(group))
		}
	}
}
