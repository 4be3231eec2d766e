package body

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/sdmm"
	"example.org/fenchel/internal/sparse"
	"example.org/fenchel/internal/sys/progress"
	"gonum.org/v1/gonum/floats"
)

// First penalties, for each node of the mesh. The solver adapts them.
const coneWeight, dataWeight = 100, 10

// split states the problem for SDMM.
func (p *problem) split() *backend.SplitProblem {
	s := &backend.SplitProblem{N: p.unknowns(), Blocks: []backend.Block{p.circles(0)}}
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
	data := p.fittedData()
	values := p.normalised(data.values, data.directions)
	rows, nodes := p.evaluation(data.directions, 0), float64(len(p.mesh.Nodes))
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

func (p *problem) splitOptions() sdmm.Options {
	return sdmm.Options{Start: p.start(), Force: math.Sqrt(float64(len(p.mesh.Nodes))), Restrain: true}
}

// solveInPlane finds h on the one circle by SDMM, which projects onto its constraints exactly.
func (p *problem) solveInPlane(ctx context.Context, b backend.Backend) (*sdmm.Result, error) {
	options := p.splitOptions()
	options.Tolerance, options.MaxIterations = p.Tolerance, p.MaxIterations
	options.Progress = progress.Adapt(p.Progress, options.Steps())
	return sdmm.Solve(ctx, b, p.split(), options)
}
