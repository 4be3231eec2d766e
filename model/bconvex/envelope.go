package bconvex

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/domain"
	"example.org/fenchel/internal/grid"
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
	// and otherwise 10⁻⁸ of the squared diagonal of the domain.
	Epsilon float64
}

// faint is a weight of |q|² that hardly moves u, relative to the squared size of the domain.
const faint = 1e-8

// Envelope finds a b-convex envelope as a projection. It returns as Project does, but
// holds the gap to a thousandth of the tolerance.
func Envelope(ctx context.Context, engine *fenchel.Engine, problem EnvelopeProblem, options Options) (*Result, error) {
	if err := problem.check(); err != nil {
		return nil, err
	}
	if !isFinite(problem.Epsilon) || problem.Epsilon < 0 {
		return nil, fmt.Errorf("epsilon is %g; it must be positive, or 0 for the default", problem.Epsilon)
	}
	projection := Problem{Samples: problem.Samples, Valuation: problem.Valuation, Gradient: make([]float64, problem.dim()), Upper: problem.Values}
	fillHoles(&projection.Samples)
	switch {
	case problem.Epsilon > 0:
		projection.Alpha = []float64{problem.Epsilon}
	case problem.dim() == 1:
		pinEnds(&projection)
	default:
		if squared := r3.Norm2(problem.sides()); squared > 0 {
			projection.Alpha = []float64{faint * squared}
		}
	}
	// J is flat where u touches the data, so the error there is only the square root of the gap.
	return project(ctx, engine, projection, options, 1e-3)
}

// fillHoles gives a target to the nodes at +Inf that lie within the hull of the others, on a grid
// of 1 or 2 dimensions. Any target above the envelope will do, and the largest value is one.
func fillHoles(s *Samples) {
	if len(s.Axes) == 0 || len(s.Axes) > 2 || !slices.Contains(s.Values, math.Inf(1)) {
		return
	}
	ascending, top := grid.Grid{Values: s.Values}, math.Inf(-1)
	for _, axis := range s.Axes {
		if axis = slices.Clone(axis); grid.Descending(axis) {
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

// pinEnds sets up equation 5.6. There a point's q becomes the slope of its edge towards the
// minimum, so α is that edge's length over the mean length: 1 on an even grid, and on an
// uneven one what makes Σ α q² the Dirichlet integral, which the envelope minimises.
// With any other valuation that holds only as the points get dense, so α is also made faint.
func pinEnds(p *Problem) {
	groups := p.groups()
	last, bottom := len(groups)-1, 0
	lowest := make([]float64, len(groups))
	for k, group := range groups {
		lowest[k] = math.Inf(1)
		for _, i := range group {
			lowest[k] = min(lowest[k], p.Values[i])
		}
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
