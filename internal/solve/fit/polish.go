package fit

import (
	"context"
	"errors"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/regress"
	"example.org/fenchel/internal/sparse"
	"example.org/fenchel/internal/sys/memory"
)

// The cost of polishing, in SDMM iterations on the same grid. Only the order of magnitude matters.
const (
	// polishIterations is what the steps cost apart from their factorisations.
	polishIterations = 3000
	// flopsPerSample is the work of a factorisation that, done at each step, costs one iteration for each sample.
	flopsPerSample = 4
	// mostPolishFlops is the largest factorisation worth starting, and bytesPerPolishRow the memory for a row.
	mostPolishFlops, bytesPerPolishRow = 2e11, 600
)

// iterationsBeforePolish returns how many iterations SDMM gets: about what polishing costs, so that neither can waste
// much more than the other would have taken. It is the limit itself if polishing is out of reach.
func (m *Model) iterationsBeforePolish(limit int) int {
	const fillFactor = 8 // the whole of a nested dissection, over the cube of its first separator
	shape, samples := grid.Shape(m.grid.Axes), 1.0
	for k := range m.Blocks {
		samples += float64(offsetsOf(&m.Blocks[k]).Total())
	}
	slices.Sort(shape)
	longest, second := float64(shape[len(shape)-1]), float64(shape[max(len(shape)-2, 0)])
	separator := float64(m.N) * min(2*float64(m.grid.Stencil)/longest, 1)
	flops := separator * separator * separator * min(fillFactor*longest/second, float64(m.N)/separator)
	if flops > mostPolishFlops || memory.Check("", bytesPerPolishRow*samples) != nil {
		return limit
	}
	iterations := polishIterations + int(flops/(flopsPerSample*samples))
	if limit <= polishIterations {
		return limit
	}
	return min(iterations, limit-regress.DefaultMaxIterations)
}

// polish solves the problem again by the interior-point method, after SDMM has got as far as rough.
func (m *Model) polish(ctx context.Context, data *Data, rough *Result, options Options) (*Result, error) {
	problem := &regress.Problem{Sample: sparse.Identity(m.N)}
	if m.grid.Dims() < 2 { // where uneven steps would make second differences ill-conditioned
		problem.Cloud = m.grid.lineCloud(data, options.Threads)
	} else {
		problem.Cloud, problem.Rows = regress.NewCloud(Points(m.grid.Axes), nil, options.Threads), m.rows()
	}
	// A residual goes as the distance from the optimum, and a gap as its square.
	options.Tolerance = min(options.Tolerance*options.Tolerance, regress.DefaultTolerance)
	options.MaxIterations = min(options.MaxIterations, regress.DefaultMaxIterations)
	result, err := data.regress(ctx, problem, rough, options)
	switch limit := (*memory.LimitError)(nil); {
	case errors.As(err, &limit):
		return rough, nil
	case result != nil && !result.Converged && result.Dual+result.Primal > regress.Promise:
		rough.Stop, rough.Iterations, rough.History = result.Stop, result.Iterations, result.History
		return rough, err
	}
	return result, err
}

// rows lists the constraints of an even grid one by one: each node of a line is at
// most the chord of its neighbours, and a line with a trend starts by rising.
func (m *Model) rows() *sparse.Matrix {
	rows := sparse.New(m.N)
	for _, block := range m.Blocks {
		lattice, offsets := block.Map.(backend.Lattice), offsetsOf(&block)
		_, isConvex := block.Prox.(backend.Convex)
		step := int32(lattice.Stride)
		for line, first := range lattice.First {
			if !isConvex {
				rows.AppendRow([]int32{first, first + step}, []float64{-1, 1})
				continue
			}
			for k := 1; k < offsets.Len(line)-1; k++ {
				node := first + int32(k)*step
				rows.AppendRow([]int32{node - step, node, node + step}, []float64{0.5, -1, 0.5})
			}
		}
	}
	return rows
}
