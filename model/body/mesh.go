package body

import (
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/sphere"
	"example.org/fenchel/internal/sparse"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"
)

const maximumNorm = backend.LInf

// The unknowns are the values at the nodes. For constant width h = w/2 + f with f odd, so they are
// f at the first half of the nodes and then w/2: the width is constant by construction.
func (p *problem) unknowns() int {
	if p.constantWidth {
		return len(p.mesh.Nodes)/2 + 1
	}
	return len(p.mesh.Nodes)
}

// halfWidthUnit is the unit of the last unknown. It acts on all nodes, and in this unit
// the force on it counts as much in the solver's residual as those on the others.
func (p *problem) halfWidthUnit() float64 { return 1 / math.Sqrt(float64(len(p.mesh.Nodes))) }

// evaluation returns the map from the unknowns to h in the given directions.
// It leaves room for a number of other unknowns after those of the nodes.
func (p *problem) evaluation(directions []r3.Vec, others int) *sparse.Matrix {
	const negligible = 1e-12 // so that a node's row names that node alone
	m, half := sparse.New(p.unknowns()+others), int32(len(p.mesh.Nodes)/2)
	var nodes []int32
	var weights []float64
	for _, u := range directions {
		nodes, weights = p.mesh.Stencil(nodes[:0], weights[:0], u)
		kept := 0
		for k, node := range nodes {
			weight := weights[k]
			if p.constantWidth && node >= half {
				node, weight = node-half, -weight
			}
			if weight > negligible || weight < -negligible {
				nodes[kept], weights[kept] = node, weight
				kept++
			}
		}
		nodes, weights = nodes[:kept], weights[:kept]
		if p.constantWidth {
			nodes, weights = append(nodes, half+int32(others)), append(weights, p.halfWidthUnit())
		}
		m.AppendRow(nodes, weights)
	}
	return m
}

// circles is the constraint that h is a support function along each circle. others is as for evaluation.
func (p *problem) circles(others int) backend.Block {
	directions, loop := p.mesh.Nodes, len(p.mesh.Nodes)
	if !p.target.plane {
		loop = p.samples()
		directions = sphere.GreatCircles(p.Circles, loop)
	}
	var loops backend.Offsets
	for start := 0; start <= len(directions); start += loop {
		loops = append(loops, int32(start))
	}
	return backend.Block{
		Map: backend.Sparse{Matrix: p.evaluation(directions, others)}, Prox: backend.Periodic{Offsets: loops},
		Weight: coneWeight * float64(len(p.mesh.Nodes)) / float64(len(directions)),
	}
}

// fittedData returns the samples whose distance is minimised on the mesh.
func (p *problem) fittedData() samples {
	switch norms[p.Norm] {
	case backend.L1:
		return p.spreadData(2)
	case maximumNorm:
		return p.withKinks(p.data)
	}
	return p.data
}

// spreadData samples an exact target in space on a spiral, with density points for each node. The L¹
// optimum is a kind of median, which jumps about when whole rings of nodes share a value.
func (p *problem) spreadData(density int) samples {
	if !p.exact() || p.target.plane {
		return p.data
	}
	directions := sphere.Spiral(density * len(p.mesh.Nodes) / 2)
	return evenSamples(directions, evaluate(p.threads, p.target.support, directions))
}

// bestL1Scale returns the factor that brings a body nearest to the target in L¹: a weighted median of target/h.
// That distance hardly changes with the size, so it takes far more samples to place the size than the shape.
func (p *problem) bestL1Scale(x []float64) float64 {
	data := p.spreadData(32)
	ratios, weights := p.normalised(data.values, data.directions), p.evaluation(data.directions, 0).Apply(x)
	for i, h := range weights {
		if h != 0 {
			ratios[i] /= h
		}
		weights[i] = math.Abs(h) * data.weights[i]
	}
	stat.SortWeighted(ratios, weights)
	return stat.Quantile(0.5, stat.Empirical, ratios, weights)
}

// start is the target itself in the plane, where it may be the answer, and otherwise the unit ball.
func (p *problem) start() []float64 {
	h := slices.Repeat([]float64{1}, len(p.mesh.Nodes))
	if p.target.plane && p.target.support != nil {
		h = p.normalised(p.data.values, p.mesh.Nodes)
	}
	if !p.constantWidth {
		return h
	}
	half := len(h) / 2
	for i := range half {
		h[i] = (h[i] - h[i+half]) / 2
	}
	return append(h[:half], 1/p.halfWidthUnit())
}
