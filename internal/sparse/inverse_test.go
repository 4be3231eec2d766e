package sparse

import (
	"math"
	"slices"
	"testing"

	"example.org/fenchel/internal/testcase/compare"
)

func TestInverseUndoesTheMatrix(t *testing.T) {
	for _, shape := range [][2]int{{1, 1}, {3, 2}, {700, 1}, {40, 30}} {
		width, n := shape[0], shape[0]*shape[1]
		differences := New(n)
		for i := range int32(n) {
			differences.AppendRow([]int32{i}, []float64{0.1})
			for _, j := range []int32{i + 1, i + int32(width)} {
				if int(j) < n && i%97 != 0 {
					differences.AppendRow([]int32{i, j}, []float64{1, -1 - math.Sin(float64(j))/2})
				}
			}
		}
		q := differences.Gram(nil)
		factor := Analyze(q)
		predicted := factor.InverseEntries()
		if err := factor.Refactor(q); err != nil {
			t.Fatal(err)
		}
		want := make([]float64, n)
		for i := range want {
			want[i] = math.Cos(float64(i * i))
		}
		got, inverse, entries := q.Apply(want), factor.Inverse(), 0
		for _, h := range inverse {
			got, entries = h.Transpose().Apply(got), entries+len(h.Value)
		}
		for _, h := range slices.Backward(inverse) {
			got = h.Apply(got)
		}
		if !compare.Close(got, want, 1e-11) {
			t.Errorf("%v: off by %g", shape, compare.MaxDifference(got, want))
		}
		if identities := (len(inverse) - 1) * n; float64(entries-identities) != predicted || len(inverse) > 3 {
			t.Errorf("%v: %d entries in %d matrices, and %g were predicted", shape, entries, len(inverse), predicted)
		}
	}
}
