package bconvex

import (
	"context"
	"fmt"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/geom/cloud"
	"example.org/fenchel/internal/solve/effort"
	"example.org/fenchel/internal/solve/pairs"
	"gonum.org/v1/gonum/spatial/r3"
)

// Problem asks for the b-convex pair (u, q) that minimises equation 6.4,
//
//	J = λ(X)/N · Σ α/2·|q − q₀|² + β/2·(u − u₀)²,
//
// where u₀ is the samples' values. With only Samples set, that is the H¹ projection
// onto the convex functions.
//
// Each slice below is empty, or has one entry for all points, or one for each point.
// An entry of a gradient has a number for each dimension.
type Problem struct {
	Samples
	Valuation Valuation
	// Gradient is q₀. If empty, it is taken from the values by second-order differences.
	Gradient []float64
	// Alpha and Beta are positive. Beta is 1 if empty. Alpha, a length squared, is then for each
	// axis the square of the domain's side, so that units change nothing.
	Alpha, Beta []float64
	// Lower and Upper bound u, and pin it where they are equal. An infinity is no bound.
	Lower, Upper []float64
	// GradientLower and GradientUpper bound each component of q, and MaxGradient its length.
	GradientLower, GradientUpper, MaxGradient []float64

	alphaInUnits bool // Alpha weighs slopes as solverUnit measures them
}

// field reads one of a problem's slices.
type field struct {
	name     string
	values   []float64
	width    int
	fallback float64
	allowed  rule
}

type rule struct {
	text  string
	holds func(float64) bool
}

var (
	finite      = rule{"finite", isFinite}
	positive    = rule{"positive and finite", func(v float64) bool { return v > 0 && isFinite(v) }}
	notNegative = rule{"0 or more", func(v float64) bool { return v >= 0 }}
	lowerBound  = rule{"finite or -Inf", func(v float64) bool { return v <= math.MaxFloat64 }}
	upperBound  = rule{"finite or +Inf", func(v float64) bool { return v >= -math.MaxFloat64 }}
)

// entry returns the numbers of point i, padded with the fallback.
func (f *field) entry(i int) r3.Vec {
	entry := [3]float64{f.fallback, f.fallback, f.fallback}
	if len(f.values) > f.width {
		copy(entry[:], f.values[i*f.width:(i+1)*f.width])
	} else {
		copy(entry[:], f.values)
	}
	return cloud.Vec(entry[:])
}

func (f *field) at(i int) float64 { return f.entry(i).X }

// check looks at the entries of the points inside.
func (f *field) check(s *Samples) error {
	if n := len(f.values); n == 0 {
		return nil
	} else if n != f.width && n != f.width*len(s.Values) {
		return fmt.Errorf("%s has %d numbers; it needs %d for all points or %d for the %d points",
			f.name, n, f.width, f.width*len(s.Values), len(s.Values))
	}
	for i, value := range s.Values {
		for a := range f.width {
			if v := cloud.Coordinate(f.entry(i), a); isFinite(value) && !f.allowed.holds(v) {
				return fmt.Errorf("%s is %v at %s; it must be %s", f.name, v, s.describe(i), f.allowed.text)
			}
		}
	}
	return nil
}

// instance is a problem that has been checked. The solver sees one node for each group of points.
type instance struct {
	*Samples
	gradient, alpha, beta, lower, upper, qLower, qUpper, radius field

	places    [][]int  // the points at each distinct place
	estimates []r3.Vec // of q₀ at each place, unless it is given
	unit      r3.Vec   // of each axis, for the solver
	merged    pairs.Problem
	warnings  []fenchel.Message
}

