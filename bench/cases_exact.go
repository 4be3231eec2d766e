package bench

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/surface"
)

func init() {
	timed := []string{"f1", "f2", "noise"}
	for name, input := range transformInputs {
		if name != "3d" && name != "4d" {
			register(testCase{
				name: "method/exact/" + name, checkOnly: !slices.Contains(timed, name), prepare: exactTrial(input),
			})
		}
	}
	// These take about a hundred times as long for a node, so they get a sixteenth of the nodes.
	for name, input := range map[string]func(side int) *grid.Grid{
		"3d":      transformInputs["3d"],
		"4d":      transformInputs["4d"],
		"mixture": func(side int) *grid.Grid { return surface.Mixture(3, sides(side, 3)[0]) },
	} {
		smaller := func(side int) *grid.Grid {
			if side < 100 {
				return input(min(side, 30))
			}
			return input(max(side/4, 100))
		}
		register(testCase{name: "method/exact/" + name, checkOnly: name == "4d", prepare: exactTrial(smaller)})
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
	var points [][]float64
	grid.EachNode(g.Axes, func(_ int, p []float64) { points = append(points, slices.Clone(p)) })
	envelope := make([]float64, len(points))
	for node, p := range points {
		split, err := witness.Hull.At(p...)
		if errors.Is(err, fenchel.ErrOutsideHull) {
			envelope[node] = g.Values[node]
			continue
		} else if err != nil {
			return nil, err
		}
		offset := make([]float64, len(p))
		upper, lower := 0.0, math.Inf(1)
		for _, part := range split.Parts {
			upper += part.Weight * g.Values[part.Node]
			for a, x := range points[part.Node] {
				offset[a] += part.Weight * (x - p[a])
			}
		}
		for other, q := range points {
			intercept := g.Values[other]
			for a, slope := range split.Gradient {
				intercept -= slope * (q[a] - p[a])
			}
			lower = min(lower, intercept)
		}
		if !(math.Abs(upper-lower)/(1+math.Abs(upper))+max(slices.Max(offset), -slices.Min(offset)) < 1e-12) {
			return nil, fmt.Errorf("at %s the hull's bounds are %v and %v", g.DescribeNode(node), lower, upper)
		}
		envelope[node] = upper
	}
	return envelope, nil
}
