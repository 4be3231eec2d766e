package body

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/sphere"
	"example.org/fenchel/internal/solve/sdmm"
	"example.org/fenchel/internal/sparse"
	"example.org/fenchel/internal/sys/progress"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"
)

const maximumNorm = backend.LInf

// First penalties, for each node of the mesh. The solver adapts them.
const coneWeight, dataWeight = 100, 10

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
func (p *problem) evaluation(directions []r3.Vec) *sparse.Matrix {
	const negligible = 1e-12 // so that a node's row names that node alone
	m, half := sparse.New(p.unknowns()), int32(len(p.mesh.Nodes)/2)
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
			nodes, weights = append(nodes, half), append(weights, p.halfWidthUnit())
		}
		m.AppendRow(nodes, weights)
	}
	return m
}

// split states the problem for the solver.
func (p *problem) split() *backend.SplitProblem {
	s := &backend.SplitProblem{N: p.unknowns()}
	directions, loop := p.mesh.Nodes, len(p.mesh.Nodes)
	if !p.target.plane {
		loop = p.samples()
		directions = sphere.GreatCircles(p.Circles, loop)
	}
	var circles backend.Offsets
	for start := 0; start <= len(directions); start += loop {
		circles = append(circles, int32(start))
	}
	s.Blocks = append(s.Blocks, backend.Block{
		Map: backend.Sparse{Matrix: p.evaluation(directions)}, Prox: backend.Periodic{Offsets: circles},
		Weight: coneWeight * float64(len(p.mesh.Nodes)) / float64(len(directions)),
	})
	p.addDistance(s)
	if p.Width > 0 {
		one, halfWidth := []float64{1}, sparse.New(s.N)
		halfWidth.AppendRow([]int32{int32(s.N - 1)}, []float64{p.halfWidthUnit()})
		s.Blocks = append(s.Blocks, backend.Block{
			Map: backend.Sparse{Matrix: halfWidth}, Prox: backend.Box{Lower: one, Upper: one},
			Weight: coneWeight * float64(len(p.mesh.Nodes)),
		})
	}
	return s
}

// addDistance adds the distance from the data, scaled so that its forces have a root mean square of about 1.
func (p *problem) addDistance(s *backend.SplitProblem) {
	data := p.data
	if norms[p.Norm] == backend.L1 {
		data = p.spreadData(2)
	}
	if norms[p.Norm] == maximumNorm {
		data = p.withKinks(data)
	}
	values := p.normalised(data.values, data.directions)
	rows, nodes := p.evaluation(data.directions), float64(len(p.mesh.Nodes))
	weights := floats.ScaleTo(make([]float64, len(data.weights)), nodes, data.weights)
	switch norms[p.Norm] {
	case backend.L2:
		s.Quadratic, s.Linear = rows.Gram(weights), make([]float64, s.N)
		floats.Mul(values, weights)
		floats.Scale(-1, values)
		rows.AddMulTransposed(s.Linear, values)
		return
	case maximumNorm:
		const activeRows = 16 // about so many share the whole force
		weights = slices.Repeat([]float64{math.Sqrt(activeRows * nodes)}, len(values))
	}
	s.Blocks = append(s.Blocks, backend.Block{
		Map: backend.Sparse{Matrix: rows}, Prox: backend.Distance{Norm: norms[p.Norm], Target: values, Weight: weights},
		Weight: dataWeight * nodes / float64(len(values)),
	})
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
// That distance hardly changes with the size, so the size is the last thing that the iterations settle.
func (p *problem) bestL1Scale(x []float64) float64 {
	data := p.spreadData(32)
	ratios, weights := p.normalised(data.values, data.directions), p.evaluation(data.directions).Apply(x)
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

func (p *problem) solve(ctx context.Context, b backend.Backend) (*Result, error) {
	if !p.constantWidth {
		if solid := p.consistentBody(); solid != nil {
			result := p.measure(solid, 0)
			result.Converged = true
			return result, nil
		}
	}
	options := sdmm.Options{
		Start: p.start(), Tolerance: p.Tolerance, MaxIterations: p.MaxIterations,
		Force: math.Sqrt(float64(len(p.mesh.Nodes))), Restrain: true,
	}
	if !p.target.plane {
		options.DualSlack, options.Insist = sdmm.SpaceBody.DualSlack, norms[p.Norm] == maximumNorm
	}
	options.Progress = progress.Adapt(p.Progress, options.Steps())
	solution, stopped := sdmm.Solve(ctx, b, p.split(), options)
	if solution == nil {
		return nil, stopped
	}
	x, width := solution.X, p.Width
	if width > 0 {
		x[len(x)-1] = 1 / p.halfWidthUnit()
	} else if p.constantWidth {
		if norms[p.Norm] == backend.L1 && !p.target.plane {
			if factor := p.bestL1Scale(x); factor > 0 {
				floats.Scale(factor, x)
			}
		}
		width = 2 * x[len(x)-1] * p.halfWidthUnit() * p.scale
	}
	solid, err := p.reconstruct(x)
	if err != nil {
		return nil, err
	}
	result := p.measure(solid, width)
	result.Converged, result.Iterations = solution.Converged, solution.Iterations
	return result, stopped
}
