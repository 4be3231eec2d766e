package compare

import (
	"math"
	"testing"
)

func TestNothingIsSkipped(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	cases := []struct {
		a, b              []float64
		largest, distance float64
		close             bool // at a tolerance of 0.1
	}{
		{[]float64{1, 2}, []float64{4, 6}, 4, 5, false},
		{[]float64{100, inf}, []float64{101, inf}, 1, 1, true},
		{[]float64{nan, 1}, []float64{0, 1}, inf, inf, false},
		{[]float64{nan}, []float64{nan}, inf, inf, false},
		{[]float64{inf}, []float64{1}, inf, inf, false},
		{nil, []float64{1}, inf, inf, false},
	}
	for _, c := range cases {
		largest, distance, near := MaxDifference(c.a, c.b), Distance(c.a, c.b), Close(c.a, c.b, 0.1)
		if largest != c.largest || distance != c.distance || near != c.close {
			t.Errorf("%v against %v gives %g, %g and %t", c.a, c.b, largest, distance, near)
		}
	}
}
