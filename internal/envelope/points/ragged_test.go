package points

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"example.org/fenchel/internal/testcase/compare"
)

// skewedSimplex returns the corners of a simplex, and points of which half lie on its slanted face.
func skewedSimplex(random *rand.Rand, dims, n int) [][]float64 {
	columns := make([][]float64, dims)
	for i := range n {
		shares, total := make([]float64, dims+1), 0.0
		for k := range shares {
			if k == i || i > dims && (k < dims || i%2 == 0) {
				shares[k] = random.ExpFloat64()
			}
			total += shares[k]
		}
		for k := range columns {
			columns[k] = append(columns[k], (0.7+0.1*float64(k))*shares[k]/total)
		}
	}
	return columns
}

func printColumns(columns [][]float64, format string) [][]float64 {
	printed := make([][]float64, len(columns))
	for k, column := range columns {
		for _, x := range column {
			if format == "float32" {
				x = float64(float32(x))
			} else {
				x, _ = strconv.ParseFloat(fmt.Sprintf(format, x), 64)
			}
			printed[k] = append(printed[k], x)
		}
	}
	return printed
}

func TestRaggedBorderIsReportedWhereItMatters(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 12))
	for dims := 2; dims <= 4; dims++ {
		exact := skewedSimplex(random, dims, 40)
		var noise, bowl []float64
		for i := range exact[0] {
			var square float64
			for _, column := range exact {
				square += column[i] * column[i]
			}
			noise, bowl = append(noise, random.Float64()), append(bowl, square)
		}
		for name, values := range map[string][]float64{"noise": noise, "bowl": bowl} {
			_, want := solve(t, exact, values, 1, Options{})
			for _, format := range []string{"%.5f", "%.6f", "%.6g", "%.9g", "%.12g", "%.17g", "float32"} {
				printed := printColumns(exact, format)
				_, got := solve(t, printed, values, 1, Options{RoundingStep: RoundingStep(printed)})
				miss := compare.MaxDifference(got.Values, want.Values)
				if (miss > 1e-2) != (got.Ragged.Points > 0) {
					t.Errorf("%s in %d-D as %s: the error is %g, and got %+v", name, dims, format, miss, got.Ragged)
				}
			}
		}
	}
}

func TestPoleIsNoRaggedBorder(t *testing.T) {
	columns, values := make([][]float64, 2), []float64(nil)
	for i := range 30 {
		for _, y := range []float64{0, 1.0 / 3, 1} {
			x := math.Exp(-float64(i))
			columns[0], columns[1], values = append(columns[0], x), append(columns[1], y), append(values, 1/x+y*y)
		}
	}
	columns = printColumns(columns, "%.6g")
	if _, got := solve(t, columns, values, 1, Options{RoundingStep: RoundingStep(columns)}); got.Ragged.Points > 0 {
		t.Errorf("got %+v", got.Ragged)
	}
}
