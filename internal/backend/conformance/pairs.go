package conformance

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/reference"
)

// pairTolerance suits the inputs below, whose terms are of order 1 to 10.
const pairTolerance = 1e-13

// pairShapes give a value and a slope at a coordinate; a point sums the values over its coordinates.
var pairShapes = map[string]func(x float64, r *rand.Rand) (value, slope float64){
	"convex":  func(x float64, _ *rand.Rand) (float64, float64) { return x * x, 2 * x },
	"flat":    func(x float64, _ *rand.Rand) (float64, float64) { return x / 3, 1.0 / 3 },
	"concave": func(x float64, _ *rand.Rand) (float64, float64) { return -x * x, -2 * x },
	"noise":   func(_ float64, r *rand.Rand) (float64, float64) { return r.NormFloat64(), r.NormFloat64() },
	"dents": func(x float64, r *rand.Rand) (float64, float64) {
		return x*x - 0.01*float64(r.IntN(40)/39), 2*x + 1e-3*r.NormFloat64()
	},
}

// PairScanner checks the scan of all pairs.
func PairScanner(t *testing.T, b backend.Backend) {
	for name, shape := range pairShapes {
		for k, n := range []int{0, 1, 2, 5, 16, 17, 33, 64, 65, 129, 257, 331} {
			t.Run(fmt.Sprint(name, "/", n), func(t *testing.T) { checkPairScan(t, b, newPairScan(n, 1+k%4, shape)) })
		}
	}
	if !testing.Short() {
		t.Run("long", func(t *testing.T) { checkPairScan(t, b, newPairScan(4200, 2, pairShapes["dents"])) })
	}
	t.Run("cancelled", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if err := b.ScanPairs(ctx, newPairScan(100, 2, pairShapes["noise"])); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	})
}

// newPairScan orders the points along the first coordinate, so that parts of the scan can be skipped.
func newPairScan(n, dim int, shape func(float64, *rand.Rand) (float64, float64)) *backend.PairScan {
	r := rand.New(rand.NewPCG(uint64(n), uint64(dim)))
	s := &backend.PairScan{
		Points: make([][4]float64, n), Slopes: make([][4]float64, n), Values: make([]float64, n),
		Floor: 1e-3 * float64(n%2),
		Worst: slices.Repeat([]float64{guardValue}, n), Picks: make([][backend.PairPicks]int32, n),
	}
	for j := range n {
		for k := range dim {
			x := 0.2 * r.Float64()
			if k == 0 {
				x = 4*(float64(j)+x)/float64(n) - 2
			}
			value, slope := shape(x, r)
			s.Points[j][k], s.Slopes[j][k], s.Values[j] = x, slope, s.Values[j]+value
		}
	}
	return s
}

// checkPairScan compares the picks by their scores, since ties and rounding may choose other points.
func checkPairScan(t *testing.T, b backend.Backend, got *backend.PairScan) {
	want := *got
	want.Worst, want.Picks = slices.Clone(got.Worst), slices.Clone(got.Picks)
	reference.ScanPairs(&want)
	if err := b.ScanPairs(t.Context(), got); err != nil {
		t.Fatal(err)
	}
	score := func(i int32, j int) (score, slack float64) {
		if i == -1 {
			return 0, 0
		}
		excess, squared := got.Excess(int(i), j)
		return excess / squared, pairTolerance / squared
	}
	for j, picks := range got.Picks {
		if !(math.Abs(got.Worst[j]-want.Worst[j]) <= pairTolerance) {
			t.Fatalf("point %d: the worst excess is %g, want %g", j, got.Worst[j], want.Worst[j])
		}
		for k, i := range picks {
			gotScore, gotSlack := score(i, j)
			wantScore, wantSlack := score(want.Picks[j][k], j)
			if !(math.Abs(gotScore-wantScore) <= gotSlack+wantSlack) || (i >= 0 && slices.Contains(picks[:k], i)) {
				t.Fatalf("point %d: the picks are %v, want %v", j, picks, want.Picks[j])
			}
		}
	}
}
