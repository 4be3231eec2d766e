package sparse

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel/internal/testcase/compare"
	"gonum.org/v1/gonum/mat"
)

func randomMatrix(random *rand.Rand, rows, cols, entries int) (*Matrix, *mat.Dense) {
	builder, dense := NewBuilder(rows, cols), mat.NewDense(rows, cols, nil)
	for range entries {
		i, j, value := random.IntN(rows), random.IntN(cols), random.NormFloat64()
		builder.Add(i, j, value)
		dense.Set(i, j, dense.At(i, j)+value)
	}
	return builder.Matrix(), dense
}

func randomVector(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = random.Float64()
	}
	return x
}

func requireEqual(t *testing.T, name string, got *Matrix, want mat.Matrix) {
	t.Helper()
	if rows, cols := want.Dims(); rows != got.Rows || cols != got.Cols {
		t.Fatalf("%s is %dx%d, want %dx%d", name, got.Rows, got.Cols, rows, cols)
	}
	for i := range got.Rows {
		for j := range got.Cols {
			if compare.Difference(got.At(i, j), want.At(i, j)) > 1e-12 {
				t.Fatalf("%s(%d, %d) = %g, want %g", name, i, j, got.At(i, j), want.At(i, j))
			}
		}
	}
}

func TestProductsMatchDense(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	a, denseA := randomMatrix(random, 17, 9, 60)
	b, denseB := randomMatrix(random, 17, 9, 30)
	w := randomVector(random, 17)
	var product, scaled, gram, sum mat.Dense
	product.Mul(denseA, denseB.T())
	scaled.Mul(mat.NewDiagDense(17, w), denseA)
	gram.Mul(denseA.T(), &scaled)
	sum.Sub(denseA, denseB)
	requireEqual(t, "A Bᵀ", Mul(a, b.Transpose()), &product)
	requireEqual(t, "Aᵀ W A", a.Gram(w), &gram)
	requireEqual(t, "A − B", Sum([]float64{1, -1}, a, b), &sum)

	var want mat.VecDense
	want.MulVec(denseA.T(), mat.NewVecDense(17, w))
	added := make([]float64, 9)
	a.AddMulTransposed(added, w)
	for _, got := range [][]float64{added, a.Transpose().Apply(w)} {
		if !compare.Close(got, want.RawVector().Data, 1e-12) {
			t.Errorf("Aᵀ w = %v, want %v", got, want.RawVector().Data)
		}
	}
}

func TestAppendRowSortsAndSums(t *testing.T) {
	m := New(5)
	m.AppendRow([]int32{4}, []float64{9})
	m.AppendRow([]int32{3, 0, 3, 2, 1}, []float64{1, 2, 3, 0, 5})
	if index, value := m.Row(1); !slices.Equal(index, []int32{0, 1, 3}) || !slices.Equal(value, []float64{2, 5, 4}) {
		t.Errorf("row = %v %v", index, value)
	}
}

// meshMatrix is the graph Laplacian of a triangulated side×side square, plus shift times the identity.
func meshMatrix(side int, shift float64) *Matrix {
	edges := New(side * side)
	for i := range side {
		for j := range side {
			for _, step := range [][2]int{{0, 1}, {1, 0}, {1, 1}} {
				if i+step[0] < side && j+step[1] < side {
					edges.AppendRow([]int32{int32(i*side + j), int32((i+step[0])*side + j + step[1])}, []float64{1, -1})
				}
			}
		}
	}
	return Sum([]float64{1, shift}, edges.Gram(nil), Identity(side*side))
}

func TestCholeskySolves(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	arrow := NewBuilder(500, 500)
	for i := range 500 {
		arrow.Add(i, i, 1)
		arrow.Add(i, 7, 0.1)
	}
	cases := []*Matrix{Identity(0), Identity(3), meshMatrix(31, 0.01), arrow.Matrix().Gram(nil)}
	for range 200 {
		n := 1 + random.IntN(70)
		a, _ := randomMatrix(random, n, n, random.IntN(5*n))
		cases = append(cases, Sum([]float64{1, 0.1}, a.Gram(nil), Identity(n)))
	}
	for k, q := range cases {
		factor, err := Factor(q)
		for range 2 {
			if err != nil {
				t.Fatal(k, err)
			}
			want := randomVector(random, q.Rows)
			x := q.Apply(want)
			if factor.Solve(x, x); !compare.Close(x, want, 1e-10) {
				t.Fatalf("case %d is off by %g", k, compare.MaxDifference(x, want))
			}
			q = Sum([]float64{2, 1}, q, Identity(q.Rows))
			err = factor.Refactor(q)
		}
	}
}

func TestCholeskyRefusesSingular(t *testing.T) {
	for _, q := range []*Matrix{meshMatrix(2, 0), meshMatrix(5, -1), Diagonal([]float64{1, math.NaN()})} {
		if _, err := Factor(q); !errors.Is(err, ErrNotPositive) {
			t.Errorf("got %v", err)
		}
	}
}

func TestOrderBeatsABandAndSolveDoesNotAllocate(t *testing.T) {
	const side = 90
	factor, err := Factor(meshMatrix(side, 1))
	if err != nil {
		t.Fatal(err)
	}
	if band := float64(side * side * side); factor.Entries() > 0.45*band {
		t.Errorf("%g entries, against %g in a band", factor.Entries(), band)
	}
	x := make([]float64, side*side)
	if allocations := testing.AllocsPerRun(2, func() { factor.Solve(x, x) }); allocations > 0 {
		t.Errorf("Solve allocates %g times", allocations)
	}
}

func BenchmarkCholesky(b *testing.B) {
	q := meshMatrix(90, 1)
	factor, err := Factor(q)
	if err != nil {
		b.Fatal(err)
	}
	x, rhs := make([]float64, q.Rows), randomVector(rand.New(rand.NewPCG(3, 3)), q.Rows)
	for name, step := range map[string]func(){
		"analyze":  func() { Analyze(q) },
		"refactor": func() { _ = factor.Refactor(q) },
		"solve":    func() { factor.Solve(x, rhs) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				step()
			}
			b.ReportMetric(factor.Entries(), "entries")
		})
	}
}

func TestRefactorStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if q := Identity(3); !errors.Is(Analyze(q).RefactorContext(ctx, q), context.Canceled) {
		t.Error("the factorisation went on")
	}
}
