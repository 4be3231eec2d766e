package conformance

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/sparse"
	"example.org/fenchel/internal/testcase/compare"
)

// The problems have splitSide × splitSide unknowns.
const splitSide, splitNodes = 11, 11 * 11

// Splitter tests SDMM steps with every kind of map and operator.
func Splitter(t *testing.T, b backend.Backend) {
	// A backend may solve for x by iteration when Q is not diagonal.
	const diagonalTolerance, coupledTolerance = 1e-11, 2e-3
	r := rand.New(rand.NewPCG(7, 8))
	t.Run("diagonal", func(t *testing.T) { checkSplitting(t, b, diagonalProblem(r), diagonalTolerance, r) })
	t.Run("coupled", func(t *testing.T) { checkSplitting(t, b, coupledProblem(r), coupledTolerance, r) })
	t.Run("no blocks", func(t *testing.T) {
		p := &backend.SplitProblem{N: 3, Diagonal: []float64{1, 0, 2}, Linear: []float64{1, 0, -1}}
		checkSplitting(t, b, p, diagonalTolerance, r)
	})
	t.Run("cancelled", func(t *testing.T) { checkCancelled(t, b, r) })
}

func randomValues(n int, lo, hi float64, r *rand.Rand) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = lo + (hi-lo)*r.Float64()
	}
	return values
}

// latticeLines has lines of falling lengths, which leave some unknowns out.
func latticeLines(first, next, stride int) (backend.Lattice, backend.Offsets) {
	lattice, offsets := backend.Lattice{Stride: stride}, backend.Offsets{0}
	for line := range splitSide {
		lattice.First = append(lattice.First, int32(first+line*next))
		offsets = append(offsets, offsets[line]+int32(splitSide-line*line/splitSide))
	}
	return lattice, offsets
}

func diagonalProblem(r *rand.Rand) *backend.SplitProblem {
	const n = splitNodes
	rows, rowLines := latticeLines(0, splitSide, 1)
	columns, columnLines := latticeLines(0, 1, splitSide)
	backwards, backwardLines := latticeLines(n-1, -1, -splitSide)
	uneven := linesOf([]int{9, 0, 2, 14, 12}, true, r)
	var index []int32
	for range uneven.Total() {
		index = append(index, r.Int32N(n))
	}
	weight, upper := randomValues(n, 0.2, 2, r), randomValues(n, 0, 1, r)
	weight[5], upper[7] = 0, math.Inf(1)
	p := &backend.SplitProblem{N: n, Diagonal: weight, Linear: randomValues(n, -1, 1, r), Blocks: []backend.Block{
		{Map: rows, Prox: backend.Convex{Offsets: rowLines}},
		{Map: backend.Identity{}, Prox: backend.Box{Upper: upper}},
		{Map: columns, Prox: backend.Convex{Offsets: columnLines}},
		{Map: backwards, Prox: backend.Convex{Offsets: backwardLines}},
		{Map: backwards, Prox: backend.Monotone{Offsets: backwardLines}},
		{Map: backend.Gather(n, index), Prox: uneven},
		{Map: backend.Identity{}, Prox: backend.Convex{Offsets: backend.Offsets{0, 20, 20, 40, 61, 80, 100, n}}},
		{Map: backend.Lattice{}, Prox: backend.Convex{}},
	}}
	for _, norm := range []backend.Norm{backend.L2, backend.L1, backend.LInf} {
		for _, w := range [][]float64{weight, nil} {
			distance := backend.Distance{Norm: norm, Target: randomValues(n, -1, 1, r), Weight: w}
			p.Blocks = append(p.Blocks, backend.Block{Map: backend.Identity{}, Prox: distance})
		}
	}
	return p
}

// randomMap has rows of least to most entries. If dense, all rows use the first unknown.
func randomMap(rows, least, most int, dense bool, r *rand.Rand) backend.Sparse {
	m := sparse.New(splitNodes)
	for range rows {
		index := make([]int32, least+r.IntN(most-least+1))
		for k := range index {
			index[k] = r.Int32N(splitNodes)
		}
		if dense {
			index[0] = 0
		}
		m.AppendRow(index, randomValues(len(index), -0.5, 1, r))
	}
	return backend.Sparse{Matrix: m}
}

