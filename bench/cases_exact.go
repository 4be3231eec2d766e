package bench

import (
	"context"
	"errors"
	"fmt"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
)

func init() {
	for _, name := range []string{"f1", "f2", "noise", "ring", "1d"} {
		register(testCase{
			name: "method/exact/" + name, checkOnly: name == "ring" || name == "1d",
			prepare: exactTrial(transformInputs[name]),
		})
	}
}

func exactTrial(input func(side int) *grid.Grid) preparation {
	return func(on target, side int) (*trial, error) {
		if side < 100 {
			side = min(side, 36) // the reference is quadratic in the number of nodes
		}
		g := input(side)
		t, err := methodTrial(func(int) *grid.Grid { return g },
			envelopeInto(fenchel.EnvelopeOptions{Method: fenchel.Exact}))(on, side)
		if err == nil {
			t.reference = func() ([]float64, error) { return certifiedEnvelope(g) }
		}
		return t, err
	}
}

// certifiedEnvelope trusts the hull only for witnesses. At each node, a convex combination
// of nodes bounds the envelope from above, and a plane lowered under all nodes from below.
func certifiedEnvelope(g *grid.Grid) ([]float64, error) {
	witness, err := plainEngine().Envelope(context.Background(), (*fenchel.Grid)(g),
		fenchel.EnvelopeOptions{Hull: true})
	if err != nil {
		return nil, err
	}
	var points [][2]float64
	grid.EachNode(g.Axes, func(_ int, p []float64) { points = append(points, [2]float64{p[0], p[len(p)-1]}) })
	dims, envelope := len(g.Axes), make([]float64, len(points))
	for node, p := range points {
		split, err := witness.Hull.At(p[:dims]...)
		if errors.Is(err, fenchel.ErrOutsideHull) {
			envelope[node] = g.Values[node]
			continue
		} else if err != nil {
			return nil, err
		}
		var slope, offset [2]float64
		copy(slope[:], split.Gradient)
		upper, lower := 0.0, math.Inf(1)
		for _, part := range split.Parts {
			q := points[part.Node]
			upper += part.Weight * g.Values[part.Node]
			offset = [2]float64{offset[0] + part.Weight*(q[0]-p[0]), offset[1] + part.Weight*(q[1]-p[1])}
		}
		for other, q := range points {
			lower = min(lower, g.Values[other]-slope[0]*(q[0]-p[0])-slope[1]*(q[1]-p[1]))
		}
		if !(math.Abs(upper-lower)/(1+math.Abs(upper))+math.Hypot(offset[0], offset[1]) < 1e-12) {
			return nil, fmt.Errorf("at %s the hull's bounds are %v and %v", g.DescribeNode(node), lower, upper)
		}
		envelope[node] = upper
	}
	return envelope, nil
}
