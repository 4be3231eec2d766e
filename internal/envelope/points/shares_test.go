package points

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"

	"example.org/fenchel/internal/testcase/compare"
)

func TestPrintedFractionsKeepTheirEnvelope(t *testing.T) {
	const parts = 5
	random := rand.New(rand.NewPCG(5, 5))
	var places [][]*big.Rat
	var values []float64
	for i := range 400 {
		place := fractions(random, parts)
		if i < parts {
			place = rationals(parts, func(k int) *big.Rat { return big.NewRat(int64(max(0, 1-(k-i)*(k-i))), 1) })
		}
		places, values = append(places, place), append(values, random.Float64())
	}
	exact := rounded(places)
	_, want := solve(t, exact, values, 1, Options{})
	for format, tolerance := range map[string]float64{"%.3f": 2e-2, "%.6f": 2e-5, "%.6g": 2e-5, "%.12g": 2e-11} {
		for _, listed := range []int{parts, parts - 1} {
			printed := make([][]float64, listed)
			for k := range printed {
				for _, x := range exact[k] {
					x, _ = strconv.ParseFloat(fmt.Sprintf(format, x), 64)
					printed[k] = append(printed[k], x)
				}
			}
			shares := FindShares(printed)
			_, got := solve(t, shares.Rescale(printed), values, 1, Options{})
			miss := compare.MaxDifference(got.Values, want.Values)
			if miss > tolerance || shares.Partial != (listed < parts) {
				t.Errorf("%d parts as %s: %+v leaves an error of %g", listed, format, shares, miss)
			}
		}
	}
}

func TestOtherCoordinatesAreNotShares(t *testing.T) {
	for name, columns := range map[string][][]float64{
		"exact sums":          {{1, 0, 0.25}, {0, 1, 0.75}},
		"a dilute compound":   {{1, 0, 0, 0.5}, {0, 1, 0, 0.499}},
		"two digits":          {{1, 0, 0, 0, 0.33}, {0, 1, 0, 0, 0.33}, {0, 0, 1, 0, 0.33}},
		"a fine lattice":      {{1, 0, 0, 0, 0.333, 0.333}, {0, 1, 0, 0, 0.333, 0.333}, {0, 0, 1, 0, 0.333, 0.332}},
		"no pure parts":       {{0.9, 0, 0, 0, 0.333}, {0, 1, 0, 0, 0.333}, {0, 0, 1, 0, 0.333}},
		"a negative number":   {{1, -0.5, 0.333}, {0, 1.5, 0.666}},
		"a small cloud there": {{0.5, 0.501, 0.502}, {0.5, 0.503, 0.499}},
	} {
		if got := FindShares(columns); got != (Shares{}) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}