func newInstance(ctx context.Context, p *Problem, options Options) (*instance, error) {
	if err := p.check(options); err != nil {
		return nil, err
	}
	if err := p.Valuation.check(); err != nil {
		return nil, err
	}
	dim, inf := p.dim(), math.Inf(1)
	in := &instance{
		Samples:  &p.Samples,
		gradient: field{"the gradient", p.Gradient, dim, 0, finite},
		alpha:    field{"alpha", p.Alpha, 1, p.fallbackAlpha(), positive},
		beta:     field{"beta", p.Beta, 1, 1, positive},
		lower:    field{"the lower bound", p.Lower, 1, -inf, lowerBound},
		upper:    field{"the upper bound", p.Upper, 1, inf, upperBound},
		qLower:   field{"the gradient's lower bound", p.GradientLower, dim, -inf, lowerBound},
		qUpper:   field{"the gradient's upper bound", p.GradientUpper, dim, inf, upperBound},
		radius:   field{"the bound on the gradient's length", p.MaxGradient, 1, inf, notNegative},
		unit:     p.solverUnit(),
	}
	fields := []*field{&in.gradient, &in.alpha, &in.beta, &in.lower, &in.upper, &in.qLower, &in.qUpper, &in.radius}
	for _, f := range fields {
		if err := f.check(in.Samples); err != nil {
			return nil, err
		}
	}
	samples, estimate := p.clone(), len(p.Gradient) == 0
	err := effort.Wait(ctx, func() error {
		in.places = samples.groups()
		if estimate {
			in.estimates, in.warnings = samples.estimateGradients(in.places)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	in.merged = pairs.Problem{Dim: dim, Nodes: make([]pairs.Node, len(in.places)), Valuation: p.Valuation.open(dim)}
	for k, group := range in.places {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		in.merged.Nodes[k] = in.merge(k)
		if err := in.complete(&in.merged.Nodes[k]); err != nil {
			return nil, fmt.Errorf("at %s: %w", p.describe(group[0]), err)
		}
		in.toUnits(&in.merged.Nodes[k])
	}
	return in, nil
}

// node returns the data of point i, which lies at place k.
func (in *instance) node(k, i int) pairs.Node {
	node := pairs.Node{
		Site: pairs.Site{X: in.point(i)}, U: in.Values[i], Q: in.gradient.entry(i),
		Alpha: in.alpha.at(i), Beta: in.beta.at(i),
		Lower: in.lower.at(i), Upper: in.upper.at(i),
		QLower: in.qLower.entry(i), QUpper: in.qUpper.entry(i), Radius: in.radius.at(i),
	}
	if in.estimates != nil {
		node.Q = in.estimates[k]
	}
	return node
}

// merge adds the weights of the points at place k, averages their targets and intersects their bounds.
func (in *instance) merge(k int) pairs.Node {
	sum := in.node(k, in.places[k][0])
	for _, i := range in.places[k][1:] {
		node := in.node(k, i)
		sum.Alpha, sum.Beta = sum.Alpha+node.Alpha, sum.Beta+node.Beta
		sum.U += (node.U - sum.U) * node.Beta / sum.Beta
		sum.Q = r3.Add(sum.Q, r3.Scale(node.Alpha/sum.Alpha, r3.Sub(node.Q, sum.Q)))
		sum.Lower = max(sum.Lower, node.Lower)
		sum.Upper = min(sum.Upper, node.Upper)
		sum.Radius = min(sum.Radius, node.Radius)
		sum.QLower, sum.QUpper = cloud.Max(sum.QLower, node.QLower), cloud.Min(sum.QUpper, node.QUpper)
	}
	return sum
}

// complete evaluates the valuation at a node, and checks that and its bounds.
func (in *instance) complete(node *pairs.Node) error {
	shortest := cloud.Min(cloud.Max(r3.Vec{}, node.QLower), node.QUpper)
	switch {
	case node.Lower > node.Upper:
		return fmt.Errorf("the lower bound %g is above the upper bound %g", node.Lower, node.Upper)
	case cloud.Max(node.QLower, node.QUpper) != node.QUpper:
		return fmt.Errorf("the gradient's lower bound %s is above its upper bound %s",
			cloud.Format(node.QLower, in.dim()), cloud.Format(node.QUpper, in.dim()))
	case r3.Norm(shortest) > node.Radius:
		return fmt.Errorf("no gradient within the bounds has a length of at most %g", node.Radius)
	}
	valuation := in.merged.Valuation
	if valuation == nil {
		return nil
	}
	node.Site = valuation.Site(node.X)
	if err := valuation.Err(); err != nil {
		return err
	}
	return valuation.Check(&node.Site)
}
