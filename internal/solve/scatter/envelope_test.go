package scatter

import (
	"math"
	"math/rand/v2"
	"testing"
)

// lowestChord minimises over all triangles that hold point p.
func lowestChord(x, y, f []float64, p int) float64 {
	cross := func(a, b, c int) float64 { return (x[b]-x[a])*(y[c]-y[a]) - (y[b]-y[a])*(x[c]-x[a]) }
	lowest := f[p]
	for a := range f {
		for b := range f {
			for c := range f {
				wa, wb, wc := cross(p, b, c), cross(a, p, c), cross(a, b, p)
				if whole := cross(a, b, c); whole > 0 && min(wa, wb, wc) >= 0 && !math.IsInf(f[a]+f[b]+f[c]+f[p], 1) {
					lowest = min(lowest, (wa*f[a]+wb*f[b]+wc*f[c])/whole)
				}
			}
		}
	}
	return lowest
}

// Small integers make repeated, collinear and coplanar points common.
func TestEnvelopeMatchesBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for trial := range 300 {
		n, side := 8+random.IntN(14), []int{4, 7, 1000}[trial%3]
		x, y, f := make([]float64, n), make([]float64, n), make([]float64, n)
		for i := range n {
			x[i], y[i] = float64(random.IntN(side)), float64(random.IntN(side))
			f[i] = float64(trial%2)*(x[i]*x[i]+y[i]*y[i]) + float64(random.IntN(side))
		}
		f[0] = math.Inf(1)
		envelope := Envelope(x, y, f)
		for p := range f {
			if want := lowestChord(x, y, f, p); envelope[p] != want && !(math.Abs(envelope[p]-want) < 1e-8) {
				t.Fatalf("trial %d, point %d: got %g, want %g", trial, p, envelope[p], want)
			}
		}
	}
	if got := Envelope([]float64{0, 1, 2}, []float64{0, 2, 4}, []float64{0, 1, 0}); got != nil {
		t.Errorf("points on a line give %v", got)
	}
}