func coupledProblem(r *rand.Rand) *backend.SplitProblem {
	const tall = 1100
	lines := linesOf([]int{5, 12, 3, 9, 1, 7, 7, 10, 4, 11}, false, r)
	return &backend.SplitProblem{
		N: splitNodes, Quadratic: randomMap(200, 2, 4, false, r).Gram(nil), Linear: randomValues(splitNodes, -1, 1, r),
		Blocks: []backend.Block{
			{Map: randomMap(lines.Total(), 3, 3, false, r), Prox: lines},
			{Map: randomMap(lines.Total(), 0, 9, false, r), Prox: lines},
			{Map: randomMap(tall, 4, 4, true, r), Prox: backend.Box{
				Lower: randomValues(tall, -1, 0, r), Upper: randomValues(tall, 0, 1, r),
			}},
			{Map: randomMap(tall, 1, 2, false, r), Prox: backend.Distance{
				Norm: backend.LInf, Target: randomValues(tall, -1, 1, r),
			}},
		},
	}
}

func checkSplitting(t *testing.T, b backend.Backend, p *backend.SplitProblem, tolerance float64, r *rand.Rand) {
	if err := p.Check(); err != nil {
		t.Fatal(err)
	}
	start := randomValues(p.N, -1, 1, r)
	got, err := b.Split(p, start)
	want, referenceErr := reference.Splitter{}.Split(p, start)
	if err := errors.Join(err, referenceErr); err != nil {
		t.Fatal(err)
	}
	defer got.Release()
	for k, batch := range []backend.Batch{
		{Pull: []float64{0, 0.5, 0.3}, Restart: randomValues(len(p.Blocks), 0.3, 3, r)},
		{Pull: []float64{0.25}},
		{Pull: []float64{0, 0.1, 0}, Restart: randomValues(len(p.Blocks), 0.3, 3, r)},
	} {
		gotX, gotResiduals := runBatch(t, got, batch, p.N)
		wantX, wantResiduals := runBatch(t, want, batch, p.N)
		if !compare.Close(gotX, wantX, tolerance) {
			t.Fatalf("batch %d: x is off by %g", k, compare.MaxDifference(gotX, wantX))
		}
		if !compare.Close(gotResiduals, wantResiduals, tolerance) {
			t.Fatalf("batch %d: the residuals are\n%v, want\n%v", k, gotResiduals, wantResiduals)
		}
		blocks := (k + 1) * len(p.Blocks) / 4
		if err := errors.Join(got.Force(blocks, gotX), want.Force(blocks, wantX)); err != nil {
			t.Fatal(err)
		}
		if !compare.Close(gotX, wantX, tolerance) {
			t.Fatalf("batch %d: the force is off by %g", k, compare.MaxDifference(gotX, wantX))
		}
	}
}

func runBatch(t *testing.T, s backend.Splitting, batch backend.Batch, n int) (x, measured []float64) {
	t.Helper()
	residuals, err := s.Iterate(context.Background(), batch)
	x = make([]float64, n)
	if err := errors.Join(err, s.Keep(), s.Kept(x)); err != nil {
		t.Fatal(err)
	}
	for _, r := range residuals.Blocks {
		measured = append(measured, r.MaxGap, r.MaxValue, r.Gap, r.Multiplier, r.PrimalMove, r.DualMove)
	}
	return x, append(measured, residuals.Imbalance)
}

func checkCancelled(t *testing.T, b backend.Backend, r *rand.Rand) {
	p, start := diagonalProblem(r), randomValues(splitNodes, -1, 1, r)
	s, err := b.Split(p, start)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Release()
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	batch := backend.Batch{Pull: []float64{0}, Restart: randomValues(len(p.Blocks), 1, 1, r)}
	if _, err := s.Iterate(ctx, batch); !errors.Is(err, context.Canceled) {
		t.Errorf("got error %v", err)
	}
	x := make([]float64, p.N)
	if err := s.Kept(x); err != nil || !slices.Equal(x, start) {
		t.Errorf("the start was not kept; error %v", err)
	}
}
