package fenchel

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/envelope/readout"
	"example.org/fenchel/internal/grid"
)

// Region is a connected set of nodes, diagonal neighbours included, where the envelope does
// not touch f. +Inf nodes within the envelope's domain belong to regions, but for a double
// transform in 3-D and 4-D.
type Region struct {
	Nodes int
	// Area is a length in 1-D and a volume in 3-D. Each node's cell reaches halfway to its neighbours.
	Area float64
	// MaxGap is the largest gap where f is finite, or 0 if there is no such node, and Deepest is its place.
	MaxGap  float64
	Deepest []float64
	// Lo and Hi bound the nodes' coordinates on each axis.
	Lo, Hi []float64
}

// Tangent is a line that touches a 1-D function on both sides of a non-convex region.
type Tangent struct {
	// Nodes are the positions of the two contact points (X, F), the lesser X first.
	Nodes [2]int
	X, F  [2]float64
	// The line is Slope·x + Intercept.
	Slope, Intercept float64
}

// The default threshold of a double transform is the larger of these shares of the
// largest gap (Contento, figure 5.5) and of the largest value.
const (
	gapShare      = 1e-3
	roundingShare = 0x1p-48
)

func (o EnvelopeOptions) checkReadouts() error {
	if math.IsNaN(o.Threshold) || math.IsInf(o.Threshold, 0) {
		return fmt.Errorf("the contact threshold is %v; it must be finite", o.Threshold)
	}
	return nil
}

func (o EnvelopeOptions) readoutBytes(shape []int) float64 {
	var perNode int
	if o.Gap || o.Gradient { // whose scratch then takes the gap
		perNode += 8
	}
	if o.Contact || o.Regions {
		perNode++
	}
	if o.Gradient {
		perNode += 8 * len(shape)
	}
	return float64(perNode) * float64(grid.Size(shape))
}

// slopes maps slopes in place. Reversing an axis keeps the coordinates, and so the slopes.
func (o orientation) slopes(slopes []float64) {
	for k := 0; o.negated && k < len(slopes); k++ {
		slopes[k] = 0 - slopes[k]
	}
}

// readOut adds what follows from the values, which are in the caller's orientation.
// f is the input in that of the algorithms.
func (j *envelopeJob) readOut(ctx context.Context, f *grid.Grid, result *EnvelopeResult, threads int) error {
	pair := &readout.Pair{Axes: j.input.Axes, F: j.input.Values, Envelope: result.Grid.Values, Threads: threads}
	dims := len(pair.Axes)
	if j.Gap {
		result.Gap = pair.Gap(outputArray(j.spare, len(pair.F)))
	}
	if j.Gradient && result.Gradient == nil {
		result.Gradient = pair.Differences()
	}
	if j.Contact || j.Regions {
		result.Threshold, result.Closing = j.contactRule(pair)
		result.Contact = pair.Contact(result.Threshold, result.Closing)
		if j.Method != Exact {
			if err := j.confirmRegions(ctx, f, pair, result); err != nil {
				return err
			}
		}
	}
	if j.Regions {
		// Beyond 2-D, a double transform cannot tell a +Inf node inside the domain's hull from one outside.
		regions := pair.Regions(result.Contact, dims <= 2 || j.Method == Exact)
		result.Regions = j.input.regions(regions)
		if dims == 1 {
			result.Tangents = j.input.tangents(regions, result.Contact)
		}
	}
	if j.Gap || j.Contact || j.Gradient || j.Regions || j.Hull {
		result.Stages = append(result.Stages, Stage{"read-outs", backend.CPU})
	}
	return nil
}

func (j *envelopeJob) contactRule(pair *readout.Pair) (threshold float64, closing int) {
	if j.Method != Exact {
		gap, size := pair.Extremes()
		threshold = roundingShare * size
		if len(pair.Axes) > 1 || j.Method == Standard { // a continuous axis is exact in 1-D
			threshold, closing = max(threshold, gapShare*gap), 1
		}
	}
	return max(cmp.Or(j.Threshold, threshold), 0), max(cmp.Or(j.Closing, closing), 0)
}

// point returns a node's coordinates.
func (g *Grid) point(node int) []float64 {
	point := make([]float64, len(g.Axes))
	for a, axis := range slices.Backward(g.Axes) {
		point[a], node = axis[node%len(axis)], node/len(axis)
	}
	return point
}

func (g *Grid) regions(found []readout.Region) []Region {
	regions := make([]Region, len(found))
	for k, r := range found {
		regions[k] = Region{Nodes: r.Nodes, Area: r.Area, MaxGap: r.MaxGap, Deepest: g.point(r.Deepest)}
		for a, axis := range g.Axes {
			lo, hi := axis[r.Lo[a]], axis[r.Hi[a]]
			regions[k].Lo, regions[k].Hi = append(regions[k].Lo, min(lo, hi)), append(regions[k].Hi, max(lo, hi))
		}
	}
	return regions
}

// tangents joins the contact nodes beside each region. A lower bound may miss the last
// finite node, and a region that reaches it has no tangent.
func (g *Grid) tangents(regions []readout.Region, contact []bool) []Tangent {
	x, tangents := g.Axes[0], []Tangent{}
	for _, r := range regions {
		a, b := r.Lo[0]-1, r.Hi[0]+1
		if a < 0 || b >= len(x) || !contact[a] || !contact[b] {
			continue
		}
		if x[a] > x[b] {
			a, b = b, a
		}
		slope := (g.Values[b] - g.Values[a]) / (x[b] - x[a])
		tangents = append(tangents, Tangent{
			Nodes: [2]int{a, b}, X: [2]float64{x[a], x[b]}, F: [2]float64{g.Values[a], g.Values[b]},
			Slope: slope, Intercept: g.Values[a] - slope*x[a],
		})
	}
	slices.SortFunc(tangents, func(s, t Tangent) int { return cmp.Compare(s.X[0], t.X[0]) })
	return tangents
}
